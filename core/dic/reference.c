/* Lays the grid over a reference, and works out once what all its frames need. */
#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/bands.h"
#include "core/dic/labels.h"
#include "core/dic/stencils.h"

#include <string.h>

enum { EDGE_PX = 3 };

static bool lay_axis(const kf_dic *dic, double low, double high, int length_px, kf_dic_axis *axis) {
    low = fmax(ceil(low), dic->half + EDGE_PX);
    high = fmin(floor(high), length_px - 1 - dic->half - EDGE_PX);
    if (!(high >= low))
        return false;
    axis->origin_px = (int)low;
    axis->count = (int)(high - low) / dic->step + 1;
    return true;
}

static bool lay_grid(kf_dic *dic, const kf_image *image, const kf_region *region, kf_error *error) {
    kf_point low, high;
    kf_region_bounds(region, image->width, image->height, &low, &high);
    if (!lay_axis(dic, low.x, high.x, image->width, &dic->x) ||
        !lay_axis(dic, low.y, high.y, image->height, &dic->y))
        return kf_fail(error, KF_INVALID,
                       "no subset of %d px fits in the region of this %d x %d image; widen roi_px "
                       "or lower subset_px",
                       dic->size, image->width, image->height);
    dic->count = (size_t)dic->x.count * dic->y.count;
    if (dic->count > KF_DIC_POINTS_MAX)
        return kf_fail(
            error, KF_TOO_LARGE,
            "a step of %d px gives %zu points, and the limit is %d; raise step_px or narrow roi_px",
            dic->step, dic->count, KF_DIC_POINTS_MAX);
    return true;
}

bool kf_dic_check_size(int width, int height, const kf_region *region,
                       const kf_dic_settings *settings, kf_error *error) {
    int size = settings->subset_px ? settings->subset_px : KF_SUBSET_MIN_PX;
    kf_dic dic = {.size = size, size / 2, settings->step_px ? settings->step_px : KF_SUBSET_MAX_PX};
    return lay_grid(&dic, &(kf_image){.width = width, .height = height}, region, error);
}

/* The cell that holds a pixel; the outer cells go on to the image's edges. */
static int cell_at(const kf_dic *dic, const kf_dic_axis *axis, int px, int from) {
    while (from + 2 < axis->node_count && px >= kf_dic_axis_px(dic, axis, axis->nodes[from + 1]))
        from++;
    return from;
}

static void weigh_windows(const kf_dic *dic, kf_dic_axis *axis) {
    axis->windows = kf_alloc(axis->count, sizeof *axis->windows);
    for (int i = 0, first = 0; i < axis->count; i++) {
        int centre = kf_dic_axis_px(dic, axis, i);
        first = cell_at(dic, axis, centre - dic->half, first);
        kf_dic_window *window = &axis->windows[i];
        *window = (kf_dic_window){.first = first, .cell = cell_at(dic, axis, centre, first)};
        double weights[KF_WINDOW_NODES_MAX] = {0}, bows[KF_WINDOW_NODES_MAX] = {0}, squares = 0;
        double mean_square = dic->half * (dic->half + 1) / 3.;
        for (int px = centre - dic->half, cell = first; px <= centre + dic->half; px++) {
            cell = cell_at(dic, axis, px, cell);
            double from = kf_dic_axis_px(dic, axis, axis->nodes[cell]);
            double share = (px - from) / (kf_dic_axis_px(dic, axis, axis->nodes[cell + 1]) - from);
            weights[cell - first] += 1 - share;
            weights[cell - first + 1] += share;
            double bow = (px - centre) * (px - centre) - mean_square;
            bows[cell - first] += (1 - share) * bow;
            bows[cell - first + 1] += share * bow;
            squares += bow * bow;
            window->count = cell - first + 2;
        }
        for (int k = 0; k < window->count; k++) {
            window->weights[k] = weights[k] / dic->size;
            window->bows[k] = dic->model.order == 2 ? -mean_square * bows[k] / squares : 0;
        }
    }
}

static void lay_nodes(const kf_dic *dic, kf_dic_axis *axis) {
    int every = (int)fmax(1, round(fmax(1.5 * dic->size, KF_NODE_GAP_MIN_PX) / dic->step));
    int cells = (axis->count - 1 + every - 1) / every;
    axis->node_count = cells + 1;
    axis->nodes = kf_alloc(axis->node_count, sizeof *axis->nodes);
    for (int i = 1; i <= cells; i++)
        axis->nodes[i] = (int)lround((double)i * (axis->count - 1) / cells);
    if (cells)
        weigh_windows(dic, axis);
}

/* The slope's noise alone would give a normal matrix, and a match that means nothing. */
static bool has_pattern(const kf_dic *dic, float slope2) {
    return slope2 > 1.5f * KF_SLOPE_NOISE_GAIN * dic->pattern.noise_variance &&
           slope2 > 1e-4f * dic->pattern.slope2;
}

static kf_point_status status_of_pattern(const kf_dic *dic, const kf_subset_factors *factors,
                                         int lane) {
    if (!factors->solvable[lane] || !has_pattern(dic, factors->texture.slope2[lane]))
        return KF_POINT_NO_PATTERN;
    return kf_subset_runs_one_way(dic, &factors->texture, lane) ? KF_POINT_AMBIGUOUS : KF_POINT_OK;
}

