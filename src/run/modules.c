#include "run/modules.h"

/* A new table of all the keys of <physics>. */
static Key *list_physics_keys(void) {
  Buffer keys = {0};
  for (int n = 0; module_physics_key(n); n++) {
    buffer_append(&keys, module_physics_key(n), sizeof(Key));
  }
  buffer_append(&keys, &(Key)KEY_END, sizeof(Key));
  return (Key *)keys.bytes;
}

void modules_create(Modules *modules) {
  while (module_table[modules->count]) {
    modules->count++;
  }
  modules->all = memory_allocate((size_t)modules->count, sizeof(Instance));
  modules->on = (Instance **)memory_allocate((size_t)modules->count, sizeof(Instance *));
  for (int n = 0; n < modules->count; n++) {
    modules->all[n] =
        (Instance){.module = module_table[n], .self = memory_allocate(1, module_table[n]->size)};
  }
  modules->world.physics = &modules->physics;
  Key *keys = list_physics_keys();
  keys_read(modules->world.input, "physics", keys, &modules->physics);
  free(keys);
}

/* Adds to a list, and keeps an empty row after its end. */
static void add_variables(Buffer *list, const Variable *variables, const void *data) {
  for (const Variable *variable = variables; variable && variable->name; variable++) {
    buffer_append(
        list, &(Variable){variable->name, variable->value, variable->data ? variable->data : data},
        sizeof(Variable));
  }
  buffer_append(list, &(Variable){0}, sizeof(Variable));
  list->size -= sizeof(Variable);
}

/* A heading alone asks for the defaults. One is written out, so that a checkpoint keeps the block.
 */
static void fill_if_empty(Input *input, const KeyBlock *block) {
  for (const Key *key = block->keys; key->name && input_block_is_empty(input, block->name); key++) {
    if (key->fallback && *key->fallback) {
      input_set(input, block->name, key->name, key->fallback, input->source, 0, ENTRY_GIVEN);
    }
  }
}

/* Has the user, or the problem, given it keys? Looking for them also lets a block that is misspelt
 * be told what was meant. */
static bool is_present(Input *input, const Module *module) {
  bool present = !module->keys || input_has_block(input, module->name);
  for (const Key *key = module->keys; !present && key->name; key++) {
    present = input_find(input, module->name, key->name);
  }
  for (const KeyBlock *block = module->blocks; block && block->name; block++) {
    if (!block->numbered) {
      fill_if_empty(input, block);
    }
    present |= !block->numbered && input_has_block(input, block->name);
    for (int n = 0; n < input->count && block->numbered; n++) {
      present |= input_block_number(input->entries[n]->block, block->name) > 0;
    }
  }
  if (!present && input_block_is_empty(input, module->name)) {
    error_warn("<%s> has no keys, so that module is off", module->name);
  }
  return present;
}

static double field_value(const void *number, const GridS *grid, Index c) {
  return *grid_field(grid, *(const int *)number, c);
}

static void add_fields(Modules *modules, const Instance *instance) {
  Mesh *mesh = modules->world.mesh;
  for (const Field *field = instance->module->fields; field && field->name; field++) {
    if (modules->named_fields == MOST_FIELDS || strlen(field->name) > 13) {
      error_all("the field %s of the module %s is one too many, or its name is too long",
                field->name, instance->module->name);
    }
    Field first = *field;
    first.width = field->directions ? field->directions(instance->self) : 1;
    for (int n = 0; n < first.width; n++) {
      buffer_append(&modules->fields, n == 0 ? &first : &(Field){0}, sizeof(Field));
    }
    int *number = &modules->field_numbers[modules->named_fields++];
    *number = mesh->field_count;
    mesh->field_count += first.width;
    mesh->fields = (const Field *)modules->fields.bytes;
    if (!field->directions) {
      add_variables(&modules->variables, (Variable[]){{field->name, field_value, NULL}, {0}},
                    number);
    }
  }
}

/* About the polar axis, in the inertial frame. */
static double angular_momentum(const void *mesh, const GridS *grid, Index c) {
  const int azimuth = coordinates_azimuth(grid->domain->coordinates);
  const Conserved u = state_read(grid_cell(grid, c));
  const double arm = grid_lever_arm(grid, c);
  const double radius = metric_arm(&grid->metric[0][c.i], 0, azimuth);
  return arm * (u.m.c[azimuth] + u.d * arm * spin_stored(&((const Mesh *)mesh)->spin, radius));
}

