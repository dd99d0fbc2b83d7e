#include "mesh/refine/correction.h"

#include "mesh/refine/amend.h"

static Contact *first_contact(const Correction *correction) {
  return (Contact *)correction->contacts.bytes;
}

static int contact_count(const Correction *correction) {
  return (int)(correction->contacts.size / sizeof(Contact));
}

static void need_surface(const Mesh *mesh, Surface *surfaces, int n, int ndim) {
  if (n >= 0 && surfaces[n].ndim == 0) {
    surfaces[n] = surface_allocate(&mesh->grids[n], ndim);
  }
}

static void plan_neighbour(void *context, const Neighbour *neighbour) {
  Correction *correction = context;
  const Mesh *mesh = correction->mesh;
  for (int kind = 0; kind < 3 + 3 * HAS_FIELD && neighbour->finer > 0; kind++) {
    const Contact contact = contact_make(mesh, neighbour, kind % 3, kind >= 3);
    if (contact.accounts) {
      courier_add(&correction->courier, mesh, neighbour->from, neighbour->to,
                  contact_count(correction), contact.box, index_make(0, 0, 0));
      buffer_append(&correction->contacts, &contact, sizeof contact);
      need_surface(mesh, correction->kept, contact.fine, mesh->domain.ndim);
      need_surface(mesh, correction->kept, contact.coarse, mesh->domain.ndim);
      need_surface(mesh, correction->excess, contact.coarse, mesh->domain.ndim);
    }
  }
}

Correction correction_plan(const Mesh *mesh, SideRule sides) {
  if (!mesh_is_refined(mesh) && !sides.find_excess) {
    return (Correction){0};
  }
  const size_t count = (size_t)mesh->grid_count;
  Correction correction = {.mesh = mesh,
                           .kept = memory_allocate(count, sizeof(Surface)),
                           .excess = memory_allocate(count, sizeof(Surface)),
                           .side_excess = memory_allocate(count, sizeof(Surface)),
                           .sides = sides};
  if (mesh_is_refined(mesh)) {
    neighbours_visit(mesh, plan_neighbour, &correction);
  }
  for (int n = 0; n < mesh->grid_count && sides.find_excess; n++) {
    if (grid_touches(&mesh->grids[n], SIDE_IX1) || grid_touches(&mesh->grids[n], SIDE_OX1)) {
      need_surface(mesh, correction.kept, n, mesh_is_refined(mesh) ? mesh->domain.ndim : 1);
      need_surface(mesh, correction.side_excess, n, 1);
    }
  }
  return correction;
}

void correction_free(Correction *correction) {
  for (int n = 0; correction->mesh && n < correction->mesh->grid_count; n++) {
    surface_free(&correction->kept[n]);
    surface_free(&correction->excess[n]);
    surface_free(&correction->side_excess[n]);
  }
  for (int n = 0; n < contact_count(correction); n++) {
    free(first_contact(correction)[n].accounts);
  }
  free(correction->kept);
  free(correction->excess);
  free(correction->side_excess);
  free(correction->contacts.bytes);
  free(correction->changes.bytes);
  courier_free(&correction->courier);
  *correction = (Correction){0};
}

static void swap(Change *change) {
  const Real old = *change->at;
  *change->at = change->value;
  change->value = old;
}

static void make_changes(const Buffer *changes, size_t first) {
  enum { AHEAD = 128 * sizeof(Change) };
  for (size_t at = first; at < changes->size; at += sizeof(Change)) {
    if (at + AHEAD < changes->size) {
      prefetch_now(((Change *)(changes->bytes + at + AHEAD))->at, 1);
    }
    swap((Change *)(changes->bytes + at));
  }
}

static void take_back(Buffer *changes) {
  while (changes->size > 0) {
    changes->size -= sizeof(Change);
    swap((Change *)(changes->bytes + changes->size));
  }
}

void correction_undo(Correction *correction) {
  take_back(&correction->changes);
}

