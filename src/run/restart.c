#include "run/restart.h"

#include "base/error.h"
#include "input/athenapp/athenapp.h"
#include "input/parse.h"

#include <dirent.h>
#include <string.h>

/* A file named <id>.<number>.rst. */
typedef struct {
  char name[256];
  int id_length;
  int number;
} Found;

static int by_falling_number(const void *a, const void *b) {
  return ((const Found *)b)->number - ((const Found *)a)->number;
}

static bool is_checkpoint_name(const char *name, Found *found) {
  const size_t length = strlen(name);
  if (length >= sizeof found->name || length < 4 || strcmp(name + length - 4, ".rst") != 0) {
    return false;
  }
  size_t start = length - 4;
  while (start > 0 && strchr("0123456789", name[start - 1])) {
    start--;
  }
  const size_t digits = length - 4 - start;
  if (digits < 4 || digits > 9 || start < 2 || name[start - 1] != '.') {
    return false;
  }
  *found = (Found){.id_length = (int)start - 1, .number = (int)strtol(name + start, NULL, 10)};
  memcpy(found->name, name, length);
  return true;
}

static bool has_id(const Found *found, const char *id, size_t length) {
  return (size_t)found->id_length == length && strncmp(found->name, id, length) == 0;
}

/* The checkpoints in a folder, newest first, as rank 0 sees them. `id` may be NULL for any. */
static Found *list_checkpoints(const char *folder, const char *id, int *count) {
  Buffer list = {0};
  DIR *directory = comm_world().rank == 0 ? opendir(folder ? folder : ".") : NULL;
  for (const struct dirent *entry; directory && (entry = readdir(directory));) {
    Found found;
    if (is_checkpoint_name(entry->d_name, &found) && (!id || has_id(&found, id, strlen(id)))) {
      buffer_append(&list, &found, sizeof found);
    }
  }
  if (directory) {
    closedir(directory);
  }
  comm_broadcast_buffer(comm_world(), 0, &list);
  *count = (int)(list.size / sizeof(Found));
  qsort(list.bytes, (size_t)*count, sizeof(Found), by_falling_number);
  return (Found *)list.bytes;
}

int restart_highest_number(const char *folder, const char *id) {
  int count = 0;
  Found *list = list_checkpoints(folder, id, &count);
  const int highest = count > 0 ? list[0].number : -1;
  free(list);
  return highest;
}

/* Takes over `path`. Returns as checkpoint_open() does. */
static char *open_file(Restart *restart, char *path) {
  free(restart->path);
  restart->path = path;
  restart->is_ours = !athena42_is(path);
  if (!restart->is_ours) {
    athena42_open(&restart->old, path);
    return NULL;
  }
  return checkpoint_open(&restart->checkpoint, path);
}

static void open_latest(Restart *restart, const CommandLine *line, const Input *given) {
  const Entry *id = input_peek(given, "job", "problem_id");
  const char *folder = line->directory ? line->directory : ".";
  int count = 0;
  Found *list = list_checkpoints(folder, id ? id->value : NULL, &count);
  for (int n = 1; n < count; n++) {
    if (!has_id(&list[n], list[0].name, (size_t)list[0].id_length)) {
      error_all("-r latest: %s and %s are from different runs. Choose with -i or job/problem_id=",
                list[0].name, list[n].name);
    }
  }
  if (count == 0 && !line->input) {
    error_all("-r latest: there is no checkpoint in %s. With -i, the run would start afresh",
              folder);
  }
  for (int n = 0; n < count; n++) {
    char *fault = open_file(restart, memory_format("%s/%s", folder, list[n].name));
    if (!fault) {
      break;
    }
    if (n == count - 1) {
      error_all("-r latest: no checkpoint is intact. %s %s", restart->path, fault);
    }
    error_warn("%s %s. Trying the one before", restart->path, fault);
    free(fault);
  }
  free(list);
}

static void copy_entry(Input *input, const Entry *entry) {
  input_set(input, entry->block, entry->name, entry->value, entry->source, entry->line,
            entry->kind);
}

Input *restart_begin(Restart *restart, const CommandLine *line) {
  Input *given = input_create();
  if (line->input || !line->restart) {
    parse_file(given, line->input ? line->input : "athinput");
  }
  for (int n = 0; n < line->override_count; n++) {
    parse_override(given, line->overrides[n]);
  }
  athenapp_translate(given);
  if (line->restart && strcmp(line->restart, "latest") == 0) {
    open_latest(restart, line, given);
  } else if (line->restart) {
    const char *fault = open_file(restart, memory_format("%s", line->restart));
    if (fault) {
      error_all("%s %s", restart->path, fault);
    }
  }
  if (!restart->path) {
    return given;
  }

  /* An input file replaces the stored parameters. But the problem and the method, whose defaults
   * depend on the build, stay as they were unless it names others. */
  const Input *stored = restart->is_ours ? restart->checkpoint.parameters : restart->old.parameters;
  Input *input = input_create();
  for (int n = 0; n < stored->count; n++) {
    const Entry *entry = stored->entries[n];
    if (!line->input || strcmp(entry->block, "method") == 0 ||
        (strcmp(entry->block, "job") == 0 && strcmp(entry->name, "problem") == 0)) {
      copy_entry(input, entry);
    }
  }
  for (int n = 0; n < given->count; n++) {
    copy_entry(input, given->entries[n]);
  }
  free(input->source);
  input->source = memory_format("%s", line->input ? line->input : restart->path);
  input_free(given);
  return input;
}

void restart_end(Restart *restart) {
  if (restart->is_ours) {
    checkpoint_close(&restart->checkpoint);
  } else if (restart->path) {
    athena42_close(&restart->old);
  }
  free(restart->path);
}

void restart_check_grid(const Restart *restart, Settings *settings, const Input *input) {
  if (restart->is_ours) {
    checkpoint_check_grid(&restart->checkpoint, settings, input);
  } else if (restart->path) {
    athena42_check_grid(&restart->old, settings, input);
  }
}

bool restart_is_refined(const Restart *restart) {
  return restart->is_ours && checkpoint_is_refined(&restart->checkpoint);
}

bool restart_has(const Restart *restart, const char *name) {
  return restart->is_ours && archive_has(&restart->checkpoint.archive, name);
}

Buffer restart_section(const Restart *restart, const char *name) {
  return restart->is_ours ? checkpoint_section(&restart->checkpoint, name) : (Buffer){0};
}

Extras restart_load(const Restart *restart, Outputs *outputs) {
  return restart->is_ours ? checkpoint_load(&restart->checkpoint, outputs)
                          : athena42_load(&restart->old, outputs);
}

void restart_rewind_tables(const Restart *restart, const Outputs *outputs) {
  if (restart->is_ours) {
    checkpoint_rewind_tables(&restart->checkpoint, outputs);
  } else {
    athena42_rewind_tables(outputs);
  }
}
