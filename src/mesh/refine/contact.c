#include "mesh/refine/contact.h"

#include "mesh/refine/landscape.h"
#include "mesh/refine/levers.h"
#include "mesh/refine/restrict.h"

#include <string.h>

/* The faces along `dir` that bound some cells, or the edges along it. */
static Box boundary_of(Box cells, int ndim, int dir, bool edges) {
  for (int across = 0; across < ndim; across++) {
    cells = box_extend(cells, across, 0, (across != dir) == edges);
  }
  return cells;
}

Contact contact_make(const Mesh *mesh, const Neighbour *neighbour, int dir, bool edges) {
  const int ndim = mesh->domain.ndim;
  Contact contact = {.dir = dir,
                     .edges = edges,
                     .level = neighbour->to->level,
                     .box = box_intersect(boundary_of(neighbour->cells, ndim, dir, edges),
                                          boundary_of(neighbour->to->box, ndim, dir, edges)),
                     .shift = neighbour->shift,
                     .fine = neighbour->from->rank == mesh->comm.rank ? neighbour->from->local : -1,
                     .coarse = neighbour->to->rank == mesh->comm.rank ? neighbour->to->local : -1,
                     .width = edges ? 1 : NCONS};
  contact.count = (size_t)box_volume(contact.box) * contact.width;
  if (contact.count > 0) {
    contact.accounts = memory_allocate(CONTACT_ACCOUNTS * contact.count, sizeof(Real));
  }
  return contact;
}

void contact_clear(const Contact *contact, ContactAccount account) {
  memset(contact_account(contact, account), 0, sizeof(Real) * contact->count);
}

static Real *value_on(const Surface *surface, const Contact *contact, Index c) {
  return (contact->edges ? surface_edge : surface_face)(surface, contact->dir, c);
}

/* The mean of the fine edges or faces from `first` on a curved grid. */
static void average_curved(const Mesh *mesh, const Surface *surface, const Contact *contact,
                           Index first, bool working, Real *mean) {
  const GridS *grid = &mesh->grids[contact->fine];
  const int dir = contact->dir;
  if (contact->edges) {
    const Index next = grid_above(grid, dir, first);
    const double widths[2] = {grid->metric[dir][first.n[dir]].width,
                              grid->metric[dir][next.n[dir]].width};
    *mean = (Real)((widths[0] * *surface_edge(surface, dir, first) +
                    widths[1] * *surface_edge(surface, dir, next)) /
                   (widths[0] + widths[1]));
    return;
  }
  Real fluxes[8][NCONS] = {{0}};
  ptrdiff_t step[3];
  for (int across = 0; across < 3; across++) {
    step[across] = across < surface->ndim && across != dir ? NCONS << across : 0;
  }
  for (int n = 0; n < 1 << surface->ndim; n++) {
    const Index c = index_add(first, index_make(n & 1, n >> 1 & 1, n >> 2));
    if (c.n[dir] == first.n[dir]) {
      memcpy(fluxes[n], surface_face(surface, dir, c), sizeof fluxes[n]);
      levers_to_inertial(mesh, grid, dir, c, working, fluxes[n]);
    }
  }
  const Weights weights = restrict_weights(grid, dir, first);
  for (int v = 0; v < NCONS; v++) {
    mean[v] = restrict_weighted_mean(&weights, &fluxes[0][v], step);
  }
}

void contact_book_fine(const Contact *contact, const Mesh *mesh, const Surface *kept, double dt,
                       const MeshLandscape *land) {
  const GridS *grid = &mesh->grids[contact->fine];
  const Box box = box_shift(contact->box, index_subtract(index_make(0, 0, 0), contact->shift));
  Real *sum = contact_account(contact, CONTACT_SENT);
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c), sum += contact->width) {
    const Index first = grid_local_index(grid, index_add(c, c));
    const Real *values = value_on(kept, contact, first);
    ptrdiff_t step[3] = {0, 0, 0};
    for (int dir = 0; dir < kept->ndim; dir++) {
      if ((dir == contact->dir) == contact->edges) {
        step[dir] = value_on(kept, contact, index_step(first, dir, 1)) - values;
      }
    }
    Real mean[NCONS] = {0};
    for (int v = 0; v < contact->width; v++) {
      mean[v] = restrict_mean(values + v, step);
    }
    if (grid->domain->curved) {
      average_curved(mesh, kept, contact, first, land, mean);
    }
    if (HAS_ENERGY && land && land->at && !contact->edges) {
      mean[CONS_E] += (Real)landscape_fine_work(land, grid, kept, contact->dir, first);
    }
    for (int v = 0; v < contact->width; v++) {
      sum[v] += (Real)dt * mean[v];
    }
  }
}

void contact_book_coarse(const Contact *contact, const Mesh *mesh, const Surface *kept, double dt,
                         const MeshLandscape *land) {
  const GridS *grid = &mesh->grids[contact->coarse];
  const Box box = grid_local_box(grid, contact->box);
  Real *sum = contact_account(contact, CONTACT_COARSE);
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c), sum += contact->width) {
    if (contact->edges) {
      *sum += (Real)dt * *surface_edge(kept, contact->dir, c);
      continue;
    }
    Real used[NCONS];
    memcpy(used, surface_face(kept, contact->dir, c), sizeof used);
    const double arm = levers_to_inertial(mesh, grid, contact->dir, c, land, used);
    if (land && land->balanced) {
      const bool has_lever = contact->dir == coordinates_azimuth(mesh->domain.coordinates);
      used[CONS_M + contact->dir] +=
          (Real)((has_lever ? arm : 1) * landscape_overpressure(land, grid, contact->dir, c));
    }
    for (int v = 0; v < NCONS; v++) {
      sum[v] += (Real)dt * used[v];
    }
  }
}

void contact_find_excess(const Contact *contact, const Mesh *mesh, double share,
                         const Surface *excess) {
  const GridS *grid = &mesh->grids[contact->coarse];
  const Box box = grid_local_box(grid, contact->box);
  const Real *fine = contact_account(contact, CONTACT_FINE);
  const Real *coarse = contact_account(contact, CONTACT_COARSE);
  for (Index c = box.lo; box_has(box, c);
       c = box_next(box, c), fine += contact->width, coarse += contact->width) {
    Real *more = value_on(excess, contact, c);
    for (int v = 0; v < contact->width; v++) {
      if (contact->edges || !state_is_field(v)) {
        more[v] = fine[v] - (Real)share * coarse[v];
      }
    }
    if (!contact->edges && mesh->domain.coordinates != COORDINATES_CARTESIAN) {
      const double arm = levers_arm(grid, contact->dir, c);
      more[CONS_M + coordinates_azimuth(mesh->domain.coordinates)] /= (Real)arm;
    }
    if (HAS_ENERGY && !contact->edges && mesh->landscape.at && more[CONS_D] != 0) {
      more[CONS_E] +=
          (Real)(more[CONS_D] * landscape_face_height(&mesh->landscape, grid, contact->dir, c));
    }
  }
}

Box contact_cells(const Contact *contact, int ndim) {
  Box cells = contact->box;
  for (int dir = 0; dir < ndim; dir++) {
    cells = box_extend(cells, dir, (dir != contact->dir) == contact->edges, 0);
  }
  return cells;
}

Box contact_fine_faces(const Contact *contact, const GridS *fine, Index face) {
  const Box cell = box_of_cell(index_subtract(face, contact->shift));
  const Box faces = grid_local_box(fine, box_refine(cell, fine->domain->ndim, 1));
  return box_slab(faces, contact->dir, faces.lo.n[contact->dir], faces.lo.n[contact->dir] + 1);
}
