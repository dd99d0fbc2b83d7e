#include "output/palette.h"

#include "base/build.h"
#include "base/vector.h"

#include <string.h>

/* Evenly spaced colours, to be joined by straight lines. */
typedef struct {
  const char *name;
  int steps; /* Flat bands, or 0 for a smooth scale. */
  int count;
  unsigned colours[5];
} Ramp;

static const Ramp ramps[] = {
    {"gray", 0, 2, {0x000000, 0xFFFFFF}},
    {"rainbow", 0, 5, {0x000060, 0x7050FF, 0x00D040, 0xFFFF00, 0xFF0000}},
    {"step8", 8, 5, {0x000060, 0x7050FF, 0x00D040, 0xFFFF00, 0xFF0000}},
    {"step32", 32, 5, {0x000060, 0x7050FF, 0x00D040, 0xFFFF00, 0xFF0000}},
    {"jh_colors", 0, 3, {0x0000FF, 0xC0C0C0, 0xFF0000}},
    {"idl1", 0, 5, {0x000000, 0x00FFFF, 0x0000FF, 0xFF00FF, 0xFF0000}},
    {"idl2", 0, 5, {0x000000, 0xFF0000, 0x00FF00, 0x0000FF, 0x000000}},
    {"heat", 0, 3, {0x000000, 0xFF8000, 0xFFFFFF}},
};

static void ramp_colour(const Ramp *ramp, double share, double rgb[3]) {
  if (ramp->steps) {
    share = fmin(floor(share * ramp->steps), ramp->steps - 1) / (ramp->steps - 1);
  }
  const int below = (int)fmin(share * (ramp->count - 1), ramp->count - 2);
  const double weight = share * (ramp->count - 1) - below;
  for (int n = 0; n < 3; n++) {
    const int shift = 16 - 8 * n;
    rgb[n] = ((1 - weight) * ((ramp->colours[below] >> shift) & 255) +
              weight * ((ramp->colours[below + 1] >> shift) & 255)) /
             255;
  }
}

/* From violet through blue and green to yellow, along a helix in the Oklab space of Ottosson
 * (2020). Lightness and hue rise evenly, so equal steps of the data look equal, also in grey. */
static void uniform_colour(double share, double rgb[3]) {
  static const double to_cones[3][2] = {
      {0.3963377774, 0.2158037573}, {-0.1055613458, -0.0638541728}, {-0.0894841775, -1.2914855480}};
  static const double to_light[3][3] = {{4.0767416621, -3.3077115913, 0.2309699292},
                                        {-1.2684380046, 2.6097574011, -0.3413193965},
                                        {-0.0041960863, -0.7034186147, 1.7076147010}};
  const double lightness = 0.27 + 0.66 * share;
  const double chroma = 0.095 + 0.25 * (share - 0.4) * (share - 0.4);
  const double hue = (315 - 212 * share) * PI / 180;
  double cones[3];
  for (int n = 0; n < 3; n++) {
    cones[n] = pow(lightness + chroma * (to_cones[n][0] * cos(hue) + to_cones[n][1] * sin(hue)), 3);
  }
  for (int n = 0; n < 3; n++) {
    const double light =
        to_light[n][0] * cones[0] + to_light[n][1] * cones[1] + to_light[n][2] * cones[2];
    rgb[n] =
        light < 0.0031308 ? 12.92 * fmax(light, 0) : 1.055 * pow(fmin(light, 1), 1 / 2.4) - 0.055;
  }
}

void palette_make(Palette *palette, const char *name) {
  const Ramp *ramp = NULL;
  for (int n = 0; n < COUNT_OF(ramps); n++) {
    ramp = strcmp(ramps[n].name, name) == 0 ? &ramps[n] : ramp;
  }
  for (int n = 0; n < PALETTE_SIZE; n++) {
    if (ramp) {
      ramp_colour(ramp, n / (PALETTE_SIZE - 1.0), palette->rgb[n]);
    } else {
      uniform_colour(n / (PALETTE_SIZE - 1.0), palette->rgb[n]);
    }
  }
}

void palette_colour(const Palette *palette, double share, unsigned char rgb[3]) {
  const double place = (PALETTE_SIZE - 1) * fmin(fmax(share, 0), 1);
  const int below = (int)fmin(place, PALETTE_SIZE - 2);
  for (int n = 0; n < 3; n++) {
    const double low = palette->rgb[below][n];
    rgb[n] = (unsigned char)(255 * (low + (place - below) * (palette->rgb[below + 1][n] - low)));
  }
}
