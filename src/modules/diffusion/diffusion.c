#include "modules/diffusion/diffusion.h"

#include "base/error.h"
#include "modules/diffusion/transport.h"

bool diffusion_is_viscous(const Diffusion *diffusion) {
  const Physics *physics = diffusion->physics;
  return diffusion->transport || physics->nu_alpha > 0 || physics->nu_iso > 0 ||
         physics->nu_aniso > 0;
}

bool diffusion_conducts(const Diffusion *diffusion) {
  const Physics *physics = diffusion->physics;
  return (HAS_ENERGY && diffusion->transport) || physics->kappa_iso > 0 || physics->kappa_aniso > 0;
}

bool diffusion_is_resistive(const Diffusion *diffusion, Terms terms) {
  const Physics *physics = diffusion->physics;
  return HAS_FIELD && (diffusion->own ||
                       (terms == TERMS_HALL ? physics->eta_hall != 0
                                            : physics->eta_ohm > 0 || physics->eta_ambipolar > 0));
}

bool diffusion_has(const Diffusion *diffusion, Terms terms) {
  return diffusion_is_resistive(diffusion, terms) ||
         (terms == TERMS_PARABOLIC &&
          (diffusion_is_viscous(diffusion) || diffusion_conducts(diffusion)));
}

void diffusion_warn_of_idle_keys(const Diffusion *diffusion, const Input *input) {
  const Physics *physics = diffusion->physics;
  const bool viscous = !diffusion->transport && diffusion_is_viscous(diffusion);
  const bool conducts = !diffusion->transport && diffusion_conducts(diffusion);
  const struct {
    const char *key;
    bool in_vain;
  } rows[] = {{"nu_power", physics->nu_power != 0 && !viscous},
              {"nu_d_power", physics->nu_d_power != 0 && !viscous},
              {"kappa_power", physics->kappa_power != 0 && !conducts},
              {"kappa_d_power", physics->kappa_d_power != 0 && !conducts},
              {"saturation", physics->saturation != 0 && !diffusion_conducts(diffusion)},
              {"nu_iso", physics->nu_iso != 0 && !viscous},
              {"nu_aniso", physics->nu_aniso != 0 && !viscous},
              {"nu_alpha", physics->nu_alpha != 0 && !viscous},
              {"kappa_iso", physics->kappa_iso != 0 && !conducts},
              {"kappa_aniso", physics->kappa_aniso != 0 && !conducts}};
  for (int n = 0; n < COUNT_OF(rows); n++) {
    if (rows[n].in_vain) {
      input_warn(input, "physics", rows[n].key, "has no effect, since %s",
                 diffusion->transport ? "the problem gives the coefficients itself"
                                      : "the coefficient that it shapes is 0");
    }
  }
}

void diffusion_check(const Diffusion *diffusion, const Input *input) {
  const Physics *physics = diffusion->physics;
  const struct {
    const char *key;
    double value;
    unsigned needs;
  } rows[] = {{"nu_iso", physics->nu_iso, 0},
              {"nu_aniso", physics->nu_aniso, NEEDS_MHD},
              {"kappa_iso", physics->kappa_iso, NEEDS_ADIABATIC},
              {"kappa_aniso", physics->kappa_aniso, NEEDS_ADIABATIC | NEEDS_MHD},
              {"eta_ohm", physics->eta_ohm, NEEDS_MHD},
              {"eta_ambipolar", physics->eta_ambipolar, NEEDS_MHD},
              {"eta_hall", fabs(physics->eta_hall), NEEDS_MHD}};
  for (int n = 0; n < COUNT_OF(rows); n++) {
    if (!(rows[n].value >= 0)) {
      input_fail(input, "physics", rows[n].key,
                 "the problem has set it to %g, which is not allowed", rows[n].value);
    }
    if (rows[n].value > 0 && !build_has(rows[n].needs)) {
      input_fail(input, "physics", rows[n].key, "needs a build with %s",
                 build_missing_flag(rows[n].needs));
    }
  }
}

/* At a reflecting wall the tangential Hall emf is even, so it would drive field through the wall.
 */
void diffusion_check_hall_walls(const Boundaries *boundaries, int ndim) {
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < ndim; side++) {
    if (boundaries->kind[side] == BOUNDARY_REFLECTING && !boundaries->function[side]) {
      error_all(
          "the Hall term does not work with a reflecting wall along x%d. Use a conducting one "
          "(5)",
          side_direction(side) + 1);
    }
  }
}

void diffusion_leave_blocks(Diffusion *diffusion) {
  for (int n = 0; n < diffusion->form_count; n++) {
    form_free(&diffusion->forms[n]);
  }
  free(diffusion->forms);
  diffusion->forms = NULL;
  diffusion->form_count = 0;
}

/* That of grid number `n`, or NULL. */
static const Form *form_of(Diffusion *diffusion, const Mesh *mesh, int n) {
  if (mesh->domain.curved && !diffusion->forms) {
    diffusion->forms = memory_allocate((size_t)mesh->grid_count, sizeof(Form));
    for (; diffusion->form_count < mesh->grid_count; diffusion->form_count++) {
      diffusion->forms[diffusion->form_count] = form_tabulate(&mesh->grids[diffusion->form_count]);
    }
  }
  return diffusion->forms ? &diffusion->forms[n] : NULL;
}

