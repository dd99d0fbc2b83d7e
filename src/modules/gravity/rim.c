#include "modules/gravity/rim.h"

#include <string.h>

static const char *const kind_names[] = {"periodic", "open", "mirror", "fixed", "axis"};
static const char *const side_keys[] = {"gravity_ix1", "gravity_ox1", "gravity_ix2",
                                        "gravity_ox2", "gravity_ix3", "gravity_ox3"};

static bool is_named(const char *text, const char *name) {
  return text && strcmp(text, name) == 0;
}

/* Straight directions can repeat, and so can phi. */
static bool can_repeat(const Domain *domain, int dir) {
  return coordinates_power(domain->coordinates, dir) == 0;
}

static bool is_plane(const Domain *domain, Side side) {
  const int dir = side_direction(side);
  const double at = side_is_upper(side) ? domain->max.c[dir] : domain->min.c[dir];
  return can_repeat(domain, dir) ||
         (coordinates_is_theta(domain->coordinates, dir) && fabs(at - 0.5 * PI) < 1e-6);
}

static bool is_whole_turn(const Domain *domain, int dir) {
  return can_repeat(domain, dir) && coordinates_is_angle(domain->coordinates, dir) &&
         domain->length.c[dir] > 2 * PI * (1 - 1e-6);
}

static RimKind follow_gas(const World *world, Side side) {
  const Domain *domain = &world->mesh->domain;
  const int dir = side_direction(side);
  const bool repeats = domain->periodic[dir] || (dir == 0 && world->boundaries->sheared);
  if ((repeats && can_repeat(domain, dir)) || is_whole_turn(domain, dir)) {
    return RIM_PERIODIC;
  }
  if (!repeats && !boundary_may_be_open(world->boundaries, side) && is_plane(domain, side)) {
    return RIM_MIRROR;
  }
  return world->hooks.phi_fixed ? RIM_FIXED : RIM_OPEN;
}

static RimKind choose_side(const World *world, Side side) {
  const Domain *domain = &world->mesh->domain;
  const char *all = world->physics->gravity_bc;
  const int dir = side_direction(side);
  if (domain_side_is_degenerate(domain, side)) {
    return dir + 1 < domain->ndim ? RIM_AXIS : RIM_MIRROR;
  }
  for (RimKind kind = 0; kind < RIM_AXIS; kind++) {
    if (is_named(world->physics->gravity_sides[side], kind_names[kind])) {
      return kind;
    }
  }
  const RimKind own = follow_gas(world, side);
  if (is_named(all, "periodic") || is_named(all, "disk")) {
    return is_named(all, "disk") && dir == domain->ndim - 1 ? RIM_OPEN : RIM_PERIODIC;
  }
  if (is_named(all, "open")) {
    return own == RIM_PERIODIC && coordinates_is_angle(domain->coordinates, dir) ? own : RIM_OPEN;
  }
  return is_named(all, "fixed") && own != RIM_PERIODIC ? RIM_FIXED : own;
}

/* Returns why a side cannot be of its kind, or NULL. */
static const char *fault_of_side(const World *world, const Rim *rim, Side side) {
  const Mesh *mesh = world->mesh;
  const int dir = side_direction(side);
  const RimKind kind = rim->kind[side];
  if (domain_side_is_degenerate(&mesh->domain, side)) {
    return world->physics->gravity_sides[side] ? "this side is the axis or the origin" : NULL;
  }
  if (kind == RIM_PERIODIC) {
    return !can_repeat(&mesh->domain, dir)     ? "a radius or theta cannot be periodic"
           : !rim_both(rim, dir, RIM_PERIODIC) ? "a periodic side needs a periodic one opposite"
           : mesh_is_refined(mesh) && !mesh->tree.periodic[dir]
               ? "on a refined mesh, the potential can be periodic only where the gas is"
               : NULL;
  }
  if (world->boundaries->sheared && dir < 1 + rim->slides) {
    return dir == 0 ? "shear-periodic sides need a periodic potential"
                    : "a shearing box cannot be open along x2";
  }
  if (kind == RIM_FIXED) {
    return !world->hooks.phi_fixed ? "a fixed side needs a problem with the hook phi_fixed"
           : rim_count(rim, mesh->domain.ndim, RIM_OPEN) > 0
               ? "fixed and open sides cannot be mixed"
               : NULL;
  }
  if (kind == RIM_MIRROR && !is_plane(&mesh->domain, side)) {
    return "only a plane can be a mirror, and this side is curved";
  }
  return kind == RIM_OPEN && is_whole_turn(&mesh->domain, dir) ? "phi leaves no room beyond it"
                                                               : NULL;
}

