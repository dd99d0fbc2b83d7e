#include "output/quantity.h"

#include "mesh/fields.h"

#include <string.h>

static double magnetic_energy(const void *data, const GridS *grid, Index c) {
  const Vector b = state_read(grid_cell(grid, c)).b;
  return 0.5 * vector_dot(b, b);
}

static double sound_speed2(const void *data, const GridS *grid, Index c) {
  const Primitive w = grid_primitive(grid, c);
  if (HAS_RELATIVITY) {
    return relativistic_sound_speed2(grid->gas, w.d, w.p);
  }
  return grid->gas->pressure ? gas_barotropic_speed2(grid->gas, w.d, w.p)
                             : (HAS_ENERGY ? grid->gas->gamma : 1) * w.p / w.d;
}

static double entropy(const void *data, const GridS *grid, Index c) {
  const Primitive w = grid_primitive(grid, c);
  return w.p / pow(w.d, grid->gas->gamma);
}

static double pressure(const void *data, const GridS *grid, Index c) {
  return grid_primitive(grid, c).p;
}

static double lorentz_factor(const void *data, const GridS *grid, Index c) {
  return grid_cell(grid, c)->d / grid_primitive(grid, c).d;
}

static double potential(const void *data, const GridS *grid, Index c) {
  return grid->Phi ? grid->Phi[c.k][c.j][c.i] : 0;
}

Quantity quantity_potential(void) {
  return (Quantity){
      .kind = QUANTITY_VARIABLE, .width = 1, .variable = {.name = "Phi", .value = potential}};
}

static const struct {
  Variable variable;
  unsigned needs;
} derived[] = {
    {{.name = "ME", .value = magnetic_energy}, NEEDS_MHD},
    {{.name = "cs2", .value = sound_speed2}, 0},
    {{.name = "S", .value = entropy}, NEEDS_ADIABATIC},
    {{.name = "P", .value = pressure}, NEEDS_ISOTHERMAL},
    {{.name = "Phi", .value = potential}, 0},
    {{.name = "G", .value = lorentz_factor}, NEEDS_RELATIVITY},
};

void quantity_label(QuantityKind kind, int v, const char *scalar, char label[32]) {
  const bool conserved = kind == QUANTITY_CONSERVED;
  if (v >= CONS_S) {
    snprintf(label, 32, "%s%d", scalar, v - CONS_S);
  } else if (v >= CONS_B) {
    snprintf(label, 32, "B%dc", v - CONS_B + 1);
  } else if (v == CONS_D || v == CONS_E) {
    snprintf(label, 32, "%s", v == CONS_D ? "d" : conserved ? "E" : "P");
  } else {
    snprintf(label, 32, "%s%d", conserved ? "M" : "V", v - CONS_M + 1);
  }
}

bool quantity_find(const char *name, Quantity *quantity) {
  for (QuantityKind kind = QUANTITY_CONSERVED; kind <= QUANTITY_PRIMITIVE; kind++) {
    *quantity = (Quantity){.kind = kind, .width = NCONS};
    if (strcmp(name, kind == QUANTITY_CONSERVED ? "cons" : "prim") == 0) {
      return true;
    }
    for (int v = 0; v < NCONS; v++) {
      char label[32];
      quantity_label(kind, v, kind == QUANTITY_CONSERVED ? "s" : "r", label);
      if (strcmp(name, label) == 0) {
        *quantity = quantity_part(*quantity, v, 1);
        return true;
      }
    }
  }
  for (int n = 0; n < COUNT_OF(derived); n++) {
    if (strcmp(name, derived[n].variable.name) == 0 && build_has(derived[n].needs)) {
      *quantity =
          (Quantity){.kind = QUANTITY_VARIABLE, .width = 1, .variable = derived[n].variable};
      return true;
    }
  }
  return false;
}

bool quantity_find_own(const Variable *variables, const void *data, const char *name,
                       Quantity *quantity) {
  for (const Variable *variable = variables; variable && variable->name; variable++) {
    if (strcmp(name, variable->name) == 0) {
      *quantity = (Quantity){.kind = QUANTITY_VARIABLE, .width = 1, .variable = *variable};
      quantity->variable.data = variable->data ? variable->data : data;
      return true;
    }
  }
  return false;
}

