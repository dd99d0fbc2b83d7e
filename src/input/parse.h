/* The syntax of input files and of overrides on the command line.
 * A fault ends the run, so all ranks call these. Later entries replace earlier ones. */
#ifndef ATHENA_INPUT_PARSE_H
#define ATHENA_INPUT_PARSE_H

#include "input/input.h"

/* Rank 0 reads the file, for all. */
void parse_file(Input *input, const char *path);

void parse_bytes(Input *input, const char *source, const char *bytes, size_t size, EntryKind kind);

/* "block/key=value" */
void parse_override(Input *input, const char *argument);

#endif
