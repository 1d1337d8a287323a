#include "base/memory.h"
#include "core/math/polyline_fit.h"
#include "core/track/blank.h"

#include <string.h>

/* A rim of fewer cells' sides is a speck. A long one is fitted in pieces, as the time goes as the
 * square of their points. The normal is taken over so many sides each way. */
enum { SIDES_MIN = 16, PIECE_POINTS = 256, NORMAL_SIDES = 4 };
enum { PIECES_MAX = KF_EDGE_POINTS_MAX / 4 };
/* In cells: the shortest segment, and how far an open edge runs on, to be sure of leaving the view.
 */
static const double SEGMENT_MIN_CELLS = 2.5, OVERRUN_CELLS = 4;
static const double STRAIGHT_CELLS = 0.15;

static const int RIGHT[4] = {1, 0, -1, 0}, DOWN[4] = {0, 1, 0, -1};

static bool is_within(const kf_blank_raster *r, int x, int y) {
    return x >= 0 && y >= 0 && x < r->columns && y < r->rows;
}

static bool is_blank(const kf_blank_raster *r, int x, int y) {
    return is_within(r, x, y) && r->blank[y * r->columns + x];
}

/* Clockwise round a blank, from one side of a cell back to it. A side on the raster's own border
 * is an unknown point. Returns their number. */
static int walk(const kf_blank_raster *r, uint8_t *walked, int x, int y, int way, kf_point **rim) {
    int count = 0, room = 0;
    while (!(walked[y * r->columns + x] & 1 << way)) {
        walked[y * r->columns + x] |= 1 << way;
        if (count == room)
            *rim = kf_realloc(*rim, room = 2 * room + PIECE_POINTS, sizeof **rim);
        kf_point side = {x + RIGHT[way] / 2.0, y + DOWN[way] / 2.0};
        (*rim)[count++] = is_within(r, x + RIGHT[way], y + DOWN[way])
                              ? kf_point_step(r->corner, side, r->cell)
                              : KF_NO_POINT;
        int ahead = (way + 1) % 4;
        if (!is_blank(r, x + RIGHT[ahead], y + DOWN[ahead])) {
            way = ahead;
            continue;
        }
        x += RIGHT[ahead];
        y += DOWN[ahead];
        if (is_blank(r, x + RIGHT[way], y + DOWN[way])) {
            x += RIGHT[way];
            y += DOWN[way];
            way = (way + 3) % 4;
        }
    }
    return count;
}

/* `length` sides of a rim of `count`, from `first` on. */
typedef struct {
    const kf_point *rim;
    int count, first, length;
} stretch;

static kf_point side_at(stretch s, int i) {
    int within = s.length == s.count ? i + s.count : i < 0 ? 0 : i < s.length ? i : s.length - 1;
    return s.rim[(s.first + within) % s.count];
}

static void finish_ends(kf_edge *edge, bool closed, double overrun) {
    kf_point *first = edge->points, *last = edge->points + edge->count - 1;
    if (closed) {
        *first = *last = kf_point_scale(kf_point_add(*first, *last), 0.5);
        return;
    }
    *first = kf_point_step(*first, kf_point_heading(first[1], *first), overrun);
    *last = kf_point_step(*last, kf_point_heading(last[-1], *last), overrun);
}

