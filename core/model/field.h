/* A displacement field, in columns, from correlation or from another program. */
#pragma once

#include "core/math/vector.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Stored in field files: append only. */
typedef enum {
    KF_POINT_OK,
    KF_POINT_OUTSIDE_REGION,
    KF_POINT_ON_CRACK,
    KF_POINT_LEFT_VIEW,
    KF_POINT_NO_PATTERN,
    KF_POINT_SATURATED,
    KF_POINT_NO_MATCH,
    KF_POINT_UNCERTAIN,
    KF_POINT_OUTLIER,
    KF_POINT_MASKED_IN_FILE,
    KF_POINT_AMBIGUOUS, /* the pattern repeats, or runs one way only */
    KF_POINT_STATUS_COUNT
} kf_point_status;

extern const char *const kf_point_status_names[KF_POINT_STATUS_COUNT];

/* What two cameras add to a point, in camera 0's axes. Stored: the order is fixed. */
typedef enum {
    KF_SPACE_X,
    KF_SPACE_Y,
    KF_SPACE_Z,
    KF_SPACE_SECOND_X, /* where camera 1 sees it in the reference */
    KF_SPACE_SECOND_Y,
    KF_SPACE_OF_SHAPE, /* those above are known even where this frame lost the point */
    KF_SPACE_U = KF_SPACE_OF_SHAPE,
    KF_SPACE_V,
    KF_SPACE_W,
    KF_SPACE_SIGMA_U,
    KF_SPACE_SIGMA_V,
    KF_SPACE_SIGMA_W,
    KF_SPACE_SECOND_U,
    KF_SPACE_SECOND_V,
    KF_SPACE_EPIPOLAR,
    KF_SPACE_EPIPOLAR_CHANGE, /* since the reference */
    KF_SPACE_COLUMNS
} kf_space_column;

/* "X_mm" and so on. */
extern const char *const kf_space_column_names[KF_SPACE_COLUMNS];

typedef struct kf_field {
    size_t count;
    int columns, rows; /* of a whole grid, stored row after row; 0 for scattered points */
    double spacing;    /* the grid's step, or the typical distance between neighbours */
    double window;     /* side of the square that each value averages over; 0 if it does not */
    /* Lengths are pixels, y down. A file with no pixel columns sets this instead: one unit is
     * then a millimetre, and y and v are the file's negated, so that they still point down. */
    bool in_mm;
    float *x, *y;
    float *u, *v;        /* NaN unless the status is KF_POINT_OK */
    float *sigma, *zncc; /* sd of one component, and the match; NaN where unknown */
    uint8_t *status;
    float *space[KF_SPACE_COLUMNS]; /* NULL with one camera; one block, NaN where unknown */
    /* Unrolling moves a stereo field to `as_shot`, and adds the displacement out of the surface,
     * toward the cameras. Otherwise both are NULL. */
    struct kf_field *as_shot;
    float *w;
} kf_field;

/* Scattered points at (0, 0), none measured: all KF_POINT_OUTSIDE_REGION. */
kf_field *kf_field_new(size_t count);
/* The same on a grid whose first point is (x0, y0). */
kf_field *kf_field_new_grid(double x0, double y0, double step, int columns, int rows);
kf_field *kf_field_copy(const kf_field *field);
void kf_field_free(kf_field *field);

/* Gives a field the columns of space, all unknown. */
void kf_field_add_space(kf_field *field);
/* Makes `as_shot` and `w`, and leaves the plain columns to be unrolled. */
void kf_field_keep_as_shot(kf_field *field);

/* Of three columns, from KF_SPACE_X or KF_SPACE_U on. */
static inline kf_vector kf_field_vector(const kf_field *field, kf_space_column first,
                                        size_t index) {
    return (kf_vector){field->space[first][index], field->space[first + 1][index],
                       field->space[first + 2][index]};
}

/* Marks a point as not measured. */
void kf_field_drop(kf_field *field, size_t index, kf_point_status why);
size_t kf_field_count_of(const kf_field *field, kf_point_status status);
size_t kf_field_measured_count(const kf_field *field);
/* The first measured point from `from` on whose y is within `reach` of this one, or the count. */
size_t kf_field_next_level_with(const kf_field *field, size_t from, double y, double reach);
bool kf_field_same_points(const kf_field *a, const kf_field *b);

/* Of the points that could be measured, the share that was not; 1 if none could. */
double kf_field_lost_share(const kf_field *field);

static inline void kf_field_free_indirect(kf_field **field) {
    kf_field_free(*field);
}

#define KF_SCOPED_FIELD __attribute__((cleanup(kf_field_free_indirect))) kf_field *
