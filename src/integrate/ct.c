#include "integrate/ct.h"

#include "physics/relativity.h"

void ct_lay_out_faces(Tile *tile, Ring faces[3], int margin, int age) {
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    faces[dir] = tile_ring(tile, sizeof(VReal), tile_lag_along(tile, age, dir, 1),
                           tile_faces_of(tile, tile_grown(tile, margin), dir));
    faces[dir].delay -= dir == 1 && tile->ndim > 1; /* They are found a face ahead. */
  }
}

/* E = -v x B at cell centres. */
static void reference_emfs(const Cell *cells, int count, Emf *emf) {
  for (int n = 0; n < count; n++) {
    const VReal *u = &cells[n].q[CONS_M];
    const VReal scale = HAS_RELATIVITY ? 1 / relativity_lorentz(&cells[n]) : simd_splat(1);
    const VReal v[3] = {scale * u[0], scale * u[1], scale * u[2]};
    for (int dir = 0; dir < 3; dir++) {
      const Frame f = frame_along(dir);
      emf[n].along[dir] = v[f.z] * cell_field(&cells[n], f.y) - v[f.y] * cell_field(&cells[n], f.z);
    }
  }
}

/* In the frame of an edge along x, the y faces give E_x = -F(B_z) and the z faces give
 * E_x = F(B_y). In those faces' own frames, these are the fluxes of `by` and `bz`. */
SIMD_INLINE VReal emf_on_y_face(const Packed *flux) {
  return -cons_load(flux).by;
}

SIMD_INLINE VReal emf_on_z_face(const Packed *flux) {
  return cons_load(flux).bz;
}

/* Twice the upwind one of two values; their sum where the gas stands still. */
SIMD_INLINE VReal twice_upwind(const Packed *flux, VReal below, VReal above) {
  const VReal mass = flux->q[PACKED_D];
  return simd_select(simd_negative(mass), above, below) +
         simd_select(simd_positive(mass), below, above);
}

/* Section 5.3. Each of the four faces that meet at the edge carries its emf there, along the
 * gradient in the cell upwind of it; the edge takes the mean. The paper prints the gradient terms
 * with the opposite sign. Names count from below the edge (0) to above it (1), in y then z. */
static void corner_emfs(const Tile *tile, const Pass *pass, Frame frame, Row row, VReal *edge) {
  const Packed *y_face_0 = tile_view(tile, &pass->flux[frame.y], row, frame.z, -1);
  const Packed *y_face_1 = ring_row(&pass->flux[frame.y], row);
  const Packed *z_face_0 = tile_view(tile, &pass->flux[frame.z], row, frame.y, -1);
  const Packed *z_face_1 = ring_row(&pass->flux[frame.z], row);
  const Emf *cell_00 = tile_view_across(tile, &pass->reference, row, frame.y, -1, frame.z, -1);
  const Emf *cell_01 = tile_view(tile, &pass->reference, row, frame.y, -1);
  const Emf *cell_10 = tile_view(tile, &pass->reference, row, frame.z, -1);
  const Emf *cell_11 = ring_row(&pass->reference, row);
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const VReal y0 = emf_on_y_face(&y_face_0[n]);
    const VReal y1 = emf_on_y_face(&y_face_1[n]);
    const VReal z0 = emf_on_z_face(&z_face_0[n]);
    const VReal z1 = emf_on_z_face(&z_face_1[n]);
    const VReal c00 = cell_00[n].along[frame.x];
    const VReal c01 = cell_01[n].along[frame.x];
    const VReal c10 = cell_10[n].along[frame.x];
    const VReal c11 = cell_11[n].along[frame.x];
    /* Opposite faces are added first, for symmetry. */
    const VReal from_y_faces = twice_upwind(&y_face_0[n], z0 - c00, z1 - c10) +
                               twice_upwind(&y_face_1[n], z0 - c01, z1 - c11);
    const VReal from_z_faces = twice_upwind(&z_face_0[n], y0 - c00, y1 - c01) +
                               twice_upwind(&z_face_1[n], y0 - c10, y1 - c11);
    edge[n] = 0.25f * ((y0 + y1) + (z0 + z1)) + 0.125f * (from_y_faces + from_z_faces);
  }
}

/* With a direction unused, an edge is no different from the face that it lies in. */
static void face_emfs(const Tile *tile, const Pass *pass, Frame frame, Row row, VReal *edge) {
  const Packed *y_face = frame.y < tile->ndim ? ring_row(&pass->flux[frame.y], row) : NULL;
  const Packed *z_face = frame.z < tile->ndim ? ring_row(&pass->flux[frame.z], row) : NULL;
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    edge[n] = y_face   ? emf_on_y_face(&y_face[n])
              : z_face ? emf_on_z_face(&z_face[n])
                       : simd_splat(0);
  }
}

