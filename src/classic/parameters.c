#include "classic/parameters.h"

#include <strings.h>

extern const char *const athena_classic_words[]; /* From `prepare`. */

static Buffer core_keys;  /* "block/name\n" for each that was read before the file ran. */
static Buffer old_values; /* Settings may still point to these. */

bool classic_file_has(const char *word) {
  const char *const *found = athena_classic_words;
  while (*found && strcasecmp(*found, word) != 0) {
    found++;
  }
  return *found;
}

/* A format such as "mode%d" stands for all names with its stem. */
static bool file_may_read(const char *name) {
  for (const char *const *word = athena_classic_words; *word; word++) {
    const size_t stem = strcspn(*word, "%");
    if ((*word)[stem] && stem > 0 && strncasecmp(*word, name, stem) == 0 &&
        strchr("0123456789", name[stem])) {
      return true;
    }
  }
  return classic_file_has(name);
}

void classic_parameters_start(Input *input) {
  buffer_append(&core_keys, input->known.bytes, input->known.size);
  for (int n = 0; n < input->count; n++) {
    Entry *entry = input->entries[n];
    if (!entry->read_as && file_may_read(entry->block) && file_may_read(entry->name)) {
      entry->read_as = memory_format("%s", "");
    }
  }
  for (const char *const *word = athena_classic_words; *word; word++) {
    buffer_printf(&input->known, "problem/%s\n", *word);
  }
}

void classic_parameters_free(void) {
  for (size_t at = 0; at < old_values.size; at += sizeof(char *)) {
    free(*(char **)(old_values.bytes + at));
  }
  free(old_values.bytes);
  free(core_keys.bytes);
}

/* A table of one row gives a classic key the same syntax and messages as any other. */
static void read_key(const char *block, const char *name, KeyType type, const char *fallback,
                     void *value) {
  const Key keys[] = {{.name = name,
                       .type = type,
                       .fallback = fallback,
                       .help = "a key that the problem file reads"},
                      KEY_END};
  keys_read(classic_setup.input, block, keys, value);
}

double par_getd(const char *block, const char *name) {
  double value = 0;
  read_key(block, name, KEY_REAL, KEY_REQUIRED, &value);
  return value;
}

int par_geti(const char *block, const char *name) {
  int value = 0;
  read_key(block, name, KEY_INT, KEY_REQUIRED, &value);
  return value;
}

char *par_gets(const char *block, const char *name) {
  const char *value = NULL;
  read_key(block, name, KEY_TEXT, KEY_REQUIRED, (void *)&value);
  return memory_format("%s", value);
}

double par_getd_def(const char *block, const char *name, double otherwise) {
  char text[32];
  snprintf(text, sizeof text, "%.17g", otherwise);
  double value = NAN;
  read_key(block, name, KEY_REAL, isfinite(otherwise) ? text : KEY_OPTIONAL, &value);
  return isnan(value) ? otherwise : value;
}

int par_geti_def(const char *block, const char *name, int otherwise) {
  char text[32];
  snprintf(text, sizeof text, "%d", otherwise);
  read_key(block, name, KEY_INT, text, &otherwise);
  return otherwise;
}

char *par_gets_def(const char *block, const char *name, const char *otherwise) {
  read_key(block, name, KEY_TEXT, otherwise ? otherwise : KEY_OPTIONAL, (void *)&otherwise);
  return otherwise ? memory_format("%s", otherwise) : NULL;
}

int par_exist(const char *block, const char *name) {
  return input_find(classic_setup.input, block, name) != NULL;
}

static void warn_if_too_late(const char *block, const char *name) {
  char *line = memory_format("\n%s/%s\n", block, name);
  char *found = strstr(core_keys.bytes, line);
  if (found) {
    found[1] = ' ';
    input_warn(classic_setup.input, block, name,
               "the problem sets this key, which has been read already. Only a restart will use "
               "the new value");
  }
  free(line);
}

/* A restart runs problem() again, which must not undo what the file has since stored in its keys.
 */
void par_sets(const char *block, const char *name, const char *value, const char *comment) {
  Entry *entry = input_find(classic_setup.input, block, name);
  if (strpbrk(value, "#\n") || strlen(value) > INPUT_MAX_LINE / 2) {
    error_all("par_sets: the value of %s/%s must be one short line without a #", block, name);
  }
  if (!entry) {
    input_set(classic_setup.input, block, name, value, "the problem", 0, ENTRY_GIVEN);
    input_find(classic_setup.input, block, name);
  } else if (strcmp(entry->value, value) != 0 &&
             !(classic_in_problem && entry->kind == ENTRY_STORED)) {
    warn_if_too_late(block, name);
    buffer_append(&old_values, (const void *)&entry->value, sizeof entry->value);
    entry->value = memory_format("%s", value);
  }
}

void par_seti(const char *block, const char *name, const char *format, int value,
              const char *comment) {
  char *text = memory_format(format, value);
  par_sets(block, name, text + strspn(text, " "), comment);
  free(text);
}

void par_setd(const char *block, const char *name, const char *format, double value,
              const char *comment) {
  char *text = memory_format(format, value);
  par_sets(block, name, text + strspn(text, " "), comment);
  free(text);
}

/* Mode 2 makes an input file, and the others a part of a log. */
void par_dump(int mode, FILE *stream) {
  static const char rule[] = "# --------------------- PAR_DUMP -----------------------\n";
  Buffer text = {0};
  input_format(classic_setup.input, &text);
  fprintf(stream, "%s%s%s", mode == 2 ? "" : rule, text.bytes, mode == 2 ? "<par_end>\n" : rule);
  free(text.bytes);
}

void show_config(void) {
  build_print(stdout);
}
