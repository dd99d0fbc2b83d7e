#include "modules/orbit/orbit.h"

#include "modules/orbit/advection.h"
#include "modules/orbit/remap.h"

void orbit_free(Orbit *orbit) {
  for (int n = 0; n < orbit->count; n++) {
    for (int end = 0; end < 2 * PART_COUNT; end++) {
      free(orbit->ends[n][end].values);
    }
  }
  free(orbit->ends);
  courier_free(&orbit->courier);
  *orbit = (Orbit){0};
}

/* The azimuthal faces are not shifted. */
static Box shifted_box(const Mesh *mesh, int azimuth, int part, Box cells) {
  return part == azimuth ? (Box){0} : grid_part_box(mesh->domain.ndim, part, cells);
}

/* A block takes from those of its own column along the azimuth, and from their periodic images. A
 * parcel's part also tells the end. */
static void plan_end(Orbit *orbit, const Mesh *mesh, int azimuth, const Block *to, bool upper) {
  const int reach = mesh->layout[azimuth] * int_ceiling(orbit->margin, mesh->domain.nx[azimuth]);
  const int first = upper ? to->box.hi.n[azimuth] : to->box.lo.n[azimuth] - orbit->margin;
  const Box end = box_slab(to->box, azimuth, first, first + orbit->margin);
  for (int steps = 1; steps <= reach; steps++) {
    Index shift;
    const Block *from = &mesh->blocks[mesh_find(
        mesh, index_step(to->place, azimuth, upper ? steps : -steps), &shift)];
    const Box cells = box_intersect(end, box_shift(from->box, shift));
    for (int part = FIRST_PART; part < PART_COUNT && box_volume(cells) > 0; part++) {
      courier_add(&orbit->courier, mesh, from, to, upper * PART_COUNT + part,
                  shifted_box(mesh, azimuth, part, cells), shift);
    }
  }
  for (int part = FIRST_PART; part < PART_COUNT && to->rank == mesh->comm.rank; part++) {
    const Box box = shifted_box(mesh, azimuth, part, end);
    orbit->ends[to->local][upper * PART_COUNT + part] = (Shelf){
        memory_allocate_aligned((size_t)box_volume(box) * grid_width(part) + LANES, sizeof(Real)),
        grid_width(part), box};
  }
}

static void plan(Orbit *orbit, const Mesh *mesh, int azimuth, int margin) {
  orbit_free(orbit);
  *orbit = (Orbit){.count = mesh->grid_count,
                   .margin = margin,
                   .ends = memory_allocate((size_t)mesh->grid_count, sizeof *orbit->ends)};
  for (int n = 0; n < 2 * mesh->block_count; n++) {
    plan_end(orbit, mesh, azimuth, &mesh->blocks[n / 2], n % 2);
  }
}

static Shelf grid_shelf(const void *grids, int local, int part) {
  return courier_shelf((const GridS *)grids + local, part % PART_COUNT);
}

static Shelf end_shelf(const void *orbit, int local, int part) {
  return ((const Orbit *)orbit)->ends[local][part];
}

/* The most cells by which anything moves. */
static double find_farthest(const Advection *flow, const Mesh *mesh) {
  double farthest = 0;
  for (const GridS *grid = mesh->grids; grid < mesh->grids + mesh->grid_count; grid++) {
    for (int n = 0; n <= 2 * grid->Nx[0]; n++) {
      farthest = fmax(farthest, fabs(advection_shift(flow, grid, grid->is + n / 2, n % 2 == 0)));
    }
  }
  comm_max(mesh->comm, &farthest, 1);
  return farthest;
}

/* A ring of a refined mesh may cross levels, so it goes in as many parts as lets its ghost cells
 * serve. The levels then agree on what crossed between them as they do after any other step. */
static void advect_in_parts(Advection flow, World *world) {
  const Mesh *mesh = world->mesh;
  Correction *correction = &world->stepper->correction;
  const int parts = int_max((int)ceil(find_farthest(&flow, mesh) / (NGHOST - 1.01)), 1);
  flow.dt /= parts;
  flow.margin = NGHOST;
  for (int part = 0; part < parts; part++) {
    world->fill_ghosts(world);
    GridS *next = world_open_spares(world, false);
    for (int n = 0; n < mesh->grid_count; n++) {
      flow.surface = correction_surface(correction, n);
      advection_move_grid(&flow, world, n);
    }
    correction_apply(correction, next, (FluxUse){.dt = 1, .along_sides = true});
    world_take_spares(world, true);
  }
}

void orbit_advect(Orbit *orbit, const Shear *shear, World *world, double dt) {
  const Mesh *mesh = world->mesh;
  Advection flow = {.shear = shear,
                    .spin = &mesh->spin,
                    .azimuth = shear ? 1 : coordinates_azimuth(mesh->domain.coordinates),
                    .dt = dt};
  if (mesh_is_refined(mesh)) {
    advect_in_parts(flow, world);
    return;
  }
  const int margin = (int)ceil(find_farthest(&flow, mesh)) + REMAP_REACH;
  if (margin > orbit->margin) {
    plan(orbit, mesh, flow.azimuth, margin + margin / 4);
  }
  courier_deliver(&orbit->courier, (Store){grid_shelf, mesh->grids}, (Store){end_shelf, orbit});
  world_open_spares(world, true);
  flow.margin = orbit->margin;
  for (int n = 0; n < mesh->grid_count; n++) {
    flow.ends = orbit->ends[n];
    advection_move_grid(&flow, world, n);
  }
  world_take_spares(world, true);
}
