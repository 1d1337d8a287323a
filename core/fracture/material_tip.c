/* Two things tell where the faces part. The dark line of the gap ends at the tip, or as far behind
 * it as the gap is too narrow to show. And the pixels round the tip match best when the jump starts
 * there. Their likelihoods are multiplied; the scheme is our own. */
#include "core/fracture/material_tip.h"

#include "base/memory.h"
#include "core/fracture/dark_line.h"
#include "core/fracture/tip_patch.h"
#include "core/math/scalar.h"

/* Tips are tried this far to each side of a guess, in a patch that goes so much further. */
enum { TRIED_HALF = 7, TRIED = 2 * TRIED_HALF + 1, FINER = 4, PLACES = (TRIED - 1) * FINER + 1 };
static const double TRIED_STEP_PX = 2, PATCH_BEHIND_PX = 40, PATCH_AHEAD_PX = 24, DEPTH_PX = 18;
static const double ZONE_PX = 6; /* of the stretch ahead of a tip that yields */
enum { GUESSES_MAX = 4 };
/* A gap may not show under this width. It is compared with the opening a little way behind. */
static const double UNSEEN_GAP_PX = 0.2, OPENING_BEHIND_PX = 8;
/* A line counts as seen with this evidence; the chance that it then stops well short of the tip. */
static const double LINE_EVIDENCE_MIN = 20, LINE_BREAKS = 1e-3;
/* The model of the jump is not the metal's, so its chi-square has Student's long tails. */
static const double MODEL_FREEDOM = 6;
/* Blur, and the last stretch of a blunt crack, leave this much doubt. */
static const double BLUR_PX = 1;
/* Noise may draw a line out by this much. */
static const double OVERSHOOT_PX = 4;
/* Noise alone seldom gives an elastic crack this chi-square over one that yields. */
static const double ELASTIC_MISFIT_MAX = 25;
/* The effective tip stands if it is this likely beside the likeliest: within two sd, or about one
 * if the crack does not look elastic. */
static const double AGREEMENT_MIN = 0.14, YIELDED_AGREEMENT_MIN = 0.5;

typedef struct {
    double from;
    int count, end; /* `end` is -1 if no line shows */
    double *evidence;
} dark_line;

typedef struct {
    double first, step;
    double likelihood[PLACES];
    int best;
    double elastic_misfit; /* the chi-square of an elastic crack at the effective tip */
    bool line_allows;      /* that tip */
    bool line_passes;      /* it, beyond doubt */
} tip_chances;

static bool set_tip(kf_tip_patch *patch, double at, bool yields) {
    enum { ELASTIC_TERMS = 4 };
    const kf_jump_term terms[] = {{KF_TERM_OPENS, at, 0.5},  {KF_TERM_OPENS, at, 1.5},
                                  {KF_TERM_SLIDES, at, 0.5}, {KF_TERM_SLIDES, at, 1.5},
                                  {KF_TERM_OPENS, at, 0},    {KF_TERM_STRETCHES, at, ZONE_PX}};
    return kf_tip_patch_set_terms(patch, terms, yields ? KF_COUNT(terms) : ELASTIC_TERMS);
}

/* That a line has not shown by `past` short of the tip, for an opening that goes as a root. */
static double chance_unseen(double past, double opening_px) {
    if (past < 0)
        return exp(-kf_square(past / BLUR_PX) / 2);
    double root = sqrt(fmax(past - BLUR_PX, 0) / (past + OPENING_BEHIND_PX));
    return fmax(exp(-pow(opening_px * root / UNSEEN_GAP_PX, 4)), LINE_BREAKS);
}

static double chance_by_line(const dark_line *line, double opening_px, double tip) {
    if (line->end < 0)
        return 1;
    double sum = 0, total = 0;
    for (int i = 0; i < line->count; i++) {
        double odds = line->evidence[i] - line->evidence[line->end];
        if (odds < 2 * log(LINE_BREAKS))
            continue;
        sum += exp(odds) * chance_unseen(tip - line->from - i, opening_px);
        total += exp(odds);
    }
    return sum / total;
}

/* Over dark paint a line can hardly show, so noise may draw it out any distance there. */
static bool passes_effective_tip(const dark_line *line) {
    double short_of_it = -INFINITY;
    for (int i = 0; i < line->count && line->from + i <= 0; i++)
        short_of_it = fmax(short_of_it, line->evidence[i]);
    return line->end >= 0 && line->evidence[line->end] - short_of_it > -log(LINE_BREAKS);
}

static bool try_tips(kf_tip_patch *patch, double first, double misfits[TRIED],
                     double *elastic_misfit) {
    double least = INFINITY;
    for (int i = 0; i < TRIED; i++) {
        if (!set_tip(patch, first + i * TRIED_STEP_PX, true))
            return false;
        misfits[i] = kf_tip_patch_refit(patch);
        least = fmin(least, misfits[i]);
    }
    for (int i = 0; i < TRIED; i++)
        misfits[i] -= least;
    *elastic_misfit = set_tip(patch, 0, false) ? kf_tip_patch_refit(patch) - least : INFINITY;
    return isfinite(least);
}

