/* Which blocks of an adaptive mesh should be refined or coarsened. */
#ifndef ATHENA_RUN_CRITERION_H
#define ATHENA_RUN_CRITERION_H

#include "output/quantity.h"
#include "prob/problem.h"

typedef struct {
  AmrSettings amr;
  Quantity quantity;
  RefineFunction own; /* The problem's, which overrides the variable. */
  const void *data;
} Criterion;

Criterion criterion_choose(const Settings *settings, const Input *input, RefineFunction own,
                           const Variable *variables, const void *data);

/* Collective: the tree that the state asks for, within one level of the mesh's. It keeps the static
 * regions, and updates the leaves' counters. The ghost cells must be up to date.
 * For an `initial` state it only refines. */
Tree criterion_next_tree(const Criterion *criterion, Mesh *mesh, const Refinement *refinement,
                         bool initial);

#endif
