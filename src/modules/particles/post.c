#include "modules/particles/post.h"

#include "mesh/refine/deal.h"

Fence post_fence(const World *world, double time) {
  const Domain *domain = &world->mesh->domain;
  const Physics *physics = world->physics;
  const bool slides =
      world->boundaries->sheared && physics_azimuth(physics, domain->ndim) < domain->ndim;
  const double slide = physics->qshear * physics->omega * domain->length.x * time;
  return (Fence){domain, world->boundaries, slides ? remainder(slide, domain->length.y) : 0};
}

static void wrap(const Fence *fence, int dir, Vector *x) {
  const Domain *domain = fence->domain;
  const double turns = floor((x->c[dir] - domain->min.c[dir]) / domain->length.c[dir]);
  x->c[dir] =
      fmin(fmax(x->c[dir] - turns * domain->length.c[dir], domain->min.c[dir]), domain->max.c[dir]);
  x->y += dir == 0 ? turns * fence->slide : 0;
}

bool post_fold(const Fence *fence, Vector *x, Vector *factors, bool bounce) {
  enum { MOST_BOUNCES = 1000 };
  const Domain *domain = fence->domain;
  for (int dir = 0, bounces = 0; dir < domain->ndim && dir < 3; bounces++) {
    if (!isfinite(x->c[dir]) || bounces > MOST_BOUNCES) {
      error_here("a particle has been flung to x%d = %g", dir + 1, x->c[dir]);
    }
    const bool upper = x->c[dir] > domain->max.c[dir];
    if (!upper && x->c[dir] >= domain->min.c[dir]) {
      dir++;
      continue;
    }
    const Side side = side_make(dir, upper);
    const int kind = fence->boundaries->kind[side];
    const bool is_wall = kind == BOUNDARY_REFLECTING || kind == BOUNDARY_CONDUCTING;
    if (kind == BOUNDARY_PERIODIC) {
      wrap(fence, dir, x);
    } else if (is_wall || domain->axis[side] || bounce) {
      const double beyond = x->c[dir];
      x->c[dir] = 2 * (upper ? domain->max : domain->min).c[dir] - beyond;
      const bool is_theta = coordinates_is_theta(domain->coordinates, dir);
      for (int along = 0; along < 3; along++) {
        const bool flips =
            domain->axis[side] ? domain_flips(domain, side, along) : is_wall && along == dir;
        factors->c[along] *= flips ? -1 : 1;
        if (is_wall && coordinates_scale(domain->coordinates, dir, along)) {
          factors->c[along] *= fabs(is_theta ? sin(beyond) / sin(x->c[dir]) : beyond / x->c[dir]);
        }
      }
      x->c[coordinates_azimuth(domain->coordinates)] += domain_has_pole(domain, side) ? PI : 0;
    } else {
      return false;
    }
  }
  return true;
}

Ruler post_ruler(const Mesh *mesh, int level, int dir) {
  const Domain *root = &mesh->domain;
  const bool used = dir < root->ndim;
  return (Ruler){used && root->stretch[dir] != 0 ? root : NULL,
                 dir,
                 root->min.c[dir],
                 used ? 1 / root->dx.c[dir] : 0,
                 (double)(1 << level),
                 (double)(root->nx[dir] << (used ? level : 0)) * (1 - 0x1p-52)};
}

Index post_cell_of(const Mesh *mesh, const GridS *grid, Vector x) {
  const int level = grid->domain->level;
  const Ruler rulers[3] = {post_ruler(mesh, level, 0), post_ruler(mesh, level, 1),
                           post_ruler(mesh, level, 2)};
  return grid_local_index(grid, post_measure_cell(rulers, x.c));
}

/* The reverse of box_piece(). */
static int piece_of(int cell, int cells, int pieces) {
  if (pieces == 1) {
    return 0;
  }
  const int least = cells / pieces;
  const int in_longer = cells % pieces * (least + 1);
  return cell < in_longer ? cell / (least + 1) : cells % pieces + (cell - in_longer) / least;
}

/* `rulers` are those of the finest level. */
static Block holder_of(const Mesh *mesh, const Ruler rulers[3], const double *x) {
  const Index cell = post_measure_cell(rulers, x);
  if (!mesh_is_refined(mesh)) {
    const int *nx = mesh->domain.nx;
    const int *layout = mesh->layout;
    const Index place =
        index_make(piece_of(cell.i, nx[0], layout[0]), piece_of(cell.j, nx[1], layout[1]),
                   piece_of(cell.k, nx[2], layout[2]));
    return mesh->blocks[box_offset(box_of_size(layout), place)];
  }
  const int *nx = mesh->tree.leaf_nx;
  const Node node = {mesh->tree.finest, index_make(cell.i / nx[0], cell.j / nx[1], cell.k / nx[2])};
  const Leaf *listed = tree_find(&mesh->tree, node);
  return listed ? mesh->blocks[listed->block] : deal_holder(mesh, tree_leaf_at(&mesh->tree, node));
}

void post_deliver(const Mesh *mesh, Buffer *records, int width,
                  void (*take)(void *context, int grid, const double *record), void *context) {
  const size_t size = sizeof(double) * (size_t)width;
  const int finest = mesh->tree.finest;
  const Ruler rulers[3] = {post_ruler(mesh, finest, 0), post_ruler(mesh, finest, 1),
                           post_ruler(mesh, finest, 2)};
  Buffer *mail = memory_allocate((size_t)mesh->comm.size, sizeof *mail);
  for (int round = 0; round < 2; round++) {
    for (size_t at = 0; at < records->size; at += size) {
      const double *record = (const double *)(records->bytes + at);
      const Block holder = holder_of(mesh, rulers, record + RECORD_X);
      if (holder.rank == mesh->comm.rank) {
        take(context, holder.local, record);
      } else {
        buffer_append(&mail[holder.rank], record, size);
      }
    }
    free(records->bytes);
    *records = round == 0 ? comm_deal(mesh->comm, mail) : (Buffer){0};
  }
  free(mail);
}

static int compare_ids(const void *a, const void *b) {
  const double first = *(const double *)a;
  const double second = *(const double *)b;
  return (first > second) - (first < second);
}

void post_sort(Comm comm, Buffer *records, int width) {
  const size_t size = sizeof(double) * (size_t)width;
  double highest = 0;
  for (size_t at = 0; at < records->size; at += size) {
    highest = fmax(highest, *(const double *)(records->bytes + at));
  }
  comm_max(comm, &highest, 1);
  if (comm.size > 1) {
    Buffer *mail = memory_allocate((size_t)comm.size, sizeof *mail);
    for (size_t at = 0; at < records->size; at += size) {
      const double share = *(const double *)(records->bytes + at) / (highest + 1);
      buffer_append(&mail[int_min((int)(share * comm.size), comm.size - 1)], records->bytes + at,
                    size);
    }
    free(records->bytes);
    *records = comm_deal(comm, mail);
    free(mail);
  }
  if (records->size > 0) {
    qsort(records->bytes, records->size / size, size, compare_ids);
  }
}
