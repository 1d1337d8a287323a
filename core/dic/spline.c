/* Grey levels between pixels, g(x, y) = sum c(i, j) B(x - i) B(y - j), with B the quintic B-spline
 * (Unser, IEEE Signal Process. Mag. 16(6), 1999, 22-38). Lower orders pull displacements toward
 * whole pixels (Schreier, Braasch and Sutton, Opt. Eng. 39, 2000, 2915-2921).
 *
 * The coefficients c come from the inverse of the filter [1 26 66 26 1] / 120, whose response falls
 * by 0.43 a pixel. Down the columns it is a recursion each way, which starts a little outside each
 * band of rows. Along the rows it is cut off and applied as a plain convolution. */
#include "core/dic/spline.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/kernels.h"
#include "core/dic/stencils.h"

#include <math.h>
#include <string.h>

enum { REACH = 12, TAPS = 2 * REACH + 1, LEFT = KF_LANES_MAX, RUN_MAX = 128 };
enum { BAND_ROWS = 64, RUN_IN_ROWS = 15, RING = 3 };
static const double POLES[2] = {-0.4305753470999738, -0.04309628820326465};

typedef struct {
    kf_spline *spline;
    const kf_image *image;
    float across[TAPS], down[RING]; /* down: of a row, and of the two results before it */
} fitting;

static int mirrored(int i, int count) {
    if (count == 1)
        return 0;
    i = abs(i) % (2 * count - 2);
    return i < count ? i : 2 * count - 2 - i;
}

static void prefilter_weights(float weights[TAPS]) {
    double sum = 0;
    for (int k = 0; k < TAPS; k++) {
        double weight = 0;
        for (int p = 0; p < 2; p++) {
            double z = POLES[p], power = pow(z, abs(k - REACH));
            /* The outermost tap stands in for the tail that is cut off. */
            double tail = abs(k - REACH) == REACH ? 1 / (1 - z) : 1;
            weight += 120 * z * power * tail / (((4 * z + 78) * z + 132) * z + 26);
        }
        sum += weights[k] = weight;
    }
    weights[REACH] += 1 - sum;
}

static void mirror_ends(float *row, int width, int margin) {
    for (int k = 1; k <= margin; k++) {
        row[-k] = row[mirrored(-k, width)];
        row[width - 1 + k] = row[mirrored(width - 1 + k, width)];
    }
}

/* An image's rows have no padding, so the kernel gets only whole vectors of them. */
static void recur(const fitting *f, const float *rows[RING], float *out) {
    int width = f->image->width, whole = width / KF_LANES_MAX * KF_LANES_MAX;
    kf_kernels_chosen()->blend(out, rows, f->down, RING, whole);
    for (int x = whole; x < width; x++)
        out[x] = f->down[0] * rows[0][x] + f->down[1] * rows[1][x] + f->down[2] * rows[2][x];
    rows[2] = rows[1];
    rows[1] = out;
}

static void filter_across(const fitting *f, float *line, float *out) {
    const float *shifted[TAPS];
    for (int k = 0; k < TAPS; k++)
        shifted[k] = line + k - REACH;
    mirror_ends(line, f->image->width, REACH);
    kf_kernels_chosen()->blend(out, shifted, f->across, TAPS, f->image->width);
    mirror_ends(out, f->image->width, KF_SPLINE_MARGIN);
    for (int x = f->image->width + KF_SPLINE_MARGIN; x < f->spline->stride - LEFT; x++)
        out[x] = 0;
    memset(out - LEFT, 0, (LEFT - KF_SPLINE_MARGIN) * sizeof *out);
}

