#include "modules/module.h"

#ifndef OWN_MODULE /* That of --with-module. */
#define OWN_MODULE(ROW)
#endif

/* Those that change the density follow gravity, so that its solve at the end of a step sees that.
 * Dust must see all that is done to the gas, and tracers and carried fields the gas dynamics alone.
 * Radiation needs ghost cells, which are still fresh at the start of a step. */
/* clang-format off */
#define MODULES(ROW) \
  OWN_MODULE(ROW) ROW(dust) ROW(radiation) ROW(ionization) ROW(driving) ROW(diffusion) \
  ROW(cooling) ROW(gravity) ROW(bodies) ROW(damping) ROW(orbit) ROW(disk) ROW(tracers) ROW(carrying)
/* clang-format on */

#define DECLARE(name) extern const Module module_##name;
#define POINT_TO(name) &module_##name,
MODULES(DECLARE)
const Module *const module_table[] = {MODULES(POINT_TO) NULL};

const Key *module_physics_key(int n) {
  for (int row = -1; row < 0 || module_table[row]; row++) {
    for (const Key *key = row < 0 ? physics_keys : module_table[row]->physics_keys;
         key && key->name; key++) {
      if (n-- == 0) {
        return key;
      }
    }
  }
  return NULL;
}
