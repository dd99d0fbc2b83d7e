/* What passes between the grains' clouds and the cells of the gas. */
#ifndef ATHENA_MODULES_PARTICLES_COUPLING_H
#define ATHENA_MODULES_PARTICLES_COUPLING_H

#include "modules/particles/cloud.h"

/* Along phi, multiplies the vector of each load by the particle's distance from the axis. */
void coupling_apply_levers(const Mesh *mesh, const Flock *flock, const Cloud *cloud);

/* Adds the last sums to the gas, as momentum and energy. For an isothermal gas the fourth is the
 * mass instead, and sets the ratio below. */
void coupling_push_gas(const Clouds *clouds, World *world);

/* Sets the `gas` of each cloud, for cloud_gather(): the velocity in the frame of the gas dynamics,
 * and then the density of the particles over that of the gas.
 *
 * If it is `dragged`, the last sums are a momentum, a mass that shares it with the gas, and perhaps
 * the whole mass. The velocity is then the one that they would give. Otherwise that ratio is 0.
 * Collective. */
void coupling_show_gas(const Clouds *clouds, World *world, bool dragged);

#endif
