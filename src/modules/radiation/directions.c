/* The directions lie on rings about one axis, at Gauss's latitudes and equal steps of longitude. */
#include "modules/radiation/directions.h"

#include "base/memory.h"

/* Node `n` from the pole of Gauss's rule with `count` nodes. Its weight is a share of the whole. */
static double gauss_node(int n, int count, double *weight) {
  double x = cos(PI * (n + 0.75) / (count + 0.5));
  for (int iteration = 0; iteration < 8; iteration++) {
    double legendre = 1;
    double lower = 0;
    for (int degree = 1; degree <= count; degree++) {
      const double lowest = lower;
      lower = legendre;
      legendre = ((2 * degree - 1) * x * lower - (degree - 1) * lowest) / degree;
    }
    const double slope = count * (x * legendre - lower) / (x * x - 1);
    x -= legendre / slope;
    *weight = 1 / ((1 - x * x) * slope * slope);
  }
  return x;
}

static bool has_equal_rings(const Domain *domain) {
  return domain->coordinates == COORDINATES_SPHERICAL ||
         (domain->ndim == 1 && domain->coordinates != COORDINATES_CYLINDRICAL);
}

/* In a hemisphere, for `count` directions in an octant. Unless they are equal, each ring has one
 * more than the last, which spreads them evenly. */
static int count_rings(const Domain *domain, int count) {
  int most = 1;
  for (int n = 2; n * n <= count && domain->ndim > 1; n++) {
    most = count % n == 0 ? n : most;
  }
  return has_equal_rings(domain) ? count / most : (int)((sqrt(8.0 * count + 1.5) - 1) / 2);
}

static int count_on_ring(const Domain *domain, int count, int ring) {
  const int rings = count_rings(domain, count);
  const int left = count - rings * (rings + 1) / 2;
  return has_equal_rings(domain) ? count / rings : ring + 1 + (ring >= rings - left);
}

/* Links `length` directions of the first octant, in the order in which their component along `dir`
 * falls, and their mirror images. The recursion of Carlson & Lathrop (1968) leaves isotropic
 * radiation as it is. */
static void link_chain(const Directions *directions, int dir, int first, int stride, int length) {
  Link *chain = directions->chain[dir];
  for (int octant = 0; octant < 8 && chain; octant++) {
    double passed = 0;
    for (int n = 0, last = -1; n < 2 * length && !(octant >> dir & 1); n++) {
      const int at = n < length ? 8 * (first + n * stride) + (octant | 1 << dir)
                                : 8 * (first + (2 * length - 1 - n) * stride) + octant;
      passed -= (double)directions->weight[at] * directions->along[dir][at];
      chain[at] = (Link){n > 0 ? last : at, at, n + 1 < 2 * length ? (Real)passed : 0};
      chain[n > 0 ? last : at].after = at;
      last = at;
    }
  }
}

static Directions allocate(const Domain *domain, int count) {
  Directions directions = {.count = count,
                           .weight = memory_allocate((size_t)count + LANES, sizeof(Real))};
  for (int dir = 0; dir < 3; dir++) {
    directions.along[dir] = memory_allocate((size_t)count + LANES, sizeof(Real));
  }
  for (int dir = 0; dir < 2 && dir < domain->ndim; dir++) {
    const bool widens = coordinates_power(domain->coordinates, dir) > 0;
    directions.chain[dir] = widens ? memory_allocate((size_t)count, sizeof(Link)) : NULL;
  }
  return directions;
}

Directions directions_choose(const Domain *domain, int count) {
  const Directions directions = allocate(domain, count);
  const bool about_x3 = !has_equal_rings(domain) && domain->coordinates != COORDINATES_AXISYMMETRIC;
  const int pole = about_x3 ? 2 : 0;
  const int outward = (pole + 1) % 3;
  const int rings = count_rings(domain, count / 8);
  int first = 0;
  for (int ring = 0; ring < rings; ring++) {
    double weight = 0;
    const double height = gauss_node(ring, 2 * rings, &weight);
    const double radius = sqrt(1 - height * height);
    const int length = count_on_ring(domain, count / 8, ring);
    for (int n = 0; n < 8 * length; n++) {
      const int place = n / 8;
      Vector unit;
      unit.c[pole] = height;
      unit.c[outward] = radius * sin(0.5 * PI * (length - place - 0.5) / length);
      unit.c[(pole + 2) % 3] = radius * sin(0.5 * PI * (place + 0.5) / length);
      for (int dir = 0; dir < 3; dir++) {
        directions.along[dir][8 * first + n] = (Real)(n >> dir & 1 ? -unit.c[dir] : unit.c[dir]);
      }
      directions.weight[8 * first + n] = (Real)(weight / (4 * length));
    }
    link_chain(&directions, outward, first, 1, length);
    first += length;
  }
  for (int place = 0; place < first / rings && pole == 0; place++) {
    link_chain(&directions, 0, place, first / rings, rings);
  }
  return directions;
}

void directions_free(Directions *directions) {
  for (int dir = 0; dir < 3; dir++) {
    free(directions->along[dir]);
  }
  free(directions->weight);
  free(directions->chain[0]);
  free(directions->chain[1]);
}
