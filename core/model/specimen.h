/* What a specimen is made of and how it is shaped. A value that was not given is NaN. */
#pragma once

#include "core/math/point.h"
#include "core/model/orthotropic.h"

typedef enum { KF_PLANE_STRESS, KF_PLANE_STRAIN } kf_plane_state;

enum { KF_FLOW_ROWS_MAX = 200 };

/* plastic strain = (stress / K)^(1 / n) */
typedef struct {
    double K_MPa, n;
} kf_ramberg_osgood;

/* How a metal hardens: by rows of (plastic strain, true stress in MPa), by constants, or unknown.
 */
typedef struct {
    int row_count;
    kf_point flow_curve[KF_FLOW_ROWS_MAX];
    bool has_ramberg_osgood;
    kf_ramberg_osgood ramberg_osgood;
    bool is_doubled; /* strains count from a turning point of the load, not from the virgin metal */
} kf_flow;

typedef struct {
    double E_MPa, poisson_ratio, yield_MPa;
    kf_plane_state state;
    kf_flow flow;
    double tensile_strength_MPa;
    /* E_MPa and poisson_ratio are then NaN, so that what holds only for isotropy gives no number.
     */
    bool is_orthotropic;
    kf_orthotropic orthotropic;
} kf_material;

static inline bool kf_material_is_known(const kf_material *m) {
    return m->is_orthotropic || !isnan(m->E_MPa + m->poisson_ratio);
}

/* For judging its units. */
static inline double kf_stiffest_modulus_MPa(const kf_material *m) {
    return m->is_orthotropic ? fmax(m->orthotropic.E1_MPa, m->orthotropic.E2_MPa) : m->E_MPa;
}

static inline double kf_shear_modulus_MPa(const kf_material *m) {
    return m->E_MPa / (2 + 2 * m->poisson_ratio);
}

static inline double kf_kolosov(const kf_material *m) {
    double nu = m->poisson_ratio;
    return m->state == KF_PLANE_STRAIN ? 3 - 4 * nu : (3 - nu) / (1 + nu);
}

/* E', as in J = K^2 / E'. */
static inline double kf_effective_modulus_MPa(const kf_material *m) {
    double nu = m->poisson_ratio;
    return m->state == KF_PLANE_STRAIN ? m->E_MPa / (1 - nu * nu) : m->E_MPa;
}

typedef enum {
    KF_GEOMETRY_NONE = -1,
    KF_GEOMETRY_CT,
    KF_GEOMETRY_MT,
    KF_GEOMETRY_SEB,
    KF_GEOMETRY_SET,
    KF_GEOMETRY_ESET,
    KF_GEOMETRY_TUBE,
    KF_GEOMETRY_CUSTOM
} kf_geometry_type;

typedef enum { KF_ENDS_PINNED, KF_ENDS_CLAMPED } kf_ends;

enum { KF_Y_TERMS_MAX = 12, KF_Y_ROWS_MAX = 256 };

/* K per unit of P / (B W), from a finite-element model. */
typedef struct {
    double K_I, K_II;
    bool in_range;
} kf_modelled_K;

typedef struct kf_geometry {
    kf_geometry_type type;
    double width_mm; /* the full width, for M(T) too */
    double thickness_mm, height_mm;
    double net_thickness_mm; /* between the roots of side grooves */
    double notch_mm;         /* the machined notch, measured as a crack length is */
    double span_mm;          /* SE(B) */
    /* SE(B): from the middle of the span, both counted the same way */
    double load_offset_mm, crack_offset_mm;
    double hole_diameter_mm;  /* M(T) or tube: cracks start from it, measured from its centre */
    kf_ends ends;             /* SE(T) */
    double outer_diameter_mm; /* tube, whose wall is thickness_mm */
    /* custom: K = P / (B W) sqrt(pi a) Y(a / W), with Y a polynomial or rows of (a / W, Y) */
    int Y_term_count, Y_row_count;
    double Y_polynomial[KF_Y_TERMS_MAX];
    kf_point Y_table[KF_Y_ROWS_MAX];
    /* For a shape that has no formula; kf_reference_attach sets it. */
    kf_modelled_K (*model)(const struct kf_geometry *geometry, double length_mm);
    double lopsided_share; /* by which K exceeds that of two equal cracks at the hole */
} kf_geometry;

static inline double kf_net_thickness_mm(const kf_geometry *g) {
    return g->net_thickness_mm > 0 ? g->net_thickness_mm : g->thickness_mm;
}

/* With side grooves, K takes sqrt(B B_N) for the thickness B, following ASTM E647. */
static inline double kf_thickness_for_K_mm(const kf_geometry *g) {
    return g->net_thickness_mm > 0 ? sqrt(g->thickness_mm * g->net_thickness_mm) : g->thickness_mm;
}
