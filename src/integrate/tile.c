#include "integrate/tile.h"

void tile_begin(Tile *tile, int margin) {
  const Domain *domain = tile->task.old->domain;
  tile->ndim = domain->ndim;
  tile->eos = eos_of(tile->task.old->gas);
  tile->halo = tile_grown(tile, margin);
  tile->count = int_ceiling(box_size(tile->halo, 0), LANES);
  tile->stride[0] = 0;
  tile->stride[1] = tile->ndim > 1;
  tile->stride[2] = tile->ndim > 2 ? box_size(tile->halo, 1) : 0;
  tile->plane = int_max(tile->stride[1], tile->stride[2]);
  tile->lag = tile->stride[1] + tile->stride[2];
  for (int dir = 0; dir < 3; dir++) {
    tile->dt_dx[dir] = dir < tile->ndim ? (Real)(tile->task.dt / domain->dx.c[dir]) : 0;
    tile->speed[dir] = simd_splat(0);
  }
  for (int n = 0; n < tile->count; n++) {
    for (int lane = 0; lane < LANES; lane++) {
      const int i = tile_cell(tile, (Row){0}, n, lane).i;
      simd_set_lane(&tile->inside[n], lane, (Real)(i >= tile->box.lo.i && i < tile->box.hi.i));
    }
  }
}

Ring tile_ring(Tile *tile, size_t item_size, int age, Box range) {
  Arena *arena = tile->arena;
  Ring ring = {.width = (int)(item_size / sizeof(VReal)), .depth = (uint32_t)age + 1};
  ring.length = ring.width * (tile->count + 2 * RING_PAD);
  ring.reciprocal = UINT32_MAX / ring.depth;
  ring.range = range;
  const size_t start = arena->used + (size_t)RING_PAD * ring.width;
  arena->used += (size_t)ring.length * ring.depth;
  ring.start = arena->used <= arena->capacity ? arena->start + start : NULL;
  return ring;
}

void tile_lay_out(Tile *tile, void (*lay_out)(Tile *)) {
  Arena *arena = tile->arena;
  arena->used = 0;
  lay_out(tile);
  if (arena->used > arena->capacity) {
    free(arena->start);
    *arena = (Arena){memory_allocate_aligned(arena->used, sizeof(VReal)), 0, arena->used};
    lay_out(tile);
  }
}
