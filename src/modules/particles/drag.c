/* The drag between grains and gas: see dust.h. */
#include "base/simd_exp.h"
#include "modules/particles/coupling.h"
#include "modules/particles/dust.h"
#include "modules/particles/path.h"

enum { BATCH = 256 };

/* Some grains of one flock, in a step. */
typedef struct {
  Flock grains;
  ptrdiff_t first;
  double h[BATCH];         /* dt over the stopping time. */
  double rest[BATCH];      /* 1 - theta */
  double frames[2][BATCH]; /* The azimuthal speeds of the gas's stored and working frames. */
} Batch;

/* For grain number `p`, with a law that depends on the gas in its cell. */
static double rate_in_gas(const Dust *dust, const GridS *grid, Index c, const Flock *grains,
                          ptrdiff_t p) {
  const Primitive w = grid_primitive(grid, c);
  const int species = (int)flock_column(grains, GRAIN_SPECIES)[p];
  const double impedance = sqrt((HAS_ENERGY ? grid->gas->gamma : 1) * fmax(w.p, 0) * w.d);
  if (dust->epstein) {
    return dust->rate[species] * impedance;
  }
  const Vector slip = vector_add(flock_vector(grains, GRAIN_V, p), vector_scale(-1, w.v));
  return dust->rules->rate(species, w.d, impedance / w.d, vector_length(slip));
}

/* Grain and gas come to one velocity at the rate H / dt, where H = h (1 + loading). Then 1 - theta
 * = 1 / H - 1 / (exp(H) - 1), which for a small H is taken from its series. */
static void fit_theta(Batch *batch) {
  const double *loading = flock_column(&batch->grains, GRAIN_LOADING);
  Real values[BATCH] = {0};
  for (ptrdiff_t p = 0; p < batch->grains.count; p++) {
    values[p] = (Real)(batch->h[p] * (1 + loading[p]));
  }
  for (ptrdiff_t p = 0; p < batch->grains.count; p += LANES) {
    const VReal big = simd_load(values + p);
    const VReal square = big * big;
    const VMask stiff = simd_less(simd_splat(0.125f), big);
    VReal rest =
        0.5f - big * ((Real)(1.0 / 12) -
                      square * ((Real)(1.0 / 720) -
                                square * ((Real)(1.0 / 30240) - square * (Real)(1.0 / 1209600))));
    if (simd_any(stiff)) {
      rest = simd_select(stiff, 1 / big - 1 / simd_expm1(simd_min(big, simd_splat(80))), rest);
    }
    simd_store(values + p, rest);
  }
  for (ptrdiff_t p = 0; p < batch->grains.count; p++) {
    batch->rest[p] = values[p];
  }
}

/* Without a step, `dt` is 1, and h is the rate. */
static void open_batch(const Dust *dust, int n, ptrdiff_t first, double dt, Batch *batch) {
  const Mesh *mesh = dust->swarm.mesh;
  const Cloud *cloud = &dust->clouds.of_grid[n];
  const Flock grains = batch->grains = flock_part(&dust->swarm.flocks[n], first, BATCH);
  const double *species = flock_column(&grains, GRAIN_SPECIES);
  batch->first = first;
  for (ptrdiff_t p = 0; p < grains.count; p++) {
    batch->h[p] = dt * dust->rate[(int)species[p]];
  }
  const bool varies = dust->epstein || (dust->rules && dust->rules->rate);
  for (ptrdiff_t p = 0; p < grains.count && varies; p++) {
    const Index c = box_cell(cloud->box, cloud->cells[first + p]);
    batch->h[p] = dt * rate_in_gas(dust, &mesh->grids[n], c, &grains, p);
  }
  memset(batch->frames, 0, sizeof batch->frames);
  for (ptrdiff_t p = 0; p < grains.count && spin_exists(&mesh->spin); p++) {
    const FrameSpeeds frames = path_frame_speeds(mesh, flock_vector(&grains, RECORD_X, p));
    batch->frames[0][p] = frames.stored;
    batch->frames[1][p] = frames.working;
  }
  fit_theta(batch);
}

