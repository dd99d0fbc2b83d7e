#include "import/remap.h"

#include "import/sample.h"
#include "input/refinement.h"

#include <string.h>

/* So many old cells are taken at a time. The cuts do not depend on the grid, and so neither does
 * the order of a sum. */
static const int chunk_nx[3] = {128, 32, 32};

/* What an old cell gives to a new cell or face, along one direction. */
typedef struct {
  int from;      /* Global. */
  int to;        /* Local. */
  double weight; /* The share of the new cell. */
  double offset; /* Of the middle of their overlap, or of the face: from -1/2 to 1/2 in the old. */
} Share;

typedef struct {
  Buffer cells, faces;
} Shares;

/* Where a new face lies, in old cells from the lower side. */
static double place_of(const Domain *old, const GridS *grid, int dir, int face) {
  const double x = domain_coordinate(grid->domain, dir, grid->Disp[dir] + face);
  const double place = fmin(fmax(domain_cells_to(old, dir, x), 0), old->nx[dir]);
  return fabs(place - round(place)) < 1e-7 ? round(place) : place;
}

/* The part of the volume of old cell `n` that lies below a place. */
static double part_below(const Domain *old, int dir, int n, double place) {
  if (place <= n || place >= n + 1) {
    return place > n;
  }
  double volume[3];
  for (int end = 0; end < 3; end++) {
    const double x = domain_coordinate(old, dir, end < 2 ? n + end : place);
    volume[end] = coordinates_is_theta(old->coordinates, dir)
                      ? cos(x)
                      : pow(x, 1 + coordinates_power(old->coordinates, dir));
  }
  return (volume[2] - volume[0]) / (volume[1] - volume[0]);
}

static void add_share(Buffer *list, Share share) {
  buffer_append(list, &share, sizeof share);
}

/* Both lists rise in `from`. Along a direction that the snapshot lacks, all cells are alike. */
static Shares find_shares(const Domain *old, const GridS *grid, int dir) {
  Shares shares = {0};
  const int count = grid->Nx[dir];
  for (int n = 0; n < count + (dir < grid->domain->ndim); n++) {
    const int to = grid->cells.lo.n[dir] + n;
    const double lower = dir < old->ndim ? place_of(old, grid, dir, n) : 0;
    const int first = int_min((int)lower, old->nx[dir] - 1);
    add_share(&shares.faces, (Share){first, to, 1, lower - first - 0.5});
    if (dir >= old->ndim && n < count) {
      add_share(&shares.cells, (Share){0, to, 1, 0});
    }
    const double upper = dir < old->ndim && n < count ? place_of(old, grid, dir, n + 1) : 0;
    for (int from = first; from < upper; from++) {
      const double parts[2] = {part_below(old, dir, from, lower),
                               part_below(old, dir, from, upper)};
      const double ratio = metric_of_cell(old, dir, from).volume /
                           metric_of_cell(grid->domain, dir, grid->Disp[dir] + n).volume;
      add_share(&shares.cells, (Share){from, to, (parts[1] - parts[0]) * ratio,
                                       0.5 * (parts[0] + parts[1]) - 0.5});
    }
  }
  return shares;
}

typedef struct {
  const Share *first, *end;
} Run;

static Run run_within(const Buffer *list, Box cells, int dir) {
  Run run = {(const Share *)list->bytes, (const Share *)(list->bytes + list->size)};
  while (run.first < run.end && run.first->from < cells.lo.n[dir]) {
    run.first++;
  }
  while (run.first < run.end && run.end[-1].from >= cells.hi.n[dir]) {
    run.end--;
  }
  return run;
}

/* The monotonised central difference. */
static double slope_of(const double *q, ptrdiff_t stride) {
  const double left = q[0] - q[-stride];
  const double right = q[stride] - q[0];
  const double size = fmin(0.5 * fabs(left + right), 2 * fmin(fabs(left), fabs(right)));
  return (left > 0) == (right > 0) ? copysign(size, left) : 0;
}

typedef struct {
  Sample sample;
  int ndim;
  ptrdiff_t strides[3];
  GridS *grid;
  Real *heat;
} Chunk;

static double rise_to(const Chunk *chunk, const double *q, Vector offset) {
  double rise = 0;
  for (int dir = 0; dir < 3; dir++) {
    rise += offset.c[dir] != 0 ? offset.c[dir] * slope_of(q, chunk->strides[dir]) : 0;
  }
  return rise;
}

/* What is left of the slopes, so that a variable stays positive in the corners. */
static double keep_positive(const Chunk *chunk, const double *q) {
  double fall = 0;
  for (int dir = 0; dir < chunk->ndim; dir++) {
    fall += 0.5 * fabs(slope_of(q, chunk->strides[dir]));
  }
  return fall > 0.9 * *q ? 0.9 * *q / fall : 1;
}

