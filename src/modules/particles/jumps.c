/* The tracers that follow the mass fluxes: see tracers.h. */
#include "modules/particles/sow.h"
#include "modules/particles/tracers.h"

/* A step is cut into so many jumps that no cell gives more than it has, but into no more than this.
 */
enum { MOST_JUMPS = 16 };

static Real *flux_at(const World *world, int n, int dir, Index c) {
  const GridS *grid = &world->mesh->grids[n];
  return flow_of(&world->stepper->flow, n) + flow_offset(grid, dir) + box_offset(grid->all, c);
}

static void give_fluxes(void *world, const Contact *contact, Real *means) {
  const GridS *grid = &((const World *)world)->mesh->grids[contact->fine];
  const int dir = contact->dir;
  for (Index c = contact->box.lo; box_has(contact->box, c); c = box_next(contact->box, c)) {
    const Box faces = contact_fine_faces(contact, grid, c);
    double sums[2] = {0, 0};
    for (Index face = faces.lo; box_has(faces, face); face = box_next(faces, face)) {
      const double area = grid->domain->curved ? grid_face_area(grid, dir, face) : 1;
      sums[0] += area * *flux_at(world, contact->fine, dir, face);
      sums[1] += area;
    }
    *means++ = (Real)(sums[0] / sums[1]);
  }
}

static void take_fluxes(void *world, const Contact *contact, const Real *means) {
  const Box faces =
      grid_local_box(&((const World *)world)->mesh->grids[contact->coarse], contact->box);
  for (Index face = faces.lo; box_has(faces, face); face = box_next(faces, face)) {
    *flux_at(world, contact->coarse, contact->dir, face) = *means++;
  }
}

/* The cells of one grid, in a step. */
typedef struct {
  const GridS *grid;
  const Real *fluxes[3];
  ptrdiff_t stride[3];
  double dt, dt_dx[3];
  int ndim;
} Budget;

static Budget open_grid(const World *world, int n, double dt) {
  const GridS *grid = &world->mesh->grids[n];
  Budget cells = {.grid = grid, .dt = dt, .ndim = grid->domain->ndim};
  for (int dir = 0; dir < cells.ndim && dir < 3; dir++) {
    cells.fluxes[dir] = flux_at(world, n, dir, grid->all.lo);
    cells.stride[dir] = grid_stride(grid, dir);
    cells.dt_dx[dir] = dt / grid->domain->dx.c[dir];
  }
  return cells;
}

/* What has left one cell by each side, for each unit of its volume. */
typedef struct {
  double through[SIDE_COUNT]; /* Or 0, where gas came in. */
  double gross, net;
  double d; /* What it has now. */
} Losses;

SIMD_INLINE Losses losses_of(const Budget *cells, Index c) {
  const GridS *grid = cells->grid;
  const ptrdiff_t at = c.i + c.j * cells->stride[1] + c.k * cells->stride[2];
  Losses losses = {.d = grid->U[0][0][at].d};
#pragma GCC unroll 6
  for (int side = 0; side < SIDE_COUNT; side++) {
    const int dir = side / 2;
    const int upper = side % 2;
    if (dir < cells->ndim) {
      const double opening =
          grid->domain->curved ? cells->dt * grid_face_area(grid, dir, index_step(c, dir, upper)) /
                                     grid_cell_volume(grid, c)
                               : cells->dt_dx[dir];
      const double loss =
          (upper ? opening : -opening) * cells->fluxes[dir][at + upper * cells->stride[dir]];
      losses.through[side] = loss > 0 ? loss : 0;
      losses.gross += losses.through[side];
      losses.net += loss;
    }
  }
  return losses;
}

static int count_jumps(const World *world, double dt) {
  const Mesh *mesh = world->mesh;
  double most = 1;
  for (int n = 0; n < mesh->grid_count; n++) {
    const Budget cells = open_grid(world, n, dt);
    const Box rows = box_row_starts(cells.grid->cells);
    for (Index first = rows.lo; box_has(rows, first); first = box_next(rows, first)) {
      for (Index c = first; c.i < cells.grid->cells.hi.i; c.i++) {
        const Losses losses = losses_of(&cells, c);
        const double least = losses.net > 0 ? losses.d : losses.d + losses.net;
        if (losses.gross > most * least && losses.gross > losses.d + losses.net) {
          most = least > 0 ? losses.gross / least : MOST_JUMPS;
        }
      }
    }
  }
  comm_max(mesh->comm, &most, 1);
  return (int)ceil(fmin(most, MOST_JUMPS));
}

