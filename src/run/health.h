/* Checks for a state that a step would advance without complaint, but wrongly. All ranks call
 * these. */
#ifndef ATHENA_RUN_HEALTH_H
#define ATHENA_RUN_HEALTH_H

#include "run/run.h"

/* Refuses a first state that is not physical, has a divergence, or is beyond the precision's range.
 */
void health_check_start(Run *run);

/* Warns once if the field has gained a divergence. It looks only now and then, unless `at_end`. */
void health_check_field(Run *run, bool at_end);

#endif