static void correct_sides(Correction *correction, const GridS *grids, double dt) {
  const Mesh *mesh = correction->mesh;
  correction->sides.find_excess(correction->sides.context, correction);
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const int *nx = grids[n].domain->nx;
    for (int i = 0; i < nx[0]; i += nx[0] - 1) {
      amend_propose(mesh, &grids[n], &correction->side_excess[n],
                    box_slab(box_of_size(nx), 0, i, i + 1), dt, &correction->changes);
    }
  }
  make_changes(&correction->changes, 0);
}

/* Where a level's edge meets those sides, it is the emfs which they agreed on that count. */
static void keep_agreed_emfs(const Correction *correction, Buffer *changes) {
  const Mesh *mesh = correction->mesh;
  for (int n = 2 * mesh_first(mesh); n < 2 * mesh_end(mesh) && HAS_FIELD; n++) {
    const Side side = side_make(0, n % 2);
    const Surface *excess = &correction->side_excess[n / 2];
    const Box box = grid_touches(&mesh->grids[n / 2], side) ? excess->box[side] : (Box){0};
    for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
      for (int along = 1; along < 3; along++) {
        Real *kept = surface_edge(&correction->kept[n / 2], along, c);
        buffer_append(changes, &(Change){kept, *kept + *surface_edge(excess, along, c)},
                      sizeof(Change));
      }
    }
  }
  make_changes(changes, 0);
}

void correction_open_books(Correction *correction, int level) {
  for (int n = 0; n < contact_count(correction); n++) {
    const Contact *contact = &first_contact(correction)[n];
    if (level < 0 || contact->level + 1 == level) {
      contact_clear(contact, CONTACT_SENT);
    }
    if (level < 0 || contact->level == level) {
      contact_clear(contact, CONTACT_FINE);
      contact_clear(contact, CONTACT_COARSE);
    }
  }
}

static void book(const Correction *correction, double dt, const MeshLandscape *land) {
  const Mesh *mesh = correction->mesh;
  for (int n = 0; n < contact_count(correction); n++) {
    const Contact *contact = &first_contact(correction)[n];
    if (contact->fine >= 0 && !mesh_level_rests(mesh, contact->level + 1)) {
      contact_book_fine(contact, mesh, &correction->kept[contact->fine], dt, land);
    }
    if (contact->coarse >= 0 && !mesh_level_rests(mesh, contact->level)) {
      contact_book_coarse(contact, mesh, &correction->kept[contact->coarse], dt, land);
    }
  }
}

static Shelf account_shelf(const Correction *correction, int number, ContactAccount account) {
  const Contact *contact = &first_contact(correction)[number];
  return (Shelf){contact_account(contact, account), contact->width, contact->box};
}

static Shelf sent_shelf(const void *correction, int local, int number) {
  return account_shelf(correction, number, CONTACT_SENT);
}

static Shelf received_shelf(const void *correction, int local, int number) {
  return account_shelf(correction, number, CONTACT_RECEIVED);
}

void correction_collect(Correction *correction) {
  courier_deliver(&correction->courier, (Store){sent_shelf, correction},
                  (Store){received_shelf, correction});
  for (int n = 0; n < contact_count(correction); n++) {
    const Contact *contact = &first_contact(correction)[n];
    const bool due = contact->coarse >= 0 && !mesh_level_rests(correction->mesh, contact->level);
    const Real *received = contact_account(contact, CONTACT_RECEIVED);
    Real *sum = contact_account(contact, CONTACT_FINE);
    for (size_t at = 0; due && at < contact->count; at++) {
      sum[at] += received[at];
    }
  }
}