static bool has_column(const Problem *problem, const char *name) {
  const Variable *column = problem->history;
  while (column && column->name && strcmp(column->name, name) != 0) {
    column++;
  }
  return column && column->name;
}

static void check_relativity(const Module *module) {
  if (HAS_RELATIVITY && !module->relativistic) {
    error_all("the module %s (%s) has Newton's equations, and this athena is built for special "
              "relativity",
              module->name, module->summary);
  }
}

void modules_read(Modules *modules, const Problem *problem, const Restart *restart) {
  Input *input = modules->world.input;
  const Mesh *mesh = modules->world.mesh;
  const bool wanted =
      mesh->domain.coordinates != COORDINATES_CARTESIAN && !has_column(problem, "Ang.Mom.");
  add_variables(&modules->history,
                wanted ? (Variable[]){{"Ang.Mom.", angular_momentum, NULL}, {0}} : NULL, mesh);
  add_variables(&modules->variables, problem->variables, NULL);
  for (Instance *instance = modules->all; instance < modules->all + modules->count; instance++) {
    const Module *module = instance->module;
    instance->present = is_present(input, module);
    if (!instance->present && module->call_roll && restart_has(restart, module->name)) {
      error_warn(
          "%s holds particles of <%s>, but that block is gone. Later checkpoints will lack them",
          restart->path, module->name);
    }
    if (!instance->present) {
      continue;
    }
    if (module->keys) {
      check_relativity(module);
      keys_read(input, module->name, module->keys, instance->self);
    }
    add_fields(modules, instance);
    add_variables(&modules->history, module->history, instance->self);
    add_variables(&modules->variables, module->variables, instance->self);
    const Buffer stored = module->load ? restart_section(restart, module->name) : (Buffer){0};
    if (stored.size > 0) {
      module->load(instance->self, &stored);
    }
    if (stored.size > 0 && module->record_size) {
      module->load_records(instance->self, checkpoint_share(&restart->checkpoint, module->name,
                                                            module->record_size));
    }
    free(stored.bytes);
    if (module->call_roll) {
      buffer_append(&modules->rolls, &(RollCall){module->name, module->call_roll, instance->self},
                    sizeof(RollCall));
    }
  }
}

/* The inner modules come first, since they may change the boundaries. */
void modules_choose(Modules *modules, const Problem *problem, const void *data) {
  World *world = &modules->world;
  world->hooks = (ModuleHooks){problem->transport,
                               problem->cooling,
                               problem->resistivity,
                               problem->phi_boundary,
                               data,
                               problem->orbit,
                               problem->phi_fixed,
                               problem->grain,
                               problem->variables,
                               problem->opacity,
                               problem->intensity};
  for (int n = modules->count - 1; n >= 0; n--) {
    Instance *instance = &modules->all[n];
    instance->on = instance->present &&
                   (!instance->module->choose || instance->module->choose(instance->self, world));
  }
  modules->count_on = modules->of_cycle.count = modules->of_levels.count = 0;
  for (Instance *instance = modules->all; instance < modules->all + modules->count; instance++) {
    if (instance->on) {
      const Module *module = instance->module;
      check_relativity(module);
      const bool takes_turns =
          world->mesh->deal.by_level && module->takes_turns && module->takes_turns(instance->self);
      Roster *roster = takes_turns ? &modules->of_levels : &modules->of_cycle;
      modules->on[modules->count_on++] = roster->members[roster->count++] = instance;
    }
    if (instance->present && instance->module->fields && world->boundaries->sheared) {
      error_all("the module %s has fields, which cannot cross the sliding sides of a shearing box",
                instance->module->name);
    }
  }
  if (world->running) {
    modules_start(modules);
  }
}

void modules_start(Modules *modules) {
  for (int n = 0; n < modules->count_on; n++) {
    Instance *instance = modules->on[n];
    if (!instance->started && instance->module->start) {
      instance->module->start(instance->self, &modules->world);
    }
    instance->started = true;
  }
  modules->world.running = true;
}

char *modules_describe(Modules *modules) {
  Buffer text = {0};
  for (int n = 0; n < modules->count_on; n++) {
    const Instance *instance = modules->on[n];
    if (instance->module->describe) {
      char *line = instance->module->describe(instance->self);
      buffer_printf(&text, "%s\n", line);
      free(line);
    }
  }
  return text.bytes;
}

