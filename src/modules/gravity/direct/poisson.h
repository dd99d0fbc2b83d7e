/* Solves Poisson's equation directly, on a grid of one level.
 *
 * The Laplacian of rung.h separates. Each direction but the last is turned into modes: Fourier's if
 * it is periodic and its cells are equal, and otherwise those of eigen.h. That leaves one equation
 * for each line along the last. Where no side is open or fixed, the mean source is left out.
 *
 * The potential of a thin sheet obeys no such equation, and is a sum over the cells. */
#ifndef ATHENA_MODULES_GRAVITY_DIRECT_POISSON_H
#define ATHENA_MODULES_GRAVITY_DIRECT_POISSON_H

#include "modules/gravity/direct/annuli.h"
#include "modules/gravity/direct/eigen.h"

/* What is done along the last direction. */
typedef enum {
  POISSON_DIVIDE,    /* It is periodic, and is turned into modes too. */
  POISSON_ELIMINATE, /* See eliminate.h. */
  POISSON_CONVOLVE,  /* The sum of -G m / r over equal cells, on a grid that is doubled. */
  POISSON_ANNULI,    /* See annuli.h. */
} PoissonKind;

typedef struct {
  Domain domain;
  Rim rim;
  PoissonKind kind;
  Pencils pencils;
  Eigen modes[3]; /* Along each direction. Fourier's have only their eigenvalues. */
  Line line;      /* Along the last. */
  bool has_slab;  /* One of its equations is that of eliminate_slab(). */
  Sheaf kernel;   /* The transform of -1 / (4 pi r). */
  Annuli annuli;
  double slide;
} Poisson;

/* Collective. With `by_pairs`, a 3D box of equal cells that is open all round gets the sum over its
 * cells in place of the difference equation. Connect its pencils to some blocks before a solve. */
Poisson poisson_create(const Mesh *mesh, const Domain *domain, const Rim *rim, bool by_pairs);
void poisson_free(Poisson *poisson);

/* Collective: finds the potential whose Laplacian is `strength` times the source, in the active
 * cells and one layer of ghost cells. Sides that slide have Phi(x1, x2) = Phi(x1 + its length, x2 -
 * slide). */
void poisson_solve(Poisson *poisson, Store source, Store potential, double strength, double slide);

#endif
