/* The darkening is sampled on a strip along a guide, a row for each pixel of its length. The route
 * through the rows that gathers the most of it, less a toll for each row, is the line, and ends
 * where the line does (Viterbi). The darkening's centroid then places it to a fraction of a pixel.
 * The method is kfield's own. */
#include "base/memory.h"
#include "core/math/robust.h"
#include "core/math/scalar.h"
#include "core/model/bicubic.h"
#include "core/track/gap.h"
#include "core/track/path.h"

/* In pixels. The route may swerve by 63 degrees. */
enum { HALF_WIDTH = 24, WIDTH = 2 * HALF_WIDTH + 1, AHEAD = 32, SWERVE_MAX = 2, MOTION_ROWS = 8 };
enum { ROWS_A_POINT = 3, ROWS_MIN = 10, ROUGHNESS_POINTS = 4, EXTENSIONS_MAX = 40 };
/* In pixels of opening: the least toll, also in sd of the strip; the most that a row may bring, in
 * tolls, so that one blot outweighs no line; and a swerve's cost a pixel, in tolls. */
static const double TOLL_MIN = 0.07, TOLL_SDS = 2, GAIN_MAX_TOLLS = 3, SWERVE_TOLLS = 0.3;
/* A line gathers this many tolls, and this part of a toll a row. */
static const double LINE_TOLLS = 15, LINE_SHARE = 0.4;
/* The centroid is taken this far past the gap, in these steps. Its sd is this over the darkening.
 */
static const double BLUR_PX = 1.75, CENTROID_STEP_PX = 0.5, SD_MIN_PX = 0.05, SD_PER_TOLL_PX = 0.7;
/* Zigzags count this many times their size, as neighbours share them. */
static const double ROUGHNESS_WEIGHT = 1.5;
static const double SEGMENT_MIN_PX = 8, BEND_MIN_PX = 0.4;

typedef struct {
    kf_point at, across;
    const kf_gap_motion *motion; /* NULL where it is not known */
    float darkening[WIDTH];      /* summed over three pixels */
    int8_t swerve[WIDTH];
    int route;
} row;

typedef struct {
    const kf_gap_view *view;
    int count;
    row *rows;
    kf_gap_motion *motions;
    double toll;
} strip;

/* The chord over a few pixels, so that rows fan out round a corner. */
static kf_point heading_at(const kf_crack *guide, double behind) {
    return kf_point_heading(kf_crack_point_behind(guide, behind + MOTION_ROWS, NULL),
                            kf_crack_point_behind(guide, behind - MOTION_ROWS, NULL));
}

static void read_row(const kf_gap_view *view, row *r) {
    float own[WIDTH + 2];
    for (int i = 0; i < WIDTH + 2; i++)
        own[i] = (float)kf_gap_darkening(view, r->motion,
                                         kf_point_step(r->at, r->across, i - 1 - HALF_WIDTH));
    for (int i = 0; i < WIDTH; i++)
        r->darkening[i] = own[i] + own[i + 1] + own[i + 2];
}

/* Dark outliers are the line and bright ones the choice of the darkest side, so the toll is read
 * from the upper middle of the darkenings. */
static double toll_of(const strip *s) {
    const double sd_a_quartile = 0.6745;
    KF_SCOPED double *values = kf_alloc((size_t)s->count * WIDTH, sizeof *values);
    size_t count = 0;
    for (const row *r = s->rows; r < s->rows + s->count; r += 2)
        for (int i = 0; i < WIDTH && r->motion; i += 2)
            values[count++] = r->darkening[i];
    double quartile = kf_ranked_value(values, count, 3 * count / 4);
    return fmax(TOLL_MIN, TOLL_SDS * quartile / sd_a_quartile);
}

