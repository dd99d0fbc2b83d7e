/* The Fourier transforms of swing.c. Each rank writes rows of doubles to the file modes<rank>: the
 * three indices, their wave numbers, and as pairs the data, their transform and the way back. */
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  int size[3], first[3], count[3];
} Part;

enum { COLUMNS = 12 };

static int place_of(const Part *part, int ndim, const int c[3]) {
  const int *n = part->count;
  return ndim == 3 ? F3DI(c[0], c[1], c[2], n[0], n[1], n[2]) : F2DI(c[0], c[1], n[0], n[1]);
}

/* Fills the data before stage 0, and copies them into the rows of that stage. */
static void note_stage(const Part *part, int ndim, ath_fft_data *data, double *row, int stage) {
  const int *n = part->count;
  for (int cell = 0; cell < n[0] * n[1] * n[2]; cell++, row += COLUMNS) {
    const int c[3] = {cell % n[0], cell / n[0] % n[1], cell / n[0] / n[1]};
    double *value = data[place_of(part, ndim, c)];
    for (int dir = 0; dir < 3; dir++) {
      row[dir] = c[dir] + part->first[dir];
      row[3 + dir] = KCOMP(c[dir], part->first[dir], part->size[dir]);
    }
    for (int half = 0; half < 2; half++) {
      value[half] += stage == 0 ? sin(SQR(1 + half + row[0] + 17 * row[1] + 301 * row[2])) : 0;
      row[6 + 2 * stage + half] = value[half];
    }
  }
}

/* The Grid's cells; or of an array of n1 by n2 by n3, `cut` planes along x1 on rank 0 and the rest
 * on rank 1. Rank 0 may claim `extra` planes. */
static Part choose_part(const DomainS *domain, int own) {
  Part part;
  const char *keys[3] = {"n1", "n2", "n3"};
  for (int dir = 0; dir < 3; dir++) {
    part.size[dir] = own ? par_geti("problem", keys[dir]) : domain->Nx[dir];
    part.first[dir] = own ? 0 : domain->Grid->Disp[dir];
    part.count[dir] = own ? part.size[dir] : domain->Grid->Nx[dir];
  }
  if (own) {
    const int cut = par_geti_def("problem", "cut", part.size[0]);
    part.first[0] = myID_Comm_world ? cut : 0;
    part.count[0] =
        myID_Comm_world ? part.size[0] - cut : cut + par_geti_def("problem", "extra", 0);
  }
  return part;
}

static void transform_3d(DomainS *domain, const Part *part, int own, double *rows) {
  const int *n = part->size, *s = part->first, *c = part->count;
  ath_fft_data *data = NULL;
  for (int stage = 1; stage <= 2; stage++) {
    const int sign = stage == 1 ? ATH_FFT_FORWARD : ATH_FFT_BACKWARD;
    struct ath_3d_fft_plan **plan = stage == 1 ? &domain->fplan3d : &domain->bplan3d;
    *plan = own ? ath_3d_fft_create_plan(domain, n[2], n[1], n[0], s[2], s[2] + c[2] - 1, s[1],
                                         s[1] + c[1] - 1, s[0], s[0] + c[0] - 1, NULL, 0, sign)
                : ath_3d_fft_quick_plan(domain, NULL, sign);
    if (stage == 1) {
      ath_pout(0, "counts: %ld %ld\n", (*plan)->cnt, (*plan)->gcnt);
      data = ath_3d_fft_malloc(*plan);
      note_stage(part, 3, data, rows, 0);
    }
    ath_3d_fft(*plan, data);
    note_stage(part, 3, data, rows, stage);
    ath_3d_fft_destroy_plan(*plan);
  }
  ath_3d_fft_free(data);
}

static void transform_2d(DomainS *domain, const Part *part, int own, double *rows) {
  const int *n = part->size, *s = part->first, *c = part->count;
  ath_fft_data *data = NULL;
  for (int stage = 1; stage <= 2; stage++) {
    const int sign = stage == 1 ? ATH_FFT_FORWARD : ATH_FFT_BACKWARD;
    struct ath_2d_fft_plan **plan = stage == 1 ? &domain->fplan2d : &domain->bplan2d;
    *plan = own ? ath_2d_fft_create_plan(domain, n[1], n[0], s[1], s[1] + c[1] - 1, s[0],
                                         s[0] + c[0] - 1, NULL, 0, sign)
                : ath_2d_fft_quick_plan(domain, NULL, sign);
    if (stage == 1) {
      ath_pout(0, "counts: %ld %ld\n", (*plan)->cnt, (*plan)->gcnt);
      data = ath_2d_fft_malloc(*plan);
      note_stage(part, 2, data, rows, 0);
    }
    ath_2d_fft(*plan, data);
    note_stage(part, 2, data, rows, stage);
    ath_2d_fft_destroy_plan(*plan);
  }
  ath_2d_fft_free(data);
}

static void write_doubles(const char *stem, const double *values, size_t count) {
  char name[32];
  snprintf(name, sizeof name, "%s%d", stem, myID_Comm_world);
  FILE *file = fopen(name, "wb");
  if (!file || fwrite(values, sizeof(double), count, file) != count || fclose(file) != 0) {
    ath_error("cannot write %s\n", name);
  }
}

static void write_transforms(DomainS *domain, int own) {
  const Part part = choose_part(domain, own);
  const size_t count = (size_t)COLUMNS * part.count[0] * part.count[1] * part.count[2];
  double *rows = calloc_1d_array(count + 1, sizeof(double));
  (part.size[2] > 1 ? transform_3d : transform_2d)(domain, &part, own, rows);
  write_doubles("modes", rows, count);
  free_1d_array(rows);
}
