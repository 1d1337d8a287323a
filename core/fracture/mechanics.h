/* Crack-tip mechanics of one cycle: its range field first, then each frame about the same tip.
 * What cannot be measured is NaN, with a flag that says why. A length or position with no unit in
 * its name is in the field's own: the pixel, or for some imported fields the millimetre. */
#pragma once

#include "core/fracture/williams.h"
#include "core/model/field.h"
#include "core/model/flags.h"
#include "core/model/scene.h"

typedef enum { KF_TIP_FITTED, KF_TIP_FIXED } kf_tip_mode;
typedef enum { KF_REGION_RING, KF_REGION_SQUARE } kf_region_shape;

#define KF_USUAL_LAMBDA 0.25

/* Start from kf_fit_defaults(). */
typedef struct {
    kf_region_shape region;
    double inner_mm, outer_mm, flank_mm; /* NaN: chosen */
    double side_mm, lambda;              /* of a square, and the part of it behind the tip */
    int terms;                           /* the highest order; 0: chosen */
    kf_tip_mode tip;
    bool robust, dilation, exclude_plastic_zone;
    bool all_methods_per_frame;
    bool use_shape; /* where the ring is not clear */
} kf_fit_settings;

kf_fit_settings kf_fit_defaults(void);

/* Points within `inner` of the tip, or within `flank` of the path behind it, are left out. */
typedef struct {
    kf_region_shape shape;
    double inner, flank;
    double outer;        /* of a ring */
    double side, lambda; /* of a square */
} kf_fit_region;

/* In MPa mm^(1 - n/2). */
typedef struct {
    int n;
    double a, b;
} kf_series_term;

/* Values, or their standard deviations. */
typedef struct {
    double K_I, K_II, T_MPa;
} kf_intensities;

#define KF_NO_INTENSITIES ((kf_intensities){NAN, NAN, NAN})

/* Tanaka's: (K_I^4 + 8 K_II^4)^(1/4). */
double kf_equivalent_K(double K_I, double K_II);

enum { KF_OUTLINE_POINTS = 48, KF_DOMAINS = 5, KF_BUECKNER_ORDERS = 5 };

/* How the series was fitted. */
typedef struct {
    kf_fit_region region;
    int terms, points, outliers;
    bool uniform_shear;     /* was fitted too */
    double phi;             /* points per term */
    double residual, noise; /* rms of one component */
    double misfit;          /* the residual over the singular term */
    double rotation_deg, dilation;
    kf_intensities model_sd; /* the part of the sd that the tip, region and terms bring */
    int coefficient_count, outline_count;
    kf_series_term coefficients[KF_ORDER_MAX];
    kf_point outline[KF_OUTLINE_POINTS]; /* the region's outer edge */
} kf_fit_report;

typedef struct {
    double inner, outer, J_N_per_mm;
} kf_domain;

/* Means over the domains. */
typedef struct {
    double J_N_per_mm, J_spread_N_per_mm, K_from_J;
    double K_I, K_II, T_MPa; /* by interaction integrals */
    int domain_count, order_count;
    kf_domain domains[KF_DOMAINS];
    kf_series_term bueckner_chen[KF_BUECKNER_ORDERS];
} kf_integrals;

typedef struct {
    double K_F, K_R, K_S, K_II, T_MPa;
} kf_cjp;

/* Medians over the region. */
typedef struct {
    double K_from_u, K_from_v;
} kf_pointwise;

typedef struct {
    double K_I, K_I_sd, K_II, K_II_sd;
    double from, to; /* the stretch that was used, behind the tip */
} kf_flanks;

typedef struct {
    bool has_integrals, has_cjp, has_pointwise, has_flanks;
    kf_integrals integrals;
    kf_cjp cjp;
    kf_pointwise pointwise;
    kf_flanks flanks;
} kf_methods;

typedef struct {
    double K_peak; /* that the monotonic zones are for */
    double irwin_mm, cyclic_mm, dugdale_mm, supersingular_mm;
    double measured_monotonic_mm, measured_cyclic_mm; /* ahead of the tip, by the flow curve */
    double von_mises_ahead_mm, von_mises_reach_mm, von_mises_area_mm2;
    int contour_count;
    kf_point contour[KF_OUTLINE_POINTS];
} kf_plastic_zone;

/* What the fit of a shape found at the end of one of its cracks. */
typedef struct {
    kf_point tip;
    double tip_sd, crack_angle_deg;
    kf_intensities range, sd, model_sd;
    bool opens; /* so clearly, and beside the main tip so much, that it counts as a tip */
    bool unsure;
} kf_shape_tip;

