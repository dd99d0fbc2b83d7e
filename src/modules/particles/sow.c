#include "modules/particles/sow.h"

void sow_visit_cells(const Mesh *mesh, void (*visit)(void *context, const GridS *, Index, int64_t),
                     void *context) {
  const bool refined = mesh_is_refined(mesh);
  for (int n = 0; n < (refined ? mesh->deal.own_count : mesh->grid_count); n++) {
    const OwnLeaf *leaf = refined ? &mesh->deal.own[n] : NULL;
    const GridS *grid = &mesh->grids[leaf ? leaf->local : n];
    const Box whole =
        leaf ? tree_cells(&mesh->tree, leaf->node.place) : box_of_size(mesh->domain.nx);
    const Box cells = box_intersect(whole, grid_global_box(grid));
    const int64_t first = leaf ? leaf->number * box_volume(whole) : 0;
    for (Index c = cells.lo; box_has(cells, c); c = box_next(cells, c)) {
      visit(context, grid, grid_local_index(grid, c), first + box_offset(whole, c));
    }
  }
}

Vector sow_point(const GridS *grid, Index c, Vector shares) {
  const Domain *domain = grid->domain;
  const Index global = grid_global_index(grid, c);
  Vector x;
  for (int dir = 0; dir < 3; dir++) {
    const double share = dir < domain->ndim ? shares.c[dir] : 0.5;
    const double lower = domain_coordinate(domain, dir, global.n[dir]);
    const double upper = domain_coordinate(domain, dir, global.n[dir] + 1);
    const int power = 1 + (dir < domain->ndim ? coordinates_power(domain->coordinates, dir) : 0);
    if (power == 1) {
      x.c[dir] = lower + share * (upper - lower);
    } else if (coordinates_is_theta(domain->coordinates, dir)) {
      x.c[dir] = acos((1 - share) * cos(lower) + share * cos(upper));
    } else {
      x.c[dir] = upper * pow((1 - share) * pow(lower / upper, power) + share, 1.0 / power);
    }
  }
  return x;
}

Vector sow_on_lattice(int ndim, int count, int n) {
  Vector shares = vector_make(0.5, 0.5, 0.5);
  for (int dir = ndim - 1; dir >= 0; dir--) {
    int points = (int)(pow(count, 1.0 / (dir + 1)) + 1e-6);
    while (count % points != 0) {
      points--;
    }
    shares.c[dir] = (n % points + 0.5) / points;
    n /= points;
    count /= points;
  }
  return shares;
}

void sow_check_memory(const World *world, const char *block, double count, int doubles_each) {
  const Mesh *mesh = world->mesh;
  const double bytes = count * doubles_each * sizeof(double) *
                       (double)comm_sum_on_node(mesh->comm, 1) / mesh->comm.size;
  if (comm_any(mesh->comm,
               count > 0x1p52 || (memory_available() > 0 && bytes > memory_available()))) {
    input_fail(world->input, block, "per_cell",
               "gives %.3g particles, which need %.3g GB on each node, more than there is", count,
               bytes / 1e9);
  }
}