static void fit_band(void *context, int band) {
    const fitting *f = context;
    const kf_image *image = f->image;
    ptrdiff_t stride = f->spline->stride;
    int top = band * BAND_ROWS, end = (int)fmin(top + BAND_ROWS, image->height);
    KF_SCOPED float *memory = kf_alloc_aligned((RING + RUN_IN_ROWS) * stride, sizeof *memory);
    memset(memory, 0, RING * stride * sizeof *memory);
    float *ring = memory + LEFT, *below = ring + RING * stride, *own = f->spline->coefficients;
    const float *rows[RING] = {0};
    for (int y = top - RUN_IN_ROWS; y < end + RUN_IN_ROWS; y++) {
        rows[0] = image->pixels + (size_t)mirrored(y, image->height) * image->width;
        if (!rows[1])
            rows[1] = rows[2] = rows[0];
        recur(f, rows,
              y < top   ? ring + (top - y) % RING * stride
              : y < end ? own + y * stride
                        : below + (y - end) * stride);
    }
    rows[2] = rows[1];
    for (int y = end + RUN_IN_ROWS - 1; y >= top; y--) {
        float *line = ring + y % RING * stride;
        rows[0] = y < end ? own + y * stride : below + (y - end) * stride;
        recur(f, rows, line);
        if (y < end)
            filter_across(f, line, own + y * stride);
    }
}

void kf_spline_refit(kf_spline *spline, const kf_image *image) {
    double sum = POLES[0] + POLES[1], product = POLES[0] * POLES[1];
    fitting f = {spline, image, .down = {1 - sum + product, sum, -product}};
    prefilter_weights(f.across);
    kf_parallel_for((image->height + BAND_ROWS - 1) / BAND_ROWS, fit_band, &f);
    for (int k = 1; k <= KF_SPLINE_MARGIN; k++)
        for (int end = 0; end < 2; end++) {
            int y = end ? image->height - 1 + k : -k;
            memcpy(spline->coefficients + y * spline->stride - LEFT,
                   spline->coefficients + mirrored(y, image->height) * spline->stride - LEFT,
                   spline->stride * sizeof(float));
        }
}

kf_spline *kf_spline_new(const kf_image *image) {
    kf_spline *spline = kf_alloc(1, sizeof *spline);
    /* An odd number of cache lines, so that the rows of a column do not share a cache set. */
    ptrdiff_t stride = (kf_kernel_pitch(image->width) + 2 * LEFT) | KF_LANES_MAX;
    size_t count = stride * (image->height + 2 * KF_SPLINE_MARGIN) + KF_SPLINE_SLACK + RUN_MAX;
    *spline = (kf_spline){image->width, image->height, stride,
                          .block = kf_alloc_aligned(count, sizeof(float))};
    size_t end = KF_SPLINE_SLACK + stride * (image->height + 2 * KF_SPLINE_MARGIN);
    memset(spline->block, 0, KF_SPLINE_SLACK * sizeof(float));
    memset(spline->block + end, 0, (count - end) * sizeof(float));
    spline->coefficients = spline->block + KF_SPLINE_SLACK + KF_SPLINE_MARGIN * stride + LEFT;
    kf_spline_refit(spline, image);
    return spline;
}

void kf_spline_free(kf_spline *spline) {
    if (spline)
        kf_recycle(spline->block);
    free(spline);
}

void kf_spline_warp_row(const kf_spline *spline, int x, int y, int count, const float *u,
                        const float *v, float *out) {
    static const float none[RUN_MAX];
    float padded_u[RUN_MAX] = {0}, padded_v[RUN_MAX] = {0}, values[RUN_MAX];
    for (int first = 0; first < count; first += RUN_MAX) {
        int width = count - first < RUN_MAX ? count - first : RUN_MAX;
        memcpy(padded_u, u + first, width * sizeof *u);
        memcpy(padded_v, v + first, width * sizeof *v);
        kf_kernel_warp warp = {
            x + first, y, width, 1, .u = {padded_u, none}, .v = {padded_v, none}};
        kf_kernels_chosen()->warp(spline, &warp, values, RUN_MAX);
        memcpy(out + first, values, width * sizeof *out);
    }
}
