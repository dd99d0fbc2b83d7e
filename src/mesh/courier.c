#include "mesh/courier.h"

#include <string.h>

static Parcel *parcels_of(const Buffer *list) {
  return (Parcel *)list->bytes;
}

static int count_of(const Buffer *list) {
  return (int)(list->size / sizeof(Parcel));
}

static int peer_of(const Parcel *parcel, bool outgoing) {
  return outgoing ? parcel->to_rank : parcel->from_rank;
}

static void insert(Buffer *list, Parcel parcel, bool outgoing) {
  Parcel *slot = buffer_extend(list, sizeof parcel);
  while (slot > parcels_of(list) && peer_of(slot - 1, outgoing) > peer_of(&parcel, outgoing)) {
    slot[0] = slot[-1];
    slot--;
  }
  *slot = parcel;
}

void courier_add(Courier *courier, const Mesh *mesh, const Block *from, const Block *to, int part,
                 Box box, Index shift) {
  const Parcel parcel = {from->rank, from->local, to->rank, to->local, to->level, part, box, shift};
  courier->mesh = mesh;
  const bool sends = from->rank == mesh->comm.rank;
  const bool receives = to->rank == mesh->comm.rank;
  if (box_volume(box) > 0 && sends && receives) {
    buffer_append(&courier->own, &parcel, sizeof parcel);
  } else if (box_volume(box) > 0 && (sends || receives)) {
    insert(sends ? &courier->outgoing : &courier->incoming, parcel, sends);
  }
}

void courier_free(Courier *courier) {
  free(courier->own.bytes);
  free(courier->outgoing.bytes);
  free(courier->incoming.bytes);
  free(courier->sent.bytes);
  free(courier->received.bytes);
  *courier = (Courier){0};
}

Shelf courier_shelf(const GridS *grid, int part) {
  return (Shelf){grid_values(grid, part), grid_width(part),
                 box_shift(grid->all, grid_global_index(grid, grid->all.lo))};
}

static Shelf grid_shelf(const void *context, int local, int part) {
  return courier_shelf((const GridS *)context + local, part);
}

Store courier_grids(const GridS *grids) {
  return (Store){grid_shelf, grids};
}

enum { AHEAD = 8 }; /* Rows. */

/* Inlined with a constant length, the short rows of the ghost cells along x1 need no call. */
static inline void copy_rows(const Real *from, ptrdiff_t from_stride, Real *to, ptrdiff_t to_stride,
                             int rows, size_t length) {
  for (int j = 0; j < rows; j++) {
    if (length <= (size_t)NGHOST * NCONS) { /* The processor does not foresee such strides. */
      prefetch_now(from + (j + AHEAD) * from_stride, length * sizeof(Real));
      prefetch_now(to + (j + AHEAD) * to_stride, length * sizeof(Real));
    }
    memcpy(to + j * to_stride, from + j * from_stride, length * sizeof(Real));
  }
}

void courier_copy(Shelf from, Shelf to, Box box, Index shift) {
  const size_t length = (size_t)box_size(box, 0) * to.width;
  const ptrdiff_t from_stride = (ptrdiff_t)box_size(from.box, 0) * from.width;
  const ptrdiff_t to_stride = (ptrdiff_t)box_size(to.box, 0) * to.width;
  for (Index c = box.lo; c.k < box.hi.k; c.k++) {
    const Real *source = from.values + from.width * box_offset(from.box, index_subtract(c, shift));
    Real *target = to.values + to.width * box_offset(to.box, c);
    if (length == 1) {
      copy_rows(source, from_stride, target, to_stride, box_size(box, 1), 1);
    } else if (length == NGHOST) {
      copy_rows(source, from_stride, target, to_stride, box_size(box, 1), NGHOST);
    } else if (length == NCONS) {
      copy_rows(source, from_stride, target, to_stride, box_size(box, 1), NCONS);
    } else if (length == (size_t)NGHOST * NCONS) {
      copy_rows(source, from_stride, target, to_stride, box_size(box, 1), (size_t)NGHOST * NCONS);
    } else {
      copy_rows(source, from_stride, target, to_stride, box_size(box, 1), length);
    }
  }
}

