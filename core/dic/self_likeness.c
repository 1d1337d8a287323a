/* Looks for a lag at which a patch of the pattern is like itself. Every frame asks this, so all
 * lags are first tried on a few pixels, and only the best of them on the whole patch. */
#include "base/memory.h"
#include "core/dic/pattern.h"
#include "core/math/wide.h"

enum { HALF_PX = 24, REACH_PX = 72, LAG_MIN_PX = 3, SAMPLES = 24, LAGS_TRIED = 6 };
/* A whole-pixel lag misses a fine grid's pitch by enough to cost this much. Chance reaches it only
 * where the patch holds a few speckles. */
static const double REPEAT_ZNCC_MIN = 0.75;

typedef struct {
    const float *corner;
    int stride, side;
    int left, top, columns, rows; /* the lags that stay in the image */
} patch;

/* From each row that is sampled, the lightest or the darkest pixel: thin lines must not be missed.
 */
static const float *sample_of(const patch *p, int n) {
    int width = p->side / 3;
    const float *run = p->corner + (ptrdiff_t)(n * p->side / SAMPLES) * p->stride + n % 3 * width;
    const float *chosen = run;
    for (int i = 1; i < width; i++)
        if (n % 2 ? run[i] > *chosen : run[i] < *chosen)
            chosen = run + i;
    return chosen;
}

KF_WIDE static void sum_differences(const patch *p, float *restrict sums) {
    ptrdiff_t first_lag = (ptrdiff_t)p->top * p->stride + p->left;
    for (int n = 0; n < SAMPLES; n += 2) {
        const float *a = sample_of(p, n), *b = sample_of(p, n + 1);
        float contrast = *a - *b;
        for (int row = 0; row < p->rows; row++) {
            ptrdiff_t lag = first_lag + (ptrdiff_t)row * p->stride;
            for (int i = 0; i < p->columns; i++) {
                float miss = a[lag + i] - b[lag + i] - contrast;
                sums[row * p->columns + i] += miss * miss;
            }
        }
    }
}

static double zncc_at(const patch *p, int right, int down) {
    double f = 0, g = 0, ff = 0, gg = 0, fg = 0, count = 0;
    for (int y = 0; y < p->side; y += 2)
        for (int x = y / 2 % 2; x < p->side; x += 2, count++) {
            const float *at = p->corner + (ptrdiff_t)y * p->stride + x;
            double own = *at, other = at[(ptrdiff_t)down * p->stride + right];
            f += own;
            g += other;
            ff += own * own;
            gg += other * other;
            fg += own * other;
        }
    return (fg - f * g / count) / sqrt((ff - f * f / count) * (gg - g * g / count));
}

static bool is_hollow(const float *at, int columns) {
    for (int k = 0; k < 9; k++)
        if (*at > at[(k / 3 - 1) * columns + k % 3 - 1])
            return false;
    return true;
}

bool kf_pattern_repeats_at(const kf_image *image, kf_point at) {
    int side = (int)fmin(2 * HALF_PX, fmin(image->width, image->height) / 2);
    int x = (int)fmin(fmax(at.x - side / 2., 0), image->width - side);
    int y = (int)fmin(fmax(at.y - side / 2., 0), image->height - side);
    patch p = {image->pixels + (size_t)y * image->width + x, image->width, side,
               .left = -(int)fmin(REACH_PX, x), .top = -(int)fmin(REACH_PX, y)};
    p.columns = (int)fmin(REACH_PX, image->width - side - x) - p.left + 1;
    p.rows = (int)fmin(REACH_PX, image->height - side - y) - p.top + 1;
    KF_SCOPED float *sums = kf_alloc((size_t)p.columns * p.rows, sizeof *sums);
    sum_differences(&p, sums);
    struct {
        float sum;
        int right, down;
    } best[LAGS_TRIED + 1];
    int count = 0;
    for (int row = 1; row < p.rows - 1; row++)
        for (int column = 1; column < p.columns - 1; column++) {
            const float *sum = sums + row * p.columns + column;
            int right = column + p.left, down = row + p.top, place = count;
            if ((count == LAGS_TRIED && *sum >= best[count - 1].sum) ||
                abs(right) + abs(down) < LAG_MIN_PX || !is_hollow(sum, p.columns))
                continue;
            for (; place > 0 && best[place - 1].sum > *sum; place--)
                best[place] = best[place - 1];
            best[place] = (__typeof__(*best)){*sum, right, down};
            count += count < LAGS_TRIED;
        }
    for (int i = 0; i < count; i++)
        if (zncc_at(&p, best[i].right, best[i].down) > REPEAT_ZNCC_MIN)
            return true;
    return false;
}
