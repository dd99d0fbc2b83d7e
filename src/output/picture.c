/* Pictures of one variable, a pixel for each cell. Rank 0 takes the rows from the top down, a few
 * at a time, and writes them as they come. */
#include "output/formats.h"

#include "base/error.h"

#if ATHENA_PNG
#include <png.h>
#endif

typedef struct Picture {
  const Dump *dump;
  int width, height, channels;
  SharedFile *file;
  void (*put_row)(struct Picture *picture, unsigned char *pixels);
  Buffer bytes; /* On their way to the file. */
  void *encoder;
} Picture;

static Picture picture_begin(const Dump *dump, int channels) {
  int axes[3];
  view_axes(&dump->view, axes);
  return (Picture){.dump = dump,
                   .width = box_size(dump->view.box, axes[0]),
                   .height = box_size(dump->view.box, axes[1]),
                   .channels = channels,
                   .file = shared_file_create(dump->view.comm, dump->path)};
}

static void paint(const Dump *dump, double value, int channels, unsigned char *pixel) {
  const double span = dump->dmax - dump->dmin;
  if (channels == 1) {
    const double level = span > 0 ? 256 * (value - dump->dmin) / (span * (1 + FLT_EPSILON)) : 0;
    *pixel = (unsigned char)fmin(fmax(level, 0), 255);
  } else if (span == 0) {
    pixel[0] = pixel[1] = pixel[2] = value > dump->dmax ? 255 : 0;
  } else {
    palette_colour(dump->palette, (value - dump->dmin) / span, pixel);
  }
}

static void flush(Picture *picture) {
  shared_file_append(picture->file, picture->bytes.bytes, picture->bytes.size);
  picture->bytes.size = 0;
}

static void put_rows(Picture *picture) {
  unsigned char *pixels = memory_allocate((size_t)picture->width, (size_t)picture->channels);
  Raster raster = raster_begin(picture->dump->view, picture->dump->quantity);
  raster.as_picture = true;
  while (raster_gather(&raster)) {
    for (size_t end = raster.count; end > 0; end -= (size_t)picture->width) {
      const double *row = raster.values + end - picture->width;
      for (int n = 0; n < picture->width; n++) {
        paint(picture->dump, row[n], picture->channels, pixels + (size_t)n * picture->channels);
      }
      picture->put_row(picture, pixels);
    }
    flush(picture);
  }
  free(pixels);
}

static void picture_end(Picture *picture) {
  flush(picture);
  shared_file_close(picture->file, false);
  free(picture->bytes.bytes);
}

static void put_plain_row(Picture *picture, unsigned char *pixels) {
  buffer_append(&picture->bytes, pixels, (size_t)picture->width * picture->channels);
}

static void finish_plain(Picture *picture) {
  shared_file_printf(picture->file, "%d %d\n255\n", picture->width, picture->height);
  picture->put_row = put_plain_row;
  put_rows(picture);
  picture_end(picture);
}

void picture_write_ppm(const Dump *dump) {
  Picture picture = picture_begin(dump, 3);
  shared_file_printf(picture.file, "P6\n# dmin= %.7e, dmax= %.7e, gmin= %.7e, gmax= %.7e\n",
                     dump->least, dump->most, dump->least_ever, dump->most_ever);
  finish_plain(&picture);
}

void picture_write_pgm(const Dump *dump) {
  Picture picture = picture_begin(dump, 1);
  shared_file_printf(picture.file, "P5\n");
  finish_plain(&picture);
}

#if ATHENA_PNG
static void take_bytes(png_structp png, png_bytep bytes, png_size_t size) {
  buffer_append(png_get_io_ptr(png), bytes, size);
}

static void skip_flush(png_structp png) {}

static void fail(png_structp png, png_const_charp reason) {
  error_here("cannot write %s: %s", (const char *)png_get_error_ptr(png), reason);
}

static void put_png_row(Picture *picture, unsigned char *pixels) {
  png_write_row(picture->encoder, pixels);
}

void picture_write_png(const Dump *dump) {
  Picture picture = picture_begin(dump, 3);
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, (void *)dump->path, fail, NULL);
  png_infop info = png_create_info_struct(png);
  if (!info) {
    error_here("cannot write %s: libpng does not start", dump->path);
  }
  char *scale = memory_format("time= %.16e, dmin= %.7e, dmax= %.7e", dump->view.mesh->time,
                              dump->dmin, dump->dmax);
  png_text comment = {.compression = PNG_TEXT_COMPRESSION_NONE, .key = "Comment", .text = scale};
  if (dump->view.comm.rank == 0) {
    png_set_write_fn(png, &picture.bytes, take_bytes, skip_flush);
    png_set_IHDR(png, info, (png_uint_32)picture.width, (png_uint_32)picture.height, 8,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_text(png, info, &comment, 1);
    png_write_info(png, info);
  }
  picture.encoder = png;
  picture.put_row = put_png_row;
  put_rows(&picture);
  if (dump->view.comm.rank == 0) {
    png_write_end(png, NULL);
  }
  png_destroy_write_struct(&png, &info);
  picture_end(&picture);
  free(scale);
}
#endif
