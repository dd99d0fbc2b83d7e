#include "input/table.h"

#include "base/comm.h"
#include "base/error.h"
#include "input/number.h"
#include "input/text.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { MAX_TABLE_BYTES = 1 << 24 };

void table_locate(Input *input, TableKey key, const char **path) {
  Entry *entry = input_find(input, key.block, key.key);
  const char *slash = entry ? strrchr(entry->source, '/') : NULL;
  if (slash && entry->kind == ENTRY_GIVEN && *path == entry->value && entry->value[0] &&
      entry->value[0] != '/') {
    char *whole =
        memory_format("%.*s/%s", (int)(slash - entry->source), entry->source, entry->value);
    free(entry->value);
    *path = entry->value = whole;
  }
}

bool table_is_the_stored_one(const Input *input, const Input *stored_input, TableKey key) {
  const Entry *now = input_peek(input, key.block, key.key);
  const Entry *then = stored_input ? input_peek(stored_input, key.block, key.key) : NULL;
  return !now || (then && strcmp(then->value, now->value) == 0);
}

static Buffer read_text(const char *path, const char *what) {
  Buffer bytes = {0};
  char *fault = NULL;
  if (comm_world().rank == 0) {
    FILE *file = fopen(path, "rb");
    char chunk[4096];
    for (size_t got = 1; file && got > 0 && bytes.size <= MAX_TABLE_BYTES;) {
      got = fread(chunk, 1, sizeof chunk, file);
      buffer_append(&bytes, chunk, got);
    }
    if (!file || ferror(file) || bytes.size > MAX_TABLE_BYTES) {
      fault = memory_format("cannot read the %s %s: %s", what, path,
                            bytes.size > MAX_TABLE_BYTES ? "it is over 16 MB" : strerror(errno));
    }
    if (file) {
      fclose(file);
    }
  }
  error_if_any(fault);
  comm_broadcast_buffer(comm_world(), 0, &bytes);
  Buffer text = {0};
  if (!text_decode(bytes.bytes, bytes.size, &text)) {
    error_all("the %s %s is not text", what, path);
  }
  buffer_append(&text, "\n", 1);
  free(bytes.bytes);
  return text;
}

Buffer table_read(const Input *input, TableKey key, const char *path, const Buffer *stored) {
  const Entry *entry = input_peek(input, key.block, key.key);
  const bool named = entry && entry->kind == ENTRY_GIVEN;
  Buffer text = {0};
  if (stored->size > 0 &&
      !(named && comm_any(comm_world(), comm_world().rank == 0 && access(path, F_OK) == 0))) {
    buffer_append(&text, stored->bytes, stored->size);
    return text;
  }
  text = read_text(path, key.what);
  if (stored->size > 0 &&
      (text.size != stored->size || memcmp(text.bytes, stored->bytes, text.size) != 0)) {
    input_warn(input, key.block, key.key,
               "has changed since the checkpoint. The run goes on with the new rows");
  }
  return text;
}

/* Appends the numbers of a line. Returns how many it has, or -1 if one is bad. */
static int read_row(char *line, int positive, Buffer *rows) {
  line[strcspn(line, "#")] = '\0';
  int count = 0;
  char *rest = NULL;
  for (char *word = strtok_r(line, " \t\r", &rest); word;
       word = strtok_r(NULL, " \t\r", &rest), count++) {
    double value = 0;
    if (number_real(word, &value) || !(count < positive ? value > 0 : value >= 0)) {
      return -1;
    }
    buffer_append(rows, &value, sizeof value);
  }
  return count;
}

Buffer table_parse(const char *text, const char *path, int width, int positive,
                   const char *must_be) {
  char *lines = memory_format("%s", text);
  Buffer rows = {0};
  int number = 1;
  for (char *line = lines, *end; (end = strchr(line, '\n')); line = end + 1, number++) {
    *end = '\0';
    const int count = read_row(line, positive, &rows);
    if (count == width) {
      buffer_append(&rows, &(double){number}, sizeof(double));
    } else if (count != 0) {
      error_all("%s:%d: a row must be %s", path, number, must_be);
    }
  }
  free(lines);
  return rows;
}
