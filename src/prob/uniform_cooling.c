/* Uniform gas at rest, which only cools. It follows the curve of <physics>, or else a power law of
 * its own. The cells' size sets the time step, so a large box tests long steps. */
#include "prob/problem.h"

typedef struct {
  double den, pres, rate, index;
  double gamma_1, least; /* The floor on P/d. */
} Uniform;

static const Key keys[] = {
    KEY(Uniform, den, KEY_REQUIRED, "(0, inf)", "Density"),
    KEY(Uniform, pres, KEY_REQUIRED, "(0, inf)", "Initial pressure"),
    KEY(Uniform, rate, "0", KEY_ANY,
        "Without a cooling curve, the gas loses rate d^2 (P/d)^index per unit volume and time"),
    KEY(Uniform, index, "0.5", KEY_ANY, "See `rate`"),
    KEY_END,
};

static double power_law(const void *data, double d, double p) {
  const Uniform *gas = data;
  return gas->rate * d * d * pow(p / d, gas->index);
}

/* (P/d)^(1 - index) changes at a constant rate. */
static Primitive state(const void *data, Vector x, double time) {
  const Uniform *gas = data;
  const double spent = time * gas->gamma_1 * power_law(gas, gas->den, gas->pres) / gas->pres;
  const double power = 1 - gas->index;
  const double share = power == 0 ? exp(-spent) : pow(fmax(1 - power * spent, 0), 1 / power);
  return (Primitive){.d = gas->den,
                     .p = fmax(share * gas->pres, fmin(gas->least * gas->den, gas->pres))};
}

static void setup(void *data, const Setup *setup) {
  Uniform *gas = data;
  const Physics *physics = setup->physics;
  gas->gamma_1 = setup->gas->gamma - 1;
  gas->least = isnan(physics->t_floor) ? 0 : physics->t_floor;
  setup->problem->cooling = gas->rate != 0 ? power_law : NULL;
  if (!physics->cooling && !physics->cooling_table && isnan(physics->unit_velocity)) {
    setup->problem->exact.state = state;
  }
}

const Problem THIS_PROBLEM = {
    .summary = "Uniform gas that cools on a curve, or by a power law of its own",
    .needs = NEEDS_ADIABATIC,
    .keys = keys,
    .data_size = sizeof(Uniform),
    .setup = setup,
    .initial = {.state = state},
};
