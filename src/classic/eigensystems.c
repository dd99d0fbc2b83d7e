/* The eigensystems that Athena 4.2 gives to problem files: Stone et al. (2008) appendices A and B.
 * The solvers do not use these. */
#include "classic/adapter.h"

typedef struct {
  double d, h; /* h is the total enthalpy. */
  Vector v, b;
  double x, y; /* Equations B15 and B16 */
} Mean;

/* One right eigenvector, and its speed. */
typedef struct {
  double speed;
  Conserved r;
} Mode;

static void hydro_modes(Mean mean, double a, Mode *modes) {
  const Vector v = mean.v;
  for (int side = 0; side < 2; side++) {
    const double c = side ? a : -a;
    modes[side ? NWAVE - 1 : 0] =
        (Mode){v.x + c, {.d = 1, .m = vector_make(v.x + c, v.y, v.z), .e = mean.h + v.x * c}};
  }
  modes[1] = (Mode){v.x, {.m = vector_make(0, 1, 0), .e = v.y}};
  modes[2] = (Mode){v.x, {.m = vector_make(0, 0, 1), .e = v.z}};
}

/* Equations B17 to B21 */
static void mhd_modes(Mean mean, double a2, double stretch, Mode *modes) {
  const Vector v = mean.v;
  const double b_perp = hypot(mean.b.y, mean.b.z);
  const double beta_y = b_perp > 0 ? mean.b.y / b_perp : 1;
  const double beta_z = b_perp > 0 ? mean.b.z / b_perp : 0;
  const double alfven2 = mean.b.x * mean.b.x / mean.d;
  const double across2 = stretch * b_perp * b_perp / mean.d;
  const double split = sqrt(SQR(alfven2 + across2 - a2) + 4 * a2 * across2);
  const double fast = sqrt(0.5 * (alfven2 + across2 + a2 + split));
  const double slow = sqrt(a2 * alfven2) / fast;
  const double alpha_f = split > 0 ? sqrt(fmin(fmax((a2 - slow * slow) / split, 0), 1)) : 1;
  const double alpha_s = sqrt(1 - alpha_f * alpha_f);
  const double sign = SIGN(mean.b.x);
  const double h = mean.h - vector_dot(mean.b, mean.b) / mean.d;

  for (int side = 0; side < 2; side++) {
    const double way = side ? 1 : -1;
    for (int is_slow = 0; is_slow < 2; is_slow++) {
      const double c = way * (is_slow ? slow : fast);
      const double gas = is_slow ? alpha_s : alpha_f;
      const double field = (is_slow ? -alpha_f : alpha_s) / sqrt(stretch);
      const double shear = -way * sign * field * (is_slow ? fast : slow);
      const double bend = field * sqrt(a2 / mean.d);
      modes[side ? NWAVE - 1 - 2 * is_slow : 2 * is_slow] =
          (Mode){v.x + c,
                 {.d = gas,
                  .m = vector_make(gas * (v.x + c), gas * v.y + shear * beta_y,
                                   gas * v.z + shear * beta_z),
                  .e = gas * (h + v.x * c) + shear * (v.y * beta_y + v.z * beta_z) + bend * b_perp,
                  .b = vector_make(0, bend * beta_y, bend * beta_z)}};
    }
    modes[side ? NWAVE - 2 : 1] =
        (Mode){v.x + way * sqrt(alfven2),
               {.m = vector_make(0, way * beta_z, -way * beta_y),
                .e = way * (v.y * beta_z - v.z * beta_y),
                .b = vector_scale(sign / sqrt(mean.d), vector_make(0, -beta_z, beta_y))}};
  }
}

/* Gauss-Jordan elimination, with the largest pivot of each column. */
static void invert(double work[NWAVE][2 * NWAVE], Real inverse[][NWAVE]) {
  for (int column = 0; column < NWAVE; column++) {
    int pivot = column;
    for (int row = column; row < NWAVE; row++) {
      pivot = fabs(work[row][column]) > fabs(work[pivot][column]) ? row : pivot;
    }
    const double scale = work[pivot][column];
    for (int n = 0; n < 2 * NWAVE; n++) {
      const double value = work[pivot][n] / scale;
      work[pivot][n] = work[column][n];
      work[column][n] = value;
    }
    for (int row = 0; row < NWAVE; row++) {
      const double factor = row == column ? 0 : work[row][column];
      for (int n = 0; n < 2 * NWAVE; n++) {
        work[row][n] -= factor * work[column][n];
      }
    }
  }
  for (int n = 0; n < NWAVE * NWAVE; n++) {
    inverse[n / NWAVE][n % NWAVE] = (Real)work[n / NWAVE][NWAVE + n % NWAVE];
  }
}

static void store_modes(const Mode *modes, Real speeds[], Real right[][NWAVE], Real left[][NWAVE]) {
  double work[NWAVE][2 * NWAVE] = {{0}};
  for (int wave = 0; wave < NWAVE; wave++) {
    ConsS cell;
    state_write(&cell, modes[wave].r);
    speeds[wave] = (Real)modes[wave].speed;
    work[wave][NWAVE + wave] = 1;
    for (int v = 0; v < NWAVE; v++) {
      work[v][wave] = ((const Real *)&cell)[v + (v >= CONS_B)];
      if (right) {
        right[v][wave] = (Real)work[v][wave];
      }
    }
  }
  if (left) {
    invert(work, left);
  }
}

