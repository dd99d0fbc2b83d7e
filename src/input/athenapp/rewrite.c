#include "input/athenapp/rewrite.h"

#include "input/number.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

Path rewrite_path(const char *format, ...) {
  Buffer text = {0};
  va_list arguments;
  va_start(arguments, format);
  buffer_vprintf(&text, format, arguments);
  va_end(arguments);
  Path path;
  const int length = (int)strcspn(text.bytes, "/");
  snprintf(path.block, sizeof path.block, "%.*s", length, text.bytes);
  snprintf(path.name, sizeof path.name, "%s", text.bytes + length + (text.bytes[length] == '/'));
  free(text.bytes);
  return path;
}

const char *rewrite_text(const Input *input, Path key, const char *otherwise) {
  const Entry *entry = input_peek(input, key.block, key.name);
  return entry ? entry->value : otherwise;
}

double rewrite_number(const Input *input, Path key, double otherwise) {
  const char *text = rewrite_text(input, key, NULL);
  const char *fault = text ? number_real(text, &otherwise) : NULL;
  if (fault) {
    input_fail(input, key.block, key.name, "%s", fault);
  }
  return otherwise;
}

bool rewrite_is(const Input *input, Path key, const char *value) {
  return strcasecmp(rewrite_text(input, key, ""), value) == 0;
}

bool rewrite_is_on(const Input *input, Path key) {
  double value = 1;
  return !rewrite_is(input, key, "false") &&
         (number_real(rewrite_text(input, key, "0"), &value) || value != 0);
}

static void move_entry(Input *input, const Entry *old, Path to, const char *value) {
  Entry *entry = old ? input_take(input, old) : NULL;
  if (!input_has(input, to.block, to.name)) {
    input_set(input, to.block, to.name, value, entry ? entry->source : input->source,
              entry ? entry->line : 0, ENTRY_GIVEN);
  }
  input_free_entry(entry);
}

void rewrite_move(Input *input, Path from, Path to, const char *value) {
  const Entry *old = input_peek(input, from.block, from.name);
  if (old) {
    move_entry(input, old, to, value ? value : old->value);
  }
}

void rewrite_move_number(Input *input, Path from, Path to, double value) {
  char text[32];
  snprintf(text, sizeof text, "%.17g", value);
  move_entry(input, input_peek(input, from.block, from.name), to, text);
}

void rewrite_set(Input *input, Path key, const char *value) {
  move_entry(input, NULL, key, value);
}

void rewrite_drop(Input *input, Path key) {
  const Entry *entry = input_peek(input, key.block, key.name);
  input_free_entry(entry ? input_take(input, entry) : NULL);
}

void rewrite_move_block(Input *input, const char *from, const char *to) {
  for (int n = 0; n < input->count;) {
    const Entry *entry = input->entries[n];
    if (strcmp(entry->block, from) != 0) {
      n++;
    } else if (to) {
      move_entry(input, entry, AT("%s/%s", to, entry->name), entry->value);
    } else {
      input_free_entry(input_take(input, entry));
    }
  }
}

void rewrite_ignore(Input *input, Path key, const char *reason) {
  if (rewrite_is_on(input, key)) {
    input_warn(input, key.block, key.name, "is ignored: %s", reason);
  }
  rewrite_drop(input, key);
}

void rewrite_refuse(Input *input, Path key, const char *reason) {
  if (rewrite_is_on(input, key)) {
    input_fail(input, key.block, key.name, "%s", reason);
  }
  rewrite_drop(input, key);
}

char *rewrite_flag(const Input *input, const char *flag) {
  const char *line =
      rewrite_text(input, AT("comment/configure"), rewrite_text(input, AT("job/configure"), ""));
  for (const char *at = strstr(line, flag); at; at = strstr(at + 1, flag)) {
    const char *rest = at + strlen(flag);
    if ((at == line || at[-1] == ' ') && strchr(" =", *rest)) {
      rest += strspn(rest, " =");
      return memory_format("%.*s", (int)strcspn(rest, " "), rest);
    }
  }
  return NULL;
}
