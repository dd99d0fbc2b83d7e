#include "modules/gravity/multigrid/multigrid.h"

#include "modules/gravity/multigrid/shadow.h"
#include "modules/gravity/multigrid/tier.h"

#include <string.h>

/* What a tier's sweeps are to leave of the errors that the tier below cannot hold. */
static const double smoothing = 0.07;

/* Beside the edge of a level, a cycle overshoots by 0.3. Taking only this much of each but the
 * first leaves about 0.1 of the error everywhere. */
static const double caution = 0.88;

/* So many cycles with 0 on the open sides come before their true values are found. */
enum { EARLY_CYCLES = 2 };

static void connect_solver(Poisson *poisson, const Mesh *mesh, const Tier *tier, const Rim *rim) {
  if (poisson->pencils.ndim == 0) {
    *poisson = poisson_create(mesh, &tier->domain, rim, false);
  }
  pencils_connect(&poisson->pencils, mesh, &tier->domain, (const Block *)tier->blocks.bytes,
                  (int)(tier->blocks.size / sizeof(Block)));
}

/* Gives the open sides another kind. */
static Rim close_rim(Rim rim, RimKind kind) {
  for (Side side = 0; side < SIDE_COUNT; side++) {
    rim.kind[side] = rim.kind[side] == RIM_OPEN ? kind : rim.kind[side];
  }
  return rim;
}

void multigrid_take_blocks(Multigrid *multigrid, const Mesh *mesh, const Rim *rim) {
  const Pyramid *pyramid = &multigrid->pyramid;
  multigrid->pyramid = pyramid_build(mesh, rim);
  const Rim closed = close_rim(*rim, RIM_FIXED);
  if (!rim->thin) {
    connect_solver(&multigrid->bottom, mesh, pyramid->tiers, &closed);
  }
  if (rim->thin || rim_count(rim, mesh->domain.ndim, RIM_OPEN) > 0) {
    connect_solver(&multigrid->outside, mesh, pyramid->tiers + pyramid->root, rim);
  }
}

void multigrid_leave_blocks(Multigrid *multigrid) {
  pyramid_free(&multigrid->pyramid);
}

void multigrid_free(Multigrid *multigrid) {
  multigrid_leave_blocks(multigrid);
  poisson_free(&multigrid->bottom);
  poisson_free(&multigrid->outside);
}

static Tier *root_of(const Pyramid *pyramid) {
  return pyramid->tiers + pyramid->root;
}

static Tier *top_of(const Pyramid *pyramid) {
  return pyramid->tiers + pyramid->count - 1;
}

static void copy_array(const Patch *patch, PatchArray from, PatchArray to) {
  memcpy(patch->array[to], patch->array[from], sizeof(Real) * (size_t)box_volume(patch->all));
}

/* With a potential of 0, the residual is the source. */
static void load_source(const Pyramid *pyramid, const MultigridTask *task) {
  const Mesh *mesh = pyramid->mesh;
  const double factor = task->strength * mesh->domain.dx.x * mesh->domain.dx.x;
  for (Tier *tier = root_of(pyramid); tier <= top_of(pyramid); tier++) {
    for (const Patch *patch = tier->patches; patch < tier->patches + tier->count; patch++) {
      memset(patch->array[PATCH_PHI], 0, sizeof(Real) * (size_t)box_volume(patch->all));
      copy_array(patch, PATCH_PHI, PATCH_SOURCE);
    }
    for (size_t at = 0; at < tier->overlaps.size; at += sizeof(Overlap)) {
      const Overlap *overlap = (const Overlap *)(tier->overlaps.bytes + at);
      const Box box = courier_shelf(&mesh->grids[overlap->grid], PART_CELLS).box;
      const Box rows = box_row_starts(overlap->cells);
      for (Index c = rows.lo; box_has(rows, c); c = box_next(rows, c)) {
        const Real *given = task->source[overlap->grid] + box_offset(box, c);
        Real *source = patch_value(&tier->patches[overlap->patch], PATCH_SOURCE, c);
        Real *residual = patch_value(&tier->patches[overlap->patch], PATCH_RESIDUAL, c);
        for (int i = 0; i < box_size(overlap->cells, 0); i++) {
          source[i] = residual[i] = (Real)(factor * (given[i] - task->mean));
        }
      }
    }
  }
  for (Tier *tier = top_of(pyramid); tier > pyramid->tiers; tier--) {
    tier_restrict(tier, PATCH_RESIDUAL, false);
  }
}

