/* Moves the fields that are `carried` with the mass fluxes of the gas dynamics, upwind and with
 * limited slopes. A cell takes the mean of what it keeps and what enters, so a uniform field stays
 * uniform and none gains a new extreme. */
#include "base/simd.h"
#include "modules/module.h"

/* The work on one grid. The arrays have the shape of all its cells. */
typedef struct {
  const GridS *grid;
  const Real *flow;
  Real *value, *mass;
  Real *openings; /* For each side in turn, dt times grid_opening() along the cargo. */
  Real dt;
} Cargo;

static bool choose(void *self, World *world) {
  bool any = false;
  for (int n = 0; n < world->mesh->field_count; n++) {
    const Field *field = &world->mesh->fields[n];
    if (field->carried && world->physics->orbital_advection) {
      input_fail(world->input, "physics", "orbital_advection", "cannot move the field \"%s\"",
                 field->name);
    }
    any |= field->carried;
  }
  return any && !world->physics->frozen;
}

static void enter(void *self, World *world) {
  if (!world->stepper->flow.last) {
    flow_request(&world->stepper->flow, world->mesh);
  }
}

/* The value that crosses the lower face of the cells at `at`, with `moved` mass. */
SIMD_INLINE VReal value_on_face(const Cargo *cargo, int64_t at, ptrdiff_t stride, VReal moved) {
  const Real *q = cargo->value + at;
  const VMask upward = simd_positive(moved);
  const VReal below = simd_load(q - stride);
  const VReal above = simd_load(q);
  const VReal donor = simd_select(upward, below, above);
  const VReal ahead = simd_select(upward, above, below) - donor;
  const VReal behind =
      donor - simd_select(upward, simd_load(q - 2 * stride), simd_load(q + stride));
  const VReal mass =
      simd_select(upward, simd_load(cargo->mass + at - stride), simd_load(cargo->mass + at));
  const VReal staying = simd_max(1 - simd_abs(moved) / mass, simd_splat(0));
  return donor + staying * simd_bound(0.25f * (ahead + behind), ahead, behind);
}

static Real *openings_of(const Cargo *cargo, int dir, int side) {
  return cargo->openings + (ptrdiff_t)(2 * dir + side) * (cargo->grid->Nx[0] + 1 + LANES);
}

/* Those of "direction 3" are for the lower face of the next cell, so that two cells agree on a
 * face. */
static void find_openings(const Cargo *cargo, Index c) {
  const GridS *grid = cargo->grid;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    for (int i = 0; i < grid->Nx[0]; i++) {
      const Index cell = index_step(c, 0, i);
      openings_of(cargo, dir, 0)[i] = cargo->dt * (Real)grid_opening(grid, dir, 0, cell);
      openings_of(cargo, dir, 1)[i] = cargo->dt * (Real)grid_opening(grid, dir, 1, cell);
      openings_of(cargo, 3, dir)[i] =
          cargo->dt * (Real)grid_opening(grid, dir, 0, index_step(cell, dir, 1));
    }
  }
}

/* Sets the new values of a vector of cells. Where the field varies, returns the share of their mass
 * that has left. */
