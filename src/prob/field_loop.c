/* A weak loop of field carried by a uniform flow: Stone et al. (2008) sections 8.4 and 8.6,
 * figures 21 and 34. */
#include "prob/color.h"
#include "prob/frame.h"

typedef struct {
  double rad, amp, vflow, drat;
  int iprob;
  Vector velocity;
  Frame frame;    /* Its z is the axis of the inclined cylinder. */
  double spacing; /* Between that cylinder's periodic images. */
} FieldLoop;

enum { ABOUT_X3 = 1, ABOUT_X1, ABOUT_X2, INCLINED, SPHERE };

static const Key keys[] = {
    KEY(FieldLoop, rad, KEY_REQUIRED, "[0, inf)", "Radius of the loop"),
    KEY(FieldLoop, amp, KEY_REQUIRED, KEY_ANY, "Strength of its field"),
    KEY(FieldLoop, vflow, KEY_REQUIRED, KEY_ANY,
        "Speed of the flow along the diagonal of the box, which takes in x3 even in 2D"),
    KEY(FieldLoop, iprob, KEY_REQUIRED, "[1, 5]",
        "A cylinder about x3 (1), x1 (2), x2 (3) or a diagonal of the x1-x3 plane (4); "
        "a sphere (5)"),
    KEY(FieldLoop, drat, "1", "(0, inf)", "Density within rad of the origin"),
    KEY_END,
};

static void setup(void *data, const Setup *setup) {
  FieldLoop *loop = data;
  const Vector side = setup->domain->length;
  if (setup->domain->ndim < 3 && loop->iprob != ABOUT_X3 && loop->iprob != SPHERE) {
    input_fail(setup->input, "problem", "iprob", "this loop needs a 3D grid");
  }
  loop->velocity = vector_scale(loop->vflow / vector_length(side), side);
  loop->frame = frame_make(atan2(side.x, side.z), 0);
  loop->spacing = side.x * loop->frame.x.x;
}

static Primitive state(const void *data, Vector x, double time) {
  const FieldLoop *loop = data;
  const bool inside = vector_length(x) < loop->rad;
  Primitive w = {.d = inside ? loop->drat : 1, .v = loop->velocity, .p = 1};
  for (int n = 0; n < NSCALARS; n++) {
    w.r[n] = inside / w.d;
  }
  return w;
}

/* A potential along `axis` that falls linearly with r, so the field is as strong at every r. */
static Vector cone(const FieldLoop *loop, Vector axis, double r) {
  return vector_scale(loop->amp * fmax(loop->rad - r, 0), axis);
}

static Vector vector_potential(const void *data, Vector x, double time) {
  const FieldLoop *loop = data;
  switch (loop->iprob) {
  case ABOUT_X3:
    return cone(loop, vector_make(0, 0, 1), hypot(x.x, x.y));
  case ABOUT_X1:
    return cone(loop, vector_make(1, 0, 0), hypot(x.y, x.z));
  case ABOUT_X2:
    return cone(loop, vector_make(0, 1, 0), hypot(x.x, x.z));
  case INCLINED:
    return cone(loop, loop->frame.z,
                hypot(remainder(vector_dot(loop->frame.x, x), loop->spacing), x.y));
  default:
    return cone(loop, vector_make(0, 1, 1), vector_length(x));
  }
}

/* At the cell's lower corner, where the face fields give it without any averaging. */
static double current(const void *data, const GridS *grid, Index c) {
  return (*grid_face(grid, 1, c) - *grid_face(grid, 1, index_step(c, 0, -1))) / grid->dx1 -
         (*grid_face(grid, 0, c) - *grid_face(grid, 0, index_step(c, 1, -1))) / grid->dx2;
}

static double planar_field_squared(const void *data, const GridS *grid, Index c) {
  const Vector b = grid_primitive(grid, c).b;
  return b.x * b.x + b.y * b.y;
}

static double divergence(const void *data, const GridS *grid, Index c) {
  return grid_divergence(grid, c);
}

static double temperature(const void *data, const GridS *grid, Index c) {
  const Primitive w = grid_primitive(grid, c);
  return w.p / w.d;
}

static const Variable variables[] = {
    {.name = "J3", .value = current},
    {.name = "Bp2", .value = planar_field_squared},
    {.name = "divB", .value = divergence},
    {.name = "Temperature", .value = temperature},
    COLOR_VARIABLE,
    {0},
};

const Problem THIS_PROBLEM = {
    .summary = "Advection of a weak field loop",
    .needs = NEEDS_MHD,
    .min_ndim = 2,
    .keys = keys,
    .data_size = sizeof(FieldLoop),
    .setup = setup,
    .initial = {.state = state, .vector_potential = vector_potential},
    .variables = variables,
};
