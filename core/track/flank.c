/* Each pixel of a strip along the path is looked up in the loaded frame twice: moved as the left
 * side moves, and as the right. The crack is where the better match changes over. A dark gap spoils
 * both matches alike on its two sides, so it moves nothing. Short stations along the strip each
 * give a cost against offset, and the cheapest continuous route through them is taken (Viterbi).
 * The method is kfield's own. */
#include "core/track/flank.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "core/math/statistics.h"
#include "core/model/bicubic.h"
#include "core/track/probe.h"

enum {
    STATION_PX = 8,
    STATIONS_A_THREAD = 16,
    HALF_WIDTH_PX = 16,
    BINS_PER_PX = 4, /* the rows of a station are staggered by this part of a pixel */
    BINS = 2 * HALF_WIDTH_PX * BINS_PER_PX,
    PIXELS = STATION_PX * 2 * HALF_WIDTH_PX,
};
enum { LEFT, RIGHT, MIDWAY, MOTIONS };
static const double SWERVE_COST_PER_PX = 1.5, SD_MIN_PX = 0.25, TIP_CELLS = 1.25;
static const double SHARP_FROM_PX = 2.5, SHARP_TO_PX = 8;

typedef struct {
    kf_point at, across;
    float costs[BINS + 1]; /* of the crack lying just before each bin */
    int route;
    bool is_weighed;
    double sharpness;
} station;

typedef struct {
    int bin;
    float reference, loaded[MOTIONS];
} strip_pixel;

static double bin_offset_px(double bin) {
    return (bin - (BINS - 1) / 2.) / BINS_PER_PX;
}

static bool read_strip(const kf_image *reference, const kf_image *loaded,
                       const kf_track_probe *probe, strip_pixel *pixels) {
    for (int row = 0; row < STATION_PX; row++) {
        kf_point centre = kf_point_step(probe->at, probe->direction, row - (STATION_PX - 1) / 2.);
        for (int bin = row % BINS_PER_PX; bin < BINS; bin += BINS_PER_PX, pixels++) {
            kf_point p = kf_point_step(centre, kf_point_left(probe->direction), bin_offset_px(bin));
            kf_point offset = kf_point_sub(p, probe->at);
            kf_point left = kf_point_add(p, kf_plane_at(&probe->left, offset));
            kf_point right = kf_point_add(p, kf_plane_at(&probe->right, offset));
            if (!kf_image_holds(reference, p, 1) || !kf_image_holds(loaded, left, 1) ||
                !kf_image_holds(loaded, right, 1))
                return false;
            *pixels = (strip_pixel){
                bin,
                kf_image_grey_at(reference, p),
                {kf_image_grey_at(loaded, left), kf_image_grey_at(loaded, right),
                 kf_image_grey_at(loaded, kf_point_scale(kf_point_add(left, right), 0.5))}};
        }
    }
    return true;
}

static int own_side(const strip_pixel *pixel) {
    return pixel->bin >= BINS / 2 ? LEFT : RIGHT;
}

/* Turns the loaded levels into residuals, with the light evened out as on the strip's outer parts.
 * Returns the square at which a residual begins to count as large, or 0 if there is no pattern. */
static float subtract_reference(strip_pixel *pixels) {
    double count = 0, f = 0, g = 0, ff = 0, gg = 0;
    for (const strip_pixel *p = pixels; p < pixels + PIXELS; p++) {
        double level = p->loaded[own_side(p)], counts = fabs(bin_offset_px(p->bin)) > 4;
        count += counts;
        f += counts * p->reference;
        g += counts * level;
        ff += counts * p->reference * p->reference;
        gg += counts * level * level;
    }
    double variance = (ff - f * f / count) / count, loaded_variance = (gg - g * g / count) / count;
    if (!(variance > 0 && loaded_variance > 0))
        return 0;
    float gain = sqrt(variance / loaded_variance), offset = (f - gain * g) / count, typical = 0;
    for (strip_pixel *p = pixels; p < pixels + PIXELS; p++) {
        for (int motion = 0; motion < MOTIONS; motion++)
            p->loaded[motion] = fabsf(gain * p->loaded[motion] + offset - p->reference);
        typical +=
            (p->loaded[LEFT] < p->loaded[RIGHT] ? p->loaded[LEFT] : p->loaded[RIGHT]) / PIXELS;
    }
    return 6 * typical * typical + 1e-3 * variance;
}

/* How much better the second motion fits than the first, in Cauchy's log likelihood. */
static float advantage(const strip_pixel *pixel, int first, int second, float scale) {
    float a = pixel->loaded[first], b = pixel->loaded[second];
    return logf((scale + a * a) / (scale + b * b));
}

