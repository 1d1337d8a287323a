/* The stages on two rendered pairs, with no store behind them. */
#include "base/memory.h"
#include "core/analysis/range.h"
#include "core/analysis/survey.h"
#include "core/analysis/tracking.h"
#include "core/synth/stereo_view.h"
#include "tests/unit/support/cracks.h"

static kf_image *render(void *context, const kf_frame *frame, kf_error *error) {
    (void)error;
    const kf_synth_test *test = context;
    kf_synth_frame shot = kf_synth_frame_at(test, frame->page);
    return kf_synth_render_stereo(&test->plan, &shot, frame->camera,
                                  2 * frame->page + frame->camera);
}

static kf_field *never_cached(void *context, const char *key) {
    (void)context, (void)key;
    return NULL;
}

static void forget(void *context, const char *key, const kf_field *field, bool needed_again) {
    (void)context, (void)key, (void)field, (void)needed_again;
}

static kf_analysis *analysis_of(const kf_synth_plan *plan) {
    kf_analysis *analysis = kf_alloc(1, sizeof *analysis);
    *analysis = (kf_analysis){.settings = {.dic.subset = {.subset_px = 29, .step_px = 8},
                                           .fit = {KF_K_integrated, kf_fit_defaults()},
                                           .cod.d_n = 1},
                              .material = plan->material,
                              .geometry.type = KF_GEOMETRY_NONE,
                              .mode = KF_REFERENCE_CYCLE,
                              .width_px = WIDTH,
                              .height_px = HEIGHT};
    analysis->view.mm_per_px = NAN;
    analysis->view.crack =
        (kf_crack_hint){KF_HINT_AUTO, KF_NO_POINT, KF_NO_POINT, KF_NO_POINT,
                        KF_NO_POINT,  NAN,         NAN,         .path_px.count = 0};
    for (; analysis->view.camera_count < 2; analysis->view.camera_count++)
        analysis->view.cameras[analysis->view.camera_count] =
            kf_synth_stereo_camera(plan, analysis->view.camera_count);
    return analysis;
}

Test(stereo_stages, give_the_known_K_of_a_plate_that_tilts) {
    kf_synth_plan plan = kf_synth_default_plan();
    plan.camera = kf_synth_default_camera(WIDTH, HEIGHT);
    plan.cycles = 1, plan.frames_per_cycle = 2, plan.opening_ratio = 0;
    plan.stereo_deg = 35, plan.tilt_deg = 1, plan.distance_mm = 60, plan.shear = 0.3;
    kf_error error;
    kf_synth_test *test = kf_synth_test_new(&plan, &error);
    cr_assert(test, "%s", error.message);
    KF_SCOPED kf_analysis *analysis = analysis_of(&test->plan);
    kf_workspace workspace = {
        .source = {test, "", render, .cached_field = never_cached, .cache_field = forget}};
    kf_frame low = {"low", .cycle = 1, .sha256 = "a", .second_sha256 = "b"},
             high = {"high",         .page = 1,     .cycle = 1,
                     .load_N = 1000, .sha256 = "c", .second_sha256 = "d"};
    kf_cycle cycle = {analysis, 1, 2, low, high, .reference = low};
    kf_range_inputs inputs = {0, 1000, NAN, NAN, {NAN, NAN, NAN, false}, NAN};
    KF_SCOPED kf_range_outcome *outcome = kf_alloc(1, sizeof *outcome);
    cr_assert(kf_cycle_survey(&workspace, NULL, &cycle, &error) &&
                  kf_cycle_follow(&workspace, NULL, &cycle, &error) &&
                  kf_cycle_measure_range(&workspace, &cycle, &inputs, outcome, &error),
              "%s", error.message);
    double range = plan.K_max * (1 - plan.load_ratio);
    const kf_tip_result *tip = &outcome->result.first;
    assert_near(tip->mechanics.delta_K_I, range, 0.01 * range);
    assert_near(tip->mechanics.delta_K_II, plan.shear * range, 0.01 * range);
    assert_near(tip->delta_K_III, 0, 3 * tip->delta_K_III_sd);
    kf_workspace_clear(&workspace);
    kf_synth_test_free(test);
}
