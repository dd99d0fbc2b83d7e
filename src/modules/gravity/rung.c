#include "modules/gravity/rung.h"

Rung rung_of_cell(const Domain *domain, const Rim *rim, double unit, int dir, int n) {
  const int nx = domain->nx[dir];
  const int power = coordinates_power(domain->coordinates, dir);
  const double length = rung_unit_along(domain, unit, dir);
  const double area = pow(length, power);
  const CellMetric cell = metric_of_cell(domain, dir, n);
  Rung rung = {.volume = cell.volume / (area * length), .reach = 1};
  if (power > 0) {
    rung.reach =
        metric_area(&cell, dir, dir + 1, 0) / (cell.volume * cell.radius) * length * length;
  }
  for (int face = 0; face < 2; face++) {
    const int next = n + 2 * face - 1;
    const double inside = cell.width * (face ? 0.5 - cell.moment[0] : 0.5 + cell.moment[0]);
    double gap = 2 * inside;
    if (domain->curved && ((next >= 0 && next < nx) || rim_both(rim, dir, RIM_PERIODIC))) {
      const CellMetric other = metric_of_cell(domain, dir, (next + nx) % nx);
      gap = face ? metric_gap(&cell, &other) : metric_gap(&other, &cell);
    }
    rung.gap[face] = gap / length;
    rung.part[face] = inside / gap;
    rung.link[face] = metric_area(&cell, dir, dir, face) / area / rung.gap[face];
  }
  return rung;
}
