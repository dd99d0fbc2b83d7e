/* The coarse faces, or edges, along one direction that a block shares with a finer leaf; and the
 * accounts that the two sides keep of what has passed there. These are sums of fluxes or emfs, each
 * times its time. On a curved grid they are kept in the inertial frame: see levers.h. */
#ifndef ATHENA_MESH_REFINE_CONTACT_H
#define ATHENA_MESH_REFINE_CONTACT_H

#include "mesh/refine/neighbours.h"
#include "mesh/surface.h"

typedef enum {
  CONTACT_SENT,     /* The mean over the fine side, in its step. */
  CONTACT_RECEIVED, /* That again, on the coarse side's rank. */
  CONTACT_FINE,     /* The sum of what has been received in the coarse side's step. */
  CONTACT_COARSE,   /* What the coarse side has used in its whole step. */
  CONTACT_ACCOUNTS,
} ContactAccount;

typedef struct {
  int dir;
  bool edges;
  int level;        /* The coarse one. */
  Box box;          /* In the coarse block's global indices. */
  Index shift;      /* From the leaf to its image there. */
  int fine, coarse; /* The numbers of the grids, or -1 if on another rank. */
  int width;        /* Reals for each face or edge. */
  size_t count;     /* In each account. */
  Real *accounts;
} Contact;

/* It has no accounts if the two share no such faces or edges. Release those with free(). */
Contact contact_make(const Mesh *mesh, const Neighbour *neighbour, int dir, bool edges);

static inline Real *contact_account(const Contact *contact, ContactAccount account) {
  return contact->accounts + account * contact->count;
}

void contact_clear(const Contact *contact, ContactAccount account);

/* These add `dt` of the fluxes or emfs that are `kept` for a side's grid. `land` is NULL unless
 * they are those of the gas dynamics. */
void contact_book_fine(const Contact *contact, const Mesh *mesh, const Surface *kept, double dt,
                       const MeshLandscape *land);
void contact_book_coarse(const Contact *contact, const Mesh *mesh, const Surface *kept, double dt,
                         const MeshLandscape *land);

/* Sets the coarse grid's `excess` to the fine side's account, less `share` of its own. */
void contact_find_excess(const Contact *contact, const Mesh *mesh, double share,
                         const Surface *excess);

/* The faces of the fine side's grid that make up one of the contact's, in local indices. */
Box contact_fine_faces(const Contact *contact, const GridS *fine, Index face);

/* The coarse cells that this changes, in global indices. */
Box contact_cells(const Contact *contact, int ndim);

#endif