static void store_potential(const Pyramid *pyramid) {
  const Mesh *mesh = pyramid->mesh;
  for (const Tier *tier = root_of(pyramid); tier <= top_of(pyramid); tier++) {
    for (size_t at = 0; at < tier->overlaps.size; at += sizeof(Overlap)) {
      const Overlap *overlap = (const Overlap *)(tier->overlaps.bytes + at);
      const GridS *grid = &mesh->grids[overlap->grid];
      const Shelf from = patch_shelf(&tier->patches[overlap->patch], PATCH_PHI);
      const Shelf to = {grid->Phi[0][0], 1, courier_shelf(grid, PART_CELLS).box};
      courier_copy(from, to, box_extend(overlap->cells, 0, 1, 1), index_make(0, 0, 0));
      for (Side side = SIDE_IX2; side < SIDE_COUNT && side_direction(side) < mesh->domain.ndim;
           side++) {
        courier_copy(from, to, patch_beyond(overlap->cells, side), index_make(0, 0, 0));
      }
    }
  }
}

/* The potential under a tier becomes its mean, and then gives it its ghost cells. */
static void complete_potential(const Pyramid *pyramid, Tier *tier, const Rim *rim, double slide) {
  if (tier > root_of(pyramid)) {
    tier_restrict(tier, PATCH_PHI, false);
    tier_fetch_shadows(tier, pyramid->rim, PATCH_PHI);
  }
  for (const Patch *patch = tier->patches; patch < tier->patches + tier->count; patch++) {
    for (size_t at = 0; at < patch->brinks.size; at += sizeof(Brink)) {
      shadow_prolong(patch, PATCH_PHI, ((const Brink *)(patch->brinks.bytes + at))->cells);
    }
  }
  tier_fill_ghosts(tier, rim, PATCH_PHI, slide);
}

static void find_residual(const Pyramid *pyramid, const Rim *rim, double slide) {
  for (int n = pyramid->count - 1; n >= 0; n--) {
    Tier *tier = &pyramid->tiers[n];
    if (tier >= root_of(pyramid)) {
      complete_potential(pyramid, tier, rim, slide);
      for (const Patch *patch = tier->patches; patch < tier->patches + tier->count; patch++) {
        patch_find_residual(patch, false);
        shadow_find_excess(patch, pyramid->rim);
      }
    }
    if (tier < top_of(pyramid)) {
      tier_restrict(tier + 1, PATCH_RESIDUAL, true);
    }
  }
}

/* The ghost cells beyond a brink keep these values through the sweeps. */
static void prolong_change(const Pyramid *pyramid, Tier *tier) {
  tier_fetch_shadows(tier, pyramid->rim, PATCH_CHANGE);
  for (const Patch *patch = tier->patches; patch < tier->patches + tier->count; patch++) {
    shadow_prolong(patch, PATCH_CHANGE, patch->all);
    for (size_t at = 0; at < patch->brinks.size; at += sizeof(Brink)) {
      courier_copy(patch_shelf(patch, PATCH_CHANGE), patch_shelf(patch, PATCH_SPARE),
                   ((const Brink *)(patch->brinks.bytes + at))->cells, index_make(0, 0, 0));
    }
  }
}

/* Jacobi's sweep takes from each mode a share of up to 2. Those that are too short for the tier
 * below lose at least `least_share`, so the flatter the cells, the more sweeps they need. */
static void relax_change(const Pyramid *pyramid, Tier *tier, double slide) {
  const double middle = 1 + 0.5 * tier->least_share;
  const double half_range = 1 - 0.5 * tier->least_share;
  double ratio = half_range / middle; /* Of the last two polynomials, where no mode loses. */
  double step = 1 / middle;
  double inertia = 0;
  for (double left = 1; left > smoothing;) {
    tier_fill_ghosts(tier, pyramid->rim, PATCH_CHANGE, slide);
    for (int n = 0; n < tier->count; n++) {
      patch_relax(&tier->patches[n], step, inertia);
    }
    left *= ratio;
    const double next = 1 / (2 * middle / half_range - ratio);
    step = 2 * next / half_range;
    inertia = next * ratio;
    ratio = next;
  }
}

static void solve_directly(const Pyramid *pyramid, Poisson *poisson, const Tier *tier,
                           double slide) {
  const double unit = pyramid->mesh->domain.dx.x;
  poisson_solve(poisson, tier_store(&(TierArray){tier, PATCH_RESIDUAL}),
                tier_store(&(TierArray){tier, PATCH_CHANGE}), 1 / (unit * unit), slide);
}

/* Sets the largest change and the largest potential. */
static void take_cycle(Multigrid *multigrid, double slide, double share, double most[2]) {
  const Pyramid *pyramid = &multigrid->pyramid;
  most[0] = most[1] = 0;
  solve_directly(pyramid, &multigrid->bottom, pyramid->tiers, slide);
  for (Tier *tier = pyramid->tiers; tier <= top_of(pyramid); tier++) {
    if (tier > pyramid->tiers) {
      prolong_change(pyramid, tier);
      relax_change(pyramid, tier, slide);
    }
    for (int n = 0; n < tier->count && tier >= root_of(pyramid); n++) {
      patch_take_change(&tier->patches[n], share, most);
    }
  }
  comm_max(pyramid->mesh->comm, most, 2);
}

