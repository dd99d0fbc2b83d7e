#include "modules/cooling/cooling.h"

#include "mesh/fields.h"
#include "modules/cooling/cooling_exact.h"
#include "modules/world.h"
#include "physics/eos.h"

#include <string.h>

static void choose_curve(Cooling *cooling, const Physics *physics, const Input *input, bool table,
                         const Buffer *stored) {
  if (table && !physics->cooling_table) {
    input_fail(input, "physics", "cooling_table",
               "is missing. It is: the file of the cooling curve");
  }
  cooling->table =
      table ? table_read(input, cooling_table_key, physics->cooling_table, stored) : (Buffer){0};
  cooling->curve =
      table ? curve_parse(cooling->table.bytes, physics->cooling_table) : curve_koyama_inutsuka();
  static const double usual_heating[2] = {2e-26, 0};
  cooling->heating = isnan(physics->heating) ? &usual_heating[table] : &physics->heating;
  const double lowest = cooling->curve.nodes[0].t;
  cooling->floor = !isnan(physics->t_floor) ? physics->t_floor : table ? lowest : 10;
  if (cooling->floor < lowest) {
    input_fail(input, "physics", "t_floor", "lies below the cooling curve, which starts at %g K",
               lowest);
  }
  if (table && *cooling->heating > 0) {
    curve_subdivide(&cooling->curve);
  }
}

Cooling cooling_create(const Physics *physics, const Input *input, const Gas *gas,
                       CoolingFunction own, const void *data, const Buffer *stored) {
  const char *kind = physics->cooling         ? physics->cooling
                     : physics->cooling_table ? "table"
                     : own                    ? "own"
                                              : "none";
  Cooling cooling = {.data = data, .physics = physics};
  if (strcmp(kind, "none") == 0) {
    return cooling;
  }
  if (!HAS_ENERGY) {
    input_fail(input, "physics", "cooling", "needs a build with --with-eos=adiabatic");
  }
  const bool is_own = strcmp(kind, "own") == 0;
  const double units[] = {physics->unit_length, physics->unit_velocity, physics->unit_density};
  if (!is_own) {
    physics_need_units(physics, input, "A cooling curve");
  }
  const double mass = physics->mu * HYDROGEN_MASS;
  const double mass_n = isnan(physics->mu_n) ? mass : physics->mu_n * HYDROGEN_MASS;
  cooling.kelvin = isnan(units[1]) ? 1 : mass * units[1] * units[1] / BOLTZMANN;
  cooling.density = units[2] / mass_n;
  cooling.span = (gas->gamma - 1) * (mass / mass_n) / BOLTZMANN * (units[0] / units[1]);
  if (is_own) {
    cooling.own = own;
    cooling.floor = isnan(physics->t_floor) ? 0 : physics->t_floor;
  } else {
    choose_curve(&cooling, physics, input, strcmp(kind, "table") == 0, stored);
  }
  return cooling;
}

void cooling_free(Cooling *cooling) {
  curve_free(&cooling->curve);
  free(cooling->table.bytes);
}

/* One cell under a problem's function. */
typedef struct {
  const Cooling *cooling;
  double d, gamma_1, least;
} Pocket;

static double pressure_rate(const Pocket *pocket, double p) {
  return -pocket->gamma_1 * pocket->cooling->own(pocket->cooling->data, pocket->d, p);
}

/* The exact step for the rate's tangent at p. It is of second order, and stable at any length. */
static double tangent_step(const Pocket *pocket, double p, double dt) {
  const double rate = pressure_rate(pocket, p);
  const double nudge = copysign(1e-7 * p, rate);
  const double growth = fmin((pressure_rate(pocket, p + nudge) - rate) / nudge * dt, 10);
  const double next = p + rate * dt * (growth == 0 ? 1 : expm1(growth) / growth);
  return next < pocket->least ? pocket->least : next;
}