char *quantity_names(const Variable *variables) {
  Buffer names = {0};
  buffer_printf(&names, "cons, prim");
  for (int v = 0; v < NCONS; v++) {
    char labels[2][32];
    quantity_label(QUANTITY_CONSERVED, v, "s", labels[0]);
    quantity_label(QUANTITY_PRIMITIVE, v, "r", labels[1]);
    buffer_printf(&names, strcmp(labels[0], labels[1]) != 0 ? ", %s, %s" : ", %s", labels[0],
                  labels[1]);
  }
  for (int n = 0; n < COUNT_OF(derived); n++) {
    if (build_has(derived[n].needs)) {
      buffer_printf(&names, ", %s", derived[n].variable.name);
    }
  }
  for (const Variable *variable = variables; variable && variable->name; variable++) {
    buffer_printf(&names, ", %s", variable->name);
  }
  return names.bytes;
}

static inline double primitive_member(const Gas *gas, const Real *u, int v) {
  if (HAS_ENERGY && v == CONS_E) {
    return state_primitive(gas, state_read((const ConsS *)u)).p;
  }
  const bool per_mass = v >= CONS_S || (v >= CONS_M && v < CONS_M + 3);
  return per_mass ? (double)u[v] / u[CONS_D] : u[v];
}

static void sample_relativistic(const Quantity *quantity, const GridS *grid, Index c, int width,
                                double *values) {
  const Primitive w = grid_primitive(grid, c);
  Conserved q = {w.d, w.v, w.p, w.b, {0}};
  memcpy(q.s, w.r, sizeof q.s);
  ConsS members;
  state_write(&members, q);
  for (int v = 0; v < width; v++) {
    values[v] = ((const Real *)&members)[quantity->first + v];
  }
}

static Real *stored_values(const Quantity *quantity, const GridS *grid, Index c) {
  return quantity->kind == QUANTITY_FACE    ? grid_face(grid, quantity->first, c)
         : quantity->kind == QUANTITY_FIELD ? grid_field(grid, quantity->first, c)
                                            : (Real *)grid_cell(grid, c) + quantity->first;
}

static int stored_stride(const Quantity *quantity, const GridS *grid) {
  return quantity->kind == QUANTITY_FACE    ? 1
         : quantity->kind == QUANTITY_FIELD ? grid->field_count
                                            : NCONS;
}

static void sample_unlisted(const Quantity *quantity, const GridS *grid, Index c, int count,
                            double *values) {
  const int width = quantity->width - quantity->listed;
  const int stride = stored_stride(quantity, grid);
  const Real *stored = stored_values(quantity, grid, c);
  if (quantity->kind == QUANTITY_VARIABLE) {
    for (int i = 0; i < count; i++) {
      values[i] = quantity->variable.value(quantity->variable.data, grid, index_step(c, 0, i));
    }
  } else if (quantity->kind == QUANTITY_PRIMITIVE && HAS_RELATIVITY) {
    for (int i = 0; i < count; i++, values += width) {
      sample_relativistic(quantity, grid, index_step(c, 0, i), width, values);
    }
  } else if (quantity->with_potential) {
    for (int i = 0; i < count; i++, stored += stride, values += width) {
      for (int v = 0; v < NCONS; v++) {
        values[v + (v >= CONS_S)] = quantity->kind == QUANTITY_PRIMITIVE
                                        ? primitive_member(grid->gas, stored, v)
                                        : stored[v];
      }
      values[CONS_S] = potential(NULL, grid, index_step(c, 0, i));
    }
  } else if (quantity->kind == QUANTITY_PRIMITIVE) {
    for (int i = 0; i < count; i++, stored += stride) {
      for (int v = 0; v < width; v++) {
        *values++ = primitive_member(grid->gas, stored - quantity->first, quantity->first + v);
      }
    }
  } else if (width == stride && sizeof(Real) == sizeof(double)) {
    memcpy(values, stored, sizeof(double) * width * count);
  } else {
    for (int i = 0; i < count; i++, stored += stride) {
      for (int v = 0; v < width; v++) {
        *values++ = stored[v];
      }
    }
  }
}

void quantity_sample(const Quantity *quantity, const GridS *grid, Index c, int count,
                     double *values) {
  const int others = quantity->width - quantity->listed;
  if (quantity->listed == 0) {
    sample_unlisted(quantity, grid, c, count, values);
  }
  for (int i = 0; i < count && quantity->listed > 0; i++, c.i++, values += quantity->width) {
    sample_unlisted(quantity, grid, c, others > 0, values);
    for (int v = 0; v < quantity->listed; v++) {
      values[others + v] = quantity->list[v].value(quantity->list[v].data, grid, c);
    }
  }
}

void quantity_store(const Quantity *quantity, const GridS *grid, Index c, int count,
                    const double *values) {
  Real *stored = stored_values(quantity, grid, c);
  for (int i = 0; i < count; i++, stored += stored_stride(quantity, grid)) {
    for (int v = 0; v < quantity->width; v++) {
      stored[v] = (Real)*values++;
    }
  }
}
