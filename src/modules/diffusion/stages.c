/* The stages are kept as changes from the start of the step. So what does not diffuse keeps its
 * bits, and round-off cannot drain what is conserved. */
#include "modules/diffusion/stages.h"

#include "base/simd.h"
#include "modules/diffusion/super_error.h"

enum { RATE, START, CHANGE, OLDER_CHANGE, FIRST_RATE };

static GridS *get(Stages *stages, int number) {
  if (!stages->registers[number]) {
    stages->registers[number] = mesh_allocate_spares(stages->world->mesh);
  }
  return stages->registers[number];
}

void stages_release(Stages *stages) {
  if (!stages->world) {
    return;
  }
  for (int number = 0; number < STAGE_REGISTERS; number++) {
    mesh_free_grids(stages->world->mesh, &stages->registers[number]);
  }
  for (int n = 0; stages->narrow && n < stages->world->mesh->grid_count; n++) {
    narrow_free(&stages->narrow[n]);
  }
  free(stages->narrow);
  stages->narrow = NULL;
}

/* `booked` is as in FluxUse. */
static void find_rates(Stages *stages, Terms terms, GridS *rates, double booked) {
  const Mesh *mesh = stages->world->mesh;
  stages->world->fill_ghosts(stages->world);
  stages->world->ghosts_stale = true; /* By the stage that these rates are for. */
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const SlabOutput output = {.dt = 1,
                               .faces = true,
                               .change = &rates[n],
                               .state = &mesh->grids[n],
                               .surface =
                                   correction_surface(&stages->world->stepper->correction, n)};
    diffusion_find_change(stages->diffusion, terms, &output, stages->world, n);
  }
  correction_apply(&stages->world->stepper->correction, rates,
                   (FluxUse){.dt = 1, .booked = booked});
  stepper_average_rings(stages->world->stepper, rates, SMOOTH_RATES, booked);
}

/* A weighted sum of up to four registers. */
typedef struct {
  double weight[4];
  const GridS *term[4];
} Blend;

/* Sets `change` to the blend, which may include it, and the mesh's grids to `start` plus that. */
static void take_stage(const Mesh *mesh, const GridS *start, GridS *change, Blend blend) {
  Real weight[4];
  for (int m = 0; m < 4; m++) {
    weight[m] = (Real)blend.weight[m];
    blend.term[m] = blend.term[m] ? blend.term[m] : blend.term[0];
  }
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      const Box box = grid_part_box(mesh->domain.ndim, part, mesh->grids[n].cells);
      const Box rows = box_row_starts(box);
      const int length = grid_width(part) * box_size(box, 0);
      for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
        const Real *term[4];
        for (int m = 0; m < 4; m++) {
          term[m] = grid_item(&blend.term[m][n], part, c);
        }
        const Real *from = grid_item(&start[n], part, c);
        Real *kept = grid_item(&change[n], part, c);
        Real *to = grid_item(&mesh->grids[n], part, c);
        for (int i = 0; i < length; i += LANES) {
          const VReal sum =
              (weight[0] * simd_load(term[0] + i) + weight[1] * simd_load(term[1] + i)) +
              (weight[2] * simd_load(term[2] + i) + weight[3] * simd_load(term[3] + i));
          simd_store_first(kept + i, sum, length - i);
          simd_store_first(to + i, simd_load(from + i) + sum, length - i);
        }
      }
    }
  }
}

/* A correction rewrites the faces beside it, even if it has no emfs. */
static bool changes_faces(const Stages *stages) {
  return diffusion_is_resistive(stages->diffusion, TERMS_PARABOLIC) ||
         stages->world->stepper->correction.mesh;
}

/* Where the first half of Heun's method keeps its change: one of the two, or neither. */
typedef struct {
  GridS *whole;
  Narrow *narrow;
} Kept;

static Kept room_for_change(Stages *stages) {
  const Mesh *mesh = stages->world->mesh;
  if (changes_faces(stages) || hoops_exist(mesh)) {
    return (Kept){.whole = get(stages, FIRST_RATE)};
  }
  if (!stages->narrow) {
    stages->narrow = memory_allocate((size_t)mesh->grid_count, sizeof(Narrow));
  }
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    narrow_allocate(&stages->narrow[n], &mesh->grids[n],
                    diffusion_is_viscous(stages->diffusion) ? CONS_M : CONS_E);
  }
  return (Kept){.narrow = stages->narrow};
}

/* Euler's step of `dt`, in one trip through memory. It keeps its `change`, or takes `less` back.
 * `lead` is NULL, or as in SlabOutput. The ghost cells that it reads must have been filled. */
static void take_euler_step(Stages *stages, double dt, Kept change, Kept less, const Narrow *lead,
                            bool last) {
  World *world = stages->world;
  Correction *correction = &world->stepper->correction;
  if (hoops_exist(world->mesh)) { /* The rates of whole rings must be known first. */
    GridS *rate = get(stages, RATE);
    world_copy_way_back(world);
    find_rates(stages, TERMS_PARABOLIC, rate, dt);
    take_stage(world->mesh, world->mesh->grids, change.whole ? change.whole : rate,
               (Blend){{dt, less.whole ? -1 : 0}, {rate, less.whole}});
    return;
  }
  GridS *next = world_open_spares(world, last && !correction->mesh);
  for (int n = mesh_first(world->mesh); n < mesh_end(world->mesh); n++) {
    const SlabOutput output = {.dt = (Real)dt,
                               .faces = changes_faces(stages),
                               .change = change.whole ? &change.whole[n] : NULL,
                               .next = &next[n],
                               .less = less.whole ? &less.whole[n] : NULL,
                               .narrow_change = change.narrow ? &change.narrow[n] : NULL,
                               .narrow_less = less.narrow ? &less.narrow[n] : NULL,
                               .state = &world->mesh->grids[n],
                               .lead = lead ? &lead[n] : NULL,
                               .surface = correction_surface(correction, n)};
    diffusion_find_change(stages->diffusion, TERMS_PARABOLIC, &output, world, n);
  }
  correction_apply(correction, next, (FluxUse){.dt = dt, .booked = dt});
  if (change.whole) {
    correction_apply(correction, change.whole, (FluxUse){.dt = dt});
  }
  world_take_spares(world, changes_faces(stages));
}

