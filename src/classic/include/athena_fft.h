/* The Fourier transforms of Athena 4.2. Only prototypes.h includes this, with --enable-fft. */
#include <fftw3.h>

typedef fftw_complex ath_fft_data;

/* The sign of the exponent. */
enum { ATH_FFT_FORWARD = -1, ATH_FFT_BACKWARD = 1 };

/* The place of a value among a rank's n1 by n2 by n3. Unlike in a grid, i runs slowest. */
#define F3DI(i, j, k, n1, n2, n3) ((k) + (n3) * ((j) + (n2) * (i)))
#define F2DI(i, j, n1, n2) ((j) + (n2) * (i))

/* The signed wave number of mode i + offset, out of n. */
#define KCOMP(i, offset, n) ((double)((i) + (offset) - (n) * (int)(2 * ((i) + (offset)) / (n))))

struct ath_3d_fft_plan {
  long cnt, gcnt; /* How many values this rank has, and all ranks. */
  void *athena_transform;
};

struct ath_2d_fft_plan {
  long cnt, gcnt;
  void *athena_transform;
};

/* All ranks make a plan together. A quick one is for the Domain's cells, each rank holding those of
 * its Grid. Otherwise each names its part, by first and last indices that count from 0; the parts
 * must cover the array once. `data` and `allocate` are ignored. */
struct ath_3d_fft_plan *ath_3d_fft_quick_plan(DomainS *domain, ath_fft_data *data, int sign);
struct ath_2d_fft_plan *ath_2d_fft_quick_plan(DomainS *domain, ath_fft_data *data, int sign);
struct ath_3d_fft_plan *ath_3d_fft_create_plan(DomainS *domain, int n3, int n2, int n1, int ks,
                                               int ke, int js, int je, int is, int ie,
                                               ath_fft_data *data, int allocate, int sign);
struct ath_2d_fft_plan *ath_2d_fft_create_plan(DomainS *domain, int n2, int n1, int js, int je,
                                               int is, int ie, ath_fft_data *data, int allocate,
                                               int sign);
void ath_3d_fft_destroy_plan(struct ath_3d_fft_plan *plan);
void ath_2d_fft_destroy_plan(struct ath_2d_fft_plan *plan);

/* Zeros for this rank's part. They come from fftw_malloc(), so either library may free them. */
ath_fft_data *ath_3d_fft_malloc(struct ath_3d_fft_plan *plan);
ath_fft_data *ath_2d_fft_malloc(struct ath_2d_fft_plan *plan);
void ath_3d_fft_free(ath_fft_data *data);
void ath_2d_fft_free(ath_fft_data *data);

/* All ranks transform together, in place, and each gets the modes with the indices of its part.
 * Neither sign divides by gcnt. */
void ath_3d_fft(struct ath_3d_fft_plan *plan, ath_fft_data *data);
void ath_2d_fft(struct ath_2d_fft_plan *plan, ath_fft_data *data);
