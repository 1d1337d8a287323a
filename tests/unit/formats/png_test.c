/* libpng filters the rows, and kfield's own code must undo that. */
#include "base/buffer.h"
#include "base/memory.h"
#include "formats/frame.h"

#include <criterion/criterion.h>
#include <png.h>

enum { HEIGHT = 70, MIXED = 5 };

static void on_write(png_structp png, png_bytep bytes, size_t length) {
    kf_buffer_append(png_get_io_ptr(png), bytes, length);
}

static void write_png(const uint8_t *samples, int width, int bits, int filter, kf_buffer *file) {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, file, on_write, NULL);
    png_set_IHDR(png, info, width, HEIGHT, bits, PNG_COLOR_TYPE_GRAY, 0, 0, 0);
    png_set_filter(png, 0, PNG_ALL_FILTERS);
    png_write_info(png, info);
    for (int y = 0; y < HEIGHT; y++) {
        png_write_row(png, samples + (size_t)y * width * bits / 8);
        png_set_filter(png, 0, PNG_FILTER_NONE << (filter == MIXED ? y * y / 7 % MIXED : filter));
    }
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
}

static void check(int width, int bits, int filter) {
    size_t count = (size_t)width * HEIGHT;
    KF_SCOPED uint8_t *samples = kf_alloc(count, 2);
    for (uint32_t i = 0, state = 1; i < 2 * count; i++)
        samples[i] = (state = state * 1664525 + 1013904223) >> 24;
    KF_SCOPED_BUFFER file = {0};
    write_png(samples, width, bits, filter, &file);
    kf_error error;
    kf_image *image = kf_image_decode(file.data, file.length, 0, &error);
    cr_assert(image, "%s", error.message);
    int wrong = 0;
    for (size_t i = 0; i < count; i++)
        wrong +=
            image->pixels[i] != (bits == 8 ? samples[i] : samples[2 * i] << 8 | samples[2 * i + 1]);
    cr_expect_eq(wrong, 0, "width %d, %d bits, filter %d", width, bits, filter);
    kf_image_free(image);
}

Test(png, every_filter_is_undone_alone_and_among_others) {
    static const int widths[] = {9, 16, 17, 64, 101};
    for (size_t i = 0; i < KF_COUNT(widths); i++)
        for (int filter = 0; filter <= MIXED; filter++) {
            check(widths[i], 8, filter);
            check(widths[i], 16, filter);
        }
}
