/* The problems in this binary. The Makefile lists them from the files in src/prob. */
#ifndef ATHENA_PROB_REGISTRY_H
#define ATHENA_PROB_REGISTRY_H

#include "prob/problem.h"

/* The problem that <job> names. It refuses one that does not suit the build or the grid. */
Problem registry_choose(const Settings *settings, const Input *input);

/* Prints each problem with its keys, as Markdown. */
void registry_print(FILE *stream);

#endif
