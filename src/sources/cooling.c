#include "sources/cooling.h"

#include "physics/eos.h"
#include "sources/cooling_exact.h"

#include <string.h>

static void choose_curve(Cooling *cooling, const Physics *physics, const Input *input, bool table) {
  if (table && !physics->cooling_table) {
    input_fail(input, "physics", "cooling_table",
               "is missing. It is: the file of the cooling curve");
  }
  cooling->curve = table ? curve_read(physics->cooling_table) : curve_koyama_inutsuka();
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
                       CoolingFunction own, const void *data) {
  const char *kind = physics->cooling         ? physics->cooling
                     : physics->cooling_table ? "table"
                     : own                    ? "own"
                                              : "none";
  Cooling cooling = {.data = data};
  if (strcmp(kind, "none") == 0) {
    return cooling;
  }
  if (!HAS_ENERGY) {
    input_fail(input, "physics", "cooling", "needs a build with --with-eos=adiabatic");
  }
  const bool is_own = strcmp(kind, "own") == 0;
  const double units[] = {physics->unit_length, physics->unit_velocity, physics->unit_density};
  for (int n = 0; n < 3 && !is_own; n++) {
    if (isnan(units[n])) {
      input_fail(input, "physics",
                 (const char *[]){"unit_length", "unit_velocity", "unit_density"}[n],
                 "is missing. A cooling curve needs the code's units in cgs");
    }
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
    choose_curve(&cooling, physics, input, strcmp(kind, "table") == 0);
  }
  return cooling;
}

void cooling_free(Cooling *cooling) {
  curve_free(&cooling->curve);
}

/* One cell under a problem's function. */
typedef struct {
  const Cooling *cooling;
  double d, gamma_1, least;
} Parcel;

static double pressure_rate(const Parcel *parcel, double p) {
  return -parcel->gamma_1 * parcel->cooling->own(parcel->cooling->data, parcel->d, p);
}

/* The exact step for the rate's tangent at p. It is of second order, and stable at any length. */
static double tangent_step(const Parcel *parcel, double p, double dt) {
  const double rate = pressure_rate(parcel, p);
  const double nudge = copysign(1e-7 * p, rate);
  const double growth = fmin((pressure_rate(parcel, p + nudge) - rate) / nudge * dt, 10);
  const double next = p + rate * dt * (growth == 0 ? 1 : expm1(growth) / growth);
  return next < parcel->least ? parcel->least : next;
}

/* Takes as many steps as keep the error of each under a part in 1e7. NaN if it cannot. */
static double integrate_own(const Parcel *parcel, double p, double left) {
  enum { MAX_TRIES = 100000 };
  double dt = left;
  for (int tries = 0; left > 0; tries++) {
    const double whole = tangent_step(parcel, p, dt);
    if (isnan(whole) || tries == MAX_TRIES) {
      return NAN;
    }
    if (dt == left && fabs(whole - p) < 1e-4 * p) {
      return whole;
    }
    const double halves = tangent_step(parcel, tangent_step(parcel, p, 0.5 * dt), 0.5 * dt);
    const double error =
        fmax(fabs(halves - whole) / (1e-7 * p), pow(fabs(halves - p) / (0.2 * p), 3));
    if (error <= 1) {
      p = fmax(halves + (halves - whole) / 3, parcel->least);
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
    const Parcel parcel = {cooling, d, gas->gamma - 1, fmin(least, p)};
    simd_set_lane(&w.p, lane, (Real)(p > 0 ? integrate_own(&parcel, p, dt) : p));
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

/* The first `lanes` cells of a row. A cell whose pressure stays as it was keeps its bits. */
SIMD_INLINE void cool_cells(const Cooling *cooling, const Gas *gas, ConsS *cells, int lanes,
                            double dt) {
  const Eos eos = eos_of(gas);
  Cell cell;
  for (int v = 0; v < CONS_S; v++) {
    for (int lane = 0; lane < LANES; lane++) {
      simd_set_lane(&cell.q[v], lane, ((const Real *)&cells[int_min(lane, lanes - 1)])[v]);
    }
  }
  for (int v = CONS_S; v < NCONS; v++) {
    cell.q[v] = simd_splat(0);
  }
  const Cons u = cons_unpack(cell_along(&cell, frame_along(2)));
  const Prim w = eos_primitive(eos, u, cell_field(&cell, 2));
  const VReal after = cooling->own ? pressure_after_own(cooling, gas, w, lanes, dt)
                                   : pressure_after_curve(cooling, w, dt);
  const VReal bulk = eos_bulk_energy(w, u, cell_field(&cell, 2));
  const VReal energy = bulk + simd_max(LEAST_HEAT_SHARE * bulk, eos.inverse_gamma_1 * after);
  for (int lane = 0; lane < lanes; lane++) {
    if (simd_lane(after, lane) != simd_lane(w.p, lane)) {
      ((Real *)&cells[lane])[HAS_ENERGY ? CONS_E : 0] = simd_lane(energy, lane);
    }
  }
}

void cooling_apply(const Cooling *cooling, GridS *grid, double dt) {
  const Box rows = box_row_starts(grid->cells);
  for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
    ConsS *cells = grid_cell(grid, c);
    int i = 0;
    for (; i + LANES <= grid->Nx[0]; i += LANES) {
      cool_cells(cooling, grid->gas, cells + i, LANES, dt);
    }
    if (i < grid->Nx[0]) {
      cool_cells(cooling, grid->gas, cells + i, grid->Nx[0] - i, dt);
    }
  }
}
