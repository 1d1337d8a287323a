/* Spreads matches from point to point over a lattice: the nodes, or the whole grid. Each subset
 * starts from a solved neighbour's shape, as in Pan (Appl. Opt. 48, 2009, 1535-1542), but along
 * whole columns and rows in turn, which threads can share. */
#include "base/memory.h"
#include "base/parallel.h"
#include "core/dic/labels.h"
#include "core/dic/lattice.h"
#include "core/math/median.h"

/* A point that three neighbours' shapes could not start will not start from the fourth. */
enum { TRIES_A_POINT = 3 };
/* A node only starts the shared warp, which takes one step more. */
static const float NODE_TOLERANCE_PX = 0.08f;

/* A solved place that has yet to start its neighbours, or to be listed. */
enum { SPREADS_DOWN = 1, SPREADS_ACROSS = 2, UNLISTED = 4 };

/* The lines that are walked at once. */
typedef struct {
    kf_lattice *l;
    uint8_t mark;
    int count, length;    /* of all the lines, and of each */
    int line_gap, stride; /* between places */
    int *lines, walked;
} sweep;

static bool solve_point(const kf_lattice *l, size_t index, kf_subset_shape guess) {
    return kf_subset_solve(l->frame, index, guess, l->tolerance_px) &&
           kf_dic_settle_point(l->frame, index);
}

static void try_neighbour(kf_lattice *l, int from_place, int place) {
    size_t from = kf_lattice_index(l, from_place), to = kf_lattice_index(l, place);
    const kf_dic_grid_point *points = l->frame->dic->points;
    if (!kf_lattice_is_open(l, to) || l->tries[place] >= TRIES_A_POINT ||
        kf_labels_parted(points[from].label, points[to].label))
        return;
    l->tries[place]++;
    if (solve_point(l, to, kf_dic_carried(l->frame, from, to)))
        l->marks[place] = SPREADS_DOWN | SPREADS_ACROSS | UNLISTED;
}

static void walk_line(void *context, int number) {
    const sweep *s = context;
    kf_lattice *l = s->l;
    int first = s->lines[number] * s->line_gap, last = first + (s->length - 1) * s->stride;
    for (int place = first; place < last; place += s->stride)
        if (l->marks[place] & s->mark)
            try_neighbour(l, place, place + s->stride);
    for (int place = last; place > first; place -= s->stride)
        if (l->marks[place] & s->mark)
            try_neighbour(l, place, place - s->stride);
}

/* Walks each line that holds one of solved[first ...]. */
static void walk_lines(sweep s, int first) {
    kf_lattice *l = s.l;
    KF_SCOPED int *lines = kf_alloc(s.count, sizeof *lines);
    for (int i = first; i < l->solved_count; i++)
        lines[l->solved[i] / s.line_gap % s.count] |= l->marks[l->solved[i]] & s.mark;
    for (int line = 0; line < s.count; line++)
        if (lines[line])
            lines[s.walked++] = line;
    s.lines = lines;
    kf_parallel_for(s.walked, walk_line, &s);
    for (int i = 0; i < s.walked; i++)
        for (int k = 0, place = lines[i] * s.line_gap; k < s.length; k++, place += s.stride) {
            if (l->marks[place] & UNLISTED)
                l->solved[l->solved_count++] = place;
            l->marks[place] &= ~(s.mark | UNLISTED);
        }
}

void kf_lattice_spread(kf_lattice *l, int first) {
    for (int i = first; i < l->solved_count; i++)
        l->marks[l->solved[i]] = SPREADS_DOWN | SPREADS_ACROSS;
    while (first < l->solved_count) {
        walk_lines((sweep){l, SPREADS_DOWN, l->columns, l->rows, 1, .stride = l->columns}, first);
        int before = l->solved_count;
        walk_lines((sweep){l, SPREADS_ACROSS, l->rows, l->columns, l->columns, .stride = 1}, first);
        first = before;
    }
}

/* Now that it is known how well this frame matches, a poor node is taken for a wrong one. */
static void raise_standard(kf_lattice *l) {
    kf_field *field = l->frame->field;
    KF_SCOPED double *scores = kf_alloc(l->solved_count + 1, sizeof *scores);
    for (int i = 0; i < l->solved_count; i++)
        scores[i] = field->zncc[kf_lattice_index(l, l->solved[i])];
    l->frame->least_zncc = kf_dic_least_zncc(kf_median(scores, l->solved_count));
    for (int i = 0; i < l->solved_count; i++)
        if (field->zncc[kf_lattice_index(l, l->solved[i])] < l->frame->least_zncc)
            kf_field_drop(field, kf_lattice_index(l, l->solved[i]), KF_POINT_NO_MATCH);
}

static kf_lattice new_lattice(kf_dic_matching *frame, int columns, int rows, float tolerance_px) {
    size_t count = (size_t)columns * rows;
    return (kf_lattice){frame,
                        columns,
                        rows,
                        .tolerance_px = tolerance_px,
                        .tries = kf_alloc(count, 1),
                        .marks = kf_alloc(count, 1),
                        .solved = kf_alloc(count, sizeof(int))};
}

static void free_lattice(kf_lattice *l) {
    free(l->tries);
    free(l->marks);
    free(l->solved);
}

void kf_dic_solve_nodes(kf_dic_matching *frame) {
    const kf_dic *dic = frame->dic;
    kf_lattice l = new_lattice(frame, dic->x.node_count, dic->y.node_count, NODE_TOLERANCE_PX);
    l.column_at = dic->x.nodes;
    l.row_at = dic->y.nodes;
    kf_lattice_seed(&l);
    raise_standard(&l);
    free_lattice(&l);
}

static void refine_row(void *context, int row) {
    const kf_lattice *l = context;
    for (size_t i = (size_t)row * l->columns, end = i + l->columns; i < end; i++)
        if (l->frame->field->status[i] == KF_POINT_UNCERTAIN)
            solve_point(l, i, l->frame->dic->shapes[i]);
}

/* A flood goes on only from solved points that have an open neighbour. */
static void list_shores(kf_lattice *l) {
    const uint8_t *status = l->frame->field->status;
    for (int row = 0, i = 0; row < l->rows; row++)
        for (int column = 0; column < l->columns; column++, i++) {
            if (!kf_lattice_is_open(l, i))
                continue;
            const int beside[] = {row ? i - l->columns : i, row + 1 < l->rows ? i + l->columns : i,
                                  column ? i - 1 : i, column + 1 < l->columns ? i + 1 : i};
            for (size_t k = 0; k < KF_COUNT(beside); k++)
                if (status[beside[k]] == KF_POINT_OK && !l->marks[beside[k]]) {
                    l->marks[beside[k]] = SPREADS_DOWN | SPREADS_ACROSS;
                    l->solved[l->solved_count++] = beside[k];
                }
        }
}

void kf_dic_solve_remaining(kf_dic_matching *frame) {
    const kf_dic *dic = frame->dic;
    kf_lattice l = new_lattice(frame, dic->x.count, dic->y.count, KF_POINT_TOLERANCE_PX);
    kf_parallel_for(l.rows, refine_row, &l);
    list_shores(&l);
    /* A narrow region may hold no node. */
    if (kf_field_measured_count(frame->field) == 0)
        kf_lattice_seed(&l);
    else
        kf_lattice_spread(&l, 0);
    free_lattice(&l);
}