void ct_edge_emfs(const Tile *tile, Pass *pass, const Ring *cells, Row row) {
  if (HAS_FIELD && row_in(pass->reference.range, row)) {
    reference_emfs(ring_row(cells, row), tile->count, ring_row(&pass->reference, row));
    ct_upwind_emfs(tile, pass, row);
  }
}

void ct_upwind_emfs(const Tile *tile, Pass *pass, Row row) {
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Frame frame = frame_along(dir);
    if (!row_in(pass->edge[dir].range, row)) {
      continue;
    }
    if (frame.y < tile->ndim && frame.z < tile->ndim) {
      corner_emfs(tile, pass, frame, row, ring_row(&pass->edge[dir], row));
    } else {
      face_emfs(tile, pass, frame, row, ring_row(&pass->edge[dir], row));
    }
  }
}

/* The lengths of the edges along `along` of a row's lower faces, on one side along `across`. They
 * lack the factor of x1. */
SIMD_INLINE VReal shared_length(const Tile *tile, Row row, int along, int across, int side) {
  return tile_gauge(tile, 1, row)->edge[along][across == 1 && side] *
         tile_gauge(tile, 2, row)->edge[along][across == 2 && side];
}

/* On a curved grid, the same by Stokes's theorem. `ey` and `ez` are each the lower and upper edge.
 */
static void advance_curved_faces(const Tile *tile, Frame frame, Row row, Real span,
                                 const VReal *const ey[2], const VReal *const ez[2],
                                 VReal *advanced) {
  const VReal *old = ring_row(&tile->faces[frame.x], row);
  const VReal ly[2] = {shared_length(tile, row, frame.y, frame.z, 0),
                       shared_length(tile, row, frame.y, frame.z, 1)};
  const VReal lz[2] = {shared_length(tile, row, frame.z, frame.y, 0),
                       shared_length(tile, row, frame.z, frame.y, 1)};
  const VReal per_area = span * tile_gauge(tile, 1, row)->per_area[frame.x] *
                         tile_gauge(tile, 2, row)->per_area[frame.x];
  const int count = tile->count;
  for (int n = 0; n < count; n++) {
    const Gauge *x1 = &tile->gauges->x1[n];
    const VReal along_y = (ly[1] * x1->edge[frame.y][frame.z == 0]) * ey[1][n] -
                          (ly[0] * x1->edge[frame.y][0]) * ey[0][n];
    const VReal along_z = (lz[1] * x1->edge[frame.z][frame.y == 0]) * ez[1][n] -
                          (lz[0] * x1->edge[frame.z][0]) * ez[0][n];
    advanced[n] = simd_fma(per_area * x1->per_area[frame.x], along_y - along_z, old[n]);
  }
}

/* Section 3.2: dB_x/dt = dE_y/dz - dE_z/dy. */
void ct_advance_faces(const Tile *tile, const Pass *pass, Real fraction, Row row, Ring faces[3]) {
  for (int dir = 0; dir < 3 && HAS_FIELD; dir++) {
    const Frame frame = frame_along(dir);
    const Row at = tile_step(tile, row, dir, 1);
    if (!row_in(faces[dir].range, at)) {
      continue;
    }
    const VReal *ey_below = ring_row(&pass->edge[frame.y], at);
    const VReal *ey_above = tile_view(tile, &pass->edge[frame.y], at, frame.z, 1);
    const VReal *ez_below = ring_row(&pass->edge[frame.z], at);
    const VReal *ez_above = tile_view(tile, &pass->edge[frame.z], at, frame.y, 1);
    VReal *advanced = ring_row(&faces[dir], at);
    if (tile->task.gauges) {
      advance_curved_faces(tile, frame, at, fraction * (Real)tile->task.dt,
                           (const VReal *[]){ey_below, ey_above},
                           (const VReal *[]){ez_below, ez_above}, advanced);
      continue;
    }
    const VReal *old = ring_row(&tile->faces[dir], at);
    const Real dt_dy = fraction * tile->dt_dx[frame.y];
    const Real dt_dz = fraction * tile->dt_dx[frame.z];
    const int count = tile->count;
    for (int n = 0; n < count; n++) {
      advanced[n] =
          old[n] + (dt_dz * (ey_above[n] - ey_below[n]) - dt_dy * (ez_above[n] - ez_below[n]));
    }
  }
}
