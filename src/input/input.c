#include "input/input.h"

#include "base/error.h"
#include "input/number.h"
#include "input/text.h"

#include <stdarg.h>
#include <string.h>
#include <strings.h>

Input *input_create(void) {
  Input *input = memory_allocate(1, sizeof *input);
  input->entries = memory_allocate(0, sizeof(Entry *));
  input->source = memory_format("the input");
  buffer_append(&input->known, "\n", 1);
  return input;
}

void input_free_entry(Entry *entry) {
  if (!entry) {
    return;
  }
  free(entry->block);
  free(entry->name);
  free(entry->value);
  free(entry->source);
  free(entry->read_as);
  free(entry);
}

void input_free(Input *input) {
  for (int n = 0; input && n < input->count; n++) {
    input_free_entry(input->entries[n]);
  }
  if (input) {
    free(input->entries);
    free(input->source);
    free(input->known.bytes);
    free(input->headings.bytes);
    free(input);
  }
}

static bool is_like(const Entry *entry, const char *block, const char *name) {
  return strcasecmp(entry->name, name) == 0 && strcasecmp(entry->block, block) == 0;
}

/* The number of the entry with just that spelling; or else of the last that is like it and is not
 * known under another; or -1. `rivals` counts those. */
static int locate(const Input *input, const char *block, const char *name, int *rivals) {
  int found = -1;
  *rivals = 0;
  for (int n = 0; n < input->count; n++) {
    const Entry *entry = input->entries[n];
    if (is_like(entry, block, name) && strcmp(entry->name, name) == 0) {
      *rivals = 1;
      return n;
    }
    if (is_like(entry, block, name) &&
        (entry->respelt || !entry->read_as || strcmp(entry->read_as, entry->name) != 0)) {
      found = n;
      ++*rivals;
    }
  }
  return found;
}

Entry *input_set(Input *input, const char *block, const char *name, const char *value,
                 const char *source, int line, EntryKind kind) {
  Entry *entry = memory_allocate(1, sizeof *entry);
  *entry = (Entry){.block = text_lower(memory_format("%s", block)),
                   .name = memory_format("%s", name),
                   .value = memory_format("%s", value),
                   .source = memory_format("%s", source),
                   .line = line,
                   .kind = kind};
  int rivals = 0;
  const int at = locate(input, block, name, &rivals);
  Entry *old = rivals == 1 ? input->entries[at] : NULL;
  if (old && (strcmp(old->name, name) == 0 || strcmp(old->source, source) != 0)) {
    entry->respelt = old->respelt || strcmp(old->name, name) != 0;
    input_free_entry(old);
    return input->entries[at] = entry;
  }
  if (input->count >= INPUT_MAX_ENTRIES && kind == ENTRY_GIVEN) {
    error_all("%s:%d: an input may have at most %d keys", source, line, INPUT_MAX_ENTRIES);
  }
  input->entries = memory_resize(input->entries, (size_t)input->count + 1, sizeof(Entry *));
  return input->entries[input->count++] = entry;
}

Entry *input_take(Input *input, const Entry *entry) {
  int at = 0;
  while (input->entries[at] != entry) {
    at++;
  }
  Entry *taken = input->entries[at];
  memmove(input->entries + at, input->entries + at + 1,
          sizeof(Entry *) * (size_t)(--input->count - at));
  return taken;
}

const Entry *input_peek(const Input *input, const char *block, const char *name) {
  int rivals = 0;
  const int at = locate(input, block, name, &rivals);
  return at < 0 ? NULL : input->entries[at];
}

Entry *input_find(Input *input, const char *block, const char *name) {
  char *path = memory_format("\n%s/%s\n", block, name);
  if (!strstr(input->known.bytes, path)) {
    buffer_printf(&input->known, "%s", path + 1);
  }
  free(path);

  int rivals = 0;
  const int at = locate(input, block, name, &rivals);
  if (at < 0) {
    return NULL;
  }
  Entry *entry = input->entries[at];
  if (rivals > 1) {
    input_fail(input, block, name, "is given twice, in different letter case. Spell it %s", name);
  }
  if (entry->read_as && *entry->read_as && strcmp(entry->read_as, name) != 0) {
    input_fail(input, block, name, "could be %s or %s, and both are keys. Give each, spelt so",
               entry->read_as, name);
  }
  free(entry->read_as);
  entry->read_as = memory_format("%s", name);
  return entry;
}

double input_number(const Input *input, const char *block, const char *name) {
  const Entry *entry = input_peek(input, block, name);
  double value = 0;
  return entry && !number_real(entry->value, &value) ? value : 0;
}

bool input_has(const Input *input, const char *block, const char *name) {
  const Entry *entry = input_peek(input, block, name);
  return entry && entry->kind != ENTRY_DEFAULT;
}

bool input_has_block(const Input *input, const char *block) {
  for (int n = 0; n < input->count; n++) {
    if (input->entries[n]->kind != ENTRY_DEFAULT && strcmp(input->entries[n]->block, block) == 0) {
      return true;
    }
  }
  return false;
}

