/* What a run prints. A log gets the lines of Athena 4.2; a terminal gets a progress line in place
 * of the parameters and the cycle lines. */
#ifndef ATHENA_RUN_REPORT_H
#define ATHENA_RUN_REPORT_H

#include "run/run.h"

/* Prints what -h, -c or --keys ask for. Returns whether one did. */
bool report_information(const CommandLine *line);

/* For -n. */
void report_plan(const Run *run);

/* Opens the log files if there are to be any, and starts the clocks. */
void report_start(Run *run);
void report_cycle(Run *run);

/* Ends the progress line, before another message. */
void report_interrupt(Run *run);
void report_line(const Run *run, const char *format, ...) PRINTF_LIKE(2);

/* Collective: why the loop ended, and how fast it was. */
void report_end_of_loop(Run *run);
void report_end(const Run *run);

#endif
