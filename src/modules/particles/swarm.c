#include "modules/particles/swarm.h"

/* The flocks are put in the order of their cells so often, for the sake of the cache. */
enum { SORT_EVERY = 16 };

/* Columns whose distance is a multiple of a page would evict each other from the cache. */
static ptrdiff_t capacity_for(ptrdiff_t count) {
  return (count + count / 8 + 127) / 128 * 128 + 8;
}

static void reserve(Flock *flock, int width, ptrdiff_t count) {
  if (count <= flock->capacity) {
    return;
  }
  const Flock old = *flock;
  flock->capacity = capacity_for(count);
  flock->values = memory_allocate_aligned((size_t)flock->capacity * width, sizeof(double));
  for (int member = 0; member < width && old.count > 0; member++) {
    memcpy(flock_column(flock, member), flock_column(&old, member),
           sizeof(double) * (size_t)old.count);
  }
  free(old.values);
}

static void read_record(const Flock *flock, int width, ptrdiff_t p, double *record) {
  for (int member = 0; member < width; member++) {
    record[member] = flock_column(flock, member)[p];
  }
}

static void write_record(const Flock *flock, int width, ptrdiff_t p, const double *record) {
  for (int member = 0; member < width; member++) {
    flock_column(flock, member)[p] = record[member];
  }
}

static void take_record(void *context, int grid, const double *record) {
  const Swarm *swarm = context;
  Flock *flock = &swarm->flocks[grid];
  reserve(flock, swarm->width, flock->count + 1);
  write_record(flock, swarm->width, flock->count++, record);
}

/* Between these a coordinate is in the grid beyond doubt. */
static void find_safe_range(const GridS *grid, int dir, double range[2]) {
  const Domain *domain = grid->domain;
  const double margin = 1e-6;
  range[0] = domain_coordinate(domain, dir, grid->Disp[dir] + margin);
  range[1] = domain_coordinate(domain, dir, grid->Disp[dir] + grid->Nx[dir] - margin);
}

static void send_off_leavers(Swarm *swarm, int n) {
  const GridS *grid = &swarm->mesh->grids[n];
  Flock *flock = &swarm->flocks[n];
  for (int dir = 0; dir < grid->domain->ndim && flock->count > 0; dir++) {
    const double *x = flock_column(flock, RECORD_X + dir);
    double range[2];
    find_safe_range(grid, dir, range);
    for (ptrdiff_t p = flock->count - 1; p >= 0; p--) {
      if (!(x[p] > range[0] && x[p] < range[1])) {
        double last[SWARM_WIDEST];
        read_record(flock, swarm->width, p,
                    buffer_extend(&swarm->strays, sizeof(double) * (size_t)swarm->width));
        read_record(flock, swarm->width, --flock->count, last);
        write_record(flock, swarm->width, p, last);
      }
    }
  }
}

/* Returns how many have left the domain. */
static int64_t fold_strays(Swarm *swarm, const Fence *fence) {
  const size_t size = sizeof(double) * (size_t)swarm->width;
  size_t kept = 0;
  for (size_t at = 0; at < swarm->strays.size; at += size) {
    double *record = (double *)(swarm->strays.bytes + at);
    Vector x = vector_make(record[RECORD_X], record[RECORD_X + 1], record[RECORD_X + 2]);
    Vector factors = vector_make(1, 1, 1);
    if (post_fold(fence, &x, &factors, false)) {
      memcpy(record + RECORD_X, x.c, sizeof x.c);
      for (int n = 0; n < 3 * swarm->vectors; n++) {
        record[RECORD_MORE + n] *= factors.c[n % 3];
      }
      memmove(swarm->strays.bytes + kept, record, size);
      kept += size;
    }
  }
  const int64_t lost = (int64_t)((swarm->strays.size - kept) / size);
  swarm->strays.size = kept;
  return lost;
}

void swarm_settle(Swarm *swarm, const World *world, double time) {
  const Mesh *mesh = swarm->mesh = world->mesh;
  const Fence fence = post_fence(world, time);
  if (!swarm->flocks) {
    swarm->flocks = memory_allocate((size_t)mesh->grid_count, sizeof(Flock));
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    send_off_leavers(swarm, n);
  }
  int64_t lost = fold_strays(swarm, &fence);
  comm_sum(mesh->comm, &lost, 1);
  swarm->state.lost += (double)lost;
  post_deliver(mesh, &swarm->strays, swarm->width, take_record, swarm);
}

void swarm_take_blocks(Swarm *swarm, const World *world) {
  if (!swarm->flocks) {
    swarm_settle(swarm, world, world->mesh->time);
  }
}

Buffer swarm_list(const Swarm *swarm) {
  Buffer records = {0};
  for (int n = 0; swarm->flocks && n < swarm->mesh->grid_count; n++) {
    const Flock *flock = &swarm->flocks[n];
    double *record =
        buffer_extend(&records, sizeof(double) * (size_t)(swarm->width * flock->count));
    for (ptrdiff_t p = 0; p < flock->count; p++) {
      read_record(flock, swarm->width, p, record + p * swarm->width);
    }
  }
  return records;
}

