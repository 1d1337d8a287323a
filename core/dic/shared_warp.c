/* Each pixel lies in many subsets, so the frame is warped just once, by the field d that is
 * bilinear between the nodes. One Gauss-Newton step from there gives a subset's centre:
 *
 *   u = (the centre of the subset's shape fitted to d) - F H^-1 sum J (g - f).
 *
 * A point whose step is too long to trust is marked uncertain, to be solved by itself. Sharing the
 * warp is kfield's own. */
#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/bands.h"
#include "core/dic/labels.h"
#include "core/dic/lattice.h"

#include <string.h>

static const float TRUSTED_STEP_PX = 0.015f, TRUSTED_SIGMAS = 4, TRUSTED_MAX_PX = 0.12f;

typedef struct {
    kf_dic_matching *frame;
    float *u, *v; /* at the nodes */
    bool *known;
    /* The rest is each tile's own. */
    kf_dic_tile tile;
    int top_px, end_px, capacity; /* of the warped rows that are held */
    float *warped, *lines;
} sharing;

static float node_px(const kf_dic *dic, const kf_dic_axis *axis, int node) {
    return kf_dic_axis_px(dic, axis, axis->nodes[node]);
}

/* Past the edge of what is seen, a solved neighbour's shape is carried on, so that the points on
 * this side of the edge can still share the warp. Their steps will show whether it was sound. */