/* A negative `level` stands for all. */
static void correct_levels(Correction *correction, const GridS *grids, int level, double share) {
  const Mesh *mesh = correction->mesh;
  const size_t first = correction->changes.size;
  for (int pass = 0; pass < 2; pass++) {
    for (int n = 0; n < contact_count(correction); n++) {
      const Contact *contact = &first_contact(correction)[n];
      const int grid = level < 0 || contact->level == level ? contact->coarse : -1;
      if (grid >= 0 && pass == 0) {
        contact_find_excess(contact, mesh, share, &correction->excess[grid]);
      } else if (grid >= 0 && contact->edges == HAS_FIELD) {
        /* With a field, the cells around the edges take in all those beside the faces. */
        amend_propose(mesh, &grids[grid], &correction->excess[grid],
                      contact_cells(contact, mesh->domain.ndim), 1, &correction->changes);
      }
    }
  }
  make_changes(&correction->changes, first);
}

void correction_settle(Correction *correction, GridS *grids, int level, double share) {
  correction_forget(correction);
  correct_levels(correction, grids, level, share);
}

/* Books `dt` of the kept fluxes and emfs. */
static void book_agreed(const Correction *correction, double dt, const MeshLandscape *land,
                        bool has_sides) {
  Buffer agreed = {0};
  if (has_sides) {
    keep_agreed_emfs(correction, &agreed);
  }
  book(correction, dt, land);
  take_back(&agreed);
  free(agreed.bytes);
}

void correction_book(Correction *correction, double dt, const MeshLandscape *land) {
  if (correction->mesh && correction->mesh->turn.resting) {
    book_agreed(correction, dt, land, correction->sides.find_excess);
  }
}

void correction_apply(Correction *correction, GridS *grids, FluxUse use) {
  const Mesh *mesh = correction->mesh;
  const bool has_sides = correction->sides.find_excess && !use.along_sides;
  correction_forget(correction);
  if (has_sides) {
    correct_sides(correction, grids, use.dt);
  }
  if (mesh && mesh_is_refined(mesh) && !mesh->turn.resting) {
    correction_open_books(correction, -1);
    book_agreed(correction, use.dt, use.land, has_sides);
    correction_collect(correction);
    correct_levels(correction, grids, -1, 1);
  } else if (use.booked != 0) {
    correction_book(correction, use.booked, use.land);
  }
}

typedef struct {
  const Correction *correction;
  Real **values; /* For each contact of faces. */
  int width;
} RelayEnd;

static Shelf relay_shelf(const void *context, int local, int number) {
  const RelayEnd *end = context;
  return (Shelf){end->values[number], end->width, first_contact(end->correction)[number].box};
}

static RelayEnd open_end(const Correction *correction, int width, bool fine) {
  const int count = contact_count(correction);
  RelayEnd end = {correction, memory_allocate((size_t)count, sizeof(Real *)), width};
  for (int n = 0; n < count; n++) {
    const Contact *contact = &first_contact(correction)[n];
    if (!contact->edges && (fine ? contact->fine : contact->coarse) >= 0) {
      end.values[n] = memory_allocate((size_t)box_volume(contact->box), width * sizeof(Real));
    }
  }
  return end;
}

void correction_relay(Correction *correction, Relay relay) {
  const RelayEnd sent = open_end(correction, relay.width, true);
  const RelayEnd received = open_end(correction, relay.width, false);
  for (int n = 0; n < contact_count(correction); n++) {
    if (sent.values[n]) {
      relay.give(relay.context, &first_contact(correction)[n], sent.values[n]);
    }
  }
  courier_deliver(&correction->courier, (Store){relay_shelf, &sent},
                  (Store){relay_shelf, &received});
  for (int dir = 0; dir < 3; dir++) {
    for (int n = 0; n < contact_count(correction); n++) {
      if (received.values[n] && first_contact(correction)[n].dir == dir) {
        relay.take(relay.context, &first_contact(correction)[n], received.values[n]);
      }
    }
  }
  for (int n = 0; n < contact_count(correction); n++) {
    free(sent.values[n]);
    free(received.values[n]);
  }
  free(sent.values);
  free(received.values);
}