SIMD_INLINE VReal carry_cells(const Cargo *cargo, int64_t at, int i, VReal *carried) {
  const GridS *grid = cargo->grid;
  const VReal zero = simd_splat(0);
  const VReal old = simd_load(cargo->value + at);
  VReal least = old;
  VReal most = old;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    const VReal below = simd_load(cargo->value + at - grid_stride(grid, dir));
    const VReal above = simd_load(cargo->value + at + grid_stride(grid, dir));
    least = simd_min(least, simd_min(below, above));
    most = simd_max(most, simd_max(below, above));
  }
  *carried = old;
  if (!simd_any(simd_less(least, most))) {
    return zero;
  }
  VReal gain = zero;
  VReal in = zero;
  VReal out = zero;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    const ptrdiff_t stride = grid_stride(grid, dir);
    const Real *flow = cargo->flow + flow_offset(grid, dir) + at;
    const VReal lower = simd_load(flow) * simd_load(openings_of(cargo, dir, 0) + i);
    const VReal upper = simd_load(flow + stride) * simd_load(openings_of(cargo, dir, 1) + i);
    const VReal beyond = simd_load(flow + stride) * simd_load(openings_of(cargo, 3, dir) + i);
    gain += lower * (value_on_face(cargo, at, stride, lower) - old) -
            upper * (value_on_face(cargo, at + stride, stride, beyond) - old);
    in += simd_max(lower, zero) + simd_max(-upper, zero);
    out += simd_max(-lower, zero) + simd_max(upper, zero);
  }
  const VReal mass = simd_load(cargo->mass + at);
  *carried = simd_min(simd_max(old + gain / (in + simd_max(mass - out, zero)), least), most);
  const VReal size = simd_max(simd_abs(least), simd_abs(most));
  return simd_select(simd_less(0.01f * size, most - least), out / mass, zero);
}

static double carry_field(Cargo *cargo, int field) {
  const GridS *grid = cargo->grid;
  for (int64_t at = 0; at < box_volume(grid->all); at++) {
    cargo->value[at] = grid->fields[at * grid->field_count + field];
  }
  double drained = 0;
  const Box rows = box_row_starts(grid->cells);
  find_openings(cargo, rows.lo);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    if (grid->domain->curved) {
      find_openings(cargo, c);
    }
    for (int i = 0; i < grid->Nx[0]; i += LANES) {
      const int64_t at = box_offset(grid->all, c) + i;
      VReal carried;
      const VReal share = carry_cells(cargo, at, i, &carried);
      for (int lane = 0; lane < LANES && i + lane < grid->Nx[0]; lane++) {
        grid->fields[(at + lane) * grid->field_count + field] = simd_lane(carried, lane);
        drained = simd_lane(share, lane) > drained ? simd_lane(share, lane) : drained;
      }
    }
  }
  return drained;
}

/* The gas dynamics has left its old state in the spares. Its step may be so long that a diagonal
 * flow passes right through a cell, which this cannot follow. */
static void after(void *self, World *world, double dt) {
  Buffer *room = self;
  const Mesh *mesh = world->mesh;
  double drained = 0;
  way_back_copy_fields(&world->way_back, mesh);
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const GridS *grid = &mesh->grids[n];
    const size_t count = (size_t)box_volume(grid->all);
    const size_t length = (size_t)grid->Nx[0] + 1 + LANES;
    room->size = 0;
    Real *values = buffer_extend(room, sizeof(Real) * (2 * (count + LANES) + 9 * length));
    Cargo cargo = {grid,
                   world->stepper->flow.last[n],
                   values,
                   values + count + LANES,
                   values + 2 * (count + LANES),
                   (Real)dt};
    for (size_t at = 0; at < count + LANES; at++) {
      cargo.mass[at] = at < count ? mesh->spares[n].U[0][0][at].d : 1;
    }
    memset(cargo.value + count, 0, LANES * sizeof(Real));
    memset(cargo.openings, 0, 9 * length * sizeof(Real));
    for (int field = 0; field < mesh->field_count; field++) {
      drained = fmax(drained, mesh->fields[field].carried ? carry_field(&cargo, field) : 0);
    }
  }
  comm_max(mesh->comm, &drained, 1);
  world_advise(world, fmax(dt / drained, world->courant_dt / mesh->domain.ndim), false);
}

static void release(void *self) {
  free(((Buffer *)self)->bytes);
}

static double count_reals(const void *data, const World *world) {
  return world->mesh->domain.ndim + 2;
}

const Module module_carrying = {
    .name = "carrying",
    .summary = "Fields that move with the gas",
    .size = sizeof(Buffer),
    .release = release,
    .choose = choose,
    .count_reals = count_reals,
    .enter = enter,
    .after = after,
    .takes_turns = module_always,
    .keeps_way_back = true,
    .only_watches = true,
    .relativistic = true,
};
