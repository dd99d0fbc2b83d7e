#include "input/command_line.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void command_line_print_usage(FILE *stream) {
  fputs("Usage: athena [options] [block/key=value ...]\n"
        "\n"
        "  -i FILE    read this input file (default: athinput)\n"
        "  -r FILE    continue from a checkpoint, with its parameters unless -i is given\n"
        "  -r latest  continue from the newest intact checkpoint in the run folder;\n"
        "             if there is none and -i is given, start from the beginning\n"
        "  -d DIR     make and use this run folder\n"
        "  -t H:M:S   write a checkpoint and stop before this much time has passed\n"
        "  -n         check the input, print the plan of the run, and stop\n"
        "  -c         print the configuration\n"
        "  --keys     print every input key and every problem\n"
        "  -h         print this help\n"
        "\n"
        "block/key=value sets any input key, as in time/tlim=2 domain1/Nx1=256.\n\n",
        stream);
}

static double read_duration(const char *text) {
  double seconds = 0;
  const char *at = text;
  for (int field = 0; field < 3; field++) {
    char *end = NULL;
    const bool digit = *at >= '0' && *at <= '9';
    seconds = 60 * seconds + strtod(at, &end);
    if (!digit || *end != (field < 2 ? ':' : '\0')) {
      error_all("command line: -t %s: give hours:minutes:seconds, as in -t 23:50:00", text);
    }
    at = end + 1;
  }
  return seconds;
}

static bool is(const char *argument, const char *brief, const char *full) {
  return strcmp(argument, brief) == 0 || strcmp(argument, full) == 0;
}

CommandLine command_line_read(int argc, char **argv) {
  CommandLine line = {.wall_limit = INFINITY, .overrides = argv + 1};
  const char *duration = NULL;
  for (int n = 1; n < argc; n++) {
    const char *argument = argv[n];
    const char **value = strcmp(argument, "-i") == 0   ? &line.input
                         : strcmp(argument, "-r") == 0 ? &line.restart
                         : strcmp(argument, "-d") == 0 ? &line.directory
                         : strcmp(argument, "-t") == 0 ? &duration
                                                       : NULL;
    if (value && (n + 1 == argc || !*argv[n + 1])) {
      error_all("command line: %s needs a value. See athena -h", argument);
    } else if (value) {
      *value = argv[++n];
    } else if (strcmp(argument, "-n") == 0) {
      line.dry_run = true;
    } else if (is(argument, "-h", "--help")) {
      line.show_help = true;
    } else if (is(argument, "-c", "--version")) {
      line.show_configuration = true;
    } else if (strcmp(argument, "--keys") == 0) {
      line.show_keys = true;
    } else if (*argument == '-') {
      error_all("command line: there is no option %s. See athena -h", argument);
    } else {
      line.overrides[line.override_count++] = argv[n];
    }
  }
  if (duration) {
    line.wall_limit = read_duration(duration);
  }
  return line;
}
