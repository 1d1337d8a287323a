#include "core/model/field.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

const char *const kf_point_status_names[KF_POINT_STATUS_COUNT] = {
    "ok",       "outside_region", "on_crack", "left_view",      "no_pattern", "saturated",
    "no_match", "uncertain",      "outlier",  "masked_in_file", "ambiguous"};

const char *const kf_space_column_names[KF_SPACE_COLUMNS] = {
    "X_mm",       "Y_mm",        "Z_mm",        "second_x_px", "second_y_px",
    "U_mm",       "V_mm",        "W_mm",        "sigma_U_mm",  "sigma_V_mm",
    "sigma_W_mm", "second_u_px", "second_v_px", "epipolar_px", "epipolar_change_px"};

enum { FLOAT_COLUMNS = 6, BYTES_PER_POINT = FLOAT_COLUMNS * sizeof(float) + 1 };

/* All columns lie in one block, which starts at x. */
static void allocate_columns(kf_field *field) {
    field->x = kf_alloc_aligned(field->count, BYTES_PER_POINT);
    field->y = field->x + field->count;
    field->u = field->y + field->count;
    field->v = field->u + field->count;
    field->sigma = field->v + field->count;
    field->zncc = field->sigma + field->count;
    field->status = (uint8_t *)(field->zncc + field->count);
}

kf_field *kf_field_new(size_t count) {
    kf_field *field = kf_alloc(1, sizeof *field);
    field->count = count;
    allocate_columns(field);
    memset(field->x, 0, 2 * count * sizeof *field->x);
    for (float *value = field->u, *end = field->zncc + count; value < end; value++)
        *value = NAN;
    memset(field->status, KF_POINT_OUTSIDE_REGION, count);
    return field;
}

kf_field *kf_field_new_grid(double x0, double y0, double step, int columns, int rows) {
    kf_field *field = kf_field_new((size_t)columns * rows);
    field->columns = columns;
    field->rows = rows;
    field->spacing = step;
    size_t i = 0;
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++, i++) {
            field->x[i] = x0 + column * step;
            field->y[i] = y0 + row * step;
        }
    return field;
}

static float *new_unknowns(size_t count) {
    float *values = kf_alloc_aligned(count + 1, sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
    return values;
}

void kf_field_add_space(kf_field *field) {
    free(field->space[0]);
    field->space[0] = new_unknowns(field->count * KF_SPACE_COLUMNS);
    for (int k = 1; k < KF_SPACE_COLUMNS; k++)
        field->space[k] = field->space[k - 1] + field->count;
}

static kf_field *plain_copy(const kf_field *field) {
    kf_field *copy = kf_alloc(1, sizeof *copy);
    *copy = (kf_field){field->count,   field->columns, field->rows,
                       field->spacing, field->window,  .in_mm = field->in_mm};
    allocate_columns(copy);
    memcpy(copy->x, field->x, field->count * BYTES_PER_POINT);
    return copy;
}

void kf_field_keep_as_shot(kf_field *field) {
    kf_field *other = plain_copy(field), plain = *other;
    *other = *field;
    *field = plain;
    field->as_shot = other;
    field->w = new_unknowns(field->count);
}

kf_field *kf_field_copy(const kf_field *field) {
    kf_field *copy = plain_copy(field);
    if (field->space[0]) {
        kf_field_add_space(copy);
        memcpy(copy->space[0], field->space[0], field->count * KF_SPACE_COLUMNS * sizeof(float));
    }
    if (field->as_shot) {
        copy->as_shot = kf_field_copy(field->as_shot);
        copy->w = memcpy(new_unknowns(field->count), field->w, field->count * sizeof(float));
    }
    return copy;
}

void kf_field_free(kf_field *field) {
    if (!field)
        return;
    kf_field_free(field->as_shot);
    free(field->w);
    free(field->space[0]);
    free(field->x);
    free(field);
}

void kf_field_drop(kf_field *field, size_t index, kf_point_status why) {
    field->status[index] = why;
    field->u[index] = field->v[index] = field->sigma[index] = NAN;
}

size_t kf_field_count_of(const kf_field *field, kf_point_status status) {
    unsigned count = 0;
    for (size_t i = 0; i < field->count; i++)
        count += field->status[i] == (uint8_t)status;
    return count;
}

size_t kf_field_measured_count(const kf_field *field) {
    return kf_field_count_of(field, KF_POINT_OK);
}

double kf_field_lost_share(const kf_field *field) {
    static const kf_point_status losses[] = {KF_POINT_LEFT_VIEW, KF_POINT_SATURATED,
                                             KF_POINT_NO_MATCH,  KF_POINT_UNCERTAIN,
                                             KF_POINT_OUTLIER,   KF_POINT_AMBIGUOUS};
    size_t measured = kf_field_measured_count(field), lost = 0;
    for (size_t k = 0; k < KF_COUNT(losses); k++)
        lost += kf_field_count_of(field, losses[k]);
    return measured ? (double)lost / (double)(lost + measured) : 1;
}

enum { RUN = 64 };

static bool has_any_within(const float *run, float centre, float reach) {
    int count = 0;
    for (int i = 0; i < RUN; i++)
        count += fabsf(run[i] - centre) <= reach;
    return count;
}

size_t kf_field_next_level_with(const kf_field *field, size_t from, double y, double reach) {
    for (size_t i = from; i < field->count; i++) {
        /* A grid's other rows are passed over a run at a time. */
        while (i % RUN == 0 && i + RUN < field->count &&
               !has_any_within(field->y + i, (float)y, (float)reach))
            i += RUN;
        if (fabsf(field->y[i] - (float)y) <= (float)reach && field->status[i] == KF_POINT_OK)
            return i;
    }
    return field->count;
}

bool kf_field_same_points(const kf_field *a, const kf_field *b) {
    size_t size = a->count * sizeof *a->x;
    return a->count == b->count && a->window == b->window && a->spacing == b->spacing &&
           memcmp((const void *)a->x, (const void *)b->x, size) == 0 &&
           memcmp((const void *)a->y, (const void *)b->y, size) == 0;
}
