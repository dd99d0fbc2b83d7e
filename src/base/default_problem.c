/* It has an object of its own, so that athena-build can link another in its place. */
#include "base/build.h"

const char build_default_problem[] = ATHENA_PROBLEM;
