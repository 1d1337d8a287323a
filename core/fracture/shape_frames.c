/* Each frame's K, from the fields of the shape that its cycle's range settled. */
#include "base/memory.h"
#include "core/fracture/series_fit.h"
#include "core/fracture/shape_fit.h"
#include "core/fracture/shape_solution.h"

/* With this many times fewer points than the range, a K is not comparable with other frames'. */
enum { THINNING_MAX = 4 };

struct kf_shape_fitter {
    kf_scene scene;
    kf_fit_settings settings;
    kf_shape_report report;
    kf_shape shape;
    kf_shape_model *model;
    bool solved; /* the latest frame, as follows */
    kf_shape_solution solution;
};

kf_shape_fitter *kf_shape_fitter_new(const kf_scene *scene, const kf_fit_settings *settings,
                                     const kf_shape_report *report) {
    kf_shape_fitter *fitter = kf_alloc(1, sizeof *fitter);
    *fitter = (kf_shape_fitter){*scene, *settings, *report, .model = NULL};
    kf_shape_as_fitted(scene->shape, report, &fitter->shape);
    fitter->model = kf_shape_model_new(&fitter->shape, (kf_disc){report->centre, report->radius},
                                       &scene->material);
    return fitter;
}

void kf_shape_fitter_free(kf_shape_fitter *fitter) {
    kf_shape_model_free(fitter->model);
    free(fitter);
}

/* The errors of the tips and of the model are the range's, in proportion to the load. */
static kf_frame_mechanics frame_of(const kf_shape_tip *range, const kf_estimate *found,
                                   kf_intensities units) {
    kf_intensities K =
        kf_shape_in_units((double[]){found[0].value, found[1].value, found[2].value}, units);
    kf_intensities sd = kf_shape_in_units((double[]){found[0].sd, found[1].sd, found[2].sd}, units);
    double part = hypot(K.K_I, K.K_II) / hypot(range->range.K_I, range->range.K_II);
    return (kf_frame_mechanics){
        K.K_I,
        fmax(hypot(sd.K_I, part * range->model_sd.K_I), part * range->sd.K_I),
        K.K_II,
        fmax(hypot(sd.K_II, part * range->model_sd.K_II), part * range->sd.K_II),
        K.T_MPa,
        fmax(hypot(sd.T_MPa, part * range->model_sd.T_MPa), part * range->sd.T_MPa),
        .has_methods = false};
}

kf_frame_mechanics kf_shape_fitter_at(const kf_shape_fitter *fitter, int crack) {
    kf_frame_mechanics result = {NAN, NAN, NAN, NAN, NAN, NAN, .has_methods = false};
    if (fitter->solved)
        result = frame_of(&fitter->report.cracks[crack], fitter->solution.tips[crack],
                          kf_shape_model_units(fitter->model, &fitter->scene));
    else
        kf_flags_add(&result.flags, KF_FLAG_too_few_points);
    kf_series_flag_missing_units(&fitter->scene, &result.flags);
    return result;
}

kf_frame_mechanics kf_shape_fitter_fit(kf_shape_fitter *fitter, const kf_field *field) {
    const kf_shape_report *report = &fitter->report;
    kf_shape_system system = {0};
    if (fitter->model)
        kf_shape_system_make(
            fitter->model,
            kf_shape_cells_new(field, &fitter->shape, &fitter->model->mesh, report->inner,
                               fitter->settings.flank_mm / fitter->scene.mm_per_unit),
            report->crack_count, &system);
    fitter->solved = fitter->model && system.cells.points >= report->points / THINNING_MAX &&
                     kf_shape_solve(&system,
                                    (kf_shape_choice){report->degree, fitter->settings.dilation, 0,
                                                      1, report->contact},
                                    fitter->settings.robust, &fitter->solution, NULL);
    kf_shape_system_release(&system);
    return kf_shape_fitter_at(fitter, 0);
}
