/* Where levels meet, the coarse cells take the fine side's fluxes of radiation. */
#include "modules/radiation/radiation.h"

typedef struct {
  const Radiation *self;
  Real *const *fields;
  double path;
} Edges;

static void give(void *context, const Contact *contact, Real *means) {
  const Radiation *self = ((const Edges *)context)->self;
  const GridS *grid = &self->world->mesh->grids[contact->fine];
  const int dir = contact->dir;
  const Box box = contact->box;
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c), means += self->rays) {
    const Box faces = contact_fine_faces(contact, grid, c);
    double whole = 0;
    for (Index face = faces.lo; box_has(faces, face); face = box_next(faces, face)) {
      const double area = grid->domain->curved ? grid_face_area(grid, dir, face) : 1;
      const Real *flux = radiation_kept(self, contact->fine, dir, face);
      whole += area;
      const Real weight = (Real)(area / whole);
      for (int n = 0; n < self->rays; n++) {
        means[n] += weight * (flux[n] - means[n]);
      }
    }
  }
}

static void take(void *context, const Contact *contact, const Real *means) {
  const Edges *edges = context;
  const Radiation *self = edges->self;
  const GridS *grid = &self->world->mesh->grids[contact->coarse];
  const int dir = contact->dir;
  const Box box = grid_local_box(grid, contact->box);
  const bool upper = box.lo.n[dir] == grid->cells.hi.n[dir];
  for (Index face = box.lo; box_has(box, face); face = box_next(box, face), means += self->rays) {
    const Index c = index_step(face, dir, -upper);
    const Real inward =
        (Real)((upper ? -0.5 : 0.5) * edges->path * grid_opening(grid, dir, upper, c));
    const Real *used = radiation_kept(self, contact->coarse, dir, face);
    Real *intensity =
        edges->fields[contact->coarse] + (grid_field(grid, self->field, c) - grid->fields);
    for (int n = 0; n < self->rays; n++) {
      intensity[n] += inward * (means[n] - used[n]);
    }
  }
}

void level_edges_correct(const Radiation *self, Real *const *fields, double dt) {
  correction_relay(&self->world->stepper->correction,
                   (Relay){self->rays, give, take, &(Edges){self, fields, self->speed * dt}});
}
