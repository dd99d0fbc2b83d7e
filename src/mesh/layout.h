/* From the settings to the geometry of the domain, and to its division into blocks. */
#ifndef ATHENA_MESH_LAYOUT_H
#define ATHENA_MESH_LAYOUT_H

#include "input/settings.h"
#include "mesh/mesh.h"

Domain layout_domain(const Settings *settings);

/* Divides the mesh's domain among its ranks, and refuses one that would not fit in memory.
 * A dry run on one rank plans for as many as the input names. With `one_each`, a rank gets
 * one block whatever the input asks for. */
void layout_blocks(Mesh *mesh, const Settings *settings, const Input *input, bool dry_run,
                   bool one_each);

/* Just one block for each rank. */
void layout_evenly(Mesh *mesh, const Settings *settings, const Input *input, int ranks);

/* Like layout_blocks(), for a refined mesh, which takes the tree over. */
void layout_tree(Mesh *mesh, Tree tree, const Settings *settings, const Input *input, bool dry_run);

/* Collective: refuses blocks that would not fit in memory. */
void layout_check_memory(const Mesh *mesh, const Settings *settings, const Input *input);

/* Prints the division and the memory that it takes. */
void layout_print(const Mesh *mesh, FILE *stream);

#endif
