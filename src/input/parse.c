#include "input/parse.h"

#include "base/comm.h"
#include "base/error.h"
#include "input/text.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

typedef struct {
  Input *input;
  const char *source;
  int line;
  EntryKind kind;
  const char *block; /* NULL before the first. */
} Parser;

static bool is_word(const char *text) {
  return *text && !strpbrk(text, " <>=#/");
}

static void parse_line(Parser *parser, char *line) {
  const bool free_text = parser->block && strcmp(parser->block, "comment") == 0;
  char *close = strchr(line, '>');
  if (*line == '<' && close) {
    *close = '\0';
    char *name = text_lower(text_trim(line + 1));
    if (!is_word(name) && !free_text) {
      error_all("%s:%d: <%.80s> is not the name of a block", parser->source, parser->line, name);
    }
    parser->block = is_word(name) ? name : parser->block;
    if (parser->kind == ENTRY_GIVEN) {
      buffer_printf(&parser->input->headings, "<%s>", name);
    }
    return;
  }
  if (!parser->block) {
    error_all("%s:%d: \"%.80s\" comes before any <block>. Is this an input file?", parser->source,
              parser->line, line);
  }
  char *equals = strchr(line, '=');
  if (!equals && !free_text) {
    error_all("%s:%d: \"%.80s\" is neither <block> nor key = value", parser->source, parser->line,
              line);
  }
  if (equals) {
    *equals = '\0';
    const char *name = text_trim(line);
    if (*name && *name != '<') {
      input_set(parser->input, parser->block, name, text_trim(equals + 1), parser->source,
                parser->line, parser->kind);
    } else if (!free_text) {
      error_all("%s:%d: \"%.80s =\" does not name a key", parser->source, parser->line, name);
    }
  }
}

void parse_bytes(Input *input, const char *source, const char *bytes, size_t size, EntryKind kind) {
  if (size > INPUT_MAX_BYTES && kind != ENTRY_STORED) {
    error_all("%s: an input may have at most %d bytes", source, INPUT_MAX_BYTES);
  }
  free(input->source);
  input->source = memory_format("%s", source);
  Buffer text = {0};
  const bool all_text = text_decode(bytes, size, &text);
  Parser parser = {.input = input, .source = source, .kind = kind};
  for (char *next = text.bytes; next;) {
    char *line = next;
    const size_t length = strcspn(line, "\n");
    next = line[length] ? line + length + 1 : NULL;
    line[length] = '\0';
    parser.line++;
    /* A checkpoint's lines are those of its input, with some spaces added. */
    if (length > INPUT_MAX_LINE && kind != ENTRY_STORED) {
      error_all("%s:%d: a line may have at most %d bytes", source, parser.line, INPUT_MAX_LINE);
    }
    line[strcspn(line, "#")] = '\0';
    line = text_trim(line);
    if (strncasecmp(line, "<par_end>", strlen("<par_end>")) == 0) {
      break;
    }
    if (!next && !all_text) {
      error_all("%s:%d: this is not text. If the file is a checkpoint, give it with -r", source,
                parser.line);
    }
    if (*line) {
      parse_line(&parser, line);
    }
  }
  free(text.bytes);
}

/* Reads one byte past the limit, so that an endless file is refused as well. */
static char *read_file(const char *path, Buffer *bytes) {
  FILE *file = fopen(path, "rb");
  if (file) {
    bytes->size = fread(buffer_extend(bytes, INPUT_MAX_BYTES + 1), 1, INPUT_MAX_BYTES + 1, file);
  }
  char *fault = !file || ferror(file)
                    ? memory_format("cannot read the input file %s: %s", path, strerror(errno))
                    : NULL;
  if (file) {
    fclose(file);
  }
  return fault;
}

void parse_file(Input *input, const char *path) {
  const Comm world = comm_world();
  Buffer bytes = {0};
  char *fault = world.rank == 0 ? read_file(path, &bytes) : NULL;
  error_if_any(fault);
  free(fault);
  comm_broadcast_buffer(world, 0, &bytes);
  parse_bytes(input, path, bytes.bytes, bytes.size, ENTRY_GIVEN);
  free(bytes.bytes);
}

void parse_override(Input *input, const char *argument) {
  Buffer text = {0};
  /* A checkpoint must be able to hold it as a line of an input file. */
  const bool one_line = text_decode(argument, strlen(argument), &text) &&
                        text.size < INPUT_MAX_LINE / 2 && !strpbrk(text.bytes, "#\n");
  char *slash = strchr(text.bytes, '/');
  char *equals = slash ? strchr(slash, '=') : NULL;
  if (equals) {
    *slash = *equals = '\0';
  }
  if (!equals || !is_word(text_trim(text.bytes)) || !is_word(text_trim(slash + 1))) {
    error_all("command line: \"%.200s\" is neither an option nor block/key=value. See athena -h",
              argument);
  }
  if (!one_line) {
    error_all("command line: \"%.200s\" must be one line, under %d bytes and without #", argument,
              INPUT_MAX_LINE / 2);
  }
  input_set(input, text_trim(text.bytes), text_trim(slash + 1), text_trim(equals + 1),
            "command line", 0, ENTRY_GIVEN);
  free(text.bytes);
}
