/* The particles of a problem file of Athena 4.2 are the grains of the module dust. The file sees a
 * copy of them in its Grid, which is made for each of its hooks. All ranks call these. They exist
 * only with --with-particles. */
#ifndef ATHENA_CLASSIC_GRAINS_H
#define ATHENA_CLASSIC_GRAINS_H

#include "classic/adapter.h"
#include "modules/particles/dust.h"

#include "classic/include/particles/particle.h"

/* Reads <particle>, and switches the module on. */
void classic_grains_start(void);

/* Before problem(). */
void classic_grains_allocate(GridS *grid);

/* Hands the module what the file has set of the species; and on a fresh run, its grains. */
void classic_grains_publish(void);
void classic_grains_sow(void);

/* Makes the file's copy, and takes back what it has changed in that by `time`. */
void classic_grains_show(void);
void classic_grains_take_back(double time);

/* The species lie before the file's own data in a checkpoint. */
void classic_grains_save(FILE *stream);
void classic_grains_load(FILE *stream);
void classic_grains_free(void);

/* For grain_outputs.c. The record is that of the copy's grain number `p`. */
Dust *classic_dust(void);
const double *classic_grain_record(long p);
int classic_stopping_law(void);

/* grain_outputs.c: lis and phst, and the variables of the binned grains. */
extern const OutputExtension classic_grain_outputs;
void classic_grain_outputs_start(Input *input);
ConsFun_t classic_grain_expression(const char *name);

#endif
