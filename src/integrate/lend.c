#include "integrate/lend.h"

/* One for each cell, ghost cells included. Beyond a physical boundary they are 0. */
typedef struct {
  Real heat; /* What a good cell has; minus what a failed one needs. */
  Real asks; /* The share of its neighbours' heat that a failed cell asks for. */
  Real is_asked;
  Real granted; /* The share of each request that a good cell meets. */
} Account;

enum { ACCOUNT_WIDTH = sizeof(Account) / sizeof(Real) };

typedef enum { SUM_HEAT, SUM_ASKS, SUM_GRANTED } Sum;

/* A share of what the cell had, so that it needs no units. It must also stand clear of the
 * round-off in the total energy.
 *
 * With relativity heat is inertia, and without it a light gas would race along a strong field. So
 * the cell gets about what keeps its Lorentz factor. */
double lend_least_heat(const Gas *gas, Primitive before, Conserved now) {
  double least = fmax(1e-3 * before.p / (gas->gamma - 1), state_least_heat(now));
  if (HAS_RELATIVITY && vector_length(now.b) > 0) {
    const double along = vector_dot(now.m, now.b) / vector_length(now.b);
    least = fmax(least, 0.5 * (hypot(now.d, along) - now.d) * (1 - vector_dot(before.v, before.v)));
  }
  return least;
}

static Account *account_of(const GridS *grid, Real *accounts, Index c) {
  return (Account *)accounts + box_offset(grid->all, c);
}

/* The accounts hold heat times this, so that a loan between unequal cells conserves energy. */
static double size_of(const GridS *grid, Index c) {
  const Domain *domain = grid->domain;
  return domain->curved
             ? grid_cell_volume(grid, c) / metric_box_volume(domain, box_of_size(domain->nx))
             : 1;
}

static Box around(const GridS *grid, Index c) {
  return box_grow(box_of_cell(c), grid->domain->ndim, 1);
}

/* The terms are added in order of size, so that mirror images get the same bits. */
static double sum_around(const GridS *grid, Real *accounts, Index centre, Sum sum) {
  const Box box = around(grid, centre);
  double terms[27];
  int count = 0;
  for (Index c = box.lo; box_has(box, c); c = box_next(box, c)) {
    const Account *account = account_of(grid, accounts, c);
    const double term = sum == SUM_ASKS   ? account->asks
                        : sum == SUM_HEAT ? account->heat
                                          : (double)account->heat * account->granted;
    if (term > 0) {
      int n = count++;
      for (; n > 0 && terms[n - 1] > term; n--) {
        terms[n] = terms[n - 1];
      }
      terms[n] = term;
    }
  }
  double total = 0;
  for (int n = 0; n < count; n++) {
    total += terms[n];
  }
  return total;
}

static void open_accounts(const GridS *old, const GridS *next, const Buffer *failed,
                          Real *accounts) {
  for (Index c = next->cells.lo; box_has(next->cells, c); c = box_next(next->cells, c)) {
    const Conserved u = state_read(grid_cell(next, c));
    const double spare = u.e - (1 + 128 * REAL_EPSILON) * state_bulk_energy(u);
    account_of(next, accounts, c)->heat = (Real)(spare > 0 ? spare * size_of(next, c) : 0);
  }
  for (size_t at = 0; at < failed->size; at += sizeof(Index)) {
    const Index c = *(const Index *)(failed->bytes + at);
    const Conserved u = state_read(grid_cell(next, c));
    const double need =
        lend_least_heat(old->gas, grid_primitive(old, c), u) + (state_bulk_energy(u) - u.e);
    account_of(next, accounts, c)->heat =
        (Real)(u.d > 0 && need > 0 && isfinite(need) ? -need * size_of(next, c) : 0);
  }
}

/* Each stage reads one cell further out than it writes, and three fit in the ghost cells. */
static void settle_accounts(GridS *grid, Real *accounts, bool forced) {
  const Box askers = box_grow(grid->cells, grid->domain->ndim, 2);
  for (Index c = askers.lo; box_has(askers, c); c = box_next(askers, c)) {
    Account *account = account_of(grid, accounts, c);
    if (account->heat < 0) {
      const Box box = around(grid, c);
      account->asks =
          (Real)fmin(forced ? 1e9 : 1, -account->heat / sum_around(grid, accounts, c, SUM_HEAT));
      for (Index near = box.lo; box_has(box, near); near = box_next(box, near)) {
        account_of(grid, accounts, near)->is_asked = 1;
      }
    }
  }
  const Box givers = box_grow(grid->cells, grid->domain->ndim, 1);
  for (Index c = givers.lo; box_has(givers, c); c = box_next(givers, c)) {
    Account *account = account_of(grid, accounts, c);
    if (account->is_asked > 0 && account->heat > 0) {
      account->granted = forced ? 1 : (Real)fmin(1, 0.5 / sum_around(grid, accounts, c, SUM_ASKS));
    }
  }
  for (Index c = grid->cells.lo; box_has(grid->cells, c); c = box_next(grid->cells, c)) {
    const Account *account = account_of(grid, accounts, c);
    if (account->is_asked > 0) {
      Conserved u = state_read(grid_cell(grid, c));
      u.e += (account->asks * sum_around(grid, accounts, c, SUM_GRANTED) -
              (double)account->heat * account->granted * sum_around(grid, accounts, c, SUM_ASKS)) /
             size_of(grid, c);
      /* A loan can fall short by just so much that the heat is lost in the round-off. */
      if (account->heat < 0 && fabs(u.e - state_bulk_energy(u)) < 0.5 * state_least_heat(u)) {
        u.e = state_bulk_energy(u) + state_least_heat(u);
      }
      state_write(grid_cell(grid, c), u);
    }
  }
}

void lend_heat(Stepper *stepper, bool forced) {
  Mesh *mesh = stepper->mesh;
  Real **accounts = memory_allocate((size_t)mesh->grid_count, sizeof(Real *));
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    accounts[n] = grid_allocate_values(&mesh->grids[n], ACCOUNT_WIDTH);
    open_accounts(&mesh->grids[n], &mesh->spares[n], &stepper->findings[n].failed, accounts[n]);
  }
  exchange_values(stepper->exchange, accounts, ACCOUNT_WIDTH);
  for (int n = mesh_first(mesh); n < mesh_end(mesh); n++) {
    settle_accounts(&mesh->spares[n], accounts[n], forced);
    free(accounts[n]);
  }
  free(accounts);
}
