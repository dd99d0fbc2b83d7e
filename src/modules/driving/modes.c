#include "modules/driving/modes.h"

#include "base/error.h"
#include "base/memory.h"
#include "base/random.h"

/* After MEMORY ticks a process has forgotten where it began, to the last bit. */
enum { TICKS_PER_CORRELATION = 8, MEMORY = 1024 };
static const double decay = 0.8824969025845955; /* exp(-1 / TICKS_PER_CORRELATION) */

/* The mean square force in a shell of wavenumbers goes as k^slope. A shell has k^(ndim - 1) modes.
 */
static double log_weight(const Spectrum *spectrum, int ndim, double k) {
  const double cut = spectrum->k_peak > 0 ? spectrum->slope * k / spectrum->k_peak : 0;
  return 0.5 * ((spectrum->slope - (ndim - 1)) * log(k) - cut);
}

static void normalise(Modes *modes) {
  double largest = -INFINITY;
  double sum = 0;
  for (int m = 0; m < modes->count; m++) {
    largest = fmax(largest, modes->list[m].weight);
  }
  for (int m = 0; m < modes->count; m++) {
    modes->list[m].weight = exp(modes->list[m].weight - largest);
    sum += modes->list[m].weight * modes->list[m].weight;
  }
  for (int m = 0; m < modes->count; m++) {
    modes->list[m].weight /= sqrt(sum);
  }
}

static void add_mode(Modes *modes, const Domain *domain, Index n, Buffer *list) {
  const Spectrum *spectrum = &modes->spectrum;
  Mode mode = {.n = n, .stream = (uint64_t)spectrum->seed};
  for (int dir = 0; dir < domain->ndim; dir++) {
    mode.along.c[dir] = n.n[dir] * (domain->length.x / domain->length.c[dir]);
    mode.stream = random_bits(mode.stream, (uint64_t)n.n[dir]);
  }
  const double k = vector_length(mode.along);
  const bool positive = n.i > 0 || n.j > 0 || (n.j == 0 && n.k > 0);
  if (!positive || k < (1 - 1e-12) * spectrum->k_min || k > (1 + 1e-12) * spectrum->k_max) {
    return;
  }
  mode.along = vector_scale(1 / k, mode.along);
  mode.weight = log_weight(spectrum, domain->ndim, k);
  buffer_append(list, &mode, sizeof mode);
  for (int dir = 0; dir < 3; dir++) {
    modes->most.n[dir] = int_max(modes->most.n[dir], abs(n.n[dir]));
  }
}

Modes modes_create(Spectrum spectrum, const Domain *domain) {
  Modes modes = {.spectrum = spectrum, .ndim = domain->ndim, .tick = INT64_MAX, .time = NAN};
  Index reach = index_make(0, 0, 0);
  for (int dir = 0; dir < domain->ndim; dir++) {
    reach.n[dir] = (int)ceil(spectrum.k_max * domain->length.c[dir] / domain->length.x);
  }
  Buffer list = {0};
  for (int i = 0; i <= reach.i; i++) {
    for (int j = -reach.j; j <= reach.j; j++) {
      for (int k = -reach.k; k <= reach.k; k++) {
        add_mode(&modes, domain, index_make(i, j, k), &list);
      }
    }
  }
  modes.list = (Mode *)list.bytes;
  modes.count = (int)(list.size / sizeof(Mode));
  normalise(&modes);
  return modes;
}

/* The sum of four uniform numbers, with unit variance. The process adds up many of these, which
 * leaves it normal to 1% in the fourth moment; and it needs no function of the C library. */
static inline double noise(uint64_t stream, uint64_t counter) {
  const uint64_t bits = random_bits(stream, counter);
  const uint64_t pairs = (bits & 0x0000ffff0000ffff) + (bits >> 16 & 0x0000ffff0000ffff);
  return ((int)((pairs & 0xffffffff) + (pairs >> 32)) - 2 * 0xffff) * (1.7320508075688772 / 65536);
}

static void advance(Mode *mode, int ndim, int64_t from, int64_t to) {
  const double fresh = sqrt(1 - decay * decay);
  for (int64_t tick = from; tick < to; tick++) {
    Amplitude *next = &mode->at_tick[1];
    mode->at_tick[0] = *next;
    for (int dir = 0; dir < ndim; dir++) {
      const uint64_t counter = 2 * (3 * (uint64_t)tick + (uint64_t)dir);
      next->cosine.c[dir] = decay * next->cosine.c[dir] + fresh * noise(mode->stream, counter);
      next->sine.c[dir] = decay * next->sine.c[dir] + fresh * noise(mode->stream, counter + 1);
    }
  }
}

/* The value `late` of the way from one tick to the next. It has one compressive component, and
 * ndim - 1 solenoidal ones. */
static Vector project(const Modes *modes, const Mode *mode, const Vector ends[2], double late) {
  const double across = sqrt(modes->spectrum.solenoidal / (modes->ndim - 1));
  const double along = sqrt(1 - modes->spectrum.solenoidal);
  const Vector raw = vector_add(vector_scale(1 - late, ends[0]), vector_scale(late, ends[1]));
  const double compressive = (along - across) * vector_dot(raw, mode->along);
  return vector_scale(
      mode->weight, vector_add(vector_scale(across, raw), vector_scale(compressive, mode->along)));
}

void modes_set_time(Modes *modes, double time) {
  const double ticks = time * TICKS_PER_CORRELATION / modes->spectrum.correlation_time;
  if (!(fabs(ticks) < 1e17)) {
    error_here("<driving> correlation_time is too short for the clock to follow, at time %g", time);
  }
  const int64_t tick = (int64_t)floor(ticks);
  const bool afresh = tick < modes->tick || tick - modes->tick > MEMORY;
  for (Mode *mode = modes->list; mode < modes->list + modes->count; mode++) {
    const Amplitude *at = mode->at_tick;
    mode->at_tick[1] = afresh ? (Amplitude){0} : at[1];
    advance(mode, modes->ndim, afresh ? tick - MEMORY : modes->tick, tick);
    const double late = ticks - floor(ticks);
    mode->now = (Amplitude){project(modes, mode, (Vector[]){at[0].cosine, at[1].cosine}, late),
                            project(modes, mode, (Vector[]){at[0].sine, at[1].sine}, late)};
  }
  modes->tick = tick;
  modes->time = time;
}
