#include "core/track/probe.h"

#include "core/math/scalar.h"
#include "core/math/wide.h"

#include <float.h>

enum { SAMPLES_MAX = 256, OUTLIERS_MAX = 2, OFFSETS_EACH_WAY = 16 };
/* Each side's samples: about four cells along the line by three deep. */
static const double HALF_LENGTH_CELLS = 2.1, DEPTH_CELLS = 3.2;
/* A plane that is carried so far from its samples says little about the line. */
static const double LEVERAGE_MAX = 8;
/* One of a dozen samples that makes nearly half of the residual is a wrong match. */
static const double OUTLIER_SHARE = 0.45;
static const double NEGLIGIBLE_EXPONENT = 30;

/* Returns the number of samples kept, or 0 if they fix no plane at the line. */
static int fit_side(kf_track_sample *samples, int count, kf_point at, kf_plane *plane) {
    if (!kf_track_plane_fit(samples, count, at, plane))
        return 0;
    for (int dropped = 0; dropped < OUTLIERS_MAX; dropped++) {
        int worst = -1;
        double largest = OUTLIER_SHARE * plane->residual_squares;
        for (int i = 0; i < count; i++) {
            kf_point fitted = kf_plane_at(plane, kf_point_sub(samples[i].at, at));
            double miss = kf_point_length_square(kf_point_sub(samples[i].moved, fitted));
            if (miss > largest) {
                largest = miss;
                worst = i;
            }
        }
        if (worst < 0)
            break;
        samples[worst] = samples[count - 1];
        kf_plane without;
        if (!kf_track_plane_fit(samples, count - 1, at, &without))
            break;
        *plane = without;
        count--;
    }
    return plane->leverage < LEVERAGE_MAX ? count : 0;
}

kf_track_probe kf_track_probe_at(const kf_track_grid *grid, kf_point at, kf_point direction) {
    double half_length = HALF_LENGTH_CELLS * grid->cell;
    double reach = grid->clearance + DEPTH_CELLS * grid->cell;
    kf_track_sample near[SAMPLES_MAX], sides[2][SAMPLES_MAX];
    int count = kf_track_grid_gather(grid, at, hypot(half_length, reach), near, SAMPLES_MAX);
    int counts[2] = {0};
    for (int i = 0; i < count; i++) {
        kf_point offset = kf_point_sub(near[i].at, at);
        double across = kf_point_dot(offset, kf_point_left(direction));
        if (fabs(kf_point_dot(offset, direction)) < half_length && fabs(across) > grid->clearance &&
            fabs(across) < reach)
            sides[across < 0][counts[across < 0]++] = near[i];
    }
    kf_track_probe probe = {.at = at, .direction = direction};
    int left = fit_side(sides[0], counts[0], at, &probe.left);
    int right = left ? fit_side(sides[1], counts[1], at, &probe.right) : 0;
    if (!right)
        return probe;
    probe.jump = kf_point_sub(probe.left.value, probe.right.value);
    double rounding = 8 * FLT_EPSILON * (kf_point_length(probe.left.value) + grid->cell);
    int freedom = 2 * (left + right - 6); /* two components, and three unknowns a side */
    probe.noise =
        rounding + sqrt((probe.left.residual_squares + probe.right.residual_squares) / freedom);
    probe.score = kf_point_length(probe.jump) /
                  (probe.noise * sqrt(probe.left.leverage + probe.right.leverage));
    return probe;
}

/* Each sample is some part of the way from the right plane to the left. The result is the mean
 * of the offsets weighted by how well a ramp there fits, which puts it midway across a gap. */
KF_WIDE static double offset_of_jump(const kf_track_grid *grid, const kf_track_probe *probe) {
    double reach = grid->clearance + 2 * grid->cell, misfits[2 * OFFSETS_EACH_WAY + 1] = {0};
    double step = (reach - grid->cell / 2) / OFFSETS_EACH_WAY,
           size = kf_point_length_square(probe->jump);
    kf_track_sample near[SAMPLES_MAX];
    int count = kf_track_grid_gather(grid, probe->at, reach + grid->cell, near, SAMPLES_MAX);
    for (int i = 0; i < count; i++) {
        kf_point offset = kf_point_sub(near[i].at, probe->at);
        if (fabs(kf_point_dot(offset, probe->direction)) > 0.8 * grid->cell)
            continue;
        kf_point right = kf_plane_at(&probe->right, offset);
        kf_point jump = kf_point_sub(kf_plane_at(&probe->left, offset), right);
        double part =
            kf_point_dot(kf_point_sub(near[i].moved, right), jump) / kf_point_length_square(jump);
        double across = kf_point_dot(offset, kf_point_left(probe->direction));
        double middle = 0.5 + across / grid->blur, fall = step / grid->blur;
        for (int k = 0; k <= 2 * OFFSETS_EACH_WAY; k++) {
            double ramp = middle - (k - OFFSETS_EACH_WAY) * fall;
            double miss = part - kf_clamp(ramp, 0, 1);
            misfits[k] += miss * miss < 1 ? miss * miss : 1;
        }
    }
    double least = INFINITY, sum = 0, total = 0;
    for (int k = 0; k <= 2 * OFFSETS_EACH_WAY; k++)
        least = misfits[k] < least ? misfits[k] : least;
    for (int k = 0; k <= 2 * OFFSETS_EACH_WAY; k++) {
        double exponent = (least - misfits[k]) / (0.02 + 2 * probe->noise * probe->noise / size);
        double weight = exponent < -NEGLIGIBLE_EXPONENT ? 0 : exp(exponent);
        sum += weight * (k - OFFSETS_EACH_WAY) * step;
        total += weight;
    }
    return sum / total;
}

kf_track_probe kf_track_probe_near(const kf_track_grid *grid, kf_point at, kf_point direction) {
    kf_track_probe probe = kf_track_probe_at(grid, at, direction);
    for (int pass = 0; pass < 2 && probe.score > 0; pass++) {
        double offset = offset_of_jump(grid, &probe);
        probe = kf_track_probe_at(grid, kf_point_step(probe.at, kf_point_left(direction), offset),
                                  direction);
        if (fabs(offset) < 0.3 * grid->cell)
            break;
    }
    return probe;
}
