/* What an output holds for each cell. */
#ifndef ATHENA_OUTPUT_QUANTITY_H
#define ATHENA_OUTPUT_QUANTITY_H

#include "output/hooks.h"

typedef enum {
  QUANTITY_CONSERVED,
  QUANTITY_PRIMITIVE, /* In the order of ConsS: velocity for momentum, and so on. */
  QUANTITY_FACE,      /* The field through the lower face along direction `first`. */
  QUANTITY_FIELD,     /* Number `first` of the modules' fields. */
  QUANTITY_VARIABLE,
} QuantityKind;

typedef struct {
  QuantityKind kind;
  int first, width;     /* Which members of the state. A face or a variable has width 1. */
  Variable variable;    /* With its `data` set. */
  bool with_potential;  /* A whole state has Phi before its scalars, and is one wider. */
  const Variable *list; /* The last `listed` of its values are these, with their `data` set. */
  int listed;
} Quantity;

/* Looks for a name such as "cons", "d" or "ME" among those that this build has. */
bool quantity_find(const char *name, Quantity *quantity);

/* Looks among a problem's own variables, which may be NULL. */
bool quantity_find_own(const Variable *variables, const void *data, const char *name,
                       Quantity *quantity);

/* A new string that lists the names of both kinds. */
char *quantity_names(const Variable *variables);

/* That of self-gravity, which is 0 without it. */
Quantity quantity_potential(void);

/* Some members of a state. */
static inline Quantity quantity_part(Quantity state, int first, int width) {
  return (Quantity){.kind = state.kind, .first = first, .width = width};
}

static inline Quantity quantity_of_list(const Variable *list, int count) {
  return (Quantity){.kind = QUANTITY_VARIABLE, .width = count, .list = list, .listed = count};
}

/* One of a grid's arrays. */
static inline Quantity quantity_of_part(int part) {
  return part == PART_CELLS ? (Quantity){.kind = QUANTITY_CONSERVED, .width = NCONS}
                            : (Quantity){.kind = QUANTITY_FACE, .first = part, .width = 1};
}

/* The name of member `v` of a state, which for a scalar is its number after `scalar`. */
void quantity_label(QuantityKind kind, int v, const char *scalar, char label[32]);

/* The values of `count` cells along x1 from `c`. */
void quantity_sample(const Quantity *quantity, const GridS *grid, Index c, int count,
                     double *values);

/* The reverse, for conserved variables, faces and fields. */
void quantity_store(const Quantity *quantity, const GridS *grid, Index c, int count,
                    const double *values);

#endif
