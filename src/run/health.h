/* Checks for a state that a step would advance without complaint, but wrongly. All ranks call
 * these. */
#ifndef ATHENA_RUN_HEALTH_H
#define ATHENA_RUN_HEALTH_H

#include "run/run.h"

/* Refuses a first state that is not physical, has a divergence, or is beyond the precision's range.
 */
void health_check_start(Run *run);

/* Checks the cells and faces that the problem may have set, and finds the stepper's stable_dt.
 * Returns NULL, or a new string on a value that is not physical. */
char *health_inspect_state(Run *run);

/* Before a step: NULL, or a new string on why the problem's boundaries or its source forbid one. */
char *health_inspect_cycle(const Run *run);

/* After a step, warns once of a source that is too stiff for it, and of a run that crawls. */
void health_check_step(Run *run);

/* Warns once if the field has gained a divergence. It looks only now and then, unless `at_end`. */
void health_check_field(Run *run, bool at_end);

/* With relativity, warns once of a step that has repaired `count` cells, if that is many. */
void health_check_repairs(Run *run, int64_t count);

#endif
