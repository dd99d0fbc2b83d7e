/* Index boxes, held against the sets of cells that they stand for. */
#include "base/box.h"
#include "check.h"

enum { TRIALS = 300 };

/* It holds every box that the tests make. */
static const Box world = {{.n = {-8, -8, -8}}, {.n = {12, 12, 12}}};

/* With sides of at least `least` cells. */
static Box draw_box(int least) {
  Box box;
  for (int dir = 0; dir < 3; dir++) {
    box.lo.n[dir] = draw_int(-4, 1);
    box.hi.n[dir] = box.lo.n[dir] + draw_int(least, 7);
  }
  return box;
}

static bool same_index(Index a, Index b) {
  return a.i == b.i && a.j == b.j && a.k == b.k;
}

static int64_t count_cells(Box box) {
  int64_t count = 0;
  for (int k = world.lo.k; k < world.hi.k; k++) {
    for (int j = world.lo.j; j < world.hi.j; j++) {
      for (int i = world.lo.i; i < world.hi.i; i++) {
        count += box_has(box, index_make(i, j, k));
      }
    }
  }
  return count;
}

static void test_traversal(Box box) {
  int64_t visited = 0;
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    CHECK(box_offset(box, c) == visited);
    CHECK(same_index(box_cell(box, visited), c));
    visited++;
  }
  CHECK(visited == box_volume(box));
  CHECK(visited == count_cells(box));
  CHECK(box_volume(box_row_starts(box)) * box_size(box, 0) == visited);
}

static void test_set_operations(Box a, Box b) {
  const Box both = box_intersect(a, b), either = box_enclose(a, b);
  const Index by = index_make(1, -2, 3);
  for (Index c = world.lo; box_has(world, c); c = box_next(world, c)) {
    CHECK(box_has(both, c) == (box_has(a, c) && box_has(b, c)));
    CHECK(box_has(either, c) || !(box_has(a, c) || box_has(b, c)));
    CHECK(box_has(box_shift(a, by), index_add(c, by)) == box_has(a, c));
  }
  CHECK(box_volume(both) == count_cells(both));
}

static void test_growth(Box box) {
  const int ndim = draw_int(1, 3);
  const Box grown = box_grow(box, ndim, 2);
  for (int dir = 0; dir < 3; dir++) {
    CHECK(grown.lo.n[dir] == box.lo.n[dir] - (dir < ndim ? 2 : 0));
    CHECK(grown.hi.n[dir] == box.hi.n[dir] + (dir < ndim ? 2 : 0));
  }
}

/* Each cell lies in just one piece, and the pieces differ by at most a cell each way. */
static void test_pieces(Box box) {
  int pieces[3];
  for (int dir = 0; dir < 3; dir++) {
    pieces[dir] = draw_int(1, box_size(box, dir));
  }
  const Box all = box_of_size(pieces);
  const Box first = box_piece(box, pieces, all.lo);
  int64_t volume = 0;
  for (Index p = all.lo; box_has(all, p); p = box_next(all, p)) {
    const Box piece = box_piece(box, pieces, p);
    volume += box_volume(piece);
    for (int dir = 0; dir < 3; dir++) {
      const int shortfall = box_size(first, dir) - box_size(piece, dir);
      CHECK(shortfall == 0 || shortfall == 1);
    }
  }
  CHECK(volume == box_volume(box));
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    int owners = 0;
    for (Index p = all.lo; box_has(all, p); p = box_next(all, p)) {
      owners += box_has(box_piece(box, pieces, p), c);
    }
    CHECK(owners == 1);
  }
}

static void test_sizes_past_32_bits(void) {
  check_context("a large box");
  const Box box = box_of_size((int[]){4096, 4096, 4096});
  const Index last = index_make(4095, 4095, 4095);
  CHECK(box_volume(box) == INT64_C(1) << 36);
  CHECK(box_offset(box, last) == box_volume(box) - 1);
  CHECK(same_index(box_cell(box, box_volume(box) - 1), last));
  CHECK(int_ceiling(INT32_MAX, 2) == 1 << 30);
}

int main(void) {
  for (int trial = 0; trial < TRIALS; trial++) {
    check_context("trial %d", trial);
    const Box maybe_empty = draw_box(-1), box = draw_box(1);
    test_traversal(maybe_empty);
    test_set_operations(maybe_empty, box);
    test_growth(box);
    test_pieces(box);
  }
  test_sizes_past_32_bits();
  return check_status();
}