static void give_cell(const Chunk *chunk, const double *q, Index to, double weight, Vector offset) {
  if (vector_dot(offset, offset) > 0) {
    offset = vector_scale(
        fmin(keep_positive(chunk, q + SLOT_D), keep_positive(chunk, q + SLOT_HEAT)), offset);
  }
  Real *cell = (Real *)grid_cell(chunk->grid, to);
  for (int v = 0; v < NCONS; v++) {
    const double *value = q + (v < CONS_B ? v : SLOT_S + v - CONS_S);
    cell[v] += state_is_field(v) ? 0 : (Real)(weight * (*value + rise_to(chunk, value, offset)));
  }
  chunk->heat[box_offset(chunk->grid->all, to)] +=
      (Real)(weight * (q[SLOT_HEAT] + rise_to(chunk, q + SLOT_HEAT, offset)));
}

static void give_face(const Chunk *chunk, int dir, const double *q, Index to, double weight,
                      Vector offset) {
  const double upper = offset.c[dir] + 0.5;
  offset.c[dir] = 0;
  double b = 0;
  for (int side = 0; side < 2; side++) {
    const double *value = q + SLOT_LOWER + 3 * side + dir;
    b += (side ? upper : 1 - upper) * (*value + rise_to(chunk, value, offset));
  }
  *grid_face(chunk->grid, dir, to) += (Real)(weight * b);
}

static void give_part(const Chunk *chunk, const Shares shares[3], Box cells, int part) {
  Run runs[3];
  for (int dir = 0; dir < 3; dir++) {
    runs[dir] = run_within(dir == part ? &shares[dir].faces : &shares[dir].cells, cells, dir);
  }
  for (const Share *z = runs[2].first; z < runs[2].end; z++) {
    for (const Share *y = runs[1].first; y < runs[1].end; y++) {
      for (const Share *x = runs[0].first; x < runs[0].end; x++) {
        const double *q = sample_at(&chunk->sample, index_make(x->from, y->from, z->from));
        const Index to = index_make(x->to, y->to, z->to);
        const double weight = x->weight * y->weight * z->weight;
        const Vector offset = vector_make(x->offset, y->offset, z->offset);
        if (part == PART_CELLS) {
          give_cell(chunk, q, to, weight, offset);
        } else {
          give_face(chunk, part, q, to, weight, offset);
        }
      }
    }
  }
}

static void give_brick(Snapshot *snapshot, const Brick *brick, Box wanted, Chunk chunk,
                       char **fault) {
  const Domain old = domain_refine(snapshot->domain, brick->level);
  Shares shares[3];
  Box chunks;
  for (int dir = 0; dir < 3; dir++) {
    shares[dir] = find_shares(&old, chunk.grid, dir);
    chunks.lo.n[dir] = wanted.lo.n[dir] / chunk_nx[dir];
    chunks.hi.n[dir] = int_ceiling(wanted.hi.n[dir], chunk_nx[dir]);
  }
  for (Index n = chunks.lo; box_has(chunks, n); n = box_next(chunks, n)) {
    const Index first = index_make(n.i * chunk_nx[0], n.j * chunk_nx[1], n.k * chunk_nx[2]);
    const Box cells = box_intersect(wanted, box_shift(box_of_size(chunk_nx), first));
    chunk.sample = sample_take(snapshot, chunk.grid->gas, brick->level, cells, fault);
    for (int dir = 0; dir < old.ndim; dir++) {
      chunk.strides[dir] = sample_at(&chunk.sample, index_step(cells.lo, dir, 1)) -
                           sample_at(&chunk.sample, cells.lo);
    }
    for (int part = FIRST_PART; part < PART_COUNT; part++) {
      give_part(&chunk, shares, cells, part);
    }
    free(chunk.sample.values);
  }
  for (int dir = 0; dir < 3; dir++) {
    free(shares[dir].cells.bytes);
    free(shares[dir].faces.bytes);
  }
}

/* The old cells of one level that hold the grid's cells and faces. */
static Box footprint(const Snapshot *snapshot, int level, const GridS *grid) {
  const Domain old = domain_refine(snapshot->domain, level);
  Box box = box_of_size(old.nx);
  for (int dir = 0; dir < old.ndim; dir++) {
    box.lo.n[dir] = int_min((int)place_of(&old, grid, dir, 0), old.nx[dir] - 1);
    box.hi.n[dir] = (int)place_of(&old, grid, dir, grid->Nx[dir]) + 1;
  }
  return box;
}

void remap_grid(Snapshot *snapshot, GridS *grid, Real *heat, char **fault) {
  for (int part = FIRST_PART; part < PART_COUNT; part++) {
    memset(grid_values(grid, part), 0, sizeof(Real) * grid_width(part) * box_volume(grid->all));
  }
  Box footprints[MAX_LEVEL + 1] = {0};
  for (const Brick *brick = snapshot_bricks(snapshot); brick < snapshot_bricks_end(snapshot);
       brick++) {
    if (box_volume(footprints[brick->level]) == 0) {
      footprints[brick->level] = footprint(snapshot, brick->level, grid);
    }
    const Box wanted = box_intersect(brick->cells, footprints[brick->level]);
    if (box_volume(wanted) > 0) {
      give_brick(snapshot, brick, wanted,
                 (Chunk){.ndim = snapshot->domain.ndim, .grid = grid, .heat = heat}, fault);
    }
  }
}