/* Takes as many steps as keep the error of each under a part in 1e7. NaN if it cannot. */
static double integrate_own(const Pocket *pocket, double p, double left) {
  enum { MAX_TRIES = 100000 };
  double dt = left;
  for (int tries = 0; left > 0; tries++) {
    const double whole = tangent_step(pocket, p, dt);
    if (isnan(whole) || tries == MAX_TRIES) {
      return NAN;
    }
    if (dt == left && fabs(whole - p) < 1e-4 * p) {
      return whole;
    }
    const double halves = tangent_step(pocket, tangent_step(pocket, p, 0.5 * dt), 0.5 * dt);
    const double error =
        fmax(fabs(halves - whole) / (1e-7 * p), pow(fabs(halves - p) / (0.2 * p), 3));
    if (error <= 1) {
      p = fmax(halves + (halves - whole) / 3, pocket->least);
      left -= dt;
    }
    dt = fmin(left, dt * fmin(4, fmax(0.1, 0.8 / cbrt(error))));
  }
  return p;
}

static VReal pressure_after_own(const Cooling *cooling, const Gas *gas, Prim w, int lanes,
                                double dt) {
  for (int lane = 0; lane < lanes; lane++) {
    const double d = simd_lane(w.d, lane);
    const double p = simd_lane(w.p, lane);
    const double least = fmax(cooling->floor * d / cooling->kelvin, 1e-10 * p);
    const Pocket pocket = {cooling, d, gas->gamma - 1, fmin(least, p)};
    simd_set_lane(&w.p, lane, (Real)(p > 0 ? integrate_own(&pocket, p, dt) : p));
  }
  return w.p;
}

SIMD_INLINE VReal pressure_after_curve(const Cooling *cooling, Prim w, double dt) {
  const VMask physical = eos_is_physical(w);
  const VReal floor = simd_splat((Real)cooling->floor);
  const VReal t = simd_select(physical, (Real)cooling->kelvin * (w.p / w.d), floor);
  const VReal n = (Real)cooling->density * w.d;
  const VReal span = simd_min((Real)(cooling->span * dt) * n, simd_splat(REAL_MAX));
  const VReal after =
      *cooling->heating > 0
          ? cooling_exact_heated(&cooling->curve, t, (Real)*cooling->heating / n, span, floor)
          : cooling_exact(&cooling->curve, t, span, floor);
  return simd_select(physical, w.p * (after / t), w.p);
}

/* The first `lanes` cells of a row. A cell whose pressure stays as it was keeps its bits, as
 * does one whose bit is set in `spared`. Returns their new state. */
SIMD_INLINE Prim cool_cells(const Cooling *cooling, const Gas *gas, ConsS *cells, int lanes,
                            double dt, unsigned spared) {
  const Eos eos = eos_of(gas);
  Cell cell;
  cell_load(cells, lanes, &cell);
  const Cons u = cons_unpack(cell_along(&cell, frame_along(2)));
  Prim w = eos_primitive(eos, u, cell_field(&cell, 2));
  const VReal after = cooling->own ? pressure_after_own(cooling, gas, w, lanes, dt)
                                   : pressure_after_curve(cooling, w, dt);
  const VReal bulk = 0.5f * eos_twice_bulk_energy(w, u, cell_field(&cell, 2));
  const VReal energy = bulk + simd_max(LEAST_HEAT_SHARE * bulk, eos.inverse_gamma_1 * after);
  for (int lane = 0; lane < lanes; lane++) {
    if (simd_lane(after, lane) != simd_lane(w.p, lane) && !(spared >> lane & 1)) {
      ((Real *)&cells[lane])[HAS_ENERGY ? CONS_E : 0] = simd_lane(energy, lane);
    }
  }
  w.p = after;
  return w;
}

/* Field's (1965) rate of thermal instability: how fast a ripple of the temperature grows at
 * constant pressure. It is negative in stable gas, and 0 at the floor. */
SIMD_INLINE VReal growth_on_curve(const Cooling *cooling, const Gas *gas, VReal d, VReal p) {
  const VReal t = simd_max((Real)cooling->kelvin * (p / d), simd_splat((Real)cooling->floor));
  const VReal n = (Real)cooling->density * d;
  const VReal excess = n * cooling_exact_response(&cooling->curve, t) - (Real)*cooling->heating;
  return simd_select(simd_less(simd_splat((Real)(1.001 * cooling->floor)), t),
                     (Real)(cooling->span / gas->gamma) * excess / t, simd_splat(0));
}

