/* The exact flux of a relativistic ideal gas, which may move along the face: Pons, Marti & Muller
 * (2000), with the rarefactions of Rezzolla, Zanotti & Pons (2003). It works a lane at a time.
 *
 * Each wave is treated as one that goes to the right, into a state that is mirrored if need be. */
#include "riemann/relativistic/fan.h"

typedef struct {
  double d, p, vx;
  double
      across; /* h times the four-velocity along the face, which no wave but the contact changes. */
  double gamma;
} Gas1D;

static double enthalpy_of(Gas1D gas) {
  return 1 + gas.gamma / (gas.gamma - 1) * gas.p / gas.d;
}

static double lorentz2_of(Gas1D gas) {
  const double u = gas.across / enthalpy_of(gas);
  return (1 + u * u) / (1 - gas.vx * gas.vx);
}

/* Of the sound that goes to the right. */
static double sound_speed_of(Gas1D gas) {
  const double h = enthalpy_of(gas);
  const double sound2 = gas.gamma * gas.p / (gas.d * h);
  const double u = gas.across / h;
  const double relative = sqrt(sound2 / (1 + u * u * (1 - sound2)));
  return (gas.vx + relative) / (1 + gas.vx * relative);
}

/* Along the adiabat h = cosh^2 z, and the rapidity is a smooth integral over z. */
static Gas1D expand(Gas1D ahead, double p) {
  enum { PANELS = 24 };
  Gas1D gas = ahead;
  gas.p = p;
  gas.d = ahead.d * pow(p / ahead.p, 1 / ahead.gamma);
  const double ratio = gas.gamma / (gas.gamma - 1);
  const double from = asinh(sqrt(ratio * ahead.p / ahead.d));
  const double span = asinh(sqrt(ratio * gas.p / gas.d)) - from;
  const int panels = gas.across == 0 ? 0 : (int)fmin(1 + PANELS * fabs(span), 4 * PANELS);
  double mean = panels == 0;
  for (int n = 0; n < 2 * panels; n++) {
    const int panel = n / 2;
    const double h =
        pow(cosh(from + span * (panel + 0.5 + (n % 2 ? 1 : -1) / sqrt(12)) / panels), 2);
    const double u2 = gas.across * gas.across / (h * h);
    mean += sqrt(1 + u2 * (1 - (gas.gamma - 1) * (1 - 1 / h))) / ((1 + u2) * 2 * panels);
  }
  gas.vx = tanh(atanh(ahead.vx) + 2 / sqrt(gas.gamma - 1) * span * mean);
  return gas;
}

/* Taub's adiabat, solved for h - 1 so that cold gas keeps its digits. */
static Gas1D shock(Gas1D ahead, double p, double *speed) {
  const double rise = p - ahead.p;
  const double heat = ahead.gamma / (ahead.gamma - 1) * ahead.p / ahead.d;
  const double k = (ahead.gamma - 1) * rise / (ahead.gamma * p);
  const double constant = heat * (2 + heat) + (1 + heat) * rise / ahead.d;
  const double new_heat = 2 * constant / (2 - k + sqrt((2 - k) * (2 - k) + 4 * (1 - k) * constant));
  Gas1D gas = ahead;
  gas.p = p;
  gas.d = ahead.gamma / (ahead.gamma - 1) * p / new_heat;
  const double flux2 = rise / ((1 + heat) / ahead.d - (1 + new_heat) / gas.d);
  const double lorentz = sqrt(lorentz2_of(ahead));
  const double mass2 = ahead.d * ahead.d * lorentz * lorentz;
  *speed = (mass2 * ahead.vx + sqrt(flux2 * (flux2 + mass2 * (1 - ahead.vx * ahead.vx)))) /
           (mass2 + flux2);
  const double push = rise / (ahead.d * lorentz * (*speed - ahead.vx));
  gas.vx = ((1 + heat) * lorentz * ahead.vx + push) / ((1 + heat) * lorentz + push * *speed);
  return gas;
}

/* A weak shock is an adiabatic wave to the third order, and its own formulas lose their digits. */
static bool is_shock(Gas1D ahead, double p) {
  return p > (1 + 1e-4) * ahead.p;
}

static Gas1D behind(Gas1D ahead, double p) {
  double speed = 0;
  return is_shock(ahead, p) ? shock(ahead, p, &speed) : expand(ahead, p);
}

/* Functions of the logarithm of the pressure, which rise with it. */
static double separation(const Gas1D *sides, double log_p) {
  return behind(sides[0], exp(log_p)).vx + behind(sides[1], exp(log_p)).vx;
}

