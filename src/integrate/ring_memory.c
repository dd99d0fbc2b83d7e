#include "integrate/ring_memory.h"

/* A stage may ask for the address of a row this far outside its strip, which it will not use. */
enum { SPARE_PLACES = 8 };

/* It stays aligned for pointers, which a lone float is not. */
static VReal *take(Arena *arena, size_t vectors) {
  vectors += sizeof(VReal) < sizeof(void *) ? vectors % 2 : 0;
  arena->used += vectors;
  return arena->used <= arena->capacity ? arena->start + (arena->used - vectors) : NULL;
}

static Loop make_loop(Arena *arena, int length, int width, int rows, int depth) {
  VReal *start = take(arena, (size_t)length * depth);
  return (Loop){start ? start + (ptrdiff_t)RING_PAD * width : NULL, depth, rows};
}

RingMemory ring_memory_create(Arena *arena, Strips strips, int width, Lag age) {
  const int seam = strips.several ? age.j : 0;
  const int near = strips.height - seam;
  const int length = width * (strips.count + 2 * RING_PAD);
  RingMemory memory = {.length = length};
  memory.near = make_loop(arena, length, width, near, age.k * near + age.j + 1);
  memory.seam = make_loop(arena, length, width, seam, (strips.planes + age.k + 1) * seam);

  const int places = strips.height + 2 * SPARE_PLACES;
  const int stride = strips.planes > 1 ? places : 0;
  const int entries = places + (RING_PLANES - 1) * stride;
  VReal **rows = (VReal **)take(arena, int_ceiling(entries * sizeof(VReal *), sizeof(VReal)));
  for (int n = 0; n < entries && rows; n++) {
    rows[n] = memory.near.start;
  }
  memory.ring = (Ring){.rows = rows ? rows + SPARE_PLACES : NULL, .stride = stride, .width = width};
  return memory;
}

/* Lists the rows that a loop has for a plane. */
static void list_rows(const Loop *loop, int length, int plane, VReal **rows) {
  int slot = loop->rows > 0 ? plane * loop->rows % loop->depth : 0;
  for (int n = 0; n < loop->rows; n++) {
    rows[n] = loop->start + (ptrdiff_t)slot * length;
    slot = slot + 1 < loop->depth ? slot + 1 : 0;
  }
}

void ring_memory_open_plane(const RingMemory *memory, Strips strips, int plane) {
  VReal **rows = memory->ring.rows + (ptrdiff_t)(plane % RING_PLANES) * memory->ring.stride;
  list_rows(&memory->near, memory->length, plane, rows);
  list_rows(&memory->seam, memory->length, plane, rows + memory->near.rows);
  list_rows(&memory->seam, memory->length, int_max(plane - strips.planes, 0),
            rows - memory->seam.rows);
}

void ring_memory_prefetch_seam(const RingMemory *memory, Strips strips, int plane,
                               Prefetch *queue) {
  VReal *rows[SPARE_PLACES] = {NULL};
  if (plane >= strips.planes) {
    list_rows(&memory->seam, memory->length, plane - strips.planes, rows);
    for (int n = memory->seam.rows - 1; n >= 0; n--) {
      prefetch_add(queue, rows[n], sizeof(VReal) * memory->ring.width * strips.count);
    }
  }
}
