#include "core/dic/pattern.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/labels.h"
#include "core/dic/stencils.h"
#include "core/math/robust.h"

enum { SAMPLES = 12000, REACH = 6, LAG_MAX = 64, ROWS_COUNTED = 256, ROUGH_EVERY = 6 };

/* Indices of usable pixels at least REACH from the edges, evenly spread. */
static int sample_pixels(const kf_image *image, const uint8_t *labels, size_t *indices) {
    int width = image->width, count = 0;
    size_t usable = 0, seen = 0;
    int every = 1 + image->height / ROWS_COUNTED;
    for (int y = 0; y < image->height; y += every)
        for (int x = 0; x < width; x++)
            usable += labels[(size_t)y * width + x] & KF_LABEL_UNUSABLE ? 0 : every;
    int gap = (int)sqrt((double)usable / SAMPLES) + 1;
    for (int y = REACH; y < image->height - REACH; y += gap, seen++)
        for (int x = REACH + seen * 5 % gap; x < width - REACH && count < SAMPLES; x += gap)
            if (!(labels[(size_t)y * width + x] & KF_LABEL_UNUSABLE))
                indices[count++] = (size_t)y * width + x;
    return count;
}

/* The fourth difference both ways, which keeps white noise at its level and little else. */
static float finest_detail(const float *at, ptrdiff_t down) {
    static const float taps[5] = {1, -4, 6, -4, 1};
    float sum = 0;
    for (int j = 0; j < 5; j++)
        for (int i = 0; i < 5; i++)
            sum += taps[j] * taps[i] * at[(j - 2) * down + i - 2];
    return sum / 70;
}

/* The slope of the interpolating spline. */
static const float TRUE_SLOPE[REACH] = {0.9094f, -0.3428f, 0.1455f, -0.0626f, 0.0269f, -0.0081f};

static void add_slopes(const float *at, ptrdiff_t step, double *square, double *product) {
    float slope = KF_SLOPE(at[step] - at[-step], at[2 * step] - at[-2 * step]), true_slope = 0;
    float ramp_response = 0;
    for (int k = 1; k <= REACH; k++) {
        true_slope += TRUE_SLOPE[k - 1] * (at[k * step] - at[-k * step]);
        ramp_response += TRUE_SLOPE[k - 1] * 2 * k;
    }
    *square += slope * slope;
    *product += slope * true_slope / ramp_response;
}

kf_pattern kf_pattern_measure(const kf_image *image, const uint8_t *labels) {
    KF_SCOPED size_t *indices = kf_alloc(SAMPLES, sizeof *indices);
    KF_SCOPED double *details = kf_alloc(SAMPLES, sizeof *details);
    int count = sample_pixels(image, labels, indices);
    if (!count)
        return (kf_pattern){.slope_response = 1};
    double sum = 0, squares = 0, slope2 = 0, product = 0;
    for (int i = 0; i < count; i++) {
        const float *at = image->pixels + indices[i];
        sum += *at;
        squares += (double)*at * *at;
        details[i] = fabsf(finest_detail(at, image->width));
        add_slopes(at, 1, &slope2, &product);
        add_slopes(at, image->width, &slope2, &product);
    }
    double mean = sum / count, noise = pow(kf_robust_sd(details, count), 2);
    slope2 /= 2 * count;
    product /= 2 * count;
    double noise_product = 2 * KF_SLOPE(TRUE_SLOPE[0], TRUE_SLOPE[1]) * noise;
    double signal = slope2 - KF_SLOPE_NOISE_GAIN * noise;
    double response = signal > 0.1 * slope2 ? (product - noise_product) / signal : 1;
    return (kf_pattern){mean, fmax(squares / count - mean * mean, 0), noise, slope2,
                        fmin(fmax(response, 1), 1.6)};
}

typedef struct {
    const kf_image *image;
    const uint8_t *labels;
    const size_t *indices;
    int count, every;
    double rise[2][LAG_MAX + 1]; /* along x, and along y */
} variogram;

/* Half the mean square difference at a lag rises from the noise to the whole variance. Unlike the
 * autocorrelation itself it is hardly touched by uneven light. */
static void measure_rise(void *context, int axis) {
    variogram *v = context;
    size_t width = v->image->width, step = axis ? width : 1;
    double sums[LAG_MAX + 1] = {0};
    int pairs[LAG_MAX + 1] = {0};
    for (int n = 0; n < v->count; n += v->every) {
        const size_t *at = v->indices + n;
        size_t room = axis ? v->image->height - 1 - *at / width : width - 1 - *at % width;
        const float *pixels = v->image->pixels + *at;
        for (size_t lag = 1; lag <= LAG_MAX && lag <= room; lag++) {
            bool usable = !(v->labels[*at + lag * step] & KF_LABEL_UNUSABLE);
            sums[lag] += usable * pow(pixels[lag * step] - *pixels, 2);
            pairs[lag] += usable;
        }
    }
    for (int lag = 1; lag <= LAG_MAX; lag++)
        v->rise[axis][lag] = fmax(v->rise[axis][lag - 1], sums[lag] / (2 * pairs[lag]));
}

static double half_height_lag(const double *rise, double floor_level) {
    /* The sill is read at four times the lag itself, so that slow changes do not count. */
    for (int lag = 1; lag <= LAG_MAX; lag++) {
        double sill = rise[4 * lag + 4 < LAG_MAX ? 4 * lag + 4 : LAG_MAX];
        double half = (floor_level + sill) / 2, before = lag > 1 ? rise[lag - 1] : floor_level;
        if (rise[lag] >= half)
            return lag - fmin((rise[lag] - half) / (rise[lag] - before), 1);
    }
    return NAN;
}

double kf_pattern_speckle_size_px(const kf_image *image, const uint8_t *labels,
                                  const kf_pattern *pattern, bool roughly) {
    KF_SCOPED size_t *indices = kf_alloc(SAMPLES, sizeof *indices);
    variogram v = {image, labels, indices, sample_pixels(image, labels, indices),
                   .every = roughly ? ROUGH_EVERY : 1};
    kf_parallel_for(2, measure_rise, &v);
    double noise = pattern->noise_variance, product = 1;
    for (int axis = 0; axis < 2; axis++) {
        if (!(v.rise[axis][LAG_MAX] > 1.5 * noise))
            return NAN;
        product *= 2 * half_height_lag(v.rise[axis], noise);
    }
    return sqrt(product);
}
