/* The options and overrides that athena is started with. */
#ifndef ATHENA_INPUT_COMMAND_LINE_H
#define ATHENA_INPUT_COMMAND_LINE_H

#include <stdbool.h>
#include <stdio.h>

/* Texts point into argv, and are NULL if not given. */
typedef struct {
  const char *input;     /* -i */
  const char *restart;   /* -r */
  const char *directory; /* -d */
  double wall_limit;     /* -t, in seconds; infinite if not given. */
  bool dry_run;          /* -n */
  bool show_help, show_configuration, show_keys;
  char **overrides;
  int override_count;
} CommandLine;

/* Ends the run at a bad option. It moves the overrides to the front of argv. */
CommandLine command_line_read(int argc, char **argv);

void command_line_print_usage(FILE *stream);

#endif
