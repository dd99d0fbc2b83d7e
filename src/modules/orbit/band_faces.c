#include "modules/orbit/band.h"

void band_shift_faces(const Work *work, int part, Band band, Real *swept) {
  if (band.first == 0) {
    list_rows(work, part, band.plane);
  }
  const Real *const *rows = work->rows[part];
  const int length = work->shifts[part].length;
  for (int j = band.first + (band.first > 0); j <= band.end; j++) {
    prefetch_dose(work->ahead, 12);
    find_swept(rows + j, &work->shifts[part], true, swept + j * work->pitch);
  }
  Real *restrict to = grid_face(work->next, part, first_cell(work, band.plane, band.first));
  const ptrdiff_t step = grid_stride(work->grid, work->flow.azimuth);
  for (int j = band.first; j < band.end; j++, to += step) {
    const Real *below = swept + j * work->pitch;
    for (int n = 0; n < length; n += LANES) {
      simd_store_first(to + n,
                       simd_load(rows[j] + n) +
                           (simd_load(below + n) - simd_load(below + work->pitch + n)),
                       length - n);
    }
  }
  for (int n = 0; n < length && work->kept[part] && band.end == work->count; n++) {
    const Index c = index_step(first_cell(work, band.plane, 0), 0, n);
    const Real area = (Real)grid_face_area(work->grid, part, c);
    Real *kept = work->kept[part] + box_offset(work->grid->all, c);
    for (int j = 0; j <= work->count; j++) {
      kept[j * step] = -area * swept[j * work->pitch + n];
    }
  }
}

/* The flux that the other faces lose through an edge is the emf that the azimuthal faces on it
 * feel. */
void band_advance_faces(const Work *work, Band band) {
  const GridS *grid = work->grid;
  const int plane = band.plane;
  band_shift_faces(work, 0, band, work->swept[0]);
  if (work->across < grid->domain->ndim) {
    band_shift_faces(work, work->across, (Band){plane + 1, band.first, band.end},
                     work->swept[2 - plane % 2]);
  }
  const Real *areas = work->areas;
  const ptrdiff_t pitch = work->pitch;
  const int count = grid->Nx[0];
  const int64_t start = box_offset(grid->all, first_cell(work, plane, 0));
  const ptrdiff_t step = grid_stride(grid, work->flow.azimuth);
  for (int j = band.first + (band.first > 0); j <= band.end; j++) {
    const Real *along = work->swept[0] + j * pitch;
    const Real *below = work->swept[1 + plane % 2] + j * pitch;
    const Real *above = work->swept[2 - plane % 2] + j * pitch;
    const Real *from = grid_values(grid, work->flow.azimuth) + start + j * step;
    Real *to = grid_values(work->next, work->flow.azimuth) + start + j * step;
    for (int i = 0; i < count; i += LANES) {
      const VReal radial = simd_load(areas + pitch + i) * simd_load(along + i + 1) -
                           simd_load(areas + i) * simd_load(along + i);
      const VReal vertical = simd_load(areas + 3 * pitch + i) * simd_load(above + i) -
                             simd_load(areas + 2 * pitch + i) * simd_load(below + i);
      simd_store_first(to + i, simd_load(from + i) + (radial + vertical), count - i);
    }
  }
}
