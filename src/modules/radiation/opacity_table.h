/* Opacities on a rectangle of densities and temperatures. */
#ifndef ATHENA_MODULES_RADIATION_OPACITY_TABLE_H
#define ATHENA_MODULES_RADIATION_OPACITY_TABLE_H

#include "modules/hooks.h"

typedef struct {
  int count[2];    /* Of densities and of temperatures. It is 0 without a table. */
  double *axis[2]; /* Their logarithms. */
  Opacity *logs;   /* With the temperature running fastest. */
} OpacityTable;

/* Collective. A fault ends the run, and names the file and the line. */
OpacityTable opacity_table_parse(const char *text, const char *path);
void opacity_table_free(OpacityTable *table);

/* A new string that ends a message with its ranges. */
char *opacity_table_span(const OpacityTable *table);

/* Between the nodes it follows power laws. Beyond them it gives the nearest value and false. */
bool opacity_table_find(const OpacityTable *table, double d, double temperature, Opacity *opacity);

#endif