static strip read_strip(const kf_gap_view *view, const kf_crack *guide, double length) {
    int count = (int)length + AHEAD;
    strip s = {view, count, kf_alloc(count, sizeof(row)),
               kf_alloc(count / MOTION_ROWS + 1, sizeof(kf_gap_motion)), 0};
    const kf_gap_motion *known = NULL; /* where the survey is lost, the last one serves */
    for (int i = 0; i < count; i++) {
        kf_gap_motion *motion = &s.motions[i / MOTION_ROWS];
        double middle = length - i - MOTION_ROWS / 2.0;
        if (i % MOTION_ROWS == 0 &&
            kf_gap_motion_at(view, kf_crack_point_behind(guide, middle, NULL),
                             heading_at(guide, middle), motion))
            known = motion;
        s.rows[i] = (row){kf_crack_point_behind(guide, length - i, NULL),
                          kf_point_left(heading_at(guide, length - i)), .motion = known};
        if (known)
            read_row(view, &s.rows[i]);
    }
    s.toll = toll_of(&s);
    return s;
}

/* It starts by the guide. Returns the number of rows that it takes, or 0 if it is no line. */
static int choose_route(strip *s) {
    double totals[WIDTH], next[WIDTH], best = 0;
    int end = 0, column = HALF_WIDTH;
    for (int i = 0; i < WIDTH; i++)
        totals[i] = -abs(i - HALF_WIDTH);
    for (int n = 0; n < s->count; n++) {
        row *r = &s->rows[n];
        for (int i = 0; i < WIDTH; i++) {
            next[i] = -INFINITY;
            for (int by = -SWERVE_MAX; by <= SWERVE_MAX; by++) {
                double total = i - by < 0 || i - by >= WIDTH
                                   ? -INFINITY
                                   : totals[i - by] - SWERVE_TOLLS * abs(by);
                if (total > next[i]) {
                    next[i] = total;
                    r->swerve[i] = (int8_t)by;
                }
            }
            /* Past the limit a little still counts, to keep the route in a wide gap's middle. */
            double tolls = r->darkening[i] / s->toll;
            next[i] += kf_clamp(tolls, 0, GAIN_MAX_TOLLS) + tolls / 20 - 1;
        }
        for (int i = 0; i < WIDTH; i++)
            if ((totals[i] = next[i]) > best) {
                best = totals[i];
                end = n + 1;
                column = i;
            }
    }
    for (int n = end - 1; n >= 0; column -= s->rows[n--].swerve[column])
        s->rows[n].route = column;
    return end >= ROWS_MIN && best > fmax(LINE_TOLLS, LINE_SHARE * end) ? end : 0;
}

static kf_point on_route(const row *r) {
    return kf_point_step(r->at, r->across, r->route - HALF_WIDTH);
}

/* Moves a point near the line onto it, and returns its weight. Each side is compared with the
 * reference as it has moved, and as a ratio, so that the pattern does not draw the centroid. */
static double centre_on_gap(const strip *s, const row *r, kf_point *at) {
    const kf_gap_motion *motion = r->motion;
    double width = fmax(kf_point_dot(motion->jump, r->across), CENTROID_STEP_PX);
    int steps = (int)fmin((width / 2 + BLUR_PX) / CENTROID_STEP_PX, WIDTH);
    double sum = 0, moment = 0, darkest = INFINITY;
    for (int i = -steps; i <= steps; i++) {
        double offset = i * CENTROID_STEP_PX;
        kf_point p = kf_point_step(*at, r->across, offset);
        kf_point source = kf_point_step(p, motion->jump, -kf_clamp(offset / width, -0.5, 0.5));
        if (!kf_image_holds(s->view->reference, source, 1))
            return 0;
        double before = kf_image_grey_at(s->view->reference, source);
        double part = CENTROID_STEP_PX * (1 - kf_gap_loaded_grey(s->view, motion, p) / before);
        darkest = fmin(darkest, before);
        sum += part;
        moment += part * offset;
    }
    if (!(sum > s->toll && darkest > 0 && fabs(moment / sum) < BLUR_PX))
        return 0;
    *at = kf_point_step(*at, r->across, moment / sum);
    return kf_square(fmin(sum, 1) * darkest / motion->grey / s->toll / SD_PER_TOLL_PX);
}

