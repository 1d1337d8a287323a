/* Against waves, whose value is known everywhere. */
#include "core/dic/kernels.h"
#include "core/stereo/overlay.h"
#include "core/stereo/resample.h"
#include "tests/unit/support/cracks.h"

Test(resample, every_set_of_kernels_places_a_wave_of_four_pixels) {
    enum { SIZE = 400, COUNT = 160 };
    float source[SIZE], shift[COUNT], slope[COUNT], out[COUNT];
    for (int i = 0; i < SIZE; i++)
        source[i] = sin(M_PI / 2 * i + 0.3);
    const struct {
        const char *name;
        void (*resample)(const kf_resampling *, float *);
    } sets[] = {{"plain", kf_resample_plain},
#ifdef __x86_64__
                {"avx2", kf_resample_avx2},
                {"avx512", kf_resample_avx512}
#endif
    };
    const double stretches[] = {0, 0.013, -0.4, -1.9};
    kf_kernels kernels;
    for (size_t k = 0; k < sizeof sets / sizeof *sets; k++)
        for (int s = 0; s < 4 && kf_kernels_named(sets[k].name, &kernels); s++) {
            for (int i = 0; i < COUNT; i++) {
                shift[i] = stretches[s] * i - 3;
                slope[i] = s / 2.;
            }
            sets[k].resample(&(kf_resampling){source, SIZE, 200, 1, shift, slope, 0.5f, COUNT, 2},
                             out);
            for (int i = 0; i < COUNT; i++)
                assert_near(out[i], sin(M_PI / 2 * (200. + i + shift[i] + s / 4.) + 0.3), 0.0015);
        }
}

static const float WHITE = 250;

static double waves_at(kf_point p) {
    return 120 + 50 * sin(0.7 * p.x + 0.2 * p.y) + 40 * cos(0.3 * p.x - 0.8 * p.y);
}

static kf_image *waves(int width, int height) {
    kf_image *image = kf_image_new(width, height, 255);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            image->pixels[y * width + x] = x + y ? waves_at((kf_point){x, y}) : WHITE;
    return image;
}

/* A turn about the middle, with a keystone and the squeeze of a tube. */
static kf_point turned(const void *turn_deg, kf_point p) {
    kf_point d = {p.x - 150, p.y - 120};
    d = (kf_point){0.9 * d.x + 4e-4 * d.x * d.x, d.y * (1 + 3e-4 * d.x)};
    d = kf_motion_apply((kf_motion){.turn_rad = *(const double *)turn_deg * M_PI / 180}, d);
    return (kf_point){d.x + 155.3, d.y + 117.6};
}

/* It folds back at x = 200, and is unknown beyond 260. */
static kf_point folded(const void *unused, kf_point p) {
    (void)unused;
    return p.x > 260 ? KF_NO_POINT
                     : (kf_point){220 - 0.004 * (p.x - 200) * (p.x - 200), p.y + 0.1 * p.x};
}

/* Returns the share of the pixels that were drawn. These maps bend hard, and
 * the bands follow to 0.02 px. */
static double check_overlay(int width, int height, kf_point (*map)(const void *, kf_point),
                            const void *context) {
    kf_image *second = waves(width, height);
    kf_overlay *overlay = kf_overlay_new(width, height, map, context);
    const kf_image *laid = kf_overlay_image(overlay, second);
    int drawn = 0;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++) {
            kf_point from = kf_overlay_source(overlay, (kf_point){x, y}, 1);
            float value = laid->pixels[y * width + x];
            cr_assert(isfinite(value) && value <= WHITE);
            if (!kf_point_is_known(from) || value == WHITE || from.x + from.y < 20)
                continue;
            assert_near(value, waves_at(from), 1.2);
            drawn++;
        }
    kf_overlay_free(overlay);
    kf_image_free(second);
    return (double)drawn / (width * height);
}

Test(overlay, shows_what_its_map_says_however_the_camera_is_mounted) {
    const double turns_deg[] = {0, 2, -40, 50, 90, 180, -95};
    for (size_t k = 0; k < sizeof turns_deg / sizeof *turns_deg; k++)
        cr_assert_gt(check_overlay(301, 267, turned, &turns_deg[k]), 0.7, "%g", turns_deg[k]);
}

Test(overlay, is_right_or_white_where_the_map_folds_and_in_the_smallest_images) {
    cr_assert_gt(check_overlay(301, 243, folded, NULL), 0.4);
    for (int size = 1; size < 40; size += 3)
        check_overlay(size, 41 - size, turned, &(double){0});
}
