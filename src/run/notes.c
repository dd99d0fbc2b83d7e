#include "run/notes.h"

typedef struct {
  double advice, asked_dt;
} Limits;

static const Key limit_keys[] = {
    KEY(Limits, advice, "0", "[0, inf)", "the step that the last one's errors allow"),
    KEY(Limits, asked_dt, "0", "[0, inf)", "the step that the problem has asked for"),
    KEY_END,
};

static const Key method_keys[] = {
    KEY(Method, cour_no, KEY_OPTIONAL, "(0, 1]", "the Courant number"),
    KEY_END,
};

void notes_start(Run *run) {
  run->first_method = run->method;
  run->first_physics = run->sources.physics;
}

static double real_of(const Key *key, const void *values) {
  return key->type == KEY_REAL ? *(const double *)((const char *)values + key->offset) : NAN;
}

static void write_changes(const Key *keys, const void *first, const void *now, Buffer *text) {
  for (const Key *key = keys; key->name; key++) {
    if (islessgreater(real_of(key, first), real_of(key, now))) {
      buffer_printf(text, "<changed_from>\n%s = %.17g\n<changed_to>\n%s = %.17g\n", key->name,
                    real_of(key, first), key->name, real_of(key, now));
    }
  }
}

Buffer notes_write(const Run *run) {
  Buffer text = {0};
  keys_format("limits", limit_keys, &(Limits){run->sources.advice, run->asked_dt}, &text);
  write_changes(method_keys, &run->first_method, &run->method, &text);
  write_changes(physics_keys, &run->first_physics, &run->sources.physics, &text);
  return text;
}

static double read_real(Input *notes, const char *block, const char *name) {
  double value = NAN;
  keys_read(notes, block,
            (Key[]){{.name = name, .type = KEY_REAL, .fallback = KEY_OPTIONAL}, KEY_END}, &value);
  return value;
}

static void read_changes(Input *notes, const Key *keys, const void *first, void *now) {
  for (const Key *key = keys; key->name; key++) {
    if (read_real(notes, "changed_from", key->name) == real_of(key, first)) {
      *(double *)((char *)now + key->offset) = read_real(notes, "changed_to", key->name);
    }
  }
}

void notes_read(Run *run, Input *notes) {
  Limits limits = {0};
  keys_read(notes, "limits", limit_keys, &limits);
  run->sources.advice = limits.advice;
  run->asked_dt = run->asked_dt > 0 ? run->asked_dt : limits.asked_dt;
  read_changes(notes, method_keys, &run->first_method, &run->method);
  read_changes(notes, physics_keys, &run->first_physics, &run->sources.physics);
}
