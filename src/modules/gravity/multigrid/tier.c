#include "modules/gravity/multigrid/tier.h"

#include "modules/gravity/multigrid/shadow.h"

static Shelf array_shelf(const void *context, int local, int part) {
  const TierArray *array = context;
  return patch_shelf(&array->tier->patches[local], array->which);
}

Store tier_store(const TierArray *array) {
  return (Store){array_shelf, array};
}

static Shelf ghost_shelf(const void *context, int local, int part) {
  const TierArray *array = context;
  return part > 0 ? array->tier->patches[local].strips[part - 1] : array_shelf(array, local, part);
}

/* The ghost cell at y takes the strip's value `cells` further on, from a cubic. As the weights are
 * the same all along, what leaves one side enters the other. */
static void slide_strip(const Patch *patch, PatchArray which, bool upper, double cells) {
  const Shelf *strip = &patch->strips[upper];
  const int ny = patch->domain->nx[1];
  const double t = cells - floor(cells);
  const int whole = (int)(floor(cells) - ny * floor(cells / ny));
  const double weights[4] = {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                             -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
  const Box ghosts = patch_beyond(patch->cells, side_make(0, upper));
  for (Index c = ghosts.lo; box_has(ghosts, c); c = box_next(ghosts, c)) {
    const Real *line = strip->values + box_offset(strip->box, index_make(c.i, 0, c.k));
    double sum = 0;
    for (int n = 0; n < 4; n++) {
      sum += weights[n] * line[(c.j + whole + n - 1 + ny) % ny];
    }
    *patch_value(patch, which, c) = (Real)sum;
  }
}

static void reflect(const Patch *patch, PatchArray which, Side side, bool is_fixed) {
  const int dir = side_direction(side);
  const Box ghosts = patch_beyond(patch->cells, side);
  if (ghosts.lo.n[dir] != (side_is_upper(side) ? patch->domain->nx[dir] : -1)) {
    return;
  }
  const ptrdiff_t in = (side_is_upper(side) ? -1 : 1) * patch_stride(patch, patch->all, dir);
  const int along = dir == 0; /* Its lines. */
  const ptrdiff_t step = patch_stride(patch, patch->all, along);
  const Box starts = box_slab(ghosts, along, ghosts.lo.n[along], ghosts.lo.n[along] + 1);
  for (Index c = starts.lo; box_has(starts, c); c = box_next(starts, c)) {
    Real *ghost = patch_value(patch, which, c);
    const Real *given = patch_value(patch, PATCH_SOURCE, c);
    for (ptrdiff_t n = 0; n < box_size(ghosts, along); n++) {
      const Real inside = ghost[n * step + in];
      ghost[n * step] = !is_fixed            ? inside
                        : which == PATCH_PHI ? 2 * given[n * step] - inside
                                             : -inside;
    }
  }
}

void tier_fill_ghosts(Tier *tier, const Rim *rim, PatchArray which, double slide) {
  const TierArray array = {tier, which};
  courier_deliver(&tier->beside, tier_store(&array), (Store){ghost_shelf, &array});
  for (const Patch *patch = tier->patches; patch < tier->patches + tier->count; patch++) {
    for (Side side = 0; side < SIDE_COUNT && side_direction(side) < tier->domain.ndim; side++) {
      const RimKind kind = rim->kind[side];
      const bool upper = side_is_upper(side);
      if (kind != RIM_PERIODIC) {
        reflect(patch, which, side, kind == RIM_OPEN || kind == RIM_FIXED);
      } else if (side_direction(side) == 0 && patch->strips[upper].values) {
        slide_strip(patch, which, upper, (upper ? slide : -slide) / tier->domain.dx.y);
      }
    }
  }
}

static Shelf shadow_shelf(const void *tier, int local, int part) {
  return ((const Tier *)tier)->patches[local].shadow;
}

void tier_fetch_shadows(Tier *tier, const Rim *rim, PatchArray which) {
  courier_deliver(&tier->shadows, tier_store(&(TierArray){tier - 1, which}),
                  (Store){shadow_shelf, tier});
  for (int n = 0; n < tier->count; n++) {
    shadow_fill_sides(&tier->patches[n], rim);
  }
}

static Shelf means_shelf(const void *tier, int local, int part) {
  return part == 0 ? shadow_shelf(tier, local, part) : (Shelf){0};
}

static Shelf covered_shelf(const void *array, int local, int part) {
  return part == 0 ? array_shelf(array, local, part) : (Shelf){0};
}

static Shelf inlet_shelf(const void *context, int local, int part) {
  const TierArray *array = context;
  return part == 0 ? array_shelf(array, local, part)
                   : ((const Inlet *)array->tier->inlets.bytes)[part - 1].excess;
}

/* A cell may have an inlet for each direction, and takes them in that order. */
static void add_inlets(const Tier *tier) {
  for (int dir = 0; dir < tier->domain.ndim; dir++) {
    for (size_t at = 0; at < tier->inlets.size; at += sizeof(Inlet)) {
      const Inlet *inlet = (const Inlet *)(tier->inlets.bytes + at);
      const Box box = inlet->dir == dir ? inlet->excess.box : (Box){0};
      const Real *excess = inlet->excess.values;
      for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
        *patch_value(&tier->patches[inlet->patch], PATCH_RESIDUAL, c) += *excess++;
      }
    }
  }
}

void tier_restrict(Tier *tier, PatchArray which, bool has_excess) {
  for (int n = 0; n < tier->count; n++) {
    shadow_restrict(&tier->patches[n], which);
  }
  courier_deliver(&tier->down, (Store){has_excess ? shadow_shelf : means_shelf, tier},
                  (Store){has_excess ? inlet_shelf : covered_shelf, &(TierArray){tier - 1, which}});
  if (has_excess) {
    add_inlets(tier - 1);
  }
}