void courier_visit_sent(const Courier *courier, void (*visit)(void *context, const Parcel *),
                        void *context) {
  for (int own = 0; own < 2; own++) {
    const Buffer *list = own ? &courier->own : &courier->outgoing;
    for (int n = 0; n < count_of(list); n++) {
      if (!mesh_level_rests(courier->mesh, parcels_of(list)[n].level)) {
        visit(context, &parcels_of(list)[n]);
      }
    }
  }
}

static Shelf local_shelf(const Courier *courier, Store store, const Parcel *parcel, bool outgoing) {
  if (mesh_level_rests(courier->mesh, parcel->level)) {
    return (Shelf){0};
  }
  return store.shelf(store.context, outgoing ? parcel->from_local : parcel->to_local, parcel->part);
}

/* Sizes the bytes for the parcels that go one way, and cuts them into one message for each rank. */
static Buffer plan_messages(Courier *courier, Store store, bool outgoing) {
  const Buffer *list = outgoing ? &courier->outgoing : &courier->incoming;
  Buffer *bytes = outgoing ? &courier->sent : &courier->received;
  Buffer messages = {0};
  Message *last = NULL;
  size_t total = 0;
  for (const Parcel *parcel = parcels_of(list);
       list->size && parcel < parcels_of(list) + count_of(list); parcel++) {
    const Shelf shelf = local_shelf(courier, store, parcel, outgoing);
    const size_t size = shelf.values ? sizeof(Real) * shelf.width * box_volume(parcel->box) : 0;
    if (!last || last->rank != peer_of(parcel, outgoing)) {
      last = buffer_extend(&messages, sizeof *last);
      *last = (Message){.rank = peer_of(parcel, outgoing)};
    }
    last->size += size;
    total += size;
  }
  bytes->size = 0;
  char *next = buffer_extend(bytes, total);
  for (Message *message = (Message *)messages.bytes; last && message <= last; message++) {
    message->bytes = next;
    next += message->size;
  }
  return messages;
}

/* Moves parcels between their shelves and the bytes of the messages. */
static void handle(const Courier *courier, Store store, bool outgoing) {
  const Buffer *list = outgoing ? &courier->outgoing : &courier->incoming;
  Real *next = (Real *)(outgoing ? courier->sent : courier->received).bytes;
  for (int n = 0; n < count_of(list); n++) {
    const Parcel *parcel = &parcels_of(list)[n];
    const Shelf shelf = local_shelf(courier, store, parcel, outgoing);
    const Shelf packed = {next, shelf.width, parcel->box};
    if (shelf.values) {
      courier_copy(outgoing ? shelf : packed, outgoing ? packed : shelf, parcel->box,
                   outgoing ? parcel->shift : index_make(0, 0, 0));
      next += shelf.width * box_volume(parcel->box);
    }
  }
}

void courier_send(Courier *courier, Store from, Store to) {
  const Buffer sends = plan_messages(courier, from, true);
  const Buffer receives = plan_messages(courier, to, false);
  handle(courier, from, true);
  courier->flight = comm_post((Message *)sends.bytes, (int)(sends.size / sizeof(Message)),
                              (Message *)receives.bytes, (int)(receives.size / sizeof(Message)));
  free(sends.bytes);
  free(receives.bytes);
}

void courier_receive(Courier *courier, Store to) {
  comm_wait(&courier->flight);
  handle(courier, to, false);
}

void courier_deliver(Courier *courier, Store from, Store to) {
  courier_send(courier, from, to);
  for (int n = 0; n < count_of(&courier->own); n++) {
    const Parcel *parcel = &parcels_of(&courier->own)[n];
    const Shelf source = local_shelf(courier, from, parcel, true);
    if (source.values) {
      courier_copy(source, local_shelf(courier, to, parcel, false), parcel->box, parcel->shift);
    }
  }
  courier_receive(courier, to);
}
