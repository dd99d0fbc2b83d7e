/* From the settings to the shape of a tree, and to its statically refined regions. */
#ifndef ATHENA_MESH_REFINE_REGIONS_H
#define ATHENA_MESH_REFINE_REGIONS_H

#include "input/settings.h"
#include "mesh/mesh.h"

/* The roots and the size of the leaves, which is the input's or else the code's choice.
 * It has no leaves yet. */
Tree regions_choose_shape(const Domain *domain, const Settings *settings, const Input *input);

/* Adds the splits that the regions need. */
void regions_require(const Tree *tree, const Refinement *refinement, Buffer *splits);

/* Says what each region has become, rounded outward to whole blocks. */
void regions_print(const Mesh *mesh, const Refinement *refinement, FILE *stream);

#endif
