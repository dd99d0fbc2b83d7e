/* The rates of change due to viscosity, conduction and resistivity, and the steps that they allow.
 */
#ifndef ATHENA_MODULES_DIFFUSION_DIFFUSION_H
#define ATHENA_MODULES_DIFFUSION_DIFFUSION_H

#include "modules/diffusion/fluxes.h"
#include "modules/diffusion/laws.h"
#include "modules/world.h"

/* The Hall term makes waves and damps nothing, so it needs a time integrator of its own. */
typedef enum { TERMS_PARABOLIC, TERMS_HALL, TERMS_COUNT } Terms;

/* Refuses a process that this build cannot have. */
void diffusion_check(const Diffusion *diffusion, const Input *input);

void diffusion_warn_of_idle_keys(const Diffusion *diffusion, const Input *input);

/* Refuses the walls that the Hall term does not work with. */
void diffusion_check_hall_walls(const Boundaries *boundaries, int ndim);

/* Call before the mesh's blocks change, and at the end. */
void diffusion_leave_blocks(Diffusion *diffusion);
void diffusion_free(Diffusion *diffusion);

bool diffusion_is_viscous(const Diffusion *diffusion);
bool diffusion_conducts(const Diffusion *diffusion);
bool diffusion_is_resistive(const Diffusion *diffusion, Terms terms);
bool diffusion_has(const Diffusion *diffusion, Terms terms);

/* Collective: the longest explicit step of each kind. It may be infinite. */
void diffusion_find_limits(Diffusion *diffusion, const World *world, double limits[TERMS_COUNT]);

/* Writes the change of the active cells and faces of grid number `n`, whose ghost cells must be up
 * to date. If there are new cells, they must be those of its spare. */
void diffusion_find_change(Diffusion *diffusion, Terms terms, const SlabOutput *output,
                           World *world, int n);

#endif