typedef void (*BatchWork)(const Dust *dust, const Cloud *cloud, const Batch *batch, double dt);

static void work_on_all(const Dust *dust, BatchWork work, double dt, bool has_loads) {
  const Mesh *mesh = dust->swarm.mesh;
  for (int n = 0; n < mesh->grid_count; n++) {
    const Cloud *cloud = &dust->clouds.of_grid[n];
    for (ptrdiff_t first = 0; first < dust->swarm.flocks[n].count; first += BATCH) {
      Batch batch;
      open_batch(dust, n, first, dt, &batch);
      work(dust, cloud, &batch, dt);
    }
    if (has_loads) {
      coupling_apply_levers(mesh, &dust->swarm.flocks[n], cloud);
    }
  }
}

/* One of the two frames' speeds along `dir`. */
static const double *frame_of(const Dust *dust, const Batch *batch, int which, int dir) {
  static const double none[BATCH];
  return dir == coordinates_azimuth(dust->swarm.mesh->domain.coordinates) ? batch->frames[which]
                                                                          : none;
}

/* Gives the grains the impulses in their loads, and leaves there what the gas gains by that. In
 * place of an isothermal gas's energy they have the mass. */
static void kick(const Dust *dust, const Cloud *cloud, const Batch *batch) {
  const ptrdiff_t count = batch->grains.count;
  const double *restrict mass = flock_column(&batch->grains, GRAIN_MASS);
  double *restrict energy = cloud_load(cloud, LOAD_SCALAR) + batch->first;
  for (ptrdiff_t p = 0; p < count; p++) {
    energy[p] = HAS_ENERGY ? 0 : mass[p];
  }
  for (int dir = 0; dir < 3; dir++) {
    double *restrict v = flock_column(&batch->grains, GRAIN_V + dir);
    double *restrict load = cloud_load(cloud, dir) + batch->first;
    const double *frame = frame_of(dust, batch, 0, dir);
    for (ptrdiff_t p = 0; p < count; p++) {
      const double impulse = load[p];
      load[p] = -mass[p] * impulse;
      if (HAS_ENERGY) {
        energy[p] += load[p] * ((v[p] - frame[p]) + 0.5 * impulse);
      }
      v[p] += impulse;
    }
  }
}

/* After one step the drag is in balance with the other forces, and a good guess however stiff.
 * Before that, the guess is the decay of half a step. */
static void guess(const Dust *dust, const Cloud *cloud, const Batch *batch, double dt) {
  const ptrdiff_t count = batch->grains.count;
  const double *loading = flock_column(&batch->grains, GRAIN_LOADING);
  double *span = flock_column(&batch->grains, GRAIN_GUESS);
  for (ptrdiff_t p = 0; p < count; p++) {
    span[p] = 0.5 * dt;
  }
  for (ptrdiff_t p = 0; p < count && dust->swarm.state.last_dt == 0; p++) {
    span[p] /= 1 + 0.5 * batch->h[p] * (1 + loading[p]);
  }
  for (int dir = 0; dir < 3; dir++) {
    const double *drag = flock_column(&batch->grains, GRAIN_DRAG + dir);
    double *restrict load = cloud_load(cloud, dir) + batch->first;
    for (ptrdiff_t p = 0; p < count; p++) {
      load[p] = span[p] * drag[p];
    }
  }
  kick(dust, cloud, batch);
}

/* What is left of J after the guess is `known` + `grip` u, where u is the new velocity of the gas.
 * These give the two for grain number `p`. */
SIMD_INLINE double grip_of(const Batch *batch, ptrdiff_t p) {
  const double implicit = (1 - batch->rest[p]) * batch->h[p];
  return implicit / (1 + implicit);
}

SIMD_INLINE double known_of(const Batch *batch, ptrdiff_t p, double grip, double v, double drag,
                            double span, double dt) {
  const double implicit = (1 - batch->rest[p]) * batch->h[p];
  return (dt * batch->rest[p] - span) * drag / (1 + implicit) - grip * v;
}

/* Each cell finds its u as if all the clouds that reach it felt that. The error is of second order.
 */
