/* Colour scales for pictures. */
#ifndef ATHENA_OUTPUT_PALETTE_H
#define ATHENA_OUTPUT_PALETTE_H

#define PALETTE_NAMES "uniform|gray|rainbow|jh_colors|idl1|idl2|step8|step32|heat"

enum { PALETTE_SIZE = 256 };

typedef struct {
  double rgb[PALETTE_SIZE][3]; /* From 0 to 1. */
} Palette;

/* `name` is one of PALETTE_NAMES. */
void palette_make(Palette *palette, const char *name);

/* The colour at `share` of the way up the scale. Beyond the scale it is that of the end. */
void palette_colour(const Palette *palette, double share, unsigned char rgb[3]);

#endif
