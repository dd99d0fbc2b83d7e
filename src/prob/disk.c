/* A disk in equilibrium about the mass `gm`, perhaps with a planet. Its temperature T = P/d and its
 * density in the midplane are powers of the distance R from the axis: Nelson, Gressel & Umurhan
 * (2013). An azimuthal field of uniform beta adds to the pressure, and pulls inwards. A cylindrical
 * grid without z holds a flat disk, and d is then its surface density. */
#include "prob/open_sides.h"
#include "prob/planet.h"

typedef struct {
  double d0, p0, d_slope, t_slope, beta, bz, amp;
  int prescribed;
  Planet planet;
  const Domain *domain;
  Problem *problem;
  double gm, frame;
  double t0;           /* T at R = 1. */
  double magnetic;     /* 1 / beta */
  double least_radius; /* Ghost cells may reach the axis, where the powers fail. */
} Disk;

static const Key keys[] = {
    KEY(Disk, d0, "1", "(0, inf)", "The density in the midplane at R = 1"),
    KEY(Disk, p0, KEY_REQUIRED, "(0, inf)",
        "The pressure there. In an isothermal build, iso_csound is the sound speed there",
        .needs = NEEDS_ADIABATIC),
    KEY(Disk, d_slope, "0", KEY_ANY, "The density in the midplane goes as R to this power"),
    KEY(Disk, t_slope, "-1", KEY_ANY,
        "And P/d to this: -1 keeps H/R uniform. An isothermal build holds it so at each place"),
    KEY(Disk, beta, "0", "[0, inf)", "P over the pressure of an azimuthal field; 0 for none",
        .needs = NEEDS_MHD),
    KEY(Disk, bz, "0", KEY_ANY,
        "A uniform field along the axis. A disk with height winds it up, unless t_slope is 0",
        .needs = NEEDS_MHD),
    KEY(Disk, amp, "0", "[0, 1]", "The relative amplitude of noise in the density"),
    KEY(Disk, prescribed, "0", "0|1",
        "1: the ghost cells of `outflow` sides hold the equilibrium, as do those of sides with no "
        "boundary"),
    PLANET_KEYS(Disk),
    KEY_END,
};

static double radius_of(const Disk *disk, Vector x) {
  return fmax(coordinates_to_cylindrical(disk->domain->coordinates, x).x, disk->least_radius);
}

static double temperature(const Disk *disk, double radius) {
  return disk->t0 * pow(radius, disk->t_slope);
}

static double sound_speed(const void *data, Vector x) {
  return sqrt(temperature(data, radius_of(data, x)));
}

/* The rise of the potential from the midplane, at a fixed distance from the axis. */
static double rise(const Disk *disk, Vector x) {
  const double radius = radius_of(disk, x);
  return disk->gm * (1 / radius - 1 / fmax(domain_distance(disk->domain, x), radius));
}

/* Of the orbits, in the inertial frame. */
static double speed_squared(const Disk *disk, Vector x) {
  const double radius = radius_of(disk, x);
  const double support =
      (1 + disk->magnetic) * (disk->d_slope + disk->t_slope) + 2 * disk->magnetic;
  return disk->gm / radius + disk->t_slope * rise(disk, x) + support * temperature(disk, radius);
}

static Primitive equilibrium(const void *data, Vector x, double time) {
  const Disk *disk = data;
  const int azimuth = coordinates_azimuth(disk->domain->coordinates);
  const double radius = radius_of(disk, x);
  const double t = temperature(disk, radius);
  const double d =
      disk->d0 * pow(radius, disk->d_slope) * exp(-rise(disk, x) / (t * (1 + disk->magnetic)));
  Primitive w = {.d = d, .p = d * t};
  w.v.c[azimuth] = sqrt(fmax(speed_squared(disk, x), 0)) - disk->frame * radius;
  w.b.c[azimuth] = sqrt(2 * disk->magnetic * w.p);
  return w;
}

static Primitive state(const void *data, Vector x, double time) {
  const Disk *disk = data;
  Primitive w = equilibrium(data, x, time);
  w.d *= 1 + disk->amp * problem_noise(disk->domain, x, 1, 0);
  return w;
}

static Vector vector_potential(const void *data, Vector x, double time) {
  const Disk *disk = data;
  const CoordinateSystem system = disk->domain->coordinates;
  Vector a = vector_make(0, 0, 0);
  a.c[coordinates_azimuth(system)] = 0.5 * disk->bz * coordinates_to_cylindrical(system, x).x;
  return a;
}

static void prescribe(const void *data, GridS *grid, Side side) {
  boundary_prescribe(grid, side,
                     &(Solution){.state = equilibrium, .vector_potential = vector_potential}, data);
}