/* How a shape was fitted: in a disc, with loads from afar up to a degree. */
typedef struct {
    kf_point centre;
    double radius, inner;
    double edge_shift; /* out of the material, from where the edges were taken to be */
    int degree, points, outliers;
    double residual, noise; /* rms of one component */
    int crack_count;
    kf_shape_tip cracks[KF_SHAPE_CRACKS_MAX];
    bool contact; /* between the cracks' faces was fitted too */
} kf_shape_report;

/* Where the material ends. Length, gauges and rates count from here. */
typedef struct {
    kf_point tip;
    double tip_sd;
} kf_material_end;

/* One tip's results from a range field. */
typedef struct {
    kf_point tip; /* the effective one, about which K is fitted */
    double tip_sd, crack_angle_deg;
    double delta_K_I, delta_K_I_sd, delta_K_II, delta_K_II_sd, delta_T_MPa, delta_T_sd_MPa;
    double delta_J_N_per_mm, delta_K_equivalent;
    double mode_mixity_deg, kink_angle_deg;
    bool fitted, has_plastic_zone, has_shape;
    kf_fit_report williams;
    kf_shape_report shape;
    kf_methods methods;
    kf_plastic_zone plastic_zone;
    kf_material_end material; /* the analysis sets it, after the fit */
    kf_flags flags;
    /* Where one frame placed the tip and there is no range to report, the outline of its fit. */
    int frame_region_count;
    kf_point frame_region[KF_OUTLINE_POINTS];
} kf_tip_mechanics;

/* Measures the tip at the end of scene->crack. The tip is found even with no material or scale. */
void kf_mechanics_of_range(const kf_field *range, const kf_scene *scene,
                           const kf_fit_settings *settings, kf_tip_mechanics *result);

/* Stores the ranges of K and T, from whichever method, and derives from them the equivalent K, the
 * mixity, the kink angle, the plastic zones, and the flags methods_disagree, flanks_disagree,
 * large_scale_yielding and no_yield_stress. The zones are those of the range, so call
 * kf_mechanics_at_peak afterwards. `williams`, `methods` and J stay as they are. */
void kf_mechanics_set_intensities(kf_tip_mechanics *tip, const kf_scene *scene, kf_intensities K,
                                  kf_intensities sd);

/* Leaves out J and the other checks, for a ring that they do not hold in. */
void kf_mechanics_drop_checks(kf_tip_mechanics *tip);

/* Sizes the monotonic plastic zones for the cycle's peak. With NaN they stay those of the range. */
void kf_mechanics_at_peak(kf_tip_mechanics *tip, const kf_scene *scene, double K_max);

typedef struct {
    double K_I, K_I_sd, K_II, K_II_sd, T_MPa, T_sd_MPa;
    bool has_methods;
    kf_methods methods;
    bool has_own_tip; /* it is sought only where the range's two tips differ */
    kf_point effective_tip;
    bool has_K_about_end; /* if closure has drawn the range's effective tip back from it */
    double K_I_about_end; /* of the material */
    kf_flags flags;
} kf_frame_mechanics;

/* Fits frames in the region that the range field gave. It keeps what the
 * fields of one grid share, but a frame's result never depends on the frames before it. */
typedef struct kf_frame_fitter kf_frame_fitter;

kf_frame_fitter *kf_frame_fitter_new(const kf_scene *scene, const kf_fit_settings *settings,
                                     const kf_tip_mechanics *range);
void kf_frame_fitter_fit(kf_frame_fitter *fitter, const kf_field *field,
                         kf_frame_mechanics *result);
void kf_frame_fitter_free(kf_frame_fitter *fitter);

typedef enum {
    KF_MAP_K_FROM_U, /* Benko's pointwise K_I */
    KF_MAP_K_FROM_V,
    KF_MAP_RESIDUAL, /* distance between measured and fitted displacement */
    KF_MAP_WEIGHT,   /* in the fit: 1 in full, 0 for an outlier */
    KF_MAP_COUNT
} kf_fit_map;

extern const char *const kf_fit_map_names[KF_MAP_COUNT];

/* Fills each map that is not NULL with field->count values, NaN where there is none. */
void kf_frame_fitter_maps(kf_frame_fitter *fitter, const kf_field *field,
                          float *const maps[KF_MAP_COUNT]);
