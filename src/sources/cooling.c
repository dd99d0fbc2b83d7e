#include "sources/cooling.h"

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
  free(cooling->curve.nodes);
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

double cooling_pressure_after(const Cooling *cooling, const Gas *gas, double d, double p,
                              double dt) {
  const double p_per_kelvin = d / cooling->kelvin;
  if (cooling->own) {
    const double least = fmax(cooling->floor * p_per_kelvin, 1e-10 * p);
    return integrate_own(&(Parcel){cooling, d, gas->gamma - 1, fmin(least, p)}, p, dt);
  }
  const double n = cooling->density * d;
  const double t = p / p_per_kelvin;
  const double after = curve_advance(&cooling->curve, t, *cooling->heating / n,
                                     cooling->span * n * dt, cooling->floor);
  return after == t ? p : after * p_per_kelvin;
}

void cooling_apply(const Cooling *cooling, GridS *grid, double dt) {
  const double gamma_1 = grid->gas->gamma - 1;
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    const Conserved u = state_read(grid_cell(grid, c));
    const double bulk = state_bulk_energy(u);
    const double p = gamma_1 * (u.e - bulk);
    const double after = p > 0 ? cooling_pressure_after(cooling, grid->gas, u.d, p, dt) : p;
    if (after != p) {
      const double heat = after / gamma_1;
      ((Real *)grid_cell(grid, c))[HAS_ENERGY ? CONS_E : 0] =
          (Real)(bulk + (heat < state_least_heat(u) ? state_least_heat(u) : heat));
    }
  }
}
