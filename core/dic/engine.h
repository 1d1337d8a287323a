/* What the parts of subset correlation share. A frame is matched in three steps:
 *
 *   flood.c        solves a lattice of nodes subset by subset, each from its neighbour;
 *   shared_warp.c  warps the frame once by the nodes' field, and reads most points off that;
 *   flood.c        solves the rest, by cracks and edges, subset by subset again.
 *
 * Each shares its work among threads in parts that the grid alone decides. */
#pragma once

#include "core/dic/dic.h"
#include "core/dic/glare.h"
#include "core/dic/model.h"
#include "core/dic/pattern.h"
#include "core/dic/spline.h"

#include <stdatomic.h>

enum { KF_NODE_GAP_MIN_PX = 48, KF_WINDOW_NODES_MAX = 6, KF_CELL_STEPS_MAX = 8 };

/* A subset with less than this share of its pixels is not measured. */
#define KF_LEAST_PIXEL_SHARE 0.2f
/* Interpolation needs this much of the image round a position. */
#define KF_VIEW_MARGIN_PX 2.5f
/* The last step of a point's iteration. */
#define KF_POINT_TOLERANCE_PX 0.004f

/* A displacement as factors of 1, x, y, xx, xy and yy, with x and y from -1 to 1 in the subset. */
typedef struct {
    float u[6], v[6];
} kf_subset_shape;

/* What the shared warp needs of a batch of whole subsets that are neighbours in a row. */
typedef struct {
    kf_subset_texture texture;
    kf_batch centre[][2]; /* as in kf_subset_factors, for each of the model's unknowns */
} kf_dic_estimator;

typedef struct {
    uint8_t status; /* KF_POINT_OK if it can be measured */
    uint8_t label;
    bool whole;
    uint8_t status_if_whole; /* by its pattern */
} kf_dic_grid_point;

/* The nodes that a point's subset lies between, and their weights in the mean over it. With those
 * in `bows`, a parabola fitted over the subset rises from that mean to its centre. */
typedef struct {
    int first, count, cell;
    float weights[KF_WINDOW_NODES_MAX], bows[KF_WINDOW_NODES_MAX];
} kf_dic_window;

typedef struct {
    int origin_px, count;
    int node_count, *nodes; /* grid indices, both ends among them */
    kf_dic_window *windows; /* NULL if the axis has one node */
} kf_dic_axis;

struct kf_dic {
    int size, half, step;
    kf_dic_axis x, y;
    size_t count;
    kf_subset_model model;
    const kf_kernels *kernels;
    kf_pattern pattern;
    const kf_image *grey;
    uint8_t *labels;
    kf_dic_grid_point *points;
    kf_batch *estimators; /* see kf_dic_estimator_at */
    bool *cracked_cells;  /* between four nodes */
    bool has_crack;
    kf_subset_normal *node_normals; /* of those that are whole but for the crack */
    atomic_int *users;              /* of all the above; the rest is each twin's own */
    /* A node's, or a point's that was once solved alone while there was room, or NULL. */
    kf_subset_normal **normals;
    atomic_int room_for_normals;
    /* Scratch, whose contents never pass from one frame to the next. */
    kf_subset_shape *shapes;
    float *residuals; /* each match's variance in grey levels */
};

/* What a frame's seeds have shown of a pattern that repeats. */
typedef struct {
    int unsettled;                     /* seeds that matched as well in another cell */
    int step_count;                    /* 0 unless a seed's cell was settled */
    kf_point steps[KF_CELL_STEPS_MAX]; /* in the frame, to the nearest other cells */
    float sure_residual;               /* a match with less is in the right cell */
} kf_dic_repeats;

/* One frame being matched. */
typedef struct {
    kf_dic *dic;
    const kf_image *image;
    const kf_spline *spline;
    kf_glare glare;
    float gain, offset; /* bring the frame to about the reference's levels */
    float least_zncc;
    kf_dic_repeats repeats;
    kf_point start; /* where to look for the first seed, or unknown */
    const kf_dic_part *wanted;
    kf_field *field; /* KF_POINT_NO_MATCH until a point is solved */
} kf_dic_matching;