/* Where two pieces meet in a straight line, no vertex is kept. */
static bool fit_in_pieces(const kf_polyline_point *points, int count, double cell, kf_edge *edge) {
    int pieces = count < PIECES_MAX * PIECE_POINTS ? count / PIECE_POINTS + 1 : PIECES_MAX;
    edge->count = 1;
    for (int i = 0; i < pieces; i++) {
        int first = i * (count - 1) / pieces, last = (i + 1) * (count - 1) / pieces, added;
        kf_point *joint = &edge->points[edge->count - 1], before = *joint;
        kf_polyline_limits limits = {SEGMENT_MIN_CELLS * cell, 0,
                                     (KF_EDGE_POINTS_MAX - edge->count) / (pieces - i)};
        if (!kf_polyline_fit(points + first, last - first + 1, limits, joint, &added))
            return false;
        edge->count += added - 1;
        if (i == 0)
            continue;
        *joint = kf_point_scale(kf_point_add(*joint, before), 0.5);
        if (kf_point_distance(*joint, kf_segment_foot(joint[-1], joint[1], *joint)) <
            STRAIGHT_CELLS * cell) {
            memmove(joint, joint + 1, (added - 1) * sizeof *joint);
            edge->count--;
        }
    }
    return true;
}

/* The flanks of a slit, or of a ragged spur, may be fitted across each other. The loop is cut off.
 */
static void untangle(kf_edge *edge) {
    kf_point *p = edge->points;
    for (int i = 1; i < edge->count; i++)
        for (int j = edge->count - 1 - (i == 1 && kf_edge_is_closed(edge)); j > i + 1; j--) {
            double share = kf_segments_cross(p[i - 1], p[i], p[j - 1], p[j]);
            if (!(share > 0))
                continue;
            p[i] = kf_point_step(p[i - 1], kf_point_sub(p[i], p[i - 1]), share);
            memmove(p + i + 1, p + j, (edge->count - j) * sizeof *p);
            edge->count -= j - i - 1;
            break;
        }
}

static void add_edge(stretch s, double cell, kf_edge_placer placer, kf_outline *outline) {
    if (s.length < SIDES_MIN || outline->count == KF_EDGES_MAX)
        return;
    KF_SCOPED kf_polyline_point *points = kf_alloc(s.length, sizeof *points);
    int count = 0;
    for (int i = 0; i < s.length; i++) {
        kf_point along =
            kf_point_heading(side_at(s, i - NORMAL_SIDES), side_at(s, i + NORMAL_SIDES));
        kf_point at = side_at(s, i);
        if (kf_point_is_known(along) && placer.place(placer.context, &at, kf_point_left(along)))
            points[count++] = (kf_polyline_point){at, placer.sd};
    }
    kf_edge *edge = &outline->edges[outline->count];
    bool closed = s.length == s.count;
    if (count < SIDES_MIN / 2 || count < fmax(placer.least_share, closed / 2.0) * s.length ||
        !fit_in_pieces(points, count, cell, edge) || (closed && edge->count < 4))
        return;
    finish_ends(edge, closed, OVERRUN_CELLS * cell);
    untangle(edge);
    outline->count += !closed || edge->count >= 4;
}

static void add_rim(const kf_point *rim, int count, double cell, kf_edge_placer placer,
                    kf_outline *outline) {
    bool closed = true;
    for (int i = 0; i < count; i++) {
        if (kf_point_is_known(rim[i]))
            continue;
        stretch s = {rim, count, i + 1, 0};
        while (kf_point_is_known(rim[(s.first + s.length) % count]))
            s.length++;
        add_edge(s, cell, placer, outline);
        closed = false;
    }
    if (closed)
        add_edge((stretch){rim, count, 0, count}, cell, placer, outline);
}

void kf_blank_add_edges(const kf_blank_raster *raster, kf_edge_placer placer, kf_outline *outline) {
    KF_SCOPED uint8_t *walked = kf_alloc((size_t)raster->columns * raster->rows, 1);
    KF_SCOPED kf_point *rim = NULL;
    for (int y = 0, cell = 0; y < raster->rows; y++)
        for (int x = 0; x < raster->columns; x++, cell++) {
            /* Every rim has a side that faces left. */
            if (!raster->blank[cell] || (x > 0 && raster->blank[cell - 1]) || walked[cell] & 1 << 2)
                continue;
            int count = walk(raster, walked, x, y, 2, &rim);
            add_rim(rim, count, raster->cell, placer, outline);
        }
}
