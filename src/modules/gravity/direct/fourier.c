#include "modules/gravity/direct/fourier.h"

#include "base/memory.h"
#include "base/vector.h"

static VComplex *allocate_values(int length) {
  return (VComplex *)memory_allocate_aligned((size_t)length + 2, sizeof(VComplex)) + 1;
}

Fourier fourier_create(int length) {
  Fourier fourier = {length, memory_allocate((size_t)length, sizeof *fourier.roots),
                     allocate_values(length), allocate_values(length)};
  for (int n = 0; n < length; n++) {
    const double angle = 2 * PI * (2 * n > length ? length - n : -n) / length;
    fourier.roots[n][0] = (Real)cos(angle);
    fourier.roots[n][1] = (Real)sin(angle);
  }
  return fourier;
}

void fourier_free(Fourier *fourier) {
  if (fourier->roots) {
    free(fourier->roots);
    free(fourier->values - 1);
    free(fourier->spare - 1);
  }
}

/* One small transform of a pass: `radix` values in, and as many out, each turned by a root. */
typedef struct {
  const Real (*roots)[2];
  const VComplex *in;
  VComplex *out;
  ptrdiff_t in_stride, out_stride;
  ptrdiff_t turn; /* Output number r takes the root r * turn. */
} Butterfly;

SIMD_INLINE void put(Butterfly at, ptrdiff_t r, VComplex value) {
  const Real *root = at.roots[r * at.turn];
  at.out[r * at.out_stride] =
      r == 0 ? value : complex_times(value, (VComplex){simd_splat(root[0]), simd_splat(root[1])});
}

/* Outputs r and radix - r are `even` -/+ i `odd`. */
SIMD_INLINE void put_pair(Butterfly at, int r, int radix, VComplex even, VComplex odd) {
  put(at, r, (VComplex){even.re + odd.im, even.im - odd.re});
  put(at, radix - r, (VComplex){even.re - odd.im, even.im + odd.re});
}

SIMD_INLINE void of_two(Butterfly at) {
  put(at, 0, complex_add(at.in[0], at.in[at.in_stride]));
  put(at, 1, complex_subtract(at.in[0], at.in[at.in_stride]));
}

SIMD_INLINE void of_four(Butterfly at) {
  const VComplex a[4] = {at.in[0], at.in[at.in_stride], at.in[2 * at.in_stride],
                         at.in[3 * at.in_stride]};
  const VComplex sums[2] = {complex_add(a[0], a[2]), complex_add(a[1], a[3])};
  put(at, 0, complex_add(sums[0], sums[1]));
  put(at, 2, complex_subtract(sums[0], sums[1]));
  put_pair(at, 1, 4, complex_subtract(a[0], a[2]), complex_subtract(a[1], a[3]));
}

SIMD_INLINE void of_odd(Butterfly at, int radix) {
  for (int r = 0; r <= radix / 2; r++) {
    VComplex even = at.in[0];
    VComplex odd = {0};
    for (int n = 1, power = r; n <= radix / 2; n++, power = (power + r) % radix) {
      const VComplex a = at.in[n * at.in_stride];
      const VComplex b = at.in[(radix - n) * at.in_stride];
      const Real *root = at.roots[power * at.in_stride];
      even = complex_add(even, complex_scale(simd_splat(root[0]), complex_add(a, b)));
      odd = complex_subtract(odd, complex_scale(simd_splat(root[1]), complex_subtract(a, b)));
    }
    if (r == 0) {
      put(at, 0, even);
    } else {
      put_pair(at, r, radix, even, odd);
    }
  }
}

/* Takes one more factor of the length, after those whose product is `done`. */
SIMD_INLINE void take_pass(Fourier *fourier, int radix, int done) {
  Butterfly at = {(const Real(*)[2])fourier->roots, .in_stride = fourier->length / radix,
                  .out_stride = done};
  VComplex *from = fourier->values;
  VComplex *to = fourier->spare;
  for (at.turn = 0; at.turn < at.in_stride; at.turn += done) {
    for (int n = 0; n < done; n++) {
      at.in = from + at.turn + n;
      at.out = to + radix * at.turn + n;
      radix == 2 ? of_two(at) : radix == 4 ? of_four(at) : of_odd(at, radix);
    }
  }
  fourier->values = to;
  fourier->spare = from;
}

void fourier_transform(Fourier *fourier, bool inverse) {
  const int length = fourier->length;
  for (int done = 1, radix = 4; done < length;) {
    if (length / done % radix != 0) {
      radix = radix == 4 ? 2 : radix + 1 + radix % 2;
      continue;
    }
    radix == 4   ? take_pass(fourier, 4, done)
    : radix == 3 ? take_pass(fourier, 3, done)
                 : take_pass(fourier, radix, done);
    done *= radix;
  }
  for (int n = 1; inverse && 2 * n < length; n++) {
    const VComplex value = fourier->values[n];
    fourier->values[n] = fourier->values[length - n];
    fourier->values[length - n] = value;
  }
}
