/* The places that a flood spreads over: the nodes, or the whole grid. */
#pragma once

#include "core/dic/engine.h"

typedef struct {
    kf_dic_matching *frame;
    int columns, rows;
    const int *column_at, *row_at; /* grid indices; NULL for the grid itself */
    float tolerance_px;
    uint8_t *tries, *marks;
    int *solved, solved_count; /* in the order of their solving */
} kf_lattice;

static inline size_t kf_lattice_index(const kf_lattice *l, int place) {
    if (!l->row_at)
        return place;
    return (size_t)l->row_at[place / l->columns] * l->frame->dic->x.count +
           l->column_at[place % l->columns];
}

static inline bool kf_lattice_is_open(const kf_lattice *l, size_t index) {
    return l->frame->dic->points[index].status == KF_POINT_OK &&
           l->frame->field->status[index] != KF_POINT_OK;
}

static inline kf_subset_shape kf_dic_carried(const kf_dic_matching *frame, size_t from, size_t to) {
    return kf_subset_carried(frame, &frame->dic->shapes[from], from, to);
}

/* flood.c: from solved[first] on, for as long as more are solved. */
void kf_lattice_spread(kf_lattice *l, int first);
/* seeds.c: starts floods until no more of the view can be reached. */
void kf_lattice_seed(kf_lattice *l);
