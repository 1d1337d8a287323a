/* What the pixels' labels make of each point of the grid. It is done again for each new crack. */
#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/engine.h"
#include "core/dic/labels.h"

#include <string.h>

enum { NORMALS_KEPT = 16384, ROWS_A_THREAD = 16 };

/* For each column, the labels of a run of rows together. */
static void merge_labels(const kf_dic *dic, int top, int bottom, uint8_t *restrict merged) {
    int width = dic->grey->width;
    memset(merged, 0, width);
    for (int y = top; y <= bottom; y++) {
        const uint8_t *row = dic->labels + (size_t)y * width;
        for (int x = 0; x < width; x++)
            merged[x] |= row[x];
    }
}

static uint8_t any_label(const uint8_t *merged, int left, int right) {
    uint8_t labels = 0;
    for (int x = left; x <= right; x++)
        labels |= merged[x];
    return labels;
}

static kf_point_status status_of_label(uint8_t label) {
    return label & KF_LABEL_OUTSIDE ? KF_POINT_OUTSIDE_REGION
           : label & KF_LABEL_FLANK ? KF_POINT_ON_CRACK
           : label & KF_LABEL_GLARE ? KF_POINT_SATURATED
                                    : KF_POINT_OK;
}

/* -1 if there is none. */
static int node_at(const kf_dic_axis *axis, int index) {
    if (!axis->windows)
        return 0;
    int cell = axis->windows[index].cell;
    return axis->nodes[cell] == index ? cell : axis->nodes[cell + 1] == index ? cell + 1 : -1;
}

kf_subset_normal *kf_dic_node_normal(const kf_dic *dic, int column, int row) {
    int down = node_at(&dic->y, row), across = down < 0 ? -1 : node_at(&dic->x, column);
    return across < 0 ? NULL : &dic->node_normals[(size_t)down * dic->x.node_count + across];
}

void kf_dic_forget_normals(kf_dic *dic) {
    for (size_t i = 0; i < dic->count; i++) {
        if (dic->normals[i] &&
            dic->normals[i] != kf_dic_node_normal(dic, i % dic->x.count, i / dic->x.count))
            free(dic->normals[i]);
        dic->normals[i] = NULL;
    }
    dic->room_for_normals = NORMALS_KEPT;
}

static void label_row(kf_dic *dic, int row, uint8_t *merged, float *mask) {
    int y = kf_dic_axis_px(dic, &dic->y, row), width = dic->grey->width;
    merge_labels(dic, y - dic->half, y + dic->half, merged);
    bool is_plain = !(any_label(merged, 0, width - 1) & KF_LABEL_UNUSABLE);
    for (int column = 0; column < dic->x.count; column++) {
        int x = kf_dic_axis_px(dic, &dic->x, column);
        size_t index = (size_t)row * dic->x.count + column;
        kf_dic_grid_point *point = &dic->points[index];
        uint8_t labels = is_plain ? 0 : any_label(merged, x - dic->half, x + dic->half);
        point->label = dic->labels[(size_t)y * width + x];
        point->whole = !(labels & KF_LABEL_UNUSABLE);
        point->status = point->whole ? point->status_if_whole : status_of_label(point->label);
        if (point->whole)
            dic->normals[index] = kf_dic_node_normal(dic, column, row);
        else if (point->status == KF_POINT_OK &&
                 kf_subset_mask(dic, index, mask) < KF_LEAST_PIXEL_SHARE)
            point->status = status_of_label(labels);
    }
}

static void label_rows(void *context, size_t first, size_t end) {
    kf_dic *dic = context;
    KF_SCOPED uint8_t *merged = kf_alloc(dic->grey->width, 1);
    KF_SCOPED float *mask = kf_alloc((size_t)dic->size * kf_kernel_pitch(dic->size), sizeof *mask);
    for (size_t row = first; row < end; row++)
        label_row(dic, (int)row, merged, mask);
}

void kf_dic_label_points(kf_dic *dic) {
    kf_dic_forget_normals(dic);
    kf_parallel_runs(dic->y.count, ROWS_A_THREAD, label_rows, dic);
}

static void mark_cracked_cells(kf_dic *dic) {
    KF_SCOPED uint8_t *merged = kf_alloc(dic->grey->width, 1);
    const kf_dic_axis *x = &dic->x, *y = &dic->y;
    for (int row = 0; row + 1 < y->node_count; row++) {
        merge_labels(dic, kf_dic_axis_px(dic, y, y->nodes[row]),
                     kf_dic_axis_px(dic, y, y->nodes[row + 1]), merged);
        for (int column = 0; column + 1 < x->node_count; column++)
            dic->cracked_cells[row * x->node_count + column] =
                any_label(merged, kf_dic_axis_px(dic, x, x->nodes[column]),
                          kf_dic_axis_px(dic, x, x->nodes[column + 1])) &
                KF_LABEL_FLANK;
    }
}

void kf_dic_set_crack(kf_dic *dic, const kf_crack *crack) {
    int width = dic->grey->width, height = dic->grey->height;
    bool had_crack = dic->has_crack;
    dic->has_crack = crack && crack->count;
    if (had_crack)
        kf_labels_remove_crack(dic->labels, width, height);
    if (dic->has_crack)
        kf_labels_add_crack(dic->labels, width, height, crack,
                            2. * dic->size + 1.5 * dic->step + KF_NODE_GAP_MIN_PX);
    if (had_crack || dic->has_crack) {
        kf_dic_label_points(dic);
        mark_cracked_cells(dic);
    }
}
