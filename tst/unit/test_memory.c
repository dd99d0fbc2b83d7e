/* The memory limits of control groups, in a folder that is laid out like the kernel's. */
#include "base/memory.h"
#include "check.h"

#include <sys/stat.h>
#include <unistd.h>

static void put(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

int main(void) {
  static const char *const folders[] = {"job", "job/step", "memory", "memory/job"};
  static const char *const files[] = {"list", "memory.max", "job/memory.max", "job/step/memory.max",
                                      "memory/job/memory.limit_in_bytes"};
  char top[] = "groupsXXXXXX";
  CHECK(mkdtemp(top) && chdir(top) == 0);
  for (int n = 0; n < COUNT_OF(folders); n++) {
    CHECK(mkdir(folders[n], 0700) == 0);
  }
  CHECK(isinf(memory_group_limit("list", ".")));
  put(files[1], "9000\n");
  put(files[2], "4000\n");
  put(files[3], "max\n");
  put(files[4], "3000\n");

  put("list", "0::/\n");
  CHECK(memory_group_limit("list", ".") == 9000);
  put("list", "0::/job/step\n");
  CHECK(memory_group_limit("list", ".") == 4000);
  put("list", "5:cpu:/other\n4:memory:/job/task\n");
  CHECK(memory_group_limit("list", ".") == 3000);

  for (int n = 0; n < COUNT_OF(files); n++) {
    unlink(files[n]);
  }
  for (int n = COUNT_OF(folders) - 1; n >= 0; n--) {
    rmdir(folders[n]);
  }
  CHECK(chdir("..") == 0 && rmdir(top) == 0);
  return check_status();
}