static double sound_behind(const Gas1D *ahead, double log_p) {
  return sound_speed_of(expand(*ahead, exp(log_p)));
}

/* The Illinois method, once it has a bracket. NaN if there is none. */
static double find_pressure(double (*function)(const Gas1D *, double), const Gas1D *gas, double p) {
  double x[2] = {log(p), log(p)};
  double y[2] = {function(gas, x[0]), 0};
  y[1] = y[0];
  for (int n = 0; y[0] * y[1] > 0 && n < 10; n++) {
    x[0] = x[1];
    y[0] = y[1];
    x[1] -= copysign(ldexp(0.1, n), y[1]);
    y[1] = function(gas, x[1]);
  }
  for (int n = 0; y[0] * y[1] < 0 && fabs(x[1] - x[0]) > 1e-14 && fabs(y[1]) > 1e-16 && n < 100;
       n++) {
    const double next = x[1] - y[1] * (x[1] - x[0]) / (y[1] - y[0]);
    const double value = function(gas, next);
    x[0] = value * y[1] < 0 ? x[1] : x[0];
    y[0] = value * y[1] < 0 ? y[1] : 0.5 * y[0];
    x[1] = next;
    y[1] = value;
  }
  return y[0] * y[1] <= 0 ? exp(x[1]) : NAN;
}

/* The gas on the face, which lies on this side of the contact. */
static Gas1D sample(Gas1D ahead, double p, double contact) {
  double head = sound_speed_of(ahead);
  Gas1D gas = is_shock(ahead, p) ? shock(ahead, p, &head) : expand(ahead, p);
  gas.vx = contact;
  if (head <= 0) {
    return ahead;
  }
  return p >= ahead.p || sound_speed_of(gas) >= 0
             ? gas
             : expand(ahead, find_pressure(sound_behind, &ahead, p));
}

static void solve_lane(const Prim sides[2], int lane, double gamma, Prim *face) {
  Gas1D gas[2];
  for (int s = 0; s < 2; s++) {
    const double ux = simd_lane(sides[s].vx, lane);
    const double across = hypot(simd_lane(sides[s].vy, lane), simd_lane(sides[s].vz, lane));
    gas[s] = (Gas1D){simd_lane(sides[s].d, lane), simd_lane(sides[s].p, lane),
                     (s ? ux : -ux) / sqrt(1 + ux * ux + across * across), 0, gamma};
    gas[s].across = enthalpy_of(gas[s]) * across;
  }
  const double p = find_pressure(separation, gas, sqrt(gas[0].p * gas[1].p));
  const double contact = 0.5 * (behind(gas[1], p).vx - behind(gas[0], p).vx);
  const int s = contact < 0;
  const Gas1D found = sample(gas[s], p, -fabs(contact));
  const double slowing = enthalpy_of(gas[s]) / enthalpy_of(found);
  simd_set_lane(&face->d, lane, (Real)found.d);
  simd_set_lane(&face->p, lane, (Real)(isnan(p) ? p : found.p));
  simd_set_lane(&face->vx, lane, (Real)((s ? 1 : -1) * found.vx * sqrt(lorentz2_of(found))));
  simd_set_lane(&face->vy, lane, (Real)(slowing * simd_lane(sides[s].vy, lane)));
  simd_set_lane(&face->vz, lane, (Real)(slowing * simd_lane(sides[s].vz, lane)));
}

/* Where the gas would part and leave a vacuum, it finds no pressure. */
static void exact_solve(const RiemannRow *row) {
  for (int n = 0; n < row->count && HAS_RELATIVITY && !HAS_FIELD; n++) {
    const Prim sides[2] = {prim_load(&row->left[n]), prim_load(&row->right[n])};
    Prim face = sides[0];
    for (int lane = 0; lane < LANES; lane++) {
      solve_lane(sides, lane, row->eos.gamma, &face);
    }
    Opening fan;
    fan_open(row, n, &fan);
    const Cons flux = relativity_state(row->eos, face, simd_splat(0)).flux;
    const VMask good = simd_less(simd_abs(flux.mx), simd_splat(REAL_MAX));
    riemann_store(row, n, cons_unpack(packed_select(good, cons_pack(flux), fan_hlle_flux(&fan))));
  }
}

const RiemannSolver relativistic_exact = {.name = "exact",
                                          .summary = "Exact, for the ideal gas",
                                          .solve = exact_solve,
                                          .needs = NEEDS_HYDRO};
