#include "input/refinement.h"

#include "input/settings.h"

#include <math.h>
#include <string.h>

static const Key amr_keys[] = {
    KEY(AmrSettings, max_level, "0", "[0, 20]",
        "The finest level that the mesh may adapt to; 0 for no adaptation"),
    KEY(AmrSettings, criteria, KEY_OPTIONAL, KEY_ANY,
        "Any of change, lohner, jeans, current and problem, with commas between. Left out: the "
        "problem's own if it has one and no `variable` is given, or else change"),
    KEY(AmrSettings, variable, KEY_OPTIONAL, KEY_ANY,
        "What change and lohner follow: single variables of `out`, with commas between; left out, "
        "d"),
    KEY(AmrSettings, refine, "0.04", "(0, inf)",
        "change: refine a block where a variable changes by more than this share from one cell to "
        "the next"),
    KEY(AmrSettings, coarsen, KEY_OPTIONAL, "[0, inf)",
        "Coarsen where it changes by less; left out, a third of `refine`"),
    KEY(AmrSettings, lohner, "0.5", "(0, 1)",
        "Refine where the second difference, over the first ones, exceeds this"),
    KEY(AmrSettings, jeans, "16", "[1, inf)", "Refine where a Jeans length has fewer cells"),
    KEY(AmrSettings, four_pi_G, KEY_OPTIONAL, "(0, inf)",
        "For that length; left out, that of `<physics>`"),
    KEY(AmrSettings, current, "0.2", "(0, inf)",
        "Refine where the current, times a cell's width, exceeds this share of the field"),
    KEY(AmrSettings, interval, "4", "[1, inf)", "Steps of the finest level between checks"),
    KEY(AmrSettings, keep_levels, "1", "0|1",
        "On a restart with max_level = 0. 1: the mesh stays as it is. 0: only its static regions "
        "stay"),
    KEY_END,
};

typedef struct {
  int level;
  double min[3], max[3];
} RefineKeys;

#define AXIS_KEYS(n)                                                                               \
  KEY_NAMED("x" #n "min", RefineKeys, min[(n)-1], KEY_OPTIONAL, KEY_ANY,                           \
            "The region's lower end along x" #n "; left out, the domain's"),                       \
      KEY_NAMED("x" #n "max", RefineKeys, max[(n)-1], KEY_OPTIONAL, KEY_ANY, "Its upper end")

static const Key refine_keys[] = {
    KEY(RefineKeys, level, KEY_REQUIRED, "[0, 20]",
        "The region has at least this level. Each level halves the cells"),
    AXIS_KEYS(1),
    AXIS_KEYS(2),
    AXIS_KEYS(3),
    KEY_END,
};

void refinement_print_keys(FILE *stream) {
  fprintf(stream, "## `<refineN>`\n\n");
  keys_print(stream, refine_keys);
  fprintf(stream, "## `<amr>`\n\n");
  keys_print(stream, amr_keys);
}

/* Returns the cells of the whole domain on that level. */
static Box use_level(Settings *settings, const Input *input, const char *block, const char *key,
                     int level) {
  for (int dir = 0; dir < settings->ndim; dir++) {
    if (ldexp(settings->domain.nx[dir], level) > 1e9) {
      input_fail(input, block, key, "would give more than 1e9 cells along x%d", dir + 1);
    }
  }
  settings->refinement.finest = int_max(settings->refinement.finest, level);
  return box_refine(box_of_size(settings->domain.nx), settings->ndim, level);
}

static Region *add_region(Settings *settings, const Input *input, const char *block, int level) {
  Refinement *refinement = &settings->refinement;
  if (refinement->region_count == MAX_REGIONS) {
    input_fail(input, block, "level", "a mesh may have at most %d refined regions", MAX_REGIONS);
  }
  Region *region = &refinement->regions[refinement->region_count++];
  *region = (Region){
      .level = level, .cells = use_level(settings, input, block, "level", level), .domain = -1};
  snprintf(region->block, sizeof region->block, "%s", block);
  return region;
}

void refinement_add_domain(Settings *settings, const Input *input, const char *block, int level,
                           const int nx[3], const int offset[3]) {
  Region *region = add_region(settings, input, block, level);
  region->domain = 0;
  for (const Region *other = settings->refinement.regions; other < region; other++) {
    region->domain += other->level == level && other->domain >= 0;
  }
  for (int dir = 0; dir < settings->ndim; dir++) {
    const char keys[2][8] = {{'N', 'x', (char)('1' + dir)},
                             {(char)('i' + dir), 'D', 'i', 's', 'p'}};
    for (int n = 0; n < 2; n++) {
      if (!input_has(input, block, keys[n])) {
        input_fail(input, block, keys[n],
                   "is missing. A domain above level 0 needs its size and its offset");
      }
    }
    if ((int64_t)offset[dir] + nx[dir] > region->cells.hi.n[dir]) {
      input_fail(input, block, keys[1],
                 "with %s = %d, the domain ends beyond the root's %d cells of level %d", keys[0],
                 nx[dir], region->cells.hi.n[dir], level);
    }
    region->cells = box_slab(region->cells, dir, offset[dir], offset[dir] + nx[dir]);
  }
}

static void read_region(Settings *settings, Input *input, const char *block) {
  RefineKeys keys = {0};
  keys_read(input, block, refine_keys, &keys);
  Region *region = add_region(settings, input, block, keys.level);
  for (int dir = 0; dir < settings->ndim; dir++) {
    const double least = settings->domain.min[dir];
    const double most = settings->domain.max[dir];
    const int cells = region->cells.hi.n[dir];
    char key[16];
    if (keys.max[dir] < keys.min[dir]) {
      snprintf(key, sizeof key, "x%dmax", dir + 1);
      input_fail(input, block, key, "must not be below x%dmin = %g", dir + 1, keys.min[dir]);
    }
    if (keys.min[dir] > most || keys.max[dir] < least) {
      snprintf(key, sizeof key, keys.min[dir] > most ? "x%dmin" : "x%dmax", dir + 1);
      input_fail(input, block, key, "the region lies outside the domain, which runs from %g to %g",
                 least, most);
    }
    /* fmax and fmin pass over an end that is left out. The nudges absorb round-off. */
    const double low =
        ldexp(domain_cells_to(&settings->shape, dir, fmax(keys.min[dir], least)), keys.level);
    const double high =
        ldexp(domain_cells_to(&settings->shape, dir, fmin(keys.max[dir], most)), keys.level);
    const int first = int_min((int)(low + 1e-6), cells - 1);
    region->cells = box_slab(region->cells, dir, first, int_max((int)ceil(high - 1e-6), first + 1));
  }
}

/* Is this the first entry of its block? */
static bool opens_block(const Input *input, int n) {
  int first = 0;
  while (strcmp(input->entries[first]->block, input->entries[n]->block) != 0) {
    first++;
  }
  return first == n;
}

void refinement_read(Settings *settings, Input *input) {
  for (int n = 0; n < input->count; n++) {
    if (input_block_number(input->entries[n]->block, "refine") > 0 && opens_block(input, n)) {
      read_region(settings, input, input->entries[n]->block);
    }
  }
  AmrSettings *amr = &settings->refinement.amr;
  keys_read(input, "amr", amr_keys, amr);
  use_level(settings, input, "amr", "max_level", amr->max_level);
  amr->coarsen = isnan(amr->coarsen) ? amr->refine / 3 : amr->coarsen;
  if (amr->coarsen > amr->refine / 2) {
    input_fail(input, "amr", "coarsen",
               "must be at most half of refine = %g, or a block would be refined again as soon as "
               "it is coarsened",
               amr->refine);
  }
}
