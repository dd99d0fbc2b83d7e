/* The screen lets no cell pass that the check would fail or time, and passes those far from that.
 */
#include "check.h"
#include "integrate/screen.h"

typedef struct {
  Gas gas;
  Domain domain;
  Primitive w;
  ConsS cell;
} Case;

static void draw_case(Case *c) {
  *c = (Case){.gas = {.gamma = draw(1.1, 2), .iso_csound = draw(0.5, 2)},
              .domain = {.ndim = draw_int(1, 3)},
              .w = {.d = draw_log(1e-3, 1e3)}};
  c->w.p = c->w.d * (HAS_ENERGY ? draw_log(0.1, 10) : pow(c->gas.iso_csound, 2));
  for (int dir = 0; dir < 3; dir++) {
    c->domain.dx.c[dir] = draw_log(0.5, 2);
    c->w.v.c[dir] = draw(-2, 2);
    c->w.b.c[dir] = HAS_FIELD * sqrt(c->w.d) * draw(-2, 2) * draw_int(0, 1);
  }
  state_write(&c->cell, state_conserved(&c->gas, c->w));
}

/* From equation A10 of Stone et al. (2008). */
static Pace true_pace(const Case *c) {
  const double sound2 = (HAS_ENERGY ? c->gas.gamma : 1) * c->w.p / c->w.d;
  const double sum = sound2 + vector_dot(c->w.b, c->w.b) / c->w.d;
  Pace pace = {0, 0};
  for (int dir = 0; dir < c->domain.ndim; dir++) {
    const double alfven2 = c->w.b.c[dir] * c->w.b.c[dir] / c->w.d;
    const double fast = sqrt(0.5 * (sum + sqrt(fmax(sum * sum - 4 * sound2 * alfven2, 0))));
    pace.signal = fmax(pace.signal, (fabs(c->w.v.c[dir]) + fast) / c->domain.dx.c[dir]);
    pace.flow = hypot(pace.flow, c->w.v.c[dir] / c->domain.dx.c[dir]);
  }
  return pace;
}

static bool passes(const Case *c, Pace pace) {
  const Screen screen = screen_for(&(GridS){.domain = &c->domain, .gas = &c->gas}, pace);
  const VReal inside = simd_splat(1);
  Cell cell;
  for (int v = 0; v < NCONS; v++) {
    cell.q[v] = simd_splat(((const Real *)&c->cell)[v]);
  }
  return screen_passes_row(&screen, &cell, &inside, 1);
}

static void test_speeds(void) {
  Case c;
  draw_case(&c);
  const Pace pace = true_pace(&c);
  CHECK(passes(&c, (Pace){1.42 * pace.signal, 1.001 * pace.flow}));
  CHECK(!passes(&c, (Pace){0.999 * pace.signal, INFINITY}));
  CHECK(c.domain.ndim < 3 || !passes(&c, (Pace){1e3 * pace.signal, 0.999 * pace.flow}));
}

static void test_faults(void) {
  Case c;
  draw_case(&c);
  const Pace lax = {1e6, INFINITY};
  const Real faults[] = {NAN, INFINITY, -INFINITY};
  Real *u = (Real *)&c.cell;
  for (int v = 0; v < NCONS; v++) {
    const Real good = u[v];
    for (int n = 0; n < COUNT_OF(faults); n++) {
      u[v] = faults[n];
      CHECK(!passes(&c, lax));
    }
    u[v] = good;
  }
  CHECK(passes(&c, lax));
  if (HAS_ENERGY) { /* Heat that is lost in the round-off. */
    u[CONS_E] = (Real)(state_bulk_energy(state_read(&c.cell)) * (1 + 4 * REAL_EPSILON));
    CHECK(!passes(&c, lax));
  }
  draw_case(&c);
  for (int v = 0; v < NCONS; v++) {
    u[v] = -u[v];
  }
  CHECK(!passes(&c, lax));
  u[CONS_D] = 0;
  CHECK(!passes(&c, lax));
}

int main(void) {
  for (int trial = 0; trial < 2000; trial++) {
    check_context("trial %d", trial);
    test_speeds();
    test_faults();
  }
  return check_status();
}