void diffusion_free(Diffusion *diffusion) {
  diffusion_leave_blocks(diffusion);
  free(diffusion->workspace);
}

static double field_squared(const GridS *grid, Index c) {
  const Vector b = state_read(grid_cell(grid, c)).b;
  return vector_dot(b, b);
}

/* eta_O, eta_H / B and eta_A / B^2 */
static inline Diffusivities reduced_diffusivities(const Diffusion *diffusion, const GridS *grid,
                                                  Index c) {
  const Physics *physics = diffusion->physics;
  if (diffusion->own) {
    const Diffusivities eta = diffusion->own(diffusion->data, grid, c);
    const double b2 = field_squared(grid, c);
    if (!(eta.ohm >= 0 && eta.ambipolar >= 0 && isfinite(eta.ohm + eta.hall + eta.ambipolar)) &&
        grid_primitive(grid, c).p > 0) {
      error_here("the problem gives the diffusivities %g (Ohmic), %g (Hall) and %g (ambipolar). "
                 "They must be finite, and none but Hall's negative. There, %s",
                 eta.ohm, eta.hall, eta.ambipolar, grid_describe_cell(grid, c));
    }
    return (Diffusivities){eta.ohm, b2 > 0 ? eta.hall / sqrt(b2) : 0,
                           b2 > 0 ? eta.ambipolar / b2 : 0};
  }
  const double d = grid_cell(grid, c)->d;
  const double per_ion = physics->d_ind == 0   ? 1
                         : physics->d_ind == 1 ? 1 / d
                                               : pow(d, -physics->d_ind);
  return (Diffusivities){physics->eta_ohm, physics->eta_hall * per_ion,
                         physics->eta_ambipolar * per_ion / d};
}

static Slab load_slab(Diffusion *diffusion, const World *world, int n, SlabNeeds needs,
                      int number) {
  if (!diffusion->workspace) { /* The fluxes follow the slab. */
    diffusion->workspace =
        memory_allocate_aligned(SLAB_WORKSPACE + FLUX_ROWS * FLUX_ROW, sizeof(Real));
  }
  return slab_load(diffusion->workspace, &world->mesh->grids[n], form_of(diffusion, world->mesh, n),
                   needs, number);
}

/* The largest sum of 1/dx^2 in a grid. */
static double stiffness_of(const GridS *grid, const Form *form) {
  double sum = 0;
  for (int dir = 0; dir < grid->domain->ndim; dir++) {
    sum += 1 / (grid->domain->dx.c[dir] * grid->domain->dx.c[dir]);
  }
  return form ? form->stiffest : sum;
}

/* The largest diffusivity of momentum or heat, times that sum. */
static double fastest_in_fluid(Diffusion *diffusion, const World *world, int n) {
  const Physics *physics = diffusion->physics;
  const GridS *grid = &world->mesh->grids[n];
  const Form *form = form_of(diffusion, world->mesh, n);
  if (!transport_varies(diffusion)) {
    return stiffness_of(grid, form) *
           fmax(4 * (physics->nu_iso + physics->nu_aniso) / 3,
                (grid->gas->gamma - 1) * (physics->kappa_iso + physics->kappa_aniso));
  }
  const SlabNeeds needs = {.temperature = true, .coefficients = true};
  double most = 0;
  for (int number = 0; number < slab_count(grid); number++) {
    Slab slab = load_slab(diffusion, world, n, needs, number);
    transport_load(diffusion, &slab, grid, world->stepper->sound[n]);
    most = fmax(most, transport_largest(&slab, grid->gas->gamma));
  }
  return form ? most : most * stiffness_of(grid, NULL);
}

/* Forward Euler is stable while dt D 2 sum(1/dx^2) < 1. Half of that covers jumps in density and
 * keeps the limited conduction monotone. Three-stage Runge-Kutta follows the fastest whistler, of
 * frequency eta_H 4 sum(1/dx^2), up to a phase of sqrt(3) a step. */
