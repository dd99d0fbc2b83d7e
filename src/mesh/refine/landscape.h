/* What a potential changes where two levels meet. A cell's values are those at its centre, and its
 * children's centres lie at other heights. Boxes are in the global indices of the coarse grid. */
#ifndef ATHENA_MESH_REFINE_LANDSCAPE_H
#define ATHENA_MESH_REFINE_LANDSCAPE_H

#include "mesh/mesh.h"
#include "mesh/surface.h"

/* For ghost cells that have just been restricted, or prolonged: amends them so that an isothermal
 * atmosphere stays one (see integrate/hydrostatic.h). Unless gravity is balanced, they do nothing.
 */
void landscape_balance_parents(const MeshLandscape *land, const GridS *fine, GridS *coarse,
                               Box cells);
void landscape_balance_children(const MeshLandscape *land, const GridS *coarse, GridS *fine,
                                Box cells);

/* For cells that a regrid has just restricted, or prolonged: the heat of the `young` grid, which is
 * one of the two, pays for the change in d Phi. */
void landscape_pay_for_regrid(const MeshLandscape *land, const GridS *fine, const GridS *coarse,
                              Box cells, const GridS *young);

/* The mean over the fine faces from local index `first` of the mass flux times their height above
 * the coarse face's centre. It belongs to that face's flux of energy. */
double landscape_fine_work(const MeshLandscape *land, const GridS *fine, const Surface *kept,
                           int dir, Index first);

/* Amends what the fine fluxes exceed a coarse one by, on the lower face of local cell `face`. */
void landscape_amend_excess(const MeshLandscape *land, const GridS *coarse, int dir, Index face,
                            Real *excess);

#endif