static void eigensystem(Mean mean, Real speeds[], Real right[][NWAVE], Real left[][NWAVE]) {
  const Gas *gas = classic_setup.gas;
  const double kinetic = 0.5 * vector_dot(mean.v, mean.v);
  const double gamma_1 = HAS_ENERGY ? gas->gamma - 1 : 0;
  const double a2 = (HAS_ENERGY ? gamma_1 * (mean.h - kinetic - vector_dot(mean.b, mean.b) / mean.d)
                                : SQR(gas->iso_csound)) -
                    (gamma_1 - 1) * mean.x;
  Mode modes[7];
  if (HAS_ENERGY) {
    modes[3] =
        (Mode){mean.v.x, {.d = 1, .m = mean.v, .e = kinetic + (gamma_1 - 1) * mean.x / gamma_1}};
  }
  if (HAS_FIELD) {
    mhd_modes(mean, a2, gamma_1 - (gamma_1 - 1) * mean.y, modes);
  } else {
    hydro_modes(mean, sqrt(a2), modes);
  }
  store_modes(modes, speeds, right, left);
}

/* Appendix A, for gas with `stiffness` = gamma P. Its vectors are those of gas at rest in the other
 * variables, but for their lengths. */
static void primitive_eigensystem(double d, double v, double stiffness, Vector b, Real speeds[],
                                  Real right[][NWAVE], Real left[][NWAVE]) {
  const double a2 = stiffness / d;
  const Mean rest = {.d = d, .b = b, .y = 1};
  Mode modes[7];
  modes[3] = (Mode){0, {.d = 1}};
  if (HAS_FIELD) {
    mhd_modes(rest, a2, 1, modes);
  } else {
    hydro_modes(rest, sqrt(a2), modes);
  }
  for (int wave = 0; wave < NWAVE; wave++) {
    Conserved *r = &modes[wave].r;
    const bool entropy = HAS_ENERGY && wave == 3;
    const double length = entropy || (!HAS_FIELD && r->d > 0) ? 1 : d;
    modes[wave].speed += v;
    r->d *= length;
    r->m = vector_scale(length / d, r->m);
    r->e = entropy ? 0 : a2 * r->d;
    r->b = vector_scale(length, r->b);
  }
  if (HAS_ENERGY && !HAS_FIELD) { /* Here the entropy wave comes before the shear waves. */
    const Mode entropy = modes[3];
    memmove(&modes[2], &modes[1], 2 * sizeof *modes);
    modes[1] = entropy;
  }
  store_modes(modes, speeds, right, left);
}

#if HAS_FIELD && HAS_ENERGY
void esys_roe_adb_mhd(Real d, Real v1, Real v2, Real v3, Real h, Real b1, Real b2, Real b3, Real x,
                      Real y, Real speeds[], Real right[][NWAVE], Real left[][NWAVE]) {
  eigensystem((Mean){d, h, vector_make(v1, v2, v3), vector_make(b1, b2, b3), x, y}, speeds, right,
              left);
}

void esys_prim_adb_mhd(Real d, Real v1, Real rho_a2, Real b1, Real b2, Real b3, Real speeds[],
                       Real right[][NWAVE], Real left[][NWAVE]) {
  primitive_eigensystem(d, v1, rho_a2, vector_make(b1, b2, b3), speeds, right, left);
}
#elif HAS_FIELD
void esys_roe_iso_mhd(Real d, Real v1, Real v2, Real v3, Real b1, Real b2, Real b3, Real x, Real y,
                      Real speeds[], Real right[][NWAVE], Real left[][NWAVE]) {
  eigensystem((Mean){d, 0, vector_make(v1, v2, v3), vector_make(b1, b2, b3), x, y}, speeds, right,
              left);
}

void esys_prim_iso_mhd(Real d, Real v1, Real b1, Real b2, Real b3, Real speeds[],
                       Real right[][NWAVE], Real left[][NWAVE]) {
  primitive_eigensystem(d, v1, d * SQR(classic_setup.gas->iso_csound), vector_make(b1, b2, b3),
                        speeds, right, left);
}
#elif HAS_ENERGY
void esys_roe_adb_hyd(Real v1, Real v2, Real v3, Real h, Real speeds[], Real right[][NWAVE],
                      Real left[][NWAVE]) {
  eigensystem((Mean){.d = 1, .h = h, .v = vector_make(v1, v2, v3)}, speeds, right, left);
}

void esys_prim_adb_hyd(Real d, Real v1, Real rho_a2, Real speeds[], Real right[][NWAVE],
                       Real left[][NWAVE]) {
  primitive_eigensystem(d, v1, rho_a2, vector_make(0, 0, 0), speeds, right, left);
}
#else
void esys_roe_iso_hyd(Real v1, Real v2, Real v3, Real speeds[], Real right[][NWAVE],
                      Real left[][NWAVE]) {
  eigensystem((Mean){.d = 1, .v = vector_make(v1, v2, v3)}, speeds, right, left);
}

void esys_prim_iso_hyd(Real d, Real v1, Real speeds[], Real right[][NWAVE], Real left[][NWAVE]) {
  primitive_eigensystem(d, v1, d * SQR(classic_setup.gas->iso_csound), vector_make(0, 0, 0), speeds,
                        right, left);
}
#endif