static int gather_points(const strip *s, int rows, kf_polyline_point *points) {
    int count = 0;
    for (int first = rows % ROWS_A_POINT; first < rows; first += ROWS_A_POINT) {
        kf_point sum = {0, 0};
        double weights = 0;
        for (const row *r = s->rows + first; r < s->rows + first + ROWS_A_POINT; r++) {
            kf_point at = on_route(r);
            double weight =
                r->motion && centre_on_gap(s, r, &at) > 0 ? centre_on_gap(s, r, &at) : 0;
            sum = kf_point_step(sum, at, weight);
            weights += weight;
        }
        if (weights > 0)
            points[count++] =
                (kf_polyline_point){kf_point_scale(sum, 1 / weights),
                                    sqrt(ROWS_A_POINT / weights + kf_square(SD_MIN_PX))};
    }
    return count;
}

/* K belongs to a rough crack's mean line. The median passes over one kink. Returns the
 * zigzag's sd. */
static double allow_for_roughness(kf_polyline_point *points, int count) {
    int spans = count - 2 * ROUGHNESS_POINTS;
    if (spans < 4 * ROUGHNESS_POINTS)
        return 0;
    KF_SCOPED double *misses = kf_alloc(spans, sizeof *misses);
    for (int i = 0; i < spans; i++) {
        kf_point middle = points[i + ROUGHNESS_POINTS].at;
        misses[i] = kf_point_distance(
            middle, kf_segment_foot(points[i].at, points[i + 2 * ROUGHNESS_POINTS].at, middle));
    }
    double zigzag = kf_robust_sd(misses, spans);
    for (int i = 0; i < count; i++)
        points[i].sd = fmax(points[i].sd, ROUGHNESS_WEIGHT * zigzag);
    return zigzag;
}

/* Returns 0 if there is no line, and otherwise how near its end has come to the strip's. */
static int trace(const kf_gap_view *view, const kf_crack *guide, double length, kf_crack *line,
                 double *zigzag) {
    strip s = read_strip(view, guide, length);
    int rows = choose_route(&s), room = 0;
    KF_SCOPED kf_polyline_point *points = kf_alloc(rows + 1, sizeof *points);
    int count = gather_points(&s, rows, points);
    *zigzag = allow_for_roughness(points, count);
    kf_polyline_limits limits = {SEGMENT_MIN_PX, BEND_MIN_PX, KF_CRACK_POINTS_MAX / 4};
    if (count * ROWS_A_POINT >= ROWS_MIN &&
        kf_polyline_fit(points, count, limits, line->points, &line->count))
        room = 1 + (int)fmin(s.count - rows, HALF_WIDTH - abs(s.rows[rows - 1].route - HALF_WIDTH));
    free(s.rows);
    free(s.motions);
    return room;
}

bool kf_gap_follow(const kf_gap_view *view, double length, kf_crack *path, double *zigzag) {
    enum { ROOM_MIN = 6 };
    kf_crack guide = *path, followed = *path;
    double kept = fmax(kf_crack_length(path) - length, 0), reached = 0;
    for (int i = 0; i < EXTENSIONS_MAX; i++) {
        kf_crack line = {.starts_at_tip = path->starts_at_tip};
        double own_zigzag;
        int room = trace(view, &guide, kf_crack_length(&guide) - kept, &line, &own_zigzag);
        if (!room || (i > 0 && kf_crack_length(&line) < reached))
            break;
        reached = kf_crack_length(&line);
        kf_track_path_keep_tail(&line, path, 2 * BEND_MIN_PX);
        guide = followed = line;
        if (zigzag)
            *zigzag = own_zigzag;
        if (room > ROOM_MIN)
            break;
        kf_crack_advance(&guide, reached / 2);
    }
    if (reached > 0)
        *path = followed;
    return reached > 0;
}
