/* Tracers: particles without mass that follow the gas. All ranks call these. */
#ifndef ATHENA_MODULES_PARTICLES_TRACERS_H
#define ATHENA_MODULES_PARTICLES_TRACERS_H

#include "modules/particles/swarm.h"

/* One that follows the velocity keeps that of its last step, relative to the frame of the gas
 * dynamics. One that jumps has 1 there while it is on its way to a new cell. */
enum { TRACER_V = RECORD_MORE, TRACER_WIDTH = TRACER_V + 3 };

/* Makes `per_cell` for a root cell of the mean mass, and numbers them from 0. */
void tracers_sow(Swarm *swarm, const World *world, double per_cell, uint64_t seed);

/* Moves them with the velocity of the gas, which must have its ghost cells. It interpolates
 * linearly and takes the step of Adams and Bashforth, so both are of second order. */
void tracers_follow_velocity(Swarm *swarm, const World *world, double dt);

/* After the gas dynamics, each jumps through a face of its cell with the chance that a bit of the
 * cell's mass has (Genel et al. 2013). */
void tracers_jump(Swarm *swarm, World *world, double dt, uint64_t seed);

/* Moves them as orbital advection moves the gas. */
void tracers_orbit(const Swarm *swarm, const World *world, double dt);

#endif
