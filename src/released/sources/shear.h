/* Copies of the problems that came with release 1.0 include this. */
#include "modules/orbit/shear.h"
