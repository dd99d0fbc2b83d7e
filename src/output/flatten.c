#include "output/flatten.h"

#include "mesh/refine/regrid.h"

static void fill_ghosts(Mesh *mesh, const Boundaries *boundaries) {
  Exchange exchange = exchange_plan(mesh);
  boundary_fill_new(boundaries, &exchange, mesh);
  exchange_free(&exchange);
}

Mesh *flatten_mesh(Mesh *mesh, const Boundaries *boundaries, int level, bool whole) {
  Mesh *flat = mesh;
  while (mesh_is_refined(mesh)) {
    Buffer splits = {0};
    for (int n = 0; n < flat->tree.count; n++) {
      const Node node = flat->tree.leaves[n].node;
      tree_wish(&splits, node, node.level > level ? -1 : node.level < level && whole);
    }
    const Tree tree = tree_grow(&flat->tree, &splits);
    if (tree_same_leaves(&tree, &flat->tree)) {
      free(tree.leaves);
      break;
    }
    Mesh *next = memory_allocate(1, sizeof *next);
    Mesh plain = *flat; /* A file holds plain means, whatever that does to d Phi. */
    plain.landscape = (MeshLandscape){0};
    *next = regrid_mesh(&plain, tree);
    flatten_free(mesh, flat);
    flat = next;
    fill_ghosts(flat, boundaries);
  }
  return flat;
}

void flatten_free(const Mesh *mesh, Mesh *flat) {
  if (flat != mesh) {
    mesh_free_blocks(flat);
    free(flat);
  }
}
