#include "modules/ionization/stars.h"

#include "modules/particles/bodies/bodies.h"

const Key star_keys[] = {
    KEY(Star, rate, KEY_REQUIRED, "[0, inf)",
        "Ionizing photons a second. In a plane, that of a line of stars one unit long"),
    KEY_NAMED("x1", Star, x.x, "0", KEY_ANY, "Its place, in the grid's coordinates"),
    KEY_NAMED("x2", Star, x.y, "0", KEY_ANY, "The same along x2"),
    KEY_NAMED("x3", Star, x.z, "0", KEY_ANY, "The same along x3"),
    KEY(Star, body, "0", "[0, inf)", "The id of a body whose place it takes instead"),
    KEY_END,
};

/* What is wrong with a star's place, or NULL. It puts one that is all but on the axis there. */
static const char *settle(const Domain *domain, Vector *x) {
  if (domain->ndim == 1) {
    return "a 1D grid takes ionization/flux, or a star at the origin of a sphere";
  }
  if (domain->ndim == 2 && domain->coordinates == COORDINATES_SPHERICAL) {
    if (fabs(sin(x->y)) > 1e-4) {
      return "a grid without phi can hold a star only on its axis";
    }
    x->y = x->y < 1 ? 0 : fmin(PI, domain->max.y > PI - 1e-4 ? domain->max.y : PI);
  }
  if (domain->ndim == 2 && domain->coordinates == COORDINATES_AXISYMMETRIC && x->y != 0) {
    return "a grid without phi can hold a star only on its axis";
  }
  return light_is_inside(domain, x) ? NULL : "the star lies outside the mesh";
}

static void read_star(Light *light, const World *world, int number) {
  const Domain *domain = &world->mesh->domain;
  char block[24];
  snprintf(block, sizeof block, "star%d", number);
  Star star = {.number = number};
  keys_read(world->input, block, star_keys, &star);
  if (star.body && vector_length(star.x) > 0) {
    input_fail(world->input, block, "body", "gives the star its place, so x1, x2 and x3 must be 0");
  }
  if (domain->coordinates == COORDINATES_SPHERICAL && star.x.x == 0 && !star.body) {
    light->central += star.rate;
    return;
  }
  const char *fault = star.body ? NULL : settle(domain, &star.x);
  if (fault) {
    input_fail(world->input, block, "x1", "%s", fault);
  }
  light->stars = memory_resize(light->stars, (size_t)light->star_count + 1, sizeof star);
  light->stars[light->star_count++] = star;
}

void stars_read(Light *light, const World *world) {
  for (int last = 0;;) {
    int next = 0;
    for (int n = 0; n < world->input->count; n++) {
      const int number = input_block_number(world->input->entries[n]->block, "star");
      next = number > last && (next == 0 || number < next) ? number : next;
    }
    if (next == 0) {
      return;
    }
    read_star(light, world, last = next);
  }
}

static const Body *find_body(const Bodies *bodies, int id) {
  for (int n = 0; bodies && n < bodies->count; n++) {
    if (bodies->list[n].state.id == id) {
      return &bodies->list[n];
    }
  }
  return NULL;
}

char *stars_follow_bodies(Light *light, const World *world) {
  const Domain *domain = &world->mesh->domain;
  for (Star *star = light->stars; star && star < light->stars + light->star_count; star++) {
    const Body *body = star->body ? find_body(world->bodies, star->body) : NULL;
    if (body) {
      star->x = coordinates_from_cartesian(domain->coordinates, body->state.x);
    }
    const char *fault = body         ? settle(domain, &star->x)
                        : star->body ? "there is no such body, or it has merged into another"
                                     : NULL;
    if (fault) {
      return memory_format("<star%d> rides on body %d, but %s", star->number, star->body, fault);
    }
  }
  return NULL;
}
