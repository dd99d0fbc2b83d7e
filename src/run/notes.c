#include "run/notes.h"

typedef struct {
  double advice, asked_dt;
  int unchecked;
} Limits;

static const Key limit_keys[] = {
    KEY(Limits, advice, "0", "[0, inf)", "the step that the last one's errors allow"),
    KEY(Limits, asked_dt, "0", "[0, inf)", "the step that the problem has asked for"),
    KEY(Limits, unchecked, "0", "[0, inf)", "steps of the finest level since the last check"),
    KEY_END,
};

static const Key courant_key = KEY(Method, cour_no, KEY_OPTIONAL, "(0, 1]", "the Courant number");

void notes_start(Run *run) {
  run->first_method = run->method;
  run->first_physics = run->modules.physics;
}

static double real_of(const Key *key, const void *values) {
  return key->type == KEY_REAL ? *(const double *)((const char *)values + key->offset) : NAN;
}

static void write_change(const Key *key, const void *first, const void *now, Buffer *text) {
  if (fabs(real_of(key, first) - real_of(key, now)) > 0) {
    buffer_printf(text, "<changed_from>\n%s = %.17g\n<changed_to>\n%s = %.17g\n", key->name,
                  real_of(key, first), key->name, real_of(key, now));
  }
}

Buffer notes_write(const Run *run) {
  const double advice = run->modules.world.advice;
  Buffer text = {0};
  keys_format("limits", limit_keys,
              &(Limits){isfinite(advice) ? advice : 0, run->asked_dt, run->turns.unchecked}, &text);
  for (int level = 0; level <= MAX_LEVEL; level++) {
    if (isfinite(run->turns.advice[level])) {
      buffer_printf(&text, "<level_advice>\nlevel%d = %.17g\n", level, run->turns.advice[level]);
    }
  }
  write_change(&courant_key, &run->first_method, &run->method, &text);
  for (int n = 0; module_physics_key(n); n++) {
    write_change(module_physics_key(n), &run->first_physics, &run->modules.physics, &text);
  }
  return text;
}

static double read_real(Input *notes, const char *block, const char *name) {
  double value = NAN;
  keys_read(notes, block,
            (Key[]){{.name = name, .type = KEY_REAL, .fallback = KEY_OPTIONAL}, KEY_END}, &value);
  return value;
}

static void read_change(Input *notes, const Key *key, const void *first, void *now) {
  if (read_real(notes, "changed_from", key->name) == real_of(key, first)) {
    *(double *)((char *)now + key->offset) = read_real(notes, "changed_to", key->name);
  }
}

void notes_read(Run *run, Input *notes) {
  Limits limits = {0};
  keys_read(notes, "limits", limit_keys, &limits);
  run->modules.world.advice = limits.advice > 0 ? limits.advice : INFINITY;
  run->asked_dt = run->asked_dt > 0 ? run->asked_dt : limits.asked_dt;
  run->turns.unchecked = limits.unchecked;
  for (int level = 0; level <= MAX_LEVEL; level++) {
    char name[24];
    snprintf(name, sizeof name, "level%d", level);
    const double advice = read_real(notes, "level_advice", name);
    run->turns.advice[level] = advice > 0 && run->mesh.deal.by_level ? advice : INFINITY;
  }
  read_change(notes, &courant_key, &run->first_method, &run->method);
  for (int n = 0; module_physics_key(n); n++) {
    read_change(notes, module_physics_key(n), &run->first_physics, &run->modules.physics);
  }
}
