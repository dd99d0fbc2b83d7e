/* Stops the build if a problem file's view of the grid differs from the code's own. */
#include "mesh/grid.h"

#include "classic/include/defs.h"

#define ConsS TheirCell
#define UnitS TheirUnits
#define GridS TheirGrid
#include "classic/include/athena_grid.h"
#undef ConsS
#undef UnitS
#undef GridS

#define AGREES(member) (offsetof(TheirGrid, member) == offsetof(GridS, member))

_Static_assert(sizeof(TheirCell) == sizeof(ConsS) && sizeof(TheirGrid) == sizeof(GridS), "sizes");
_Static_assert(AGREES(U) && AGREES(B1i) && AGREES(Phi) && AGREES(is) && AGREES(Nx) && AGREES(Disp),
               "arrays and ranges");
_Static_assert(AGREES(dx1) && AGREES(MinX) && AGREES(MaxX) && AGREES(time) && AGREES(dt),
               "coordinates");
_Static_assert(offsetof(TheirGrid, lx1_id) == offsetof(GridS, rank_beside), "neighbours");