static bool weigh_station(const kf_image *reference, const kf_image *loaded,
                          const kf_track_probe *probe, station *s) {
    strip_pixel pixels[PIXELS];
    float scale = read_strip(reference, loaded, probe, pixels) ? subtract_reference(pixels) : 0;
    if (!(scale > 0))
        return false;
    *s = (station){probe->at, kf_point_left(probe->direction), .route = BINS / 2};
    for (const strip_pixel *p = pixels; p < pixels + PIXELS; p++) {
        s->costs[p->bin + 1] += advantage(p, RIGHT, LEFT, scale);
        double distance = fabs(bin_offset_px(p->bin));
        if (distance > SHARP_FROM_PX && distance < SHARP_TO_PX)
            s->sharpness += advantage(p, MIDWAY, own_side(p), scale);
    }
    for (int bin = 0; bin < BINS; bin++)
        s->costs[bin + 1] += s->costs[bin];
    return true;
}

static int cheapest(const float *costs, int near, float cost_per_bin) {
    int best = near;
    for (int bin = 0; bin <= BINS; bin++)
        if (costs[bin] + cost_per_bin * abs(bin - near) <
            costs[best] + cost_per_bin * abs(best - near))
            best = bin;
    return best;
}

static void choose_route(station *stations, int count) {
    KF_SCOPED float(*totals)[BINS + 1] = kf_alloc(count + 1, sizeof *totals);
    float swerve = SWERVE_COST_PER_PX / BINS_PER_PX;
    for (int i = 0; i < count; i++) {
        float *total = totals[i + 1];
        total[0] = totals[i][0];
        for (int bin = 1; bin <= BINS; bin++)
            total[bin] = fminf(totals[i][bin], total[bin - 1] + swerve);
        for (int bin = BINS - 1; bin >= 0; bin--)
            total[bin] = fminf(total[bin], total[bin + 1] + swerve);
        for (int bin = 0; bin <= BINS; bin++)
            total[bin] += stations[i].costs[bin];
    }
    for (int i = count - 1, next = BINS / 2; i >= 0; i--)
        next = stations[i].route = cheapest(totals[i + 1], next, i == count - 1 ? 0 : swerve);
}

/* The mean and sd of the station's own likelihood, held only loosely to the route. */
static kf_polyline_point locate_line(const station *s) {
    float pull = 0.5f / BINS_PER_PX;
    int best = cheapest(s->costs, s->route, pull);
    double total = 0, sum = 0, squares = 0, least = s->costs[best] + pull * abs(best - s->route);
    for (int bin = 0; bin <= BINS; bin++) {
        double weight = expf(least - s->costs[bin] - pull * abs(bin - s->route));
        double offset = bin_offset_px(bin - 0.5);
        total += weight;
        sum += weight * offset;
        squares += weight * offset * offset;
    }
    double mean = sum / total;
    return (kf_polyline_point){kf_point_step(s->at, s->across, mean),
                               sqrt(squares / total - mean * mean + SD_MIN_PX * SD_MIN_PX)};
}

static double sharpness(const station *stations, int count) {
    kf_moments moments = {0};
    for (int i = 0; i < count; i++)
        kf_moments_add(&moments, stations[i].sharpness);
    return count > 2 ? moments.mean * sqrt(count) / kf_moments_sd(&moments) : 0;
}

typedef struct {
    const kf_track_grid *grid;
    const kf_image *reference, *loaded;
    const kf_crack *path;
    station *stations;
    double first_behind_px;
} strip;

static void weigh_stations(void *context, size_t first, size_t end) {
    const strip *s = context;
    for (size_t i = first; i < end; i++) {
        kf_point direction, at = kf_crack_point_behind(
                                s->path, s->first_behind_px - (double)i * STATION_PX, &direction);
        kf_track_probe probe = kf_track_probe_at(s->grid, at, direction);
        s->stations[i].is_weighed =
            probe.score > 0 && weigh_station(s->reference, s->loaded, &probe, &s->stations[i]);
    }
}

kf_track_flank kf_track_flank_find(const kf_track_grid *grid, const kf_image *reference,
                                   const kf_image *loaded, const kf_crack *path) {
    int room = (int)(kf_crack_length(path) / STATION_PX), count = 0;
    KF_SCOPED station *stations = kf_alloc(room + 1, sizeof *stations);
    /* By a tip the faces have hardly parted, and neither side moves as a plane. */
    int spared = (int)ceil(TIP_CELLS * grid->cell / STATION_PX);
    int furthest = room - 1 - path->starts_at_tip * spared, places = furthest + 1 - spared;
    kf_parallel_runs(
        places > 0 ? places : 0, STATIONS_A_THREAD, weigh_stations,
        &(strip){grid, reference, loaded, path, stations, (furthest + 0.5) * STATION_PX});
    for (int i = 0; i < places; i++)
        if (stations[i].is_weighed)
            stations[count++] = stations[i];
    choose_route(stations, count);
    kf_track_flank flank = {count, kf_alloc(count + 2, sizeof *flank.points),
                            sharpness(stations, count)};
    for (int i = 0; i < count; i++)
        flank.points[i + 1] = locate_line(&stations[i]);
    return flank;
}

void kf_track_flank_free(kf_track_flank *flank) {
    free(flank->points);
}