static void free_flocks(const Mesh *mesh, Flock **flocks) {
  for (int n = 0; *flocks && n < mesh->grid_count; n++) {
    free((*flocks)[n].values);
  }
  free(*flocks);
  *flocks = NULL;
}

void swarm_leave_blocks(Swarm *swarm) {
  free_flocks(swarm->mesh, &swarm->kept);
  if (swarm->flocks) {
    swarm->strays = swarm_list(swarm);
    free_flocks(swarm->mesh, &swarm->flocks);
  }
}

void swarm_free(Swarm *swarm) {
  free_flocks(swarm->mesh, &swarm->kept);
  free_flocks(swarm->mesh, &swarm->flocks);
  free(swarm->strays.bytes);
}

/* For each particle, its place in the order of the rows of cells. */
static ptrdiff_t *find_order(const Mesh *mesh, const GridS *grid, const Flock *flock) {
  const Ruler rulers[2] = {post_ruler(mesh, grid->domain->level, 1),
                           post_ruler(mesh, grid->domain->level, 2)};
  const ptrdiff_t rows = (ptrdiff_t)grid->Nx[1] * grid->Nx[2];
  ptrdiff_t *order = memory_allocate((size_t)flock->count, sizeof *order);
  ptrdiff_t *starts = memory_allocate((size_t)rows + 1, sizeof *starts);
  for (ptrdiff_t p = 0; p < flock->count; p++) {
    const ptrdiff_t j = (int)post_measure(&rulers[0], flock_column(flock, RECORD_X + 1)[p]);
    const ptrdiff_t k = (int)post_measure(&rulers[1], flock_column(flock, RECORD_X + 2)[p]);
    order[p] = (k - grid->Disp[2]) * grid->Nx[1] + (j - grid->Disp[1]);
    starts[order[p] + 1]++;
  }
  for (ptrdiff_t row = 0; row < rows; row++) {
    starts[row + 1] += starts[row];
  }
  for (ptrdiff_t p = 0; p < flock->count; p++) {
    order[p] = starts[order[p]]++;
  }
  free(starts);
  return order;
}

/* `order` may be NULL. */
static void copy_flock(const Flock *from, int width, const ptrdiff_t *order, Flock *to) {
  to->count = 0;
  reserve(to, width, from->count);
  to->count = from->count;
  for (int member = 0; member < width && from->count > 0; member++) {
    const double *given = flock_column(from, member);
    double *copy = flock_column(to, member);
    if (!order) {
      memcpy(copy, given, sizeof(double) * (size_t)from->count);
    }
    for (ptrdiff_t p = 0; order && p < from->count; p++) {
      copy[order[p]] = given[p];
    }
  }
}

void swarm_begin_step(Swarm *swarm) {
  const Mesh *mesh = swarm->mesh;
  if (!swarm->kept) {
    swarm->kept = memory_allocate((size_t)mesh->grid_count, sizeof(Flock));
  }
  for (int n = 0; n < mesh->grid_count; n++) {
    const Flock old = swarm->flocks[n];
    ptrdiff_t *order =
        mesh->cycle % SORT_EVERY == 0 ? find_order(mesh, &mesh->grids[n], &old) : NULL;
    copy_flock(&old, swarm->width, order, &swarm->kept[n]);
    swarm->flocks[n] = swarm->kept[n];
    swarm->kept[n] = old;
    free(order);
  }
  swarm->kept_state = swarm->state;
  swarm->kept_cycle = mesh->cycle;
}

static bool is_in_step(const Swarm *swarm) {
  return swarm->kept && swarm->kept_cycle == swarm->mesh->cycle;
}

void swarm_resume(Swarm *swarm) {
  if (is_in_step(swarm)) {
    Flock *spoilt = swarm->flocks;
    swarm->flocks = swarm->kept;
    swarm->kept = spoilt;
    swarm->state = swarm->kept_state;
    swarm->kept_cycle = -1;
  }
}

/* A run that fails after a step writes the state before it. */
void swarm_save_state(const Swarm *swarm, Buffer *bytes) {
  buffer_append(bytes, is_in_step(swarm) ? &swarm->kept_state : &swarm->state, sizeof swarm->state);
}

Buffer swarm_save_records(Swarm *swarm) {
  swarm_resume(swarm);
  Buffer records = swarm_list(swarm);
  post_sort(swarm->mesh->comm, &records, swarm->width);
  return records;
}

void swarm_load_state(Swarm *swarm, const Buffer *bytes) {
  if (bytes->size != sizeof swarm->state) {
    error_all("the checkpoint's section on its particles has %zu bytes, and not %zu", bytes->size,
              sizeof swarm->state);
  }
  memcpy(&swarm->state, bytes->bytes, sizeof swarm->state);
}

double swarm_largest(const double *values, ptrdiff_t count) {
  int64_t most = 0; /* The bits of sizes are in the same order, with NaN last. */
  for (ptrdiff_t p = 0; p < count; p++) {
    int64_t bits = 0;
    memcpy(&bits, values + p, sizeof bits);
    most = (bits & INT64_MAX) > most ? bits & INT64_MAX : most;
  }
  double size = 0;
  memcpy(&size, &most, sizeof size);
  return isnan(size) ? INFINITY : size;
}