static inline int kf_dic_axis_px(const kf_dic *dic, const kf_dic_axis *axis, int index) {
    return axis->origin_px + index * dic->step;
}

static inline size_t kf_dic_node_index(const kf_dic *dic, int column, int row) {
    return (size_t)dic->y.nodes[row] * dic->x.count + dic->x.nodes[column];
}

/* That of the batch which holds a grid point. The one after the last row's is the end. */
static inline size_t kf_dic_estimator_place(const kf_dic *dic, int column, int row) {
    size_t length = sizeof(kf_dic_estimator) / sizeof(kf_batch) + 2 * dic->model.unknown_count;
    return ((size_t)row * ((dic->x.count + KF_BATCH - 1) / KF_BATCH) + column / KF_BATCH) * length;
}

static inline kf_dic_estimator *kf_dic_estimator_at(const kf_dic *dic, int column, int row) {
    return (kf_dic_estimator *)(dic->estimators + kf_dic_estimator_place(dic, column, row));
}

/* grid_points.c: which points can be measured, and with what pixels. */
void kf_dic_label_points(kf_dic *dic);
void kf_dic_forget_normals(kf_dic *dic);
/* NULL if the point is no node. */
kf_subset_normal *kf_dic_node_normal(const kf_dic *dic, int column, int row);

/* subset.c */
kf_kernel_block kf_subset_block(const kf_dic *dic, int left, int top, int width, int pitch);
/* Marks the pixels that a point may use, in rows of the kernels' pitch, and returns their share. */
float kf_subset_mask(const kf_dic *dic, size_t index, float *rows);
/* What turns a solution of the normal equations into pixels. */
kf_batch kf_dic_step_scale(const kf_dic *dic, const kf_subset_texture *texture);
/* Whether all of a subset, so displaced, is in view and free of glare. */
bool kf_subset_is_clear(const kf_dic_matching *frame, float x, float y,
                        const kf_subset_shape *shape);
/* Whether the slopes along some direction are noise alone, as on stripes. */
bool kf_subset_runs_one_way(const kf_dic *dic, const kf_subset_texture *texture, int lane);
double kf_subset_turn_rad(const kf_dic *dic, const kf_subset_shape *shape);
/* The affine part of one point's shape, about another point. */
kf_subset_shape kf_subset_carried(const kf_dic_matching *frame, const kf_subset_shape *shape,
                                  size_t from, size_t to);
/* Iterates from `guess` and records the point, or why it is lost. */
bool kf_subset_solve(kf_dic_matching *frame, size_t index, kf_subset_shape guess,
                     float tolerance_px);

static inline void kf_dic_record_match(kf_dic_matching *frame, size_t index,
                                       const kf_subset_shape *shape, float sigma_px, float zncc,
                                       float residual) {
    kf_field *field = frame->field;
    frame->dic->shapes[index] = *shape;
    frame->dic->residuals[index] = residual;
    field->u[index] = shape->u[0];
    field->v[index] = shape->v[0];
    field->sigma[index] = sigma_px;
    field->zncc[index] = zncc;
    field->status[index] = KF_POINT_OK;
}

/* flood.c */
void kf_dic_solve_nodes(kf_dic_matching *frame);
void kf_dic_solve_remaining(kf_dic_matching *frame);

/* repeats.c: both move a solved point to the right cell of a pattern that repeats, or drop it as
 * ambiguous. A seed may be in any cell; another point, in one next to the right one. */
bool kf_dic_settle_seed(kf_dic_matching *frame, size_t index, kf_subset_shape start);
bool kf_dic_settle_point(kf_dic_matching *frame, size_t index);

/* shared_warp.c */
void kf_dic_solve_shared(kf_dic_matching *frame);

/* screen.c: drops doubtful matches, and says why each lost point is lost. */
void kf_dic_screen(kf_dic_matching *frame);
/* The least correlation that a true match would have where this one is typical. */
float kf_dic_least_zncc(double typical_zncc);