bool input_block_is_empty(const Input *input, const char *block) {
  char *heading = memory_format("<%s>", block);
  const bool has_heading = input->headings.bytes && strstr(input->headings.bytes, heading);
  free(heading);
  return has_heading && !input_has_block(input, block);
}

int input_block_number(const char *block, const char *stem) {
  if (strncmp(block, stem, strlen(stem)) != 0) {
    return 0;
  }
  const char *digits = block + strlen(stem);
  const size_t length = strspn(digits, "0123456789");
  return length < 7 && !digits[length] && *digits != '0' ? (int)strtol(digits, NULL, 10) : 0;
}

void input_skip_block(Input *input, const char *block) {
  for (int n = 0; n < input->count; n++) {
    Entry *entry = input->entries[n];
    if (!entry->read_as && strcmp(entry->block, block) == 0) {
      entry->read_as = memory_format("%s", "");
    }
  }
}

/* "file:line: <block> key = value: text" */
static char *describe(const Input *input, const char *block, const char *name, const char *format,
                      va_list arguments) {
  char text[2048];
  vsnprintf(text, sizeof text, format, arguments);
  const Entry *entry = input_peek(input, block, name);
  if (!entry) {
    return memory_format("%s: <%s> %s: %s", input->source, block, name, text);
  }
  Buffer message = {0};
  buffer_printf(&message, entry->line > 0 ? "%s:%d" : "%s", entry->source, entry->line);
  buffer_printf(&message, ": <%s> %s = %.200s%s: %s", block, entry->name, entry->value,
                entry->kind == ENTRY_DEFAULT ? " (the default)" : "", text);
  return message.bytes;
}

void input_fail(const Input *input, const char *block, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char *message = describe(input, block, name, format, arguments);
  va_end(arguments);
  error_all("%s", message);
}

void input_warn(const Input *input, const char *block, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *message = describe(input, block, name, format, arguments);
  va_end(arguments);
  error_warn("%s", message);
  free(message);
}

static void warn_unread(const Input *input, const Entry *entry) {
  char *known = memory_format("%s", input->known.bytes);
  const char *best_block = NULL;
  const char *best_name = NULL;
  int least = INPUT_MAX_LINE;
  char *rest = NULL;
  for (char *block = strtok_r(known, "\n", &rest); block; block = strtok_r(NULL, "\n", &rest)) {
    char *name = strchr(block, '/');
    if (name) {
      *name++ = '\0';
      const int blocks = text_distance(block, entry->block);
      const int unlike = strcmp(block, "physics") == 0 ? 6 : 7; /* Other blocks echo its keys. */
      const int distance =
          4 * text_distance(name, entry->name) + (blocks > 2 ? unlike : 3 * blocks);
      if (distance < least) {
        least = distance;
        best_block = block;
        best_name = name;
      }
    }
  }
  if (best_name && 2 * text_distance(best_name, entry->name) <= (int)strlen(entry->name)) {
    input_warn(input, entry->block, entry->name, "nothing reads this key. The nearest is <%s> %s",
               best_block, best_name);
  } else {
    input_warn(input, entry->block, entry->name, "nothing reads this key");
  }
  free(known);
}

void input_warn_unread(const Input *input) {
  for (int n = 0; n < input->count; n++) {
    if (input->entries[n]->kind == ENTRY_GIVEN && !input->entries[n]->read_as) {
      warn_unread(input, input->entries[n]);
    }
  }
}

static void format_entries(const Input *input, bool marked, Buffer *text) {
  bool *done = memory_allocate((size_t)input->count, sizeof *done);
  buffer_extend(text, 0);
  for (int first = 0; first < input->count; first++) {
    const char *block = input->entries[first]->block;
    bool opened = false;
    for (int n = first; n < input->count; n++) {
      const Entry *entry = input->entries[n];
      if (!done[n] && strcmp(entry->block, block) == 0) {
        if (!opened) {
          buffer_printf(text, "<%s>\n", block);
        }
        buffer_printf(text, "%-14s = %s%s\n", entry->name, entry->value,
                      marked && entry->kind == ENTRY_DEFAULT ? "  # default" : "");
        done[n] = opened = true;
      }
    }
    buffer_append(text, "\n", opened);
  }
  free(done);
}

void input_format(const Input *input, Buffer *text) {
  format_entries(input, true, text);
}

static int by_name(const void *a, const void *b) {
  const Entry *first = *(Entry *const *)a;
  const Entry *second = *(Entry *const *)b;
  const int order = strcmp(first->block, second->block);
  return order != 0 ? order : strcmp(first->name, second->name);
}

void input_format_sorted(const Input *input, Buffer *text) {
  const size_t count = (size_t)input->count;
  Input sorted = {.entries = memory_allocate(count, sizeof(Entry *)), .count = input->count};
  memcpy(sorted.entries, input->entries, count * sizeof(Entry *));
  qsort(sorted.entries, count, sizeof(Entry *), by_name);
  format_entries(&sorted, false, text);
  free(sorted.entries);
}