static bool carry_to_node(sharing *s, int column, int row, kf_subset_shape *shape) {
    static const int steps[][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    const kf_dic *dic = s->frame->dic;
    const uint8_t *status = s->frame->field->status;
    size_t to = kf_dic_node_index(dic, column, row);
    for (size_t k = 0; k < KF_COUNT(steps) && status[to] == KF_POINT_LEFT_VIEW; k++) {
        int x = column + steps[k][0], y = row + steps[k][1];
        if (x < 0 || y < 0 || x >= dic->x.node_count || y >= dic->y.node_count)
            continue;
        size_t from = kf_dic_node_index(dic, x, y);
        if (!isnan(s->frame->field->u[from]) &&
            !kf_labels_parted(dic->points[from].label, dic->points[to].label)) {
            *shape = kf_dic_carried(s->frame, from, to);
            return true;
        }
    }
    return false;
}

/* Any other lost node takes its neighbour's value only so that the warp stays cheap. Nodes are
 * rough, so each is then marked for a second solution, which the shared one usually replaces. */
static void read_nodes(sharing *s) {
    const kf_dic *dic = s->frame->dic;
    kf_field *field = s->frame->field;
    for (int row = 0, at = 0; row < dic->y.node_count; row++)
        for (int column = 0; column < dic->x.node_count; column++, at++) {
            size_t index = kf_dic_node_index(dic, column, row);
            int other = row ? at - dic->x.node_count : at - (at > 0);
            bool is_solved = field->status[index] == KF_POINT_OK;
            kf_subset_shape shape = {{is_solved ? field->u[index] : s->u[other]},
                                     {is_solved ? field->v[index] : s->v[other]}};
            s->known[at] = is_solved || carry_to_node(s, column, row, &shape);
            s->u[at] = shape.u[0];
            s->v[at] = shape.v[0];
            if (is_solved)
                field->status[index] = KF_POINT_UNCERTAIN;
        }
}

/* The displacement along the top of a row of cells, and its change with each row of pixels. */
static void lay_lines(sharing *s, int cell_row) {
    const kf_dic *dic = s->frame->dic;
    const kf_dic_axis *x = &dic->x;
    int pitch = s->tile.pitch;
    float per_row = 1 / (node_px(dic, &dic->y, cell_row + 1) - node_px(dic, &dic->y, cell_row));
    for (int cell = x->windows[s->tile.left].first, i = 0; i < pitch; cell++) {
        float from = node_px(dic, x, cell) - s->tile.left_px,
              to = node_px(dic, x, cell + 1) - s->tile.left_px;
        int end = cell + 2 == x->node_count || to > pitch ? pitch : (int)to;
        for (int part = 0; part < 2; part++) {
            const float *top = (part ? s->v : s->u) + cell_row * x->node_count + cell,
                        *bottom = top + x->node_count;
            float *restrict line = s->lines + 2 * part * pitch, start = top[0],
                            rise = (top[1] - top[0]) / (to - from);
            float slope = (bottom[0] - top[0]) * per_row,
                  twist = ((bottom[1] - bottom[0]) / (to - from) - rise) * per_row;
            for (int k = i; k < end; k++) {
                line[k] = start + rise * (k - from);
                line[pitch + k] = slope + twist * (k - from);
            }
        }
        i = end;
    }
}

/* Adds the rows that follow those held, as far as the next row of nodes or as there is room. */
static void warp_on(sharing *s) {
    const kf_dic *dic = s->frame->dic;
    const kf_dic_axis *y = &dic->y;
    int cell = y->windows[s->tile.top].first, pitch = s->tile.pitch;
    while (cell + 2 < y->node_count && node_px(dic, y, cell + 1) <= s->end_px)
        cell++;
    int end_px = (int)fmin(s->top_px + s->capacity,
                           kf_dic_axis_px(dic, y, s->tile.bottom - 1) + dic->half + 1);
    if (cell + 2 < y->node_count)
        end_px = (int)fminf(end_px, node_px(dic, y, cell + 1));
    lay_lines(s, cell);
    kf_kernel_warp warp = {s->tile.left_px,
                           s->end_px,
                           s->tile.width_px,
                           end_px - s->end_px,
                           {s->lines, s->lines + pitch},
                           {s->lines + 2 * pitch, s->lines + 3 * pitch},
                           .t0 = s->end_px - node_px(dic, y, cell)};
    dic->kernels->warp(s->frame->spline, &warp, s->warped + (s->end_px - s->top_px) * pitch, pitch);
    s->end_px = end_px;
}

static void sum_residuals(void *context, const kf_kernel_block *block, int top_px, float *out) {
    sharing *s = context;
    if (top_px + block->rows > s->end_px) {
        int kept = s->end_px > top_px ? s->end_px - top_px : 0;
        memmove(s->warped, s->warped + (s->end_px - kept - s->top_px) * block->pitch,
                sizeof(float) * kept * block->pitch);
        s->top_px = top_px;
        for (s->end_px = top_px + kept; s->end_px < top_px + block->rows;)
            warp_on(s);
    }
    s->frame->dic->kernels->residual_sums(block, s->warped + (top_px - s->top_px) * block->pitch,
                                          s->frame->gain, s->frame->offset, out);
}

/* The centre and gradient of d over a subset. False if d is not to be had all over it. */
static bool shape_of_window(const sharing *s, const kf_dic_window *across,
                            const kf_dic_window *down, kf_subset_shape *shape) {
    const kf_dic *dic = s->frame->dic;
    int columns = dic->x.node_count, at = down->cell * columns + across->cell;
    /* Summed as differences, since a float of 200 px has few digits to spare. */
    float u = 0, v = 0, near_u = s->u[at], near_v = s->v[at];
    for (int j = 0; j < down->count; j++)
        for (int i = 0; i < across->count; i++) {
            int node = (down->first + j) * columns + across->first + i;
            if (!s->known[node] ||
                (i + 1 < across->count && j + 1 < down->count && dic->cracked_cells[node]))
                return false;
            float weight = down->weights[j] * (across->weights[i] + across->bows[i]) +
                           down->bows[j] * across->weights[i];
            u += weight * (s->u[node] - near_u);
            v += weight * (s->v[node] - near_v);
        }
    float per_x =
        dic->half / (node_px(dic, &dic->x, across->cell + 1) - node_px(dic, &dic->x, across->cell));
    float per_y =
        dic->half / (node_px(dic, &dic->y, down->cell + 1) - node_px(dic, &dic->y, down->cell));
    *shape = (kf_subset_shape){
        {near_u + u, (s->u[at + 1] - near_u) * per_x, (s->u[at + columns] - near_u) * per_y},
        {near_v + v, (s->v[at + 1] - near_v) * per_x, (s->v[at + columns] - near_v) * per_y}};
    return true;
}

typedef struct {
    kf_batch du, dv, sigma_px;
    kf_subset_likeness like;
} steps;

static steps estimate(const kf_dic *dic, kf_dic_bands *bands, int column, int row) {
    const kf_dic_estimator *estimator = kf_dic_estimator_at(dic, column, row);
    kf_batch moments[KF_SUBSET_UNKNOWNS_MAX + 1], du = {0}, dv = {0};
    kf_dic_bands_moments(bands, column, row, moments);
    kf_subset_likeness like = kf_subset_model_compare(&dic->model, &estimator->texture, moments);
    for (int i = 0; i < dic->model.unknown_count; i++) {
        du += estimator->centre[i][0] * moments[i];
        dv += estimator->centre[i][1] * moments[i];
    }
    kf_batch scale = kf_dic_step_scale(dic, &estimator->texture);
    return (steps){du * scale * like.gain, dv * scale * like.gain,
                   scale * kf_batch_sqrt(like.residual * estimator->texture.leverage), like};
}

static void take_step(kf_dic_matching *frame, size_t index, const steps *found, int lane,
                      kf_subset_shape *shape) {
    if (!(found->like.zncc[lane] >= frame->least_zncc))
        return;
    float du = found->du[lane], dv = found->dv[lane], per_px = 1.0f / frame->dic->half;
    float trusted_px = TRUSTED_SIGMAS * found->sigma_px[lane];
    trusted_px = trusted_px < TRUSTED_STEP_PX ? TRUSTED_STEP_PX : trusted_px;
    trusted_px = trusted_px < TRUSTED_MAX_PX ? trusted_px : TRUSTED_MAX_PX;
    shape->u[0] -= du + (shape->u[1] * du + shape->u[2] * dv) * per_px;
    shape->v[0] -= dv + (shape->v[1] * du + shape->v[2] * dv) * per_px;
    kf_dic_record_match(frame, index, shape, found->sigma_px[lane], found->like.zncc[lane],
                        found->like.residual[lane]);
    if (!(du * du + dv * dv < trusted_px * trusted_px))
        frame->field->status[index] = KF_POINT_UNCERTAIN;
}

static void solve_batch(sharing *s, kf_dic_bands *bands, int first, int row) {
    const kf_dic *dic = s->frame->dic;
    const kf_field *field = s->frame->field;
    steps found;
    bool estimated = false;
    for (int column = first; column < first + KF_BATCH && column < s->tile.right; column++) {
        size_t index = (size_t)row * dic->x.count + column;
        kf_subset_shape shape;
        if (!dic->points[index].whole || dic->points[index].status != KF_POINT_OK ||
            !shape_of_window(s, &dic->x.windows[column], &dic->y.windows[row], &shape) ||
            !kf_subset_is_clear(s->frame, field->x[index], field->y[index], &shape))
            continue;
        if (!estimated)
            found = estimate(dic, bands, first, row);
        estimated = true;
        take_step(s->frame, index, &found, column - first, &shape);
    }
}

static void solve_tile(void *nodes, int number) {
    sharing s = *(const sharing *)nodes;
    const kf_dic *dic = s.frame->dic;
    s.tile = kf_dic_tile_at(dic, number);
    s.capacity = 2 * dic->size + KF_NODE_GAP_MIN_PX;
    KF_SCOPED float *memory = kf_alloc_aligned((s.capacity + 4L) * s.tile.pitch, sizeof *memory);
    s.lines = memory;
    s.warped = memory + 4 * s.tile.pitch;
    kf_dic_bands bands = kf_dic_bands_new(dic, &s.tile, &dic->model.residual, sum_residuals, &s);
    for (int row = s.tile.top; row < s.tile.bottom; row++)
        for (int column = s.tile.left; column < s.tile.right; column += KF_BATCH)
            solve_batch(&s, &bands, column, row);
    kf_dic_bands_free(&bands);
}

void kf_dic_solve_shared(kf_dic_matching *frame) {
    const kf_dic *dic = frame->dic;
    size_t nodes = (size_t)dic->x.node_count * dic->y.node_count;
    KF_SCOPED float *values = kf_alloc(2 * nodes, sizeof *values);
    KF_SCOPED bool *known = kf_alloc(nodes, sizeof *known);
    sharing s = {frame, values, values + nodes, .known = known};
    read_nodes(&s);
    /* Where all points are nodes, their subsets do not overlap, and there is nothing to share. */
    if (dic->x.windows && dic->y.windows && nodes < dic->count)
        kf_parallel_for(kf_dic_tile_count(dic), solve_tile, &s);
}
