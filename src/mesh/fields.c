#include "mesh/fields.h"

#include "base/error.h"

#include <string.h>

int fields_look_for(const Mesh *mesh, const char *name) {
  int n = mesh->field_count - 1;
  while (n >= 0 && !(mesh->fields[n].width > 0 && strcmp(mesh->fields[n].name, name) == 0)) {
    n--;
  }
  return n;
}

int fields_find(const Mesh *mesh, const char *name) {
  const int number = fields_look_for(mesh, name);
  if (number < 0) {
    error_here("no module of this run has a field named %s", name);
  }
  return number;
}

static Shelf fields_shelf(const void *context, int local, int part) {
  if (part % PART_COUNT != PART_CELLS) {
    return (Shelf){0};
  }
  const GridS *grid = &((const GridS *const *)context)[part / PART_COUNT][local];
  return (Shelf){grid->fields, grid->field_count, courier_shelf(grid, PART_CELLS).box};
}

void fields_deliver(const Mesh *mesh, Courier *courier, const GridS *from, const GridS *to,
                    const GridS *copies) {
  if (mesh->field_count > 0) {
    const GridS *senders[] = {from, from};
    const GridS *receivers[] = {to, copies};
    courier_deliver(courier, (Store){fields_shelf, (const void *)senders},
                    (Store){fields_shelf, (const void *)receivers});
  }
}