void diffusion_find_limits(Diffusion *diffusion, const World *world, double limits[TERMS_COUNT]) {
  const Physics *physics = diffusion->physics;
  const Mesh *mesh = world->mesh;
  const bool varies = diffusion->own || physics->eta_hall != 0 || physics->eta_ambipolar > 0;
  double rates[TERMS_COUNT] = {0, 0};
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    const GridS *grid = &mesh->grids[n];
    const Form *form = form_of(diffusion, mesh, n);
    const double stiffest = stiffness_of(grid, form);
    double most = fmax(fastest_in_fluid(diffusion, world, n), physics->eta_ohm * stiffest);
    double hall2 = 0;
    for (Index c = grid->cells.lo; HAS_FIELD && varies && box_has(grid->cells, c);
         c = box_next(grid->cells, c)) {
      const Diffusivities eta = reduced_diffusivities(diffusion, grid, c);
      const double b2 = field_squared(grid, c);
      const double sum = form ? simd_lane(form_stiffness(form, mesh->domain.ndim, c), 0) : stiffest;
      const double rate = (eta.ohm + eta.ambipolar * b2) * sum;
      const double frequency2 = (eta.hall * sum) * (eta.hall * sum) * b2;
      most = rate > most ? rate : most;
      hall2 = frequency2 > hall2 ? frequency2 : hall2;
    }
    rates[TERMS_PARABOLIC] = fmax(rates[TERMS_PARABOLIC], 4 * most);
    rates[TERMS_HALL] = fmax(rates[TERMS_HALL], 4 * sqrt(hall2));
  }
  comm_max(mesh->comm, rates, TERMS_COUNT);
  for (Terms terms = 0; terms < TERMS_COUNT; terms++) {
    limits[terms] = 1 / rates[terms];
  }
}

static void load_diffusivities(const Diffusion *diffusion, const Slab *slab, const GridS *grid) {
  const Box rows = box_row_starts(slab_fresh(slab->box, grid, 2));
  for (Index first = rows.lo; box_has(rows, first); first = box_next(rows, first)) {
    ptrdiff_t p = slab_offset(slab, first);
    for (Index c = first; c.i < slab->all.hi.i; c.i++, p++) {
      const Diffusivities eta = reduced_diffusivities(diffusion, grid, c);
      slab->ohm[p] = (Real)eta.ohm;
      slab->hall[p] = (Real)eta.hall;
      slab->ambipolar[p] = (Real)eta.ambipolar;
    }
  }
}

/* What the store of a slab will need, and then the load of the next. */
static void plan_prefetch(const SlabOutput *output, SlabNeeds needs, int number, Prefetch *queue) {
  const GridS *grid = output->state;
  const GridS *const grids[] = {output->next, output->change, output->less};
  const Narrow *narrow = output->narrow_change ? output->narrow_change : output->narrow_less;
  const Box box = slab_box(grid, number);
  prefetch_clear(queue);
  for (int k = box.lo.k; k < box.hi.k; k++) {
    const Box plane = box_slab(box, 2, k, k + 1);
    for (int dir = 0; dir < grid->domain->ndim && HAS_FIELD && needs.field; dir++) {
      grid_prefetch(grid, grid_values(grid, dir), 1, box_extend(plane, dir, dir == 2 ? -1 : 0, 1),
                    queue);
    }
    for (int n = 0; n < COUNT_OF(grids); n++) {
      grid_prefetch(grid, grids[n] ? grid_values(grids[n], PART_CELLS) : NULL, NCONS, plane, queue);
    }
    for (int v = CONS_M; narrow && v < CONS_B; v++) {
      grid_prefetch(grid, narrow->member[v], 1, plane, queue);
    }
  }
  if (number + 1 < slab_count(grid)) {
    slab_prefetch(grid, needs, number + 1, queue);
  }
}

void diffusion_find_change(Diffusion *diffusion, Terms terms, const SlabOutput *output,
                           World *world, int n) {
  const GridS *grid = output->state;
  const Physics *physics = diffusion->physics;
  const bool parabolic = terms == TERMS_PARABOLIC;
  const Processes on = {.viscosity = parabolic && diffusion_is_viscous(diffusion),
                        .conduction = parabolic && diffusion_conducts(diffusion),
                        .emfs = diffusion_is_resistive(diffusion, terms),
                        .azimuth = diffusion->azimuth,
                        .shear = (Real)(-physics->qshear * physics->omega),
                        .saturation = (Real)physics->saturation};
  const bool varies = parabolic && transport_varies(diffusion);
  const SlabNeeds needs = {.lead = output->lead,
                           .velocity = on.viscosity,
                           .temperature = on.conduction || varies,
                           .field = on.emfs || diffusion->transport || physics->nu_aniso > 0 ||
                                    physics->kappa_aniso > 0,
                           .coefficients = varies,
                           .diffusivities = on.emfs};
  const bool ambipolar = diffusion->own || physics->eta_ambipolar > 0;
  Prefetch *queue = &world->stepper->ahead;
  for (int number = 0; number < slab_count(grid); number++) {
    plan_prefetch(output, needs, number, queue);
    Slab slab = load_slab(diffusion, world, n, needs, number);
    if (parabolic) {
      transport_load(diffusion, &slab, grid, world->stepper->sound[n]);
    }
    if (on.emfs) { /* Its currents take the place of conduction's slopes, so it comes first. */
      load_diffusivities(diffusion, &slab, grid);
      resistivity_find_emfs(&slab, !parabolic  ? EMF_HALL
                                   : ambipolar ? EMF_OHMIC_AND_AMBIPOLAR
                                               : EMF_OHMIC);
    }
    if (on.conduction) {
      conduction_find_slopes(&slab, &on, queue);
    }
    fluxes_sweep(&slab, &on, output, diffusion->workspace + SLAB_WORKSPACE, queue);
    if (output->next) {
      world_check(world, n, slab.box);
    }
  }
}
