#include "integrate/tile.h"

#include "integrate/flow.h"

/* The rows that the first stage visits. */
static Box sweep_range(const Tile *tile) {
  const Lag delay = tile_lag(tile, tile->last_delay);
  return (Box){tile->halo.lo, index_add(tile->box.hi, index_make(0, delay.j, delay.k))};
}

/* Strips are equal, and taller than the age of any ring. */
static Strips cut_strips(const Tile *tile) {
  const int rows = box_size(sweep_range(tile), 1);
  const int least = int_max(tile->strip_rows, tile->last_delay + 3);
  const int height = tile->ndim < 3 ? rows : int_ceiling(rows, int_max(rows / least, 1));
  return (Strips){tile->count, height, box_size(sweep_range(tile), 2), height < rows};
}

static void choose_checked_cells(Tile *tile) {
  const Box checked = tile->task.ends_unchecked
                          ? box_intersect(tile->box, box_extend(tile->task.old->cells, 0, -1, -1))
                          : tile->box;
  for (int n = 0; n < tile->count; n++) {
    for (int lane = 0; lane < LANES; lane++) {
      const int i = tile_cell(tile, (Row){0}, n, lane).i;
      simd_set_lane(&tile->inside[n], lane, (Real)(i >= checked.lo.i && i < checked.hi.i));
    }
  }
}

void tile_begin(Tile *tile, int margin, int last_delay) {
  const Domain *domain = tile->task.old->domain;
  tile->ndim = domain->ndim;
  tile->eos = eos_of(tile->task.old->gas);
  tile->halo = tile_grown(tile, margin);
  tile->count = int_ceiling(box_size(tile->halo, 0), LANES);
  tile->last_delay = last_delay;
  tile->strips = cut_strips(tile);
  tile->ring_count = 0;
  tile->flow2 = simd_splat(0);
  for (int dir = 0; dir < 3; dir++) {
    tile->dt_dx[dir] = dir < tile->ndim ? (Real)(tile->task.dt / domain->dx.c[dir]) : 0;
    tile->speed[dir] = simd_splat((Real)tile->findings->speed[dir]);
    for (int n = 0; n < tile->count; n++) {
      tile->even_dt_dx[dir][n] = simd_splat(tile->dt_dx[dir]);
    }
  }
  if (tile->task.gauges) {
    tile->gauges = tile->gauges ? tile->gauges : memory_allocate_aligned(1, sizeof *tile->gauges);
    gauge_begin_tile(tile->task.gauges, tile->halo.lo.i, tile->count, tile->gauges);
  }
  choose_checked_cells(tile);
}

/* A sweep that only checks has no use for the faces. */
static void prefetch_grid_row(Tile *tile, const GridS *grid, Box range, Row row) {
  for (int part = tile->task.next ? FIRST_PART : PART_CELLS;
       part < PART_COUNT && row_in(range, row); part++) {
    const int64_t first = box_offset(grid->all, index_make(range.lo.i, row.j, row.k));
    prefetch_add(&tile->prefetch, grid_values(grid, part) + grid_width(part) * first,
                 sizeof(Real) * grid_width(part) * box_size(range, 0));
  }
}

static void prefetch_flow(Tile *tile, Row row) {
  const GridS *grid = tile->task.old;
  for (int dir = 0; dir < tile->ndim && tile->task.flow && row_in(tile->box, row); dir++) {
    prefetch_add(&tile->prefetch,
                 tile->task.flow + flow_offset(grid, dir) +
                     box_offset(grid->all, index_make(tile->box.lo.i, row.j, row.k)),
                 sizeof(Real) * box_size(tile->box, 0));
  }
}

/* The rows of the grids that come next, and this row's share of the next plane's seams. */
static void plan_prefetch(Tile *tile, Row row, Row next) {
  prefetch_clear(&tile->prefetch);
  if (tile->task.stage) {
    prefetch_grid_row(tile, tile->task.stage, tile->halo, next);
  }
  if (!tile->task.stage || tile->task.stage != tile->task.old) {
    const int delay = tile->task.stage ? tile->last_delay - 1 : 0;
    prefetch_grid_row(tile, tile->task.old, tile->halo, tile_behind(tile, next, delay));
  }
  if (tile->task.next) {
    prefetch_grid_row(tile, tile->task.next, tile->box, tile_behind(tile, next, tile->last_delay));
    prefetch_flow(tile, tile_behind(tile, next, tile->last_delay));
  }
  for (int n = row.place; n < tile->ring_count; n += tile->strips.height) {
    const RingMemory *memory = &tile->memories[n];
    ring_memory_prefetch_seam(memory, tile->strips, row.plane + 1 - memory->ring.delay,
                              &tile->prefetch);
  }
}

/* Those of the rows that the stages have in hand. */
static void hold_gauges(Tile *tile, Row row) {
  for (int dir = 1; dir < 3 && tile->task.gauges; dir++) {
    const int newest = dir == 1 ? row.j : row.k;
    gauge_hold(tile->task.gauges, dir, int_max(newest - tile->last_delay - 1, 0),
               int_min(newest + 1, tile->task.old->all.hi.n[dir]) + 1, tile->gauges);
  }
}

void tile_sweep(Tile *tile, void (*visit)(Tile *, Row)) {
  const Box range = sweep_range(tile);
  const int height = tile->strips.height;
  int plane = 0;
  for (int first = range.lo.j; first < range.hi.j; first += height) {
    for (int k = range.lo.k; k < range.hi.k; k++, plane++) {
      for (int n = 0; n < tile->ring_count; n++) {
        ring_memory_open_plane(&tile->memories[n], tile->strips, plane);
      }
      for (int j = first; j < int_min(first + height, range.hi.j); j++) {
        const Row row = {j, k, j - first, plane};
        const bool wraps = j + 1 == int_min(first + height, range.hi.j);
        if (!tile->task.ahead) {
          plan_prefetch(tile, row, (Row){.j = wraps ? first : j + 1, .k = k + wraps});
        }
        hold_gauges(tile, row);
        visit(tile, row);
        if (tile->watcher.tell) {
          tile->watcher.tell(tile->watcher.context,
                             (tile->ndim == 3 ? first : j) - tile->last_delay);
        }
      }
    }
  }
}

Ring tile_ring(Tile *tile, size_t item_size, Lag age, Box range) {
  RingMemory *memory = &tile->memories[tile->ring_count++];
  *memory = ring_memory_create(tile->arena, tile->strips, (int)(item_size / sizeof(VReal)), age);
  memory->ring.delay = tile_lag(tile, tile->delay).j;
  memory->ring.range = range;
  return memory->ring;
}

void tile_lay_out(Tile *tile, void (*lay_out)(Tile *)) {
  Arena *arena = tile->arena;
  arena->used = 0;
  lay_out(tile);
  if (arena->used > arena->capacity) {
    free(arena->start);
    *arena = (Arena){memory_allocate_aligned(arena->used, sizeof(VReal)), 0, arena->used};
    tile->ring_count = 0;
    lay_out(tile);
  }
}
