#include "modules/diffusion/transport.h"

#include "base/error.h"
#include "base/simd_exp.h"
#include "integrate/sound.h"

bool transport_varies(const Diffusion *diffusion) {
  const Physics *physics = diffusion->physics;
  return diffusion->transport || physics->nu_alpha > 0 || physics->nu_power != 0 ||
         physics->nu_d_power != 0 || physics->kappa_power != 0 || physics->kappa_d_power != 0;
}

/* A stage may leave a cell without pressure, and then the hook is not asked. */
static TransportCoefficients ask_problem(const Diffusion *diffusion, const GridS *grid, Index c) {
  if (!(grid_primitive(grid, c).p > 0)) {
    return (TransportCoefficients){0};
  }
  const TransportCoefficients own = diffusion->transport(diffusion->data, grid, c);
  const double values[] = {own.nu_iso, own.nu_aniso, own.kappa_iso, own.kappa_aniso};
  const unsigned needs[] = {0, NEEDS_MHD, NEEDS_ADIABATIC, NEEDS_ADIABATIC | NEEDS_MHD};
  for (int n = 0; n < COEFFICIENTS; n++) {
    if (!(values[n] >= 0 && isfinite(values[n])) || (values[n] > 0 && !build_has(needs[n]))) {
      error_here("the problem gives the viscosities %g and %g and the conductivities %g and %g. "
                 "They must be finite and not negative. Anisotropy needs MHD, and conduction an "
                 "adiabatic gas. There, %s",
                 values[0], values[1], values[2], values[3], grid_describe_cell(grid, c));
    }
  }
  return own;
}

static void load_own(const Diffusion *diffusion, const Slab *slab, const GridS *grid, Box box) {
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    const TransportCoefficients own = ask_problem(diffusion, grid, c);
    const ptrdiff_t p = slab_offset(slab, c);
    slab->coefficient[NU_ISO][p] = (Real)own.nu_iso;
    slab->coefficient[NU_ANISO][p] = (Real)own.nu_aniso;
    slab->coefficient[KAPPA_ISO][p] = (Real)own.kappa_iso;
    slab->coefficient[KAPPA_ANISO][p] = (Real)own.kappa_aniso;
  }
}

/* The coefficient goes into the exponent too: in cgs the powers alone might leave the range. */
static void load_power(const Slab *slab, Box box, Coefficient which, double t_power,
                       double d_power) {
  const double constant = slab->constant[which];
  const Real offset = (Real)log(constant);
  for (Cursor at = cursor_begin(slab, box); at.more; cursor_next(&at)) {
    const VReal t = simd_load(slab->t + at.p);
    VReal value = simd_splat(0);
    if (constant > 0) {
      VReal exponent = offset + (Real)t_power * simd_log(t);
      exponent += d_power != 0 ? (Real)d_power * simd_log(simd_load(slab->d + at.p)) : value;
      value = simd_select(simd_positive(t), simd_exp(exponent), value);
    }
    simd_store(slab->coefficient[which] + at.p, value);
  }
}

/* In an isothermal gas the slab has no temperature of its own. */
static void load_temperature(const Slab *slab, Box box, const GridS *grid, const Real *sound) {
  for (Cursor at = cursor_begin(slab, box); at.more; cursor_next(&at)) {
    const VReal speed = sound ? simd_load(sound + box_offset(grid->all, at.c))
                              : simd_splat((Real)grid->gas->iso_csound);
    VReal t = speed * speed;
    if (grid->gas->pressure) {
      const VReal d = simd_load(slab->d + at.p);
      const Sound tangent = sound_of_density(grid->gas, d);
      t = tangent.speed * tangent.speed + tangent.offset / d;
    }
    simd_store(slab->t + at.p, t);
  }
}

/* Shakura & Sunyaev (1973): alpha T / Omega, with Kepler's Omega at the distance from the axis. */
static void add_alpha(const Slab *slab, Box box, const Physics *physics) {
  const Real factor = (Real)(physics->nu_alpha / sqrt(physics->gm));
  const int azimuth = coordinates_azimuth(slab->form->system);
  for (Cursor at = cursor_begin(slab, box); at.more; cursor_next(&at)) {
    const VReal radius = simd_abs(1 / form_unscale(slab->form, azimuth, 0, at.c, simd_splat(1)));
    slab_add(slab->coefficient[NU_ISO] + at.p,
             factor * simd_max(simd_load(slab->t + at.p), simd_splat(0)) * radius *
                 simd_sqrt(radius));
  }
}

void transport_load(const Diffusion *diffusion, Slab *slab, const GridS *grid, const Real *sound) {
  const Physics *physics = diffusion->physics;
  const double keys[] = {physics->nu_iso, physics->nu_aniso, physics->kappa_iso,
                         physics->kappa_aniso};
  const Box box = slab_fresh(slab->box, grid, 1);
  slab->varies = transport_varies(diffusion);
  if (!HAS_ENERGY && slab->varies) {
    load_temperature(slab, box, grid, sound);
  }
  for (Coefficient which = 0; which < COEFFICIENTS; which++) {
    const bool viscous = which < KAPPA_ISO;
    slab->constant[which] = diffusion->transport ? 1 : keys[which];
    if (slab->varies && !diffusion->transport) {
      load_power(slab, box, which, viscous ? physics->nu_power : physics->kappa_power,
                 viscous ? physics->nu_d_power : physics->kappa_d_power);
    }
  }
  if (diffusion->transport) {
    load_own(diffusion, slab, grid, box);
  } else if (physics->nu_alpha > 0) {
    add_alpha(slab, box, physics);
  }
}

double transport_largest(const Slab *slab, double gamma) {
  VReal most = simd_splat(0);
  for (int x = 0; x < slab->ndim; x++) {
    for (Cursor at = cursor_begin(slab, slab_faces(slab, x)); at.more; cursor_next(&at)) {
      const VReal nu =
          slab_coefficient(slab, NU_ISO, x, at.p) + slab_coefficient(slab, NU_ANISO, x, at.p);
      const VReal kappa =
          slab_coefficient(slab, KAPPA_ISO, x, at.p) + slab_coefficient(slab, KAPPA_ANISO, x, at.p);
      VReal here = simd_max((Real)(4.0 / 3) * nu, HAS_ENERGY ? (Real)(gamma - 1) * kappa : nu);
      if (slab->form) { /* Of the stiffer of the face's two cells. */
        here *= simd_max(form_stiffness(slab->form, slab->ndim, at.c),
                         form_stiffness(slab->form, slab->ndim, index_step(at.c, x, -1)));
      }
      for (ptrdiff_t lane = at.row + at.length - at.p; lane < LANES; lane++) {
        simd_set_lane(&here, (int)lane, 0); /* Padding. */
      }
      most = simd_max(here, most);
    }
  }
  double largest = 0;
  for (int lane = 0; lane < LANES; lane++) {
    largest = fmax(largest, simd_lane(most, lane));
  }
  return largest;
}