static void prepare_output(void *context, Mesh *mesh, const char *out) {
  const Modules *modules = context;
  for (int n = 0; n < modules->count_on; n++) {
    if (modules->on[n]->module->prepare_output) {
      modules->on[n]->module->prepare_output(modules->on[n]->self, mesh, out);
    }
  }
}

OutputHooks modules_output_hooks(Modules *modules, const Problem *problem, void *data) {
  return (OutputHooks){problem->history,
                       (const Variable *)modules->variables.bytes,
                       problem->writers,
                       data,
                       (const Variable *)modules->history.bytes,
                       problem->habits.fills_as_stored,
                       (const RollCall *)modules->rolls.bytes,
                       (int)(modules->rolls.size / sizeof(RollCall)),
                       prepare_output,
                       modules,
                       problem->outputs};
}

double modules_limit_step(Modules *modules, const Roster *roster) {
  double dt = roster->count > 0 ? modules->world.advice : INFINITY;
  for (int n = 0; n < roster->count; n++) {
    const Instance *instance = roster->members[n];
    if (instance->module->limit_step) {
      dt = fmin(dt, instance->module->limit_step(instance->self, &modules->world));
    }
  }
  return dt;
}

void modules_adapt_solution(const Modules *modules, GridS *grid) {
  for (int n = 0; n < modules->count_on; n++) {
    const Instance *instance = modules->on[n];
    if (instance->module->adapt_solution) {
      instance->module->adapt_solution(instance->self, grid);
    }
  }
}

void modules_resume(Modules *modules, const Roster *roster) {
  for (int n = roster->count - 1; n >= 0; n--) {
    const Instance *instance = roster->members[n];
    if (instance->module->resume) {
      instance->module->resume(instance->self, &modules->world);
    }
  }
}

void modules_leave_blocks(Modules *modules) {
  for (const Instance *instance = modules->all; instance < modules->all + modules->count;
       instance++) {
    if ((instance->on || instance->started) && instance->module->leave_blocks) {
      instance->module->leave_blocks(instance->self);
    }
  }
}

Buffer modules_save(const Modules *modules) {
  Buffer list = {0};
  for (int n = 0; n < modules->count_on; n++) {
    const Instance *instance = modules->on[n];
    Keepsake keepsake = {.name = instance->module->name};
    if (instance->module->save) {
      instance->module->save(instance->self, &keepsake.bytes);
      if (instance->module->record_size) {
        keepsake.has_records = true;
        keepsake.records = instance->module->save_records(instance->self);
      }
      buffer_append(&list, &keepsake, sizeof keepsake);
    }
  }
  return list;
}

void modules_free(Modules *modules) {
  for (const Instance *instance = modules->all; instance < modules->all + modules->count;
       instance++) {
    if (instance->module->release) {
      instance->module->release(instance->self);
    }
    free(instance->self);
  }
  free(modules->all);
  free((void *)modules->on);
  free(modules->rolls.bytes);
  free(modules->fields.bytes);
  free(modules->history.bytes);
  free(modules->variables.bytes);
}

void modules_print(FILE *stream) {
  Key *keys = list_physics_keys();
  fprintf(stream, "## `<physics>`\n\n");
  keys_print(stream, keys);
  free(keys);
  for (const Module *const *module = module_table; *module; module++) {
    if ((*module)->keys) {
      fprintf(stream, "## `<%s>`\n\n%s.\n\n", (*module)->name, (*module)->summary);
      keys_print(stream, (*module)->keys);
    }
    for (const KeyBlock *block = (*module)->blocks; block && block->name; block++) {
      fprintf(stream, "## `<%s%s>`\n\n%s.\n\n", block->name, block->numbered ? "N" : "",
              block->summary);
      keys_print(stream, block->keys);
    }
  }
  fprintf(stream,
          "## Modules\n\nThese keys switch each on, in a unit box whose speeds are about 1.\n\n"
          "| Module | Process | Keys | It does not conserve |\n|---|---|---|---|\n");
  for (const Module *const *module = module_table; *module; module++) {
    for (const Trial *trial = (*module)->trials; trial && trial->name; trial++) {
      fprintf(stream, "| %s | %s | `%s` | %s |\n", (*module)->name, trial->name, trial->keys,
              trial->alters);
    }
  }
  fprintf(stream, "\n");
}