static double moving_planet(const void *data, Vector x, double time) {
  return planet_potential(&((const Disk *)data)->planet, x, time);
}

static double resting_planet(const void *data, Vector x) {
  return moving_planet(data, x, ((const Disk *)data)->planet.ramp);
}

/* The two potentials now agree to the bit, but the static one is not evaluated at every step. */
static void rest_once_grown(void *data, Mesh *mesh) {
  const Disk *disk = data;
  if (mesh->time >= disk->planet.ramp) {
    disk->problem->moving_potential = NULL;
    disk->problem->potential = resting_planet;
    disk->problem->in_loop = NULL;
  }
}

static double torque(const void *data, const GridS *grid, Index c) {
  const Disk *disk = data;
  return grid_cell(grid, c)->d * planet_torque(&disk->planet, grid_centre(grid, c), grid->time);
}

static const Variable history[] = {{"torque", torque, NULL}, {0}};

/* R and the support by pressure are least and greatest at corners. */
static void check_corners(Disk *disk, const Setup *setup) {
  const Domain *domain = disk->domain;
  double least = INFINITY;
  for (int corner = 0; corner < 8; corner++) {
    Vector x;
    for (int dir = 0; dir < 3; dir++) {
      x.c[dir] = corner >> dir & 1 ? domain->max.c[dir] : domain->min.c[dir];
    }
    least = fmin(least, radius_of(disk, x));
    if (least <= 1e-12 * domain_distance(domain, x)) {
      input_fail(setup->input, "job", "problem",
                 "this disk needs a grid that is clear of the axis");
    }
    if (speed_squared(disk, x) < 0) {
      input_fail(setup->input, "problem", HAS_ENERGY ? "p0" : "iso_csound",
                 "the disk is too hot for an equilibrium at R = %g", radius_of(disk, x));
    }
  }
  disk->least_radius = 0.1 * least;
}

static void setup(void *data, const Setup *setup) {
  Disk *disk = data;
  const Domain *domain = setup->domain;
  Problem *problem = setup->problem;
  if (domain->coordinates == COORDINATES_CARTESIAN ||
      coordinates_off_axis(domain->coordinates) >= domain->ndim) {
    input_fail(setup->input, "mesh", "coordinates",
               "a disk needs a cylindrical grid, or a spherical or axisymmetric one in 2D or 3D");
  }
  if (!(setup->physics->gm > 0)) {
    input_fail(setup->input, "physics", "gm", "a disk needs a central mass");
  }
  planet_set_up(&disk->planet, setup);
  disk->domain = domain;
  disk->problem = problem;
  disk->gm = setup->physics->gm;
  disk->frame = setup->physics->frame_omega;
  disk->t0 = HAS_ENERGY ? disk->p0 / disk->d0 : setup->gas->iso_csound * setup->gas->iso_csound;
  disk->magnetic = disk->beta > 0 ? 1 / disk->beta : 0;
  check_corners(disk, setup);

  if (!HAS_ENERGY && disk->t_slope != 0) {
    problem->sound_speed = sound_speed;
  }
  open_sides_choose(setup, prescribe);
  for (Side side = 0; side < 2 * (Side)domain->ndim && disk->prescribed; side++) {
    if (setup->settings->domain.bc[side] == BOUNDARY_OUTFLOW) {
      problem->boundary[side] = prescribe;
    }
  }
  if (disk->planet.mass > 0) {
    problem->moving_potential = moving_planet;
    problem->in_loop = disk->planet.omega == 0 ? rest_once_grown : NULL;
    problem->history = history;
    problem->exact = (Solution){0};
  }
}

static void save(void *data, Mesh *mesh, FILE *stream) {
  fwrite(&((Disk *)data)->frame, sizeof(double), 1, stream);
}

/* The stored velocities are those in the frame, which `corotate` ties to the planet's keys. */
static void load(void *data, Mesh *mesh, FILE *stream) {
  double frame = 0;
  if (fread(&frame, sizeof frame, 1, stream) == 1 && frame != ((Disk *)data)->frame) {
    error_all("the checkpoint's grid turns at %.15g, and this one at %.15g. With problem/corotate, "
              "a restart cannot change the planet's orbit or either mass",
              frame, ((Disk *)data)->frame);
  }
}

const Problem THIS_PROBLEM = {
    .summary = "A disk in equilibrium about a central mass, perhaps with a planet",
    .keys = keys,
    .data_size = sizeof(Disk),
    .setup = setup,
    .initial = {.state = state, .vector_potential = vector_potential},
    .exact = {.state = equilibrium, .vector_potential = vector_potential},
    .error_file = "disk-errors.dat",
    .static_potential = true,
    .save = save,
    .load = load,
    .reads_own_blocks = true,
};
