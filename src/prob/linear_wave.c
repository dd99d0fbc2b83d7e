/* One linear eigenmode of a uniform medium: Stone et al. (2008) sections 8.1, 8.2 and 8.6,
 * figures 7, 12 and 32. The eigenvectors are those of appendix B, for this background. */
#include "prob/color.h"
#include "prob/relativistic_modes.h"
#include "prob/wave.h"

/* A wave speed, and the right eigenvector in the wave's frame. */
typedef struct {
  double speed;
  Conserved r;
} Mode;

typedef struct {
  int wave_flag;
  double amp, vflow;
  Wave wave;
  Primitive background; /* In grid components. */
  Mode mode;
  char error_file[32];
} LinearWave;

static const Key keys[] = {
    KEY(LinearWave, wave_flag, KEY_REQUIRED, "[0, 6]",
        "The mode, counted in order of speed. MHD: fast, Alfven, slow, entropy, slow, Alfven, "
        "fast. Hydro: sound, y shear, z shear, entropy, sound. Isothermal gas has no entropy mode"),
    KEY(LinearWave, amp, KEY_REQUIRED, KEY_ANY, "Amplitude"),
    KEY(LinearWave, vflow, "0", KEY_ANY, "Speed of the medium along the wave vector"),
    WAVE_KEYS(LinearWave),
    KEY_END,
};

/* Modes are numbered as in an adiabatic gas. Those below the entropy mode go left. */
enum { MODE_ENTROPY = 3, MODE_COUNT = HAS_FIELD ? 7 : 5 };

/* In these functions the density is 1, u is the flow speed, a the sound speed, and h the enthalpy
 * without the field. Only an adiabatic gas needs the energy, and there a is 1. */
static Mode entropy_mode(double u) {
  return (Mode){u, {.d = 1, .m = vector_make(u, 0, 0), .e = 0.5 * u * u}};
}

static Mode hydro_mode(int number, double u, double a, double h) {
  if (number == 1 || number == 2) {
    return (Mode){u, {.m = vector_make(0, number == 1, number == 2)}};
  }
  const double c = number < MODE_ENTROPY ? -a : a;
  return (Mode){u + c, {.d = 1, .m = vector_make(u + c, 0, 0), .e = h + u * c}};
}

/* The field is (1, sqrt 2, 1/2): with a = 1 the fast, Alfven and slow speeds are 2, 1 and 1/2. */
static Mode mhd_mode(int number, double u, double a, double h) {
  const double b_perp = 1.5, beta_y = sqrt(2) / b_perp, beta_z = 0.5 / b_perp;
  const double sign = number < MODE_ENTROPY ? -1 : 1;
  if (abs(number - MODE_ENTROPY) == 2) {
    return (Mode){
        u + sign,
        {.m = vector_make(0, sign * beta_z, -sign * beta_y), .b = vector_make(0, -beta_z, beta_y)}};
  }

  const double sum = a * a + 1 + b_perp * b_perp, root = sqrt(sum * sum - 4 * a * a);
  const double c_fast = sqrt(0.5 * (sum + root)), c_slow = sqrt(0.5 * (sum - root));
  const double alpha_fast = sqrt((a * a - c_slow * c_slow) / root);
  const double alpha_slow = sqrt(1 - alpha_fast * alpha_fast);

  /* The fast wave compresses the field along with the gas; the slow wave does the opposite. */
  const bool fast = abs(number - MODE_ENTROPY) == 3;
  const double c = sign * (fast ? c_fast : c_slow);
  const double gas = fast ? alpha_fast : alpha_slow;
  const double field = fast ? alpha_slow : -alpha_fast;
  const double shear = -sign * field * (fast ? c_slow : c_fast);
  return (Mode){u + c,
                {.d = gas,
                 .m = vector_make(gas * (u + c), shear * beta_y, shear * beta_z),
                 .e = gas * (h + u * c) + field * b_perp,
                 .b = vector_make(0, a * field * beta_y, a * field * beta_z)}};
}

/* In the frame of the wave vector, before the gas is set moving. */
static Primitive at_rest(const Gas *gas) {
  return (Primitive){.d = 1,
                     .p = HAS_ENERGY ? 1 / gas->gamma : 0,
                     .b = HAS_FIELD ? vector_make(1, sqrt(2), 0.5) : vector_make(0, 0, 0)};
}