static VReal growth_under_own(const Cooling *cooling, const Gas *gas, VReal d, VReal p, int lanes) {
  VReal growth = simd_splat(0);
  for (int lane = 0; lane < lanes; lane++) {
    const double density = simd_lane(d, lane);
    const double pressure = simd_lane(p, lane);
    if (cooling->kelvin * pressure > 1.001 * cooling->floor * density) {
      const double rise = cooling->own(cooling->data, (1 + 1e-4) * density, pressure) -
                          cooling->own(cooling->data, density, pressure);
      simd_set_lane(&growth, lane, (Real)((1 - 1 / gas->gamma) * rise / (1e-4 * pressure)));
    }
  }
  return growth;
}

enum { TALLY_STEPS = 1 << 20 };

/* The sum of the growth rates, each from 0 up to `cap`. It counts in whole steps, so that it is the
 * same in any order. */
SIMD_INLINE int64_t tally_growth(const Cooling *cooling, const Gas *gas, Prim w, int lanes,
                                 double cap, unsigned spared) {
  const VReal growth = cooling->own ? growth_under_own(cooling, gas, w.d, w.p, lanes)
                                    : growth_on_curve(cooling, gas, w.d, w.p);
  const VReal steps = simd_min(simd_max(growth * (Real)(TALLY_STEPS / cap), simd_splat(0)),
                               simd_splat(TALLY_STEPS));
  int64_t sum = 0;
  for (int lane = 0; lane < lanes; lane++) {
    sum += spared >> lane & 1 ? 0 : (int32_t)simd_lane(steps, lane);
  }
  return sum;
}

typedef struct {
  const Cooling *cooling;
  double dt, cap;
  int64_t tally; /* Unless `cap` is 0. */
  int ionized;   /* The number of that field, or -1. */
  Prefetch *ahead;
} Work;

/* A curve is for neutral gas, and would overcool a front: Krumholz, Stone & Gardiner (2007). */
static unsigned find_ionized(const GridS *grid, int field, Index c, int lanes) {
  unsigned bits = 0;
  for (int lane = 0; lane < lanes; lane++) {
    bits |= (unsigned)(*grid_field(grid, field, index_step(c, 0, lane)) > 0.01f) << lane;
  }
  return bits;
}

static void cool_band(void *context, int number, const GridS *grid, Box band) {
  Work *work = context;
  const Cooling *cooling = work->cooling;
  const double dt = work->dt;
  const Box rows = box_row_starts(band);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    ConsS *cells = grid_cell(grid, c);
    for (int i = 0; i < grid->Nx[0]; i += LANES) {
      const int lanes = int_min(grid->Nx[0] - i, LANES);
      const unsigned spared =
          work->ionized < 0 ? 0 : find_ionized(grid, work->ionized, index_step(c, 0, i), lanes);
      if (spared == (1U << lanes) - 1) {
        continue;
      }
      prefetch_dose(work->ahead, 2 * NCONS);
      prefetch_close(cells + i + grid_stride(grid, 1), LANES * sizeof(ConsS));
      const Prim w = lanes == LANES ? cool_cells(cooling, grid->gas, cells + i, LANES, dt, spared)
                                    : cool_cells(cooling, grid->gas, cells + i, lanes, dt, spared);
      work->tally +=
          work->cap > 0 ? tally_growth(cooling, grid->gas, w, lanes, work->cap, spared) : 0;
    }
  }
}

/* Gas is only briefly unstable on its way through a shock, but may then be so at any rate. So no
 * cell counts for more than a growth time of five Courant steps. */
double cooling_apply(const Cooling *cooling, World *world, double dt, double courant_dt) {
  const Mesh *mesh = world->mesh;
  const double allowed = cooling->physics->cooling_cfl;
  const double cap = allowed > 0 ? 0.2 / courant_dt : 0;
  Work work = {cooling,
               dt,
               cap,
               0,
               cooling->own ? -1 : fields_look_for(mesh, "ionized"),
               &world->stepper->ahead};
  world_change_cells(world, cool_band, &work);
  if (cap == 0) {
    return INFINITY;
  }
  comm_sum(mesh->comm, &work.tally, 1);
  return work.tally == 0 ? INFINITY
                         : allowed / (cap * (double)work.tally / TALLY_STEPS /
                                      (double)mesh_cells_in_turn(mesh));
}