static bool weigh_tips(kf_image_pair pair, const kf_scene *scene, const kf_faces *faces,
                       const dark_line *line, double guess, tip_chances *chances) {
    kf_patch_extent extent = {guess - PATCH_BEHIND_PX, guess + PATCH_AHEAD_PX, DEPTH_PX,
                              kf_kolosov(&scene->material)};
    KF_SCOPED_TIP_PATCH patch = kf_tip_patch_new(pair.reference, &scene->crack, extent);
    if (!patch || !set_tip(patch, guess, true) || !kf_tip_patch_match(patch, pair.loaded, faces))
        return false;
    kf_jump jump = kf_tip_patch_jump(patch, line->from + line->end - OPENING_BEHIND_PX);
    double misfits[TRIED];
    *chances =
        (tip_chances){.first = guess - TRIED_HALF * TRIED_STEP_PX, .step = TRIED_STEP_PX / FINER};
    if (!try_tips(patch, chances->first, misfits, &chances->elastic_misfit))
        return false;
    chances->line_allows = chance_by_line(line, jump.opening, 0) > AGREEMENT_MIN;
    chances->line_passes = passes_effective_tip(line);
    for (int i = 0; i < PLACES; i++) {
        int tried = kf_clamp_index((double)i / FINER, TRIED - 1);
        double part = (double)i / FINER - tried;
        double misfit = misfits[tried] + part * (misfits[tried + 1] - misfits[tried]);
        chances->likelihood[i] =
            pow(1 + misfit / MODEL_FREEDOM, -(MODEL_FREEDOM + 1) / 2) *
            chance_by_line(line, jump.opening, chances->first + i * chances->step);
        if (chances->likelihood[i] > chances->likelihood[chances->best])
            chances->best = i;
    }
    return chances->likelihood[chances->best] > 0;
}

/* Closure leaves a field that no elastic crack has. A range that yields only a little may look
 * elastic about a tip that lies ahead, and then the line alone tells. */
static kf_tip_offset conclude(const tip_chances *chances, double effective_sd) {
    double total = 0, mean = 0, behind = 0, ahead = 0, at_effective = 0;
    for (int i = 0; i < PLACES; i++) {
        double at = chances->first + i * chances->step, chance = chances->likelihood[i];
        total += chance, mean += chance * at;
        *(at < 0 ? &behind : &ahead) += chance * at * at;
        if (fabs(at) <= chances->step)
            at_effective = fmax(at_effective, chance);
    }
    mean /= total, behind /= total, ahead /= total;
    double agreement = at_effective / chances->likelihood[chances->best];
    double yielded = kf_clamp(chances->elastic_misfit / ELASTIC_MISFIT_MAX, 0, 1);
    bool line_allows =
        chances->line_allows || (mean > 0 && (mean < OVERSHOOT_PX || !chances->line_passes));
    if (agreement < (yielded < 1 ? AGREEMENT_MIN : YIELDED_AGREEMENT_MIN) &&
        !(yielded < 1 && line_allows))
        return (kf_tip_offset){mean, sqrt(behind + ahead - mean * mean + BLUR_PX * BLUR_PX)};
    return (kf_tip_offset){0, sqrt(effective_sd * effective_sd + behind + yielded * ahead)};
}

/* The effective tip, if the line allows it. */
static double first_guess(const dark_line *line, const kf_faces *faces) {
    if (line->end < 0)
        return 0;
    double end = line->from + line->end, behind = end - OPENING_BEHIND_PX;
    double opening = kf_point_distance(kf_faces_shift(faces, behind, 0, 1),
                                       kf_faces_shift(faces, behind, 0, -1));
    double unseen = kf_square(UNSEEN_GAP_PX / opening);
    return kf_clamp(0, end,
                    unseen < 1 ? end + OPENING_BEHIND_PX * unseen / (1 - unseen) : INFINITY);
}

kf_tip_offset kf_material_tip_in_images(kf_image_pair pair, const kf_scene *scene, double reach,
                                        double effective_sd) {
    const kf_crack *crack = &scene->crack;
    double behind = round(fmin(reach, kf_crack_length(crack) / (crack->starts_at_tip ? 2 : 1)));
    kf_faces faces =
        kf_faces_of(pair.field, crack, -behind - PATCH_BEHIND_PX, reach + PATCH_AHEAD_PX);
    KF_SCOPED void *stations = faces.stations;
    dark_line line = {.from = -behind, .count = (int)(behind + reach) + 1};
    KF_SCOPED double *evidence = line.evidence = kf_alloc(line.count, sizeof *evidence);
    kf_dark_line_weigh(pair.reference, pair.loaded, crack, &faces, line.from, line.count, evidence);
    for (int i = 0; i < line.count; i++)
        line.end = evidence[i] > evidence[line.end] ? i : line.end;
    line.end = evidence[line.end] > LINE_EVIDENCE_MIN ? line.end : -1;
    double guess = first_guess(&line, &faces);
    tip_chances chances;
    for (int i = 0; i < GUESSES_MAX && guess > -behind && guess < reach &&
                    weigh_tips(pair, scene, &faces, &line, guess, &chances);
         i++) {
        if (chances.best >= 2 * FINER && chances.best < PLACES - 2 * FINER)
            return conclude(&chances, effective_sd);
        guess = chances.first + chances.best * chances.step;
    }
    return (kf_tip_offset){NAN, NAN};
}