/* Does nothing unless some of the batch that starts at a grid point are whole. */
static void prepare_batch(kf_dic *dic, kf_dic_bands *bands, int column, int row) {
    size_t first = (size_t)row * dic->x.count + column;
    kf_dic_grid_point *points = dic->points + first;
    int count = (int)fmin(KF_BATCH, dic->x.count - column), whole = 0;
    for (int lane = 0; lane < count; lane++)
        whole += points[lane].whole;
    if (!whole)
        return;
    kf_batch moments[KF_MOMENTS_MAX];
    kf_subset_factors factors;
    kf_dic_bands_moments(bands, column, row, moments);
    kf_subset_factor(&dic->model, moments, &factors);
    kf_dic_estimator *estimator = kf_dic_estimator_at(dic, column, row);
    estimator->texture = factors.texture;
    memcpy(estimator->centre, factors.centre, dic->model.unknown_count * sizeof *factors.centre);
    for (int lane = 0; lane < count; lane++) {
        if (!points[lane].whole)
            continue;
        points[lane].status = points[lane].status_if_whole = status_of_pattern(dic, &factors, lane);
        if (dic->normals[first + lane])
            kf_subset_normal_take(&dic->model, &factors, lane, dic->normals[first + lane]);
    }
}

static void sum_pattern(void *dic, const kf_kernel_block *block, int top_px, float *out) {
    (void)top_px;
    ((const kf_dic *)dic)->kernels->pattern_sums(block, out);
}

static void prepare_tile(void *context, int number) {
    kf_dic *dic = context;
    kf_dic_tile tile = kf_dic_tile_at(dic, number);
    kf_dic_bands bands = kf_dic_bands_new(dic, &tile, &dic->model.pattern, sum_pattern, dic);
    for (int row = tile.top; row < tile.bottom; row++)
        for (int column = tile.left; column < tile.right; column += KF_BATCH)
            prepare_batch(dic, &bands, column, row);
    kf_dic_bands_free(&bands);
}

static void allocate_scratch(kf_dic *dic) {
    ++*dic->users;
    dic->shapes = kf_alloc(dic->count, sizeof *dic->shapes);
    dic->residuals = kf_alloc(dic->count, sizeof *dic->residuals);
    dic->normals = kf_alloc(dic->count, sizeof(void *));
}

static void allocate(kf_dic *dic) {
    dic->users = kf_alloc(1, sizeof *dic->users);
    allocate_scratch(dic);
    dic->points = kf_alloc(dic->count, sizeof *dic->points);
    size_t nodes = (size_t)dic->x.node_count * dic->y.node_count;
    dic->node_normals = kf_alloc_aligned(nodes, sizeof *dic->node_normals);
    dic->cracked_cells = kf_alloc(nodes, sizeof *dic->cracked_cells);
    dic->estimators =
        kf_alloc_aligned(kf_dic_estimator_place(dic, 0, dic->y.count), sizeof *dic->estimators);
}

kf_dic *kf_dic_prepare(const kf_image *reference, const kf_region *region, const kf_crack *crack,
                       const kf_dic_settings *settings, kf_error *error) {
    kf_dic_settings chosen = *settings;
    kf_dic_choose(reference, region, &chosen);
    kf_dic *dic = kf_alloc(1, sizeof *dic);
    *dic = (kf_dic){chosen.subset_px, chosen.subset_px / 2, chosen.step_px,
                    .kernels = kf_kernels_chosen(), .grey = reference};
    if (!lay_grid(dic, reference, region, error)) {
        free(dic);
        return NULL;
    }
    kf_subset_model_init(&dic->model, dic->size, chosen.shape == KF_SHAPE_QUADRATIC ? 2 : 1);
    lay_nodes(dic, &dic->x);
    lay_nodes(dic, &dic->y);
    dic->labels = kf_labels_new(reference, region);
    dic->pattern = kf_pattern_measure(reference, dic->labels);
    allocate(dic);
    kf_dic_label_points(dic);
    kf_parallel_for(kf_dic_tile_count(dic), prepare_tile, dic);
    kf_dic_set_crack(dic, crack);
    return dic;
}

kf_dic *kf_dic_twin(const kf_dic *dic, const kf_image *reference) {
    kf_dic *twin = memcpy(kf_alloc(1, sizeof *twin), dic, sizeof *dic);
    twin->grey = reference;
    allocate_scratch(twin);
    kf_dic_forget_normals(twin);
    for (int row = 0; row < dic->y.node_count; row++)
        for (int column = 0; column < dic->x.node_count; column++) {
            size_t index = kf_dic_node_index(dic, column, row);
            if (dic->points[index].whole)
                twin->normals[index] =
                    kf_dic_node_normal(dic, dic->x.nodes[column], dic->y.nodes[row]);
        }
    return twin;
}

bool kf_dic_has_twins(const kf_dic *dic) {
    return *dic->users > 1;
}

static void free_tables(kf_dic *dic) {
    void *owned[] = {dic->x.nodes,      dic->x.windows, dic->y.nodes,    dic->y.windows,
                     dic->labels,       dic->points,    dic->estimators, dic->cracked_cells,
                     dic->node_normals, dic->users};
    for (size_t i = 0; i < KF_COUNT(owned); i++)
        free(owned[i]);
    kf_subset_model_release(&dic->model);
}

void kf_dic_free(kf_dic *dic) {
    if (!dic)
        return;
    kf_dic_forget_normals(dic);
    free(dic->shapes);
    free(dic->residuals);
    free(dic->normals);
    if (--*dic->users == 0)
        free_tables(dic);
    free(dic);
}