static void lump(const Dust *dust, const Cloud *cloud, const Batch *batch, double dt) {
  const ptrdiff_t count = batch->grains.count;
  const double *mass = flock_column(&batch->grains, GRAIN_MASS);
  const double *span = flock_column(&batch->grains, GRAIN_GUESS);
  double grips[BATCH];
  for (ptrdiff_t p = 0; p < count; p++) {
    grips[p] = grip_of(batch, p);
    cloud_load(cloud, LOAD_SCALAR)[batch->first + p] = mass[p] * grips[p];
    if (HAS_ENERGY) {
      cloud_load(cloud, LOAD_SCALAR + 1)[batch->first + p] = mass[p];
    }
  }
  for (int dir = 0; dir < 3; dir++) {
    const double *v = flock_column(&batch->grains, GRAIN_V + dir);
    const double *drag = flock_column(&batch->grains, GRAIN_DRAG + dir);
    const double *frame = frame_of(dust, batch, 1, dir);
    double *restrict load = cloud_load(cloud, dir) + batch->first;
    for (ptrdiff_t p = 0; p < count; p++) {
      load[p] = -mass[p] * known_of(batch, p, grips[p], v[p] - frame[p], drag[p], span[p], dt);
    }
  }
}

/* On a curved grid a grain keeps its angular momenta as it is moved. */
static void shift_grains(const Domain *domain, const Flock *grains, double shifts[3][BATCH]) {
  for (int dir = 0; dir < domain->ndim && dir < 3 && path_is_straight(domain); dir++) {
    double *x = flock_column(grains, RECORD_X + dir);
    for (ptrdiff_t p = 0; p < grains->count; p++) {
      x[p] += shifts[dir][p];
    }
  }
  for (ptrdiff_t p = 0; p < grains->count && !path_is_straight(domain); p++) {
    const Vector x = flock_vector(grains, RECORD_X, p);
    const Vector shift = vector_make(shifts[0][p], shifts[1][p], shifts[2][p]);
    if (!path_nears_axis(domain, x, shift)) {
      const Vector moved = path_advance(domain, x, shift);
      const Vector scales[2] = {path_scales(domain, x), path_scales(domain, moved)};
      flock_set_vector(grains, RECORD_X, p, moved);
      for (int dir = 1; dir < 3; dir++) {
        flock_column(grains, GRAIN_V + dir)[p] *= scales[0].c[dir] / scales[1].c[dir];
      }
    }
  }
}

static void note_loading(const Cloud *cloud, const Batch *batch) {
  for (ptrdiff_t p = 0; p < batch->grains.count; p++) {
    flock_column(&batch->grains, GRAIN_LOADING)[p] = cloud->gas[cloud->cells[batch->first + p]][3];
  }
}

/* The loads hold u. The grain has flown with the guess, and is moved to where the fitted decay
 * would have taken it. */
static void finish(const Dust *dust, const Cloud *cloud, const Batch *batch, double dt) {
  const ptrdiff_t count = batch->grains.count;
  const double *span = flock_column(&batch->grains, GRAIN_GUESS);
  const double *loading = flock_column(&batch->grains, GRAIN_LOADING);
  double grips[BATCH];
  double per_step[BATCH];
  double lag[BATCH];
  double shifts[3][BATCH];
  for (ptrdiff_t p = 0; p < count; p++) {
    const double big = batch->h[p] * (1 + loading[p]);
    grips[p] = grip_of(batch, p);
    per_step[p] = 1 / (dt * (1 - batch->rest[p]));
    lag[p] = dt * dt * (big > 1e-3 ? (batch->rest[p] - 0.5) / big : -1.0 / 12);
  }
  for (int dir = 0; dir < 3; dir++) {
    const double *v = flock_column(&batch->grains, GRAIN_V + dir);
    const double *frame = frame_of(dust, batch, 1, dir);
    double *restrict drag = flock_column(&batch->grains, GRAIN_DRAG + dir);
    double *restrict load = cloud_load(cloud, dir) + batch->first;
    for (ptrdiff_t p = 0; p < count; p++) {
      const double guessed = span[p] * drag[p];
      load[p] = known_of(batch, p, grips[p], (v[p] - frame[p]) - load[p], drag[p], span[p], dt);
      const double next = (load[p] + guessed - dt * batch->rest[p] * drag[p]) * per_step[p];
      shifts[dir][p] = 0.5 * dt * (load[p] - guessed) + lag[p] * (next - drag[p]);
      drag[p] = next;
    }
  }
  kick(dust, cloud, batch);
  const Cloud part = {.room = cloud->room, .loads = cloud->loads + batch->first};
  coupling_apply_levers(dust->swarm.mesh, &batch->grains, &part);
  shift_grains(&dust->swarm.mesh->domain, &batch->grains, shifts);
  note_loading(cloud, batch);
}

