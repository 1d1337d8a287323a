#include "core/dic/glare.h"

#include "base/memory.h"
#include "base/parallel.h"

#include <stdint.h>

enum { CELL_PX = KF_GLARE_CELL_PX, MARGIN_CELLS = 2, TILE_CELLS = 8, SAMPLE_PX = 8 };
enum { CELL_ROWS_A_THREAD = 128 };

/* Cameras clip at many levels, so white is taken from the image: just under its brightest. */
static float white_threshold(const kf_image *image) {
    float brightest = 0, sum = 0;
    int count = 0;
    for (int y = 0; y < image->height; y += SAMPLE_PX) {
        const float *row = image->pixels + (size_t)y * image->width;
        float row_sum = 0;
        for (int x = 0; x < image->width; x += SAMPLE_PX, count++) {
            brightest = row[x] > brightest ? row[x] : brightest;
            row_sum += row[x];
        }
        sum += row_sum;
    }
    return brightest - 0.06f * (brightest - sum / (float)(count + !count));
}

static bool cell_is_white(const kf_image *image, int column, int row, float white) {
    const float *corner = image->pixels + ((size_t)row * image->width + column) * CELL_PX;
    for (int y = 0; y < CELL_PX; y++)
        for (int x = 0; x < CELL_PX; x++)
            if (corner[y * image->width + x] <= white)
                return false;
    return true;
}

static void count_cells(kf_glare *glare, const uint8_t *white) {
    int pitch = glare->columns + 1;
    glare->counts = kf_alloc((size_t)pitch * (glare->rows + 1), sizeof(int));
    for (int row = 0; row < glare->rows; row++)
        for (int column = 0, in_row = 0; column < glare->columns; column++) {
            in_row += white[row * glare->columns + column];
            glare->counts[(row + 1) * pitch + column + 1] =
                glare->counts[row * pitch + column + 1] + in_row;
        }
}

static int clamped(int value, int high) {
    return value < 0 ? 0 : value > high ? high : value;
}

/* The far ends are excluded. */
static int cells_within(const kf_glare *glare, int left, int top, int right, int bottom) {
    const int *above = glare->counts + clamped(top, glare->rows) * (glare->columns + 1);
    const int *below = glare->counts + clamped(bottom, glare->rows) * (glare->columns + 1);
    left = clamped(left, glare->columns);
    right = clamped(right, glare->columns);
    return below[right] - below[left] - above[right] + above[left];
}

static bool is_the_pattern(const kf_glare *glare) {
    int speckled = 0, dark = 0;
    for (int top = 0; top < glare->rows; top += TILE_CELLS)
        for (int left = 0; left < glare->columns; left += TILE_CELLS) {
            int cells = cells_within(glare, left, top, left + TILE_CELLS, top + TILE_CELLS);
            dark += cells == 0;
            speckled += cells > 0 && cells < TILE_CELLS * TILE_CELLS;
        }
    return 2 * speckled > dark;
}

typedef struct {
    const kf_image *image;
    float threshold;
    uint8_t *white;
    atomic_bool any;
} search;

static void find_white_cells(void *context, size_t first, size_t end) {
    search *s = context;
    int columns = s->image->width / CELL_PX;
    for (size_t row = first; row < end; row++)
        for (int column = 0; column < columns; column++)
            if (cell_is_white(s->image, column, (int)row, s->threshold)) {
                s->white[row * columns + column] = 1;
                atomic_store_explicit(&s->any, true, memory_order_relaxed);
            }
}

kf_glare kf_glare_find(const kf_image *image) {
    kf_glare glare = {image->width / CELL_PX, image->height / CELL_PX, NULL};
    KF_SCOPED uint8_t *white = kf_alloc((size_t)glare.columns * glare.rows + 1, 1);
    search s = {image, white_threshold(image), white, false};
    kf_parallel_runs(glare.rows, CELL_ROWS_A_THREAD, find_white_cells, &s);
    if (s.any)
        count_cells(&glare, white);
    if (s.any && is_the_pattern(&glare))
        kf_glare_release(&glare);
    return glare;
}

void kf_glare_release(kf_glare *glare) {
    free(glare->counts);
    glare->counts = NULL;
}

bool kf_glare_touches(const kf_glare *glare, int left, int top, int right, int bottom) {
    return glare->counts &&
           cells_within(glare, left / CELL_PX - MARGIN_CELLS, top / CELL_PX - MARGIN_CELLS,
                        right / CELL_PX + MARGIN_CELLS + 1, bottom / CELL_PX + MARGIN_CELLS + 1);
}