static Mode choose_mode(const LinearWave *linear, const Setup *setup) {
  const int number = linear->wave_flag + (!HAS_ENERGY && linear->wave_flag >= MODE_ENTROPY);
  if (number >= MODE_COUNT) {
    input_fail(setup->input, "problem", "wave_flag", "this gas has only waves 0 to %d",
               MODE_COUNT - 1 - !HAS_ENERGY);
  }
  const double u = linear->vflow;
  if (HAS_RELATIVITY) {
    double c = 0;
    const Primitive change = modes_at_rest(setup->gas, at_rest(setup->gas), number, &c);
    return (Mode){(u + c) / (1 + u * c),
                  modes_conserved(setup->gas, at_rest(setup->gas), change, u)};
  }
  const double a = HAS_ENERGY ? 1 : setup->gas->iso_csound;
  const double h = HAS_ENERGY ? 1 / (setup->gas->gamma - 1) + 0.5 * u * u : 0;
  if (number == MODE_ENTROPY) {
    return entropy_mode(u);
  }
  return HAS_FIELD ? mhd_mode(number, u, a, h) : hydro_mode(number, u, a, h);
}

static void setup(void *data, const Setup *setup) {
  LinearWave *linear = data;
  wave_set_up(&linear->wave, setup);
  linear->mode = choose_mode(linear, setup);
  const Primitive rest = at_rest(setup->gas);
  linear->background = rest;
  linear->background.v = vector_scale(linear->vflow, linear->wave.frame.x);
  linear->background.b = frame_to_grid(
      &linear->wave.frame, HAS_RELATIVITY ? modes_boost(rest, linear->vflow).b : rest.b);
  snprintf(linear->error_file, sizeof linear->error_file, "LinWave-errors.%d.dat",
           linear->wave_flag);
  setup->problem->error_file = linear->error_file;
  setup->problem->error_estimate = 64 * fabs(linear->amp) * wave_error_scale(setup->domain);
}

static Primitive background(const void *data, Vector x, double time) {
  const LinearWave *linear = data;
  return linear->background;
}

static Vector vector_potential(const void *data, Vector x, double time) {
  const LinearWave *linear = data;
  const Wave *wave = &linear->wave;
  const Vector b = linear->mode.r.b;
  const double a = linear->amp / wave->k * wave_cos(wave_phase(wave, x, linear->mode.speed * time));
  return frame_to_grid(&wave->frame, vector_make(0, -a * b.z, a * b.y));
}

/* The mode is linear in the conserved variables, so it is added to them and not to the primitive
 * ones. The field is already in place. */
static void perturb(const void *data, GridS *grid, Box cells, double time) {
  const LinearWave *linear = data;
  const Wave *wave = &linear->wave;
  const Conserved mean = state_conserved(grid->gas, linear->background);
  const Conserved r = linear->mode.r;
  const Vector momentum = frame_to_grid(&wave->frame, r.m);
  for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
    const Vector x = grid_centre(grid, c);
    const double delta = linear->amp * wave_sin(wave_phase(wave, x, linear->mode.speed * time));
    Conserved u = state_read(grid_cell(grid, c));
    u.d = mean.d + delta * r.d;
    u.m = vector_add(mean.m, vector_scale(delta, momentum));
    u.e = mean.e + delta * r.e;
    for (int n = 0; n < NSCALARS; n++) {
      const double ripple = wave_sin(wave_phase(wave, x, linear->vflow * time));
      u.s[n] = u.d * (1 + linear->amp * (ripple - 1));
    }
    state_write(grid_cell(grid, c), u);
  }
}

static const Variable variables[] = {COLOR_VARIABLE, {0}};

/* An adaptive mesh refines the blocks around a point that travels with the wave. */
static Verdict follow_wave(const void *data, const GridS *grid, Box cells) {
  const LinearWave *linear = data;
  const Domain *domain = grid->domain;
  const Vector path = vector_scale(linear->mode.speed * grid->time, linear->wave.frame.x);
  Vector x = domain->min;
  for (int dir = 0; dir < domain->ndim; dir++) {
    const double share = 0.4 + path.c[dir] / domain->length.c[dir];
    x.c[dir] += (share - floor(share)) * domain->length.c[dir];
  }
  return box_has(cells, grid_local_index(grid, domain_cell_at(domain, x))) ? VERDICT_REFINE
                                                                           : VERDICT_COARSEN;
}

const Problem THIS_PROBLEM = {
    .summary = "A linear wave of any family, at any angle to the grid",
    .grids = GRIDS_CARTESIAN,
    .keys = keys,
    .data_size = sizeof(LinearWave),
    .setup = setup,
    .initial = {.state = background, .vector_potential = vector_potential, .fill = perturb},
    .refine = follow_wave,
    .exact = {.state = background, .vector_potential = vector_potential, .fill = perturb},
    .exact_with_relativity = true,
    .variables = variables,
};
