#include "modules/gravity/work.h"

#include "mesh/refine/contact.h"

/* The scaling is a truncation error. Where it would be more, the gas has all but stopped, and the
 * rest is the solver's error. */
static const double largest_surplus = 0.25;

static bool is_reciprocal(const Mesh *mesh) {
  return !mesh_is_refined(mesh);
}

void work_begin(Work *work, const SelfGravity *gravity, World *world) {
  const Mesh *mesh = world->mesh;
  if (!work->owed) {
    work->owed = gravity_allocate_arrays(mesh);
    work->phi = gravity_allocate_arrays(mesh);
    work->density = is_reciprocal(mesh) ? NULL : gravity_allocate_arrays(mesh);
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    const size_t bytes = sizeof(Real) * (size_t)box_volume(mesh->grids[n].all);
    memcpy(work->phi[n], mesh->grids[n].Phi[0][0], bytes);
    if (work->density) {
      memcpy(work->density[n], gravity->density[n], bytes);
    }
  }
  flow_request(&world->stepper->flow, mesh);
}

void work_leave_blocks(Work *work, const Mesh *mesh) {
  gravity_free_arrays(mesh, &work->owed);
  gravity_free_arrays(mesh, &work->phi);
  gravity_free_arrays(mesh, &work->density);
}

/* Where levels meet, the coarse cell takes the fine side's mass flux, and its flux of potential. */
typedef struct {
  const Work *work;
  const SelfGravity *gravity;
  const World *world;
  double dt;
} Edges;

static void give_fluxes(void *context, const Contact *contact, Real *means) {
  const Edges *edges = context;
  const GridS *grid = &edges->world->mesh->grids[contact->fine];
  const int dir = contact->dir;
  const Real *flow = flow_of(&edges->world->stepper->flow, contact->fine) + flow_offset(grid, dir);
  const Real *phi = edges->work->phi[contact->fine];
  const Box box = contact->box;
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c), means += 2) {
    const Box faces = contact_fine_faces(contact, grid, c);
    const bool upper = faces.lo.n[dir] == grid->cells.hi.n[dir];
    const Rung *rung = edges->gravity->pulls[contact->fine].ladder[dir].rungs;
    const double part = upper ? rung[grid->Nx[dir] - 1].part[1] : 1 - rung->part[0];
    double sums[3] = {0, 0, 0};
    for (Index face = faces.lo; box_has(faces, face); face = box_next(faces, face)) {
      const int64_t at = box_offset(grid->all, face);
      const double area = grid->domain->curved ? grid_face_area(grid, dir, face) : 1;
      const double below = phi[at - grid_stride(grid, dir)];
      sums[0] += area * flow[at];
      sums[1] += area * flow[at] * (below + part * (phi[at] - below));
      sums[2] += area;
    }
    means[0] = (Real)(sums[0] / sums[2]);
    means[1] = (Real)(sums[1] / sums[2]);
  }
}

static void take_fluxes(void *context, const Contact *contact, const Real *means) {
  const Edges *edges = context;
  const GridS *grid = &edges->world->mesh->grids[contact->coarse];
  const int dir = contact->dir;
  Real *flow = flow_of(&edges->world->stepper->flow, contact->coarse) + flow_offset(grid, dir);
  const Box box = grid_local_box(grid, contact->box);
  const bool upper = box.lo.n[dir] == grid->cells.hi.n[dir];
  for (Index face = box.lo; box_has(box, face); face = box_next(box, face), means += 2) {
    const Index c = index_step(face, dir, -upper);
    const int64_t at = box_offset(grid->all, c);
    const double opening = grid->domain->curved
                               ? grid_face_area(grid, dir, face) / grid_cell_volume(grid, c)
                               : 1 / grid->domain->dx.c[dir];
    const double climb = means[1] - (double)means[0] * edges->work->phi[contact->coarse][at];
    edges->work->owed[contact->coarse][at] -=
        (Real)((upper ? 1 : -1) * edges->dt * opening * climb);
    flow[box_offset(grid->all, face)] = 0;
  }
}

/* Adds the new potential on the old density, and the old on the new. */
static void tally_products(const Work *work, const SelfGravity *gravity, const Mesh *mesh, int n,
                           Tally products[2]) {
  const GridS *grid = &mesh->grids[n];
  const Box rows = box_row_starts(grid->cells);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const int64_t at = box_offset(grid->all, c);
    tally_add_row(&products[0], mesh, grid, c, work->density[n] + at, grid->Phi[0][0] + at);
    tally_add_row(&products[1], mesh, grid, c, gravity->density[n] + at, work->phi[n] + at);
  }
}

static void tally_sizes(const Work *work, const SelfGravity *gravity, const Mesh *mesh, int n,
                        Tally *sizes) {
  const GridS *grid = &mesh->grids[n];
  const Box rows = box_row_starts(grid->cells);
  Real *row = gravity->pulls[n].row;
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    const Real *owed = work->owed[n] + box_offset(grid->all, c);
    for (int i = 0; i < grid->Nx[0]; i++) {
      row[i] = (Real)fabs(owed[i]);
    }
    tally_add_row(sizes, mesh, grid, c, row, NULL);
  }
}

double work_finish(Work *work, const SelfGravity *gravity, World *world, double dt) {
  const Mesh *mesh = world->mesh;
  const bool scales = work->density && !gravity->source; /* Fixed sides do work of their own. */
  Tally tallies[3] = {0};
  for (int n = 0; n < mesh->grid_count; n++) {
    if (scales) {
      tally_products(work, gravity, mesh, n, tallies);
    }
    const Real *phi = mesh->grids[n].Phi[0][0];
    Real *mean = work->phi[n];
    const int64_t count = box_volume(mesh->grids[n].all);
    for (int64_t at = 0; at < count; at++) {
      mean[at] = 0.5f * (mean[at] + phi[at]);
    }
  }
  correction_relay(&world->stepper->correction,
                   (Relay){2, give_fluxes, take_fluxes, &(Edges){work, gravity, world, dt}});
  for (int n = 0; n < mesh->grid_count; n++) {
    pull_add_work(&gravity->pulls[n], &mesh->grids[n], work->phi[n],
                  flow_of(&world->stepper->flow, n), dt, work->owed[n]);
    if (scales) {
      tally_sizes(work, gravity, mesh, n, &tallies[2]);
    }
  }
  if (!scales) {
    return 0;
  }
  double sums[3];
  tally_finish(mesh->comm, tallies, 3, sums);
  const double surplus = sums[2] > 0 ? 0.5 * (sums[1] - sums[0]) / sums[2] : 0;
  return fmax(fmin(surplus, largest_surplus), -largest_surplus);
}