static Index cell_of(const GridS *grid, const Ruler rulers[3], const Flock *flock, ptrdiff_t p) {
  Index c;
  for (int dir = 0; dir < 3; dir++) {
    c.n[dir] = (int)post_measure(&rulers[dir], flock_column(flock, RECORD_X + dir)[p]);
  }
  return grid_local_index(grid, c);
}

static uint64_t seed_of(uint64_t seed, const Flock *flock, ptrdiff_t p) {
  return random_bits(seed, (uint64_t)(int64_t)flock_column(flock, RECORD_ID)[p]);
}

/* Jump number `jump` of `jumps`. A tracer lands just beyond the face, at any point of it. */
static void jump_flock(const World *world, int n, const Flock *flock, double dt, int jump,
                       int jumps, uint64_t seed) {
  const Mesh *mesh = world->mesh;
  const Budget cells = open_grid(world, n, dt);
  const GridS *grid = cells.grid;
  const int level = grid->domain->level;
  const Ruler rulers[3] = {post_ruler(mesh, level, 0), post_ruler(mesh, level, 1),
                           post_ruler(mesh, level, 2)};
  const double to_come = 1 - (double)jump / jumps;
  for (ptrdiff_t p = 0; p < flock->count; p++) {
    const Index c = cell_of(grid, rulers, flock, p);
    const Losses losses = losses_of(&cells, c);
    const uint64_t own = seed_of(seed, flock, p);
    const double held = jumps * (losses.d + to_come * losses.net);
    double drawn = random_uniform(own, 3) * (held > losses.gross ? held : losses.gross);
    if (drawn < losses.gross) {
      Side side = 0;
      while (side < SIDE_COUNT - 1 && (drawn -= losses.through[side]) >= 0) {
        side++;
      }
      const int dir = side_direction(side);
      Vector x = sow_point(grid, c, sow_at_random(own));
      x.c[dir] = domain_coordinate(grid->domain, dir,
                                   grid_global_index(grid, c).n[dir] +
                                       (side_is_upper(side) ? 1.25 : -0.25));
      flock_set_vector(flock, RECORD_X, p, x);
      flock_column(flock, TRACER_V)[p] = 1;
    }
  }
}

/* Those that have jumped go to any point of their new cells. */
static void land_flock(const Mesh *mesh, int n, const Flock *flock, uint64_t seed) {
  const GridS *grid = &mesh->grids[n];
  const int level = grid->domain->level;
  const Ruler rulers[3] = {post_ruler(mesh, level, 0), post_ruler(mesh, level, 1),
                           post_ruler(mesh, level, 2)};
  for (ptrdiff_t p = 0; p < flock->count; p++) {
    if (flock_column(flock, TRACER_V)[p] != 0) {
      const Vector shares = sow_at_random(seed_of(~seed, flock, p));
      flock_set_vector(flock, RECORD_X, p,
                       sow_point(grid, cell_of(grid, rulers, flock, p), shares));
      flock_column(flock, TRACER_V)[p] = 0;
    }
  }
}

void tracers_jump(Swarm *swarm, World *world, double dt, uint64_t seed) {
  const Mesh *mesh = world->mesh;
  correction_relay(&world->stepper->correction, (Relay){1, give_fluxes, take_fluxes, world});
  const int jumps = count_jumps(world, dt);
  for (int jump = 0; jump < jumps; jump++) {
    const uint64_t now = random_bits(random_bits(~seed, (uint64_t)mesh->cycle), (uint64_t)jump);
    for (int n = 0; n < mesh->grid_count; n++) {
      jump_flock(world, n, &swarm->flocks[n], dt, jump, jumps, now);
    }
    swarm_settle(swarm, world, mesh->time - 0.5 * dt);
    for (int n = 0; n < mesh->grid_count; n++) {
      land_flock(mesh, n, &swarm->flocks[n], now);
    }
  }
}
