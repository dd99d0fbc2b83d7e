#include "output/lattice.h"

static Ticks ruler_of(const View *view, int dir) {
  const int first = view->box.lo.n[dir];
  const int count = raster_shape(view).hi.n[dir];
  const Ticks ticks = {.count = count,
                       .flat = dir >= view->domain->ndim || view->averaged[dir],
                       .faces = memory_allocate((size_t)count + 1, sizeof(double)),
                       .centres = memory_allocate((size_t)count, sizeof(double)),
                       .volumes = memory_allocate((size_t)count, sizeof(double))};
  for (int n = 0; n < count; n++) {
    const CellMetric cell = metric_of_cell(view->domain, dir, first + n);
    ticks.faces[n] = cell.face[0];
    ticks.centres[n] = cell.centre;
    ticks.volumes[n] = fabs(cell.volume);
  }
  ticks.faces[count] = metric_of_cell(view->domain, dir, view->box.hi.n[dir] - 1).face[1];
  if (ticks.flat) {
    ticks.centres[0] = 0.5 * (ticks.faces[0] + ticks.faces[1]);
    ticks.volumes[0] = 1;
  }
  return ticks;
}

Lattice lattice_of(const View *view) {
  return (Lattice){view->domain->coordinates,
                   {ruler_of(view, 0), ruler_of(view, 1), ruler_of(view, 2)}};
}

void lattice_free(Lattice *lattice) {
  for (int dir = 0; dir < 3; dir++) {
    free(lattice->along[dir].faces);
    free(lattice->along[dir].centres);
    free(lattice->along[dir].volumes);
  }
}

Vector lattice_centre(const Lattice *lattice, Index item) {
  const Ticks *along = lattice->along;
  return vector_make(along[0].centres[item.i], along[1].centres[item.j], along[2].centres[item.k]);
}

double lattice_volume(const Lattice *lattice, Index item) {
  const Ticks *along = lattice->along;
  return along[0].volumes[item.i] * along[1].volumes[item.j] * along[2].volumes[item.k];
}

Box lattice_nodes(const Lattice *lattice) {
  Box nodes = {0};
  for (int dir = 0; dir < 3; dir++) {
    nodes.hi.n[dir] = lattice->along[dir].count + !lattice->along[dir].flat;
  }
  return nodes;
}

Vector lattice_node(const Lattice *lattice, Index node) {
  Vector x;
  for (int dir = 0; dir < 3; dir++) {
    const Ticks *ticks = &lattice->along[dir];
    x.c[dir] = ticks->flat ? ticks->centres[0] : ticks->faces[node.n[dir]];
  }
  return coordinates_to_cartesian(lattice->system, x);
}
