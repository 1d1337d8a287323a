#include "formats/upload/start.h"

#include "base/memory.h"
#include "core/machine/lengths.h"

static bool check_has_frame(const char *what, const char *name, bool has, kf_error *error) {
    return !*name || has ||
           kf_fail(error, KF_INVALID,
                   "%s is \"%s\", but the sequence has no such frame, or it is excluded; upload it "
                   "first",
                   what, name);
}

static bool check_cameras(const kf_analysis_start *start, kf_error *error) {
    const kf_view *view = start->view;
    for (const kf_camera *c = view->cameras; c < view->cameras + view->camera_count; c++)
        if (c->width_px && (c->width_px != start->width_px || c->height_px != start->height_px))
            return kf_fail(error, KF_INVALID,
                           "cameras[%d] was calibrated with images of %d x %d px, but this "
                           "sequence's are %d x %d px; calibrate with the same binning and crop",
                           (int)(c - view->cameras), c->width_px, c->height_px, start->width_px,
                           start->height_px);
    return true;
}

static bool check_fits_images(const kf_analysis_start *start, kf_error *error) {
    const kf_settings *settings = start->settings;
    if (kf_point_is_known(start->view->crack.tip_mm))
        return kf_fail(
            error, KF_INVALID,
            "the crack of a sequence of images is given as origin_px and tip_px, not in mm");
    if (!check_cameras(start, error))
        return false;
    KF_SCOPED kf_region *region = kf_alloc(1, sizeof *region);
    region->outline = start->view->roi_px;
    kf_point low, high;
    kf_region_bounds(region, start->width_px, start->height_px, &low, &high);
    if (settings->dic.method == KF_DIC_Q4)
        return kf_q4_check_size(high.x - low.x, high.y - low.y, &settings->dic.q4, error);
    return kf_dic_check_size(start->width_px, start->height_px, region, &settings->dic.subset,
                             error);
}

static bool check_machine(const kf_analysis_start *start, kf_machine_way way, kf_error *error) {
    static const char *const needs[] = {
        [KF_BY_COMPLIANCE] =
            "compliance, which needs a CT, MT or SEB geometry with its width_mm and thickness_mm "
            "(and span_mm for SEB), and the material's E_MPa or machine.known_lengths",
        [KF_BY_POTENTIAL] =
            "potential, which needs machine.potential_table; or, for Johnson's formula, the "
            "geometry's width_mm, machine.probe_span_mm and machine.known_lengths"};
    if (way == KF_BY_NEITHER)
        return true;
    if (!start->settings->live && !start->has_records)
        return kf_fail(error, KF_INVALID,
                       "growth.lengths asks for a machine record, but the sequence has none; PUT "
                       "one to its machine-records first");
    return kf_machine_way_is_ready(&start->machine, way) ||
           kf_fail(error, KF_INVALID, "growth.lengths is %s", needs[way]);
}

bool kf_analysis_start_check(const kf_analysis_start *start, kf_error *error) {
    const kf_settings *settings = start->settings;
    kf_machine_way way = kf_machine_way_of(settings->growth.lengths);
    if (!check_machine(start, way, error))
        return false;
    if (!settings->live && !start->has_frames && !start->has_lengths && !start->has_signal &&
        way == KF_BY_NEITHER)
        return kf_fail(error, KF_CONFLICT,
                       "The sequence has no frames and no crack lengths. Upload some first, or set "
                       "\"live\": true to follow it.");
    if (!settings->live && settings->growth.lengths == KF_LENGTHS_TABLE && !start->has_lengths)
        return kf_fail(
            error, KF_INVALID,
            "growth.lengths is table, but the sequence has none; PUT its crack-lengths first");
    if (start->imported &&
        (*settings->dic.reference || kf_k_methods[settings->fit.method]->reads_images))
        return kf_fail(error, KF_INVALID,
                       "%s needs images, and this sequence holds imported fields",
                       *settings->dic.reference ? "dic.reference" : "fit.method integrated");
    return check_has_frame("dic.reference", settings->dic.reference, start->has_reference, error) &&
           check_has_frame("The sequence's anchor", start->view->anchor, start->has_anchor,
                           error) &&
           (!start->width_px || check_fits_images(start, error));
}