static const char *fault_of_sheet(const Domain *domain, const Rim *rim) {
  if (domain->ndim != 2 || domain->stretch[1] != 0 ||
      (domain->curved && domain->coordinates != COORDINATES_CYLINDRICAL)) {
    return "a thin sheet needs a 2D grid: Cartesian with equal cells, or cylindrical and not "
           "stretched along phi";
  }
  if (domain->coordinates == COORDINATES_CARTESIAN) {
    return rim_count(rim, 2, RIM_PERIODIC) == 4 || rim_count(rim, 2, RIM_OPEN) == 4
               ? NULL
               : "the sides of a thin sheet must all be periodic, or all open";
  }
  const double copies = 2 * PI / domain->length.y;
  return rim_both(rim, 1, RIM_PERIODIC) && rim_count(rim, 2, RIM_FIXED) == 0 &&
                 fabs(copies - round(copies)) < 1e-6 * copies
             ? NULL
             : "a thin disk must be open along R, and periodic in a whole fraction of the circle";
}

/* Between two walls, the user may mean a box in empty space or an endless row of images. */
static void check_walls(const World *world, const Rim *rim, int dir) {
  const Physics *physics = world->physics;
  if (rim_both(rim, dir, RIM_MIRROR) && can_repeat(&world->mesh->domain, dir) &&
      !physics->gravity_bc && !physics->gravity_sides[side_make(dir, false)] &&
      !physics->gravity_sides[side_make(dir, true)]) {
    input_fail(world->input, "physics", "gravity_bc",
               "is missing, and the walls along x%d do not say whether they are mirrors of the "
               "gas or have empty space beyond",
               dir + 1);
  }
}

Rim rim_choose(const World *world) {
  const Physics *physics = world->physics;
  const Domain *domain = &world->mesh->domain;
  const bool thin = !isnan(physics->gravity_softening);
  Rim rim = {.slides = world->boundaries->sheared &&
                       physics_azimuth(physics, domain->ndim) < domain->ndim,
             .thin = thin,
             .softening = thin ? physics->gravity_softening : 0};
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < domain->ndim; side++) {
    rim.kind[side] = choose_side(world, side);
  }
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < domain->ndim; side++) {
    const char *fault = fault_of_side(world, &rim, side);
    if (fault) {
      input_fail(world->input, "physics",
                 physics->gravity_sides[side] ? side_keys[side] : "gravity_bc", "%s", fault);
    }
    check_walls(world, &rim, side_direction(side));
  }
  if (thin && fault_of_sheet(domain, &rim)) {
    input_fail(world->input, "physics", "gravity_softening", "%s", fault_of_sheet(domain, &rim));
  }
  return rim;
}

bool rim_equal(const Rim *a, const Rim *b) {
  return memcmp(a->kind, b->kind, sizeof a->kind) == 0 && a->thin == b->thin &&
         a->softening == b->softening;
}

int rim_count(const Rim *rim, int ndim, RimKind kind) {
  int count = 0;
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < ndim; side++) {
    count += rim->kind[side] == kind;
  }
  return count;
}

char *rim_describe(const Rim *rim, int ndim) {
  Buffer text = {0};
  for (int dir = 0; dir < ndim; dir++) {
    const RimKind lower = rim->kind[side_make(dir, false)];
    buffer_printf(&text, "%sx%d %s", dir > 0 ? ", " : "", dir + 1, kind_names[lower]);
    if (!rim_both(rim, dir, lower)) {
      buffer_printf(&text, " and %s", kind_names[rim->kind[side_make(dir, true)]]);
    }
  }
  return text.bytes;
}