static void keep_open_values(const Patch *patch, const Rim *rim) {
  for (Side side = 0; side < SIDE_COUNT && side_direction(side) < patch->domain->ndim; side++) {
    const Box ghosts = rim->kind[side] == RIM_OPEN ? patch_beyond(patch->cells, side) : (Box){0};
    const ptrdiff_t in =
        (side_is_upper(side) ? -1 : 1) * patch_stride(patch, patch->all, side_direction(side));
    for (Index c = ghosts.lo; box_has(ghosts, c); c = box_next(ghosts, c)) {
      const Real *change = patch_value(patch, PATCH_CHANGE, c);
      *patch_value(patch, PATCH_SOURCE, c) = 0.5f * (change[0] + change[in]);
    }
  }
}

/* On the root grid, the residual plus the Laplacian of the potential so far is the source, with the
 * moments of what the finer levels hold. Both leave out the fluxes through the open sides, on which
 * the levels disagree. */
static void find_root_source(const Pyramid *pyramid, double slide) {
  const Rim walls = close_rim(*pyramid->rim, RIM_MIRROR);
  Tier *root = root_of(pyramid);
  find_residual(pyramid, &walls, slide);
  for (int n = 0; n < root->count; n++) {
    patch_find_residual(&root->patches[n], true);
  }
  tier_fill_ghosts(root, pyramid->rim, PATCH_PHI, slide);
}

/* The open potential of the root's source differs from the one so far by a smooth function. That is
 * interpolated to all levels, and gives the values on the sides. */
static void open_sides(Multigrid *multigrid, double slide) {
  const Pyramid *pyramid = &multigrid->pyramid;
  Tier *root = root_of(pyramid);
  solve_directly(pyramid, &multigrid->outside, root, slide);
  for (const Patch *patch = root->patches; patch < root->patches + root->count; patch++) {
    for (int64_t n = 0; n < box_volume(patch->all); n++) {
      patch->array[PATCH_CHANGE][n] -= patch->array[PATCH_PHI][n];
    }
  }
  for (Tier *tier = root; tier <= top_of(pyramid); tier++) {
    if (tier > root) {
      prolong_change(pyramid, tier);
    }
    for (int n = 0; n < tier->count; n++) {
      keep_open_values(&tier->patches[n], pyramid->rim);
      patch_take_change(&tier->patches[n], 1, (double[]){0, 0});
    }
  }
}

static MultigridResult iterate(Multigrid *multigrid, const MultigridTask *task) {
  const Pyramid *pyramid = &multigrid->pyramid;
  const int early = multigrid->outside.pencils.ndim > 0 ? EARLY_CYCLES : 0;

  /* The round-off of the mean is a false source, which is all there is in uniform gas. */
  const double noise =
      REAL_EPSILON * fabs(task->strength * task->mean) * pow(pyramid->mesh->domain.dx.x, 2);
  MultigridResult result = {0};
  while (!result.converged && result.cycles < task->most_cycles && isfinite(result.change)) {
    if (early > 0 && result.cycles == early) {
      find_root_source(pyramid, task->slide);
      open_sides(multigrid, task->slide);
    }
    if (result.cycles > 0) {
      find_residual(pyramid, pyramid->rim, task->slide);
    }
    double most[2];
    take_cycle(multigrid, task->slide, result.cycles > 0 ? caution : 1, most);
    result.cycles++;
    result.change = most[0] > 0 ? most[0] / most[1] : 0;
    result.converged = result.cycles > early && isfinite(most[0]) &&
                       most[0] <= task->tolerance * most[1] + 16 * noise;
  }
  return result;
}

MultigridResult multigrid_solve(Multigrid *multigrid, const MultigridTask *task) {
  const Pyramid *pyramid = &multigrid->pyramid;
  MultigridResult result = {.converged = true};
  load_source(pyramid, task);
  if (pyramid->rim->thin) {
    open_sides(multigrid, task->slide);
  } else {
    result = iterate(multigrid, task);
  }
  for (int n = pyramid->count - 1; n >= pyramid->root; n--) {
    complete_potential(pyramid, &pyramid->tiers[n], pyramid->rim, task->slide);
  }
  store_potential(pyramid);
  return result;
}

double multigrid_residual(Multigrid *multigrid, double slide) {
  const Pyramid *pyramid = &multigrid->pyramid;
  double most[2] = {0, 0};
  find_residual(pyramid, pyramid->rim, slide);
  for (const Tier *tier = root_of(pyramid); tier <= top_of(pyramid); tier++) {
    for (int n = 0; n < tier->count; n++) {
      most[0] = fmax(most[0], patch_largest(&tier->patches[n], PATCH_RESIDUAL));
      most[1] = fmax(most[1], patch_largest(&tier->patches[n], PATCH_SOURCE));
    }
  }
  comm_max(pyramid->mesh->comm, most, 2);
  return most[1] > 0 ? most[0] / most[1] : 0;
}