static void add_whole(const GridS *grid, const GridS *change, int part) {
  const Box box = grid_part_box(grid->domain->ndim, part, grid->cells);
  const Box rows = box_row_starts(box);
  const int length = grid_width(part) * box_size(box, 0);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    Real *to = grid_item(grid, part, c);
    const Real *from = grid_item(change, part, c);
    for (int i = 0; i < length; i++) {
      to[i] += from[i];
    }
  }
}

/* Does one layer of ghost cells serve, and do the problem's functions look at none? */
static bool stays_near(const Stages *stages, Kept change) {
  return change.narrow && !stages->diffusion->transport &&
         !boundary_any_function(stages->world->boundaries);
}

void stages_heun_open(Stages *stages, double dt, bool last) {
  const Kept change = room_for_change(stages);
  (stays_near(stages, change) ? world_fill_nearest : stages->world->fill_ghosts)(stages->world);
  take_euler_step(stages, 0.5 * dt, change, (Kept){0}, NULL, last);
}

/* The first half's change, made again, predicts the end of the step. Half a step at the rate there
 * then takes its place. Unless the problem's functions must see the prediction, it is made only in
 * the slabs, which spares a trip through memory. */
void stages_heun_close(Stages *stages, double dt) {
  const Mesh *mesh = stages->world->mesh;
  const Kept change = room_for_change(stages);
  if (stays_near(stages, change)) {
    narrow_fill_ghosts(change.narrow, stages->world);
    take_euler_step(stages, 0.5 * dt, (Kept){0}, (Kept){0}, change.narrow, true);
    return;
  }
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    if (change.narrow) {
      narrow_add(&change.narrow[n], &mesh->grids[n], mesh->grids[n].cells);
    }
    for (int part = FIRST_PART; part < PART_COUNT && change.whole; part++) {
      if (part == PART_CELLS || changes_faces(stages)) {
        add_whole(&mesh->grids[n], &change.whole[n], part);
      }
    }
  }
  stages->world->ghosts_stale = true;
  stages->world->fill_ghosts(stages->world);
  take_euler_step(stages, 0.5 * dt, (Kept){0}, change, NULL, true);
}

/* Finds the first rates, and keeps the state that they belong to. */
static const GridS *begin(Stages *stages, Terms terms, GridS *rate, double booked) {
  world_copy_way_back(stages->world);
  find_rates(stages, terms, rate, booked);
  mesh_copy_grids(stages->world->mesh, stages->world->mesh->grids, get(stages, START));
  return get(stages, START);
}

/* Equation 16 of Meyer, Balsara & Aslam (2014). */
static double legendre_weight(int j) {
  return j < 2 ? 1.0 / 3 : (j * j + j - 2) / (2.0 * j * (j + 1));
}

/* Their equations 15 to 19. They advise an odd number of stages, which damps the shortest waves. */
double stages_rkl2(Stages *stages, double dt, double limit) {
  const int count = int_max((int)ceil(0.5 * (sqrt(9 + 16 * dt / limit) - 1)), 3) | 1;
  const double w = 4 * dt / (count * count + count - 2);
  GridS *first_rate = get(stages, FIRST_RATE);
  GridS *rate = get(stages, RATE);
  GridS *change[2] = {get(stages, OLDER_CHANGE), get(stages, CHANGE)};
  const GridS *start = begin(stages, TERMS_PARABOLIC, first_rate, 0);
  take_stage(stages->world->mesh, start, change[1], (Blend){{w / 3}, {first_rate}});
  for (int j = 2; j <= count; j++) {
    const double mu = (2.0 * j - 1) / j * legendre_weight(j) / legendre_weight(j - 1);
    const double nu = (1.0 - j) / j * legendre_weight(j) / legendre_weight(j - 2);
    const double gamma = (legendre_weight(j - 1) - 1) * mu;
    find_rates(stages, TERMS_PARABOLIC, rate, 0);
    take_stage(stages->world->mesh, start, change[j % 2],
               (Blend){{mu, j > 2 ? nu : 0, mu * w, gamma * w},
                       {change[1 - j % 2], j > 2 ? change[j % 2] : NULL, rate, first_rate}});
  }
  if (stages->diffusion->physics->sts_tolerance == 0) {
    return 0;
  }
  find_rates(stages, TERMS_PARABOLIC, rate, 0);
  return super_error(stages->diffusion, stages->world->mesh,
                     (SuperStep){dt, limit, change[count % 2], first_rate, rate});
}

/* The three-stage Runge-Kutta method of Shu & Osher (1988). No method of fewer stages is stable for
 * waves that are not damped. */
void stages_hall(Stages *stages, double dt) {
  GridS *rate = get(stages, RATE);
  GridS *change = get(stages, CHANGE);
  const GridS *start = begin(stages, TERMS_HALL, rate, dt / 6);
  take_stage(stages->world->mesh, start, change, (Blend){{dt}, {rate}});
  for (int stage = 0; stage < 2; stage++) {
    const double share = stage == 0 ? 0.25 : 2.0 / 3;
    find_rates(stages, TERMS_HALL, rate, stage == 0 ? dt / 6 : share * dt);
    take_stage(stages->world->mesh, start, change, (Blend){{share, share * dt}, {change, rate}});
  }
}