static void gather_gas(const Dust *dust, World *world) {
  coupling_show_gas(&dust->clouds, world, dust->feedback);
  for (int n = 0; n < world->mesh->grid_count; n++) {
    const Cloud *cloud = &dust->clouds.of_grid[n];
    const Flock *flock = &dust->swarm.flocks[n];
    const Flock felt = {flock->count, cloud->room, cloud->loads};
    cloud_gather(cloud, world->mesh->domain.ndim, flock->count);
    for (ptrdiff_t p = 0; p < flock->count && dust->rules && dust->rules->wind; p++) {
      flock_set_vector(
          &felt, 0, p,
          dust->rules->wind(flock_vector(flock, RECORD_X, p), flock_vector(&felt, 0, p)));
    }
  }
}

static void weigh(const Dust *dust, const Cloud *cloud, const Batch *batch, double dt) {
  for (int m = 0; m < LOAD_WIDEST; m++) {
    for (ptrdiff_t p = 0; p < batch->grains.count; p++) {
      cloud_load(cloud, m)[batch->first + p] =
          m == LOAD_WIDEST - 1 ? flock_column(&batch->grains, GRAIN_MASS)[p] : 0;
    }
  }
}

static void set_drag(const Dust *dust, const Cloud *cloud, const Batch *batch, double dt) {
  for (int dir = 0; dir < 3; dir++) {
    const double *frame = frame_of(dust, batch, 1, dir);
    for (ptrdiff_t p = 0; p < batch->grains.count; p++) {
      const double v = flock_column(&batch->grains, GRAIN_V + dir)[p] - frame[p];
      flock_column(&batch->grains, GRAIN_DRAG + dir)[p] =
          batch->h[p] * (cloud_load(cloud, dir)[batch->first + p] - v);
    }
  }
  note_loading(cloud, batch);
}

void dust_find_drag(Dust *dust, World *world) {
  const Fence fence = post_fence(world, world->mesh->time);
  clouds_place(&dust->clouds, &dust->swarm);
  if (dust->feedback) {
    work_on_all(dust, weigh, 1, false);
    clouds_spread(&dust->clouds, &dust->swarm, &fence, LOAD_WIDEST);
  }
  gather_gas(dust, world);
  work_on_all(dust, set_drag, 1, false);
}

void dust_guess_drag(Dust *dust, World *world, double dt) {
  const Fence fence = post_fence(world, world->mesh->time);
  clouds_place(&dust->clouds, &dust->swarm);
  work_on_all(dust, guess, dt, dust->feedback);
  if (dust->feedback) {
    clouds_spread(&dust->clouds, &dust->swarm, &fence, 4);
    coupling_push_gas(&dust->clouds, world);
  }
}

void dust_finish_drag(Dust *dust, World *world, double dt) {
  const Fence fence = post_fence(world, world->mesh->time);
  clouds_place(&dust->clouds, &dust->swarm);
  if (dust->feedback) {
    work_on_all(dust, lump, dt, true);
    clouds_spread(&dust->clouds, &dust->swarm, &fence, 4 + HAS_ENERGY);
  }
  gather_gas(dust, world);
  work_on_all(dust, finish, dt, false);
  if (dust->feedback) {
    clouds_spread(&dust->clouds, &dust->swarm, &fence, 4);
    coupling_push_gas(&dust->clouds, world);
  }
}
