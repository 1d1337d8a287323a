#include "core/fem/reference.h"

#include "base/memory.h"
#include "core/fem/plate.h"
#include "core/fracture/lopsided.h"

#include <pthread.h>
#include <string.h>

/* With c the crack's own length and L its length when it parts the plate, models stand at even
 * steps of s = ln(c / scale) - ln(1 - c / L). They reach to 1 % of the scale and of the ligament.
 */
static const double NODE_STEP = 0.75;
enum { NODES_BELOW = 6, NODES_MAX = 32, SHAPES_KEPT = 32 };
/* Two coarse meshes, as multiples of a simulation's element. K errs as the element's square. */
static const double COARSE = 7, FINE = 3.5;
/* Bilinear elements are stiff in bending, so a beam's are smaller. */
static const double BEAM_REFINEMENT = 1.5;
/* A plate this many times the cracks' span is unbounded to 0.1 %; a strip this tall is endless. */
static const double UNBOUNDED_SPANS = 40, ENDLESS_WIDTHS = 3;
/* In widths: the spans that are modelled, and how near to a support the crack may be. */
static const double SPAN_LEAST = 0.5, SPAN_MOST = 50, SUPPORT_CLEARANCE = 0.05;
/* In sqrt(R t): a wall starts to bulge round a crack of the first half length, and is far from flat
 * at the second. */
static const double BULGE_STARTS = 0.25, BULGE_RULES = 1;

/* K under a given traction does not depend on the elastic constants. */
static const kf_material ANY_MATERIAL = {.E_MPa = 1, .poisson_ratio = 0.3};

/* All that K depends on, in millimetres. With a hole and no bounds, the width is infinite. */
typedef struct {
    double width, height, hole_radius, span, load_offset, crack_offset;
    double loading; /* a kf_plate_loading */
} shape;

typedef struct {
    shape shape;
    bool is_solved[NODES_MAX];
    kf_point factors[NODES_MAX];
} solved_shape;

static struct {
    pthread_mutex_t mutex;
    solved_shape shapes[SHAPES_KEPT];
    size_t added;
} kept = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static double parting_mm(const shape *s) {
    return s->hole_radius > 0 ? s->width / 2 - s->hole_radius : s->width;
}

static double scale_mm(const shape *s) {
    return s->hole_radius > 0 ? fmin(s->hole_radius, parting_mm(s)) : s->width;
}

/* K per unit of P / (B W), but for a factor that stays of order one at both ends. */
static double trend(const shape *s, double crack_mm) {
    return sqrt(M_PI * crack_mm / 1000) /
           pow(1 - crack_mm / parting_mm(s), s->hole_radius > 0 ? 0.5 : 1.5);
}

static kf_point solve(const shape *s, int node) {
    double crack_mm = 1 / (exp((NODES_BELOW - node) * NODE_STEP) / scale_mm(s) + 1 / parting_mm(s));
    double length_mm = crack_mm + s->hole_radius, far_mm = 2 * UNBOUNDED_SPANS * length_mm;
    KF_SCOPED kf_geometry *geometry = kf_alloc(1, sizeof *geometry);
    *geometry = (kf_geometry){.type = s->hole_radius > 0 ? KF_GEOMETRY_MT : KF_GEOMETRY_SEB,
                              .width_mm = fmin(s->width, s->hole_radius > 0 ? far_mm : INFINITY),
                              .height_mm = fmin(s->height, far_mm),
                              .thickness_mm = 1,
                              .span_mm = s->span,
                              .load_offset_mm = s->load_offset,
                              .crack_offset_mm = s->crack_offset,
                              .hole_diameter_mm = 2 * s->hole_radius};
    double element_mm = kf_plate_default_element_mm(geometry, length_mm, length_mm) /
                        (s->hole_radius > 0 ? 1 : BEAM_REFINEMENT);
    kf_plate plate = {geometry, &ANY_MATERIAL, COARSE * element_mm, (kf_plate_loading)s->loading};
    kf_intensities coarse = kf_plate_solve(&plate, length_mm);
    plate.element_mm = FINE * element_mm;
    kf_intensities fine = kf_plate_solve(&plate, length_mm);
    double beyond = FINE * FINE / (COARSE * COARSE - FINE * FINE);
    kf_point K = {fine.K_I + beyond * (fine.K_I - coarse.K_I),
                  fine.K_II + beyond * (fine.K_II - coarse.K_II)};
    return kf_point_scale(K, geometry->width_mm / trend(s, crack_mm));
}

/* Under the mutex. */
static solved_shape *entry_for(const shape *s) {
    for (size_t i = 0; i < kept.added && i < SHAPES_KEPT; i++)
        // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): it has doubles alone, and no NaN
        if (memcmp(&kept.shapes[i].shape, s, sizeof *s) == 0)
            return &kept.shapes[i];
    solved_shape *entry = &kept.shapes[kept.added++ % SHAPES_KEPT];
    *entry = (solved_shape){.shape = *s};
    return entry;
}

static kf_point factors_at_node(const shape *s, int node) {
    pthread_mutex_lock(&kept.mutex);
    solved_shape *entry = entry_for(s);
    if (!entry->is_solved[node])
        entry->factors[node] = solve(s, node);
    entry->is_solved[node] = true;
    kf_point factors = entry->factors[node];
    pthread_mutex_unlock(&kept.mutex);
    return factors;
}

/* By the cubic through the four nearest nodes. */
static kf_modelled_K K_per_MPa(const shape *s, double length_mm) {
    double crack_mm = length_mm - s->hole_radius, parting = parting_mm(s);
    if (!(crack_mm > 0 && crack_mm < parting))
        return (kf_modelled_K){NAN, NAN, false};
    double place = NODES_BELOW + log(crack_mm / scale_mm(s) / (1 - crack_mm / parting)) / NODE_STEP;
    int last = (int)fmin(NODES_MAX - 1, 2 * NODES_BELOW + log(parting / scale_mm(s)) / NODE_STEP);
    double within = fmax(0, fmin(last, place));
    int first = (int)fmax(0, fmin(last - 3, floor(within) - 1));
    kf_point sum = {0};
    for (int i = 0; i < 4; i++) {
        double weight = trend(s, crack_mm);
        for (int k = 0; k < 4; k++)
            weight *= k == i ? 1 : (within - first - k) / (i - k);
        sum = kf_point_add(sum, kf_point_scale(factors_at_node(s, first + i), weight));
    }
    /* A short edge crack's factor has settled; one at a hole's rim has not. */
    return (kf_modelled_K){sum.x, sum.y, place <= last && (place >= 0 || s->hole_radius == 0)};
}

static kf_modelled_K plate_model(const kf_geometry *g, double length_mm) {
    shape s = {.width = g->width_mm};
    if (g->type == KF_GEOMETRY_MT) {
        s.height = fmin(g->height_mm, ENDLESS_WIDTHS * g->width_mm);
        s.hole_radius = g->hole_diameter_mm / 2;
        kf_modelled_K K = K_per_MPa(&s, length_mm);
        K.K_I *= 1 + g->lopsided_share;
        return K;
    }
    s.span = g->span_mm;
    s.load_offset = g->load_offset_mm;
    s.crack_offset = g->crack_offset_mm;
    bool is_modelled = s.span >= SPAN_LEAST * s.width && s.span <= SPAN_MOST * s.width &&
                       s.span / 2 - fabs(s.crack_offset) >= SUPPORT_CLEARANCE * s.width;
    return is_modelled ? K_per_MPa(&s, length_mm) : (kf_modelled_K){NAN, NAN, false};
}

void kf_reference_attach(kf_geometry *geometry) {
    geometry->model = plate_model;
}

void kf_reference_allow_for_cracks(kf_geometry *geometry, kf_hole_cracks cracks) {
    if (geometry->type != KF_GEOMETRY_MT || !(geometry->hole_diameter_mm > 0))
        return;
    kf_cracked_hole hole = {geometry->hole_diameter_mm / 2, cracks.length_mm,
                            cracks.other_length_mm, geometry->width_mm,
                            fmin(geometry->height_mm, INFINITY)};
    geometry->lopsided_share = kf_lopsided_factors(hole, (kf_hole_factors){.across = 1}).across - 1;
}

static kf_hole_factors hole_factors_at(double radius_mm, kf_hole_cracks cracks, bool *in_range) {
    kf_modelled_K K[KF_PLATE_LOADINGS];
    for (int loading = 0; loading < KF_PLATE_LOADINGS; loading++)
        K[loading] = K_per_MPa(&(shape){INFINITY, INFINITY, .hole_radius = 1, .loading = loading},
                               cracks.length_mm / radius_mm);
    double size = sqrt(radius_mm);
    *in_range = K[KF_PLATE_AS_TESTED].in_range;
    return kf_lopsided_factors(
        (kf_cracked_hole){radius_mm, cracks.length_mm, cracks.other_length_mm, INFINITY, INFINITY},
        (kf_hole_factors){size * K[KF_PLATE_AS_TESTED].K_I, size * K[KF_PLATE_PULLED_ALONG].K_I,
                          size * K[KF_PLATE_SHEARED].K_II});
}

/* K_I and K_II, from the stresses at the outer surface. */
static kf_point tube_K(const kf_geometry *tube, kf_hole_factors unit, double angle_deg,
                       kf_tube_loads loads) {
    double outer = tube->outer_diameter_mm / 2, inner = outer - tube->thickness_mm;
    double axial = loads.load_N / (M_PI * (outer * outer - inner * inner));
    double shear = 1000 * loads.torque_N_m * outer / (M_PI / 2 * (pow(outer, 4) - pow(inner, 4)));
    double c = cos(angle_deg * M_PI / 180), s = sin(angle_deg * M_PI / 180);
    double across = axial * c * c - 2 * shear * s * c;
    return (kf_point){across * unit.across + (axial - across) * unit.along,
                      (axial * s * c + shear * (c * c - s * s)) * unit.shear};
}

static kf_flag why_no_tube_K(const kf_geometry *tube, double length_mm, double angle_deg,
                             double loads_N) {
    return !(tube->hole_diameter_mm > 0 && tube->outer_diameter_mm > 0 && tube->thickness_mm > 0)
               ? KF_FLAG_no_geometry
           : isnan(length_mm + angle_deg)            ? KF_FLAG_no_crack_length
           : isnan(loads_N)                          ? KF_FLAG_no_load
           : length_mm <= tube->hole_diameter_mm / 2 ? KF_FLAG_handbook_out_of_range
                                                     : KF_FLAG_COUNT;
}

void kf_reference_of_tube(const kf_geometry *tube, kf_hole_cracks cracks, double angle_deg,
                          kf_tube_loads low, kf_tube_loads high, double measured_delta_K,
                          kf_handbook_values *values) {
    *values = kf_handbook_nothing();
    kf_flag why = why_no_tube_K(tube, cracks.length_mm, angle_deg, high.load_N);
    if (why != KF_FLAG_COUNT) {
        kf_flags_add(&values->flags, why);
        return;
    }
    double mean_radius_mm = (tube->outer_diameter_mm - tube->thickness_mm) / 2;
    double bulge =
        (cracks.length_mm + cracks.other_length_mm) / 2 / sqrt(mean_radius_mm * tube->thickness_mm);
    if (bulge > BULGE_STARTS)
        kf_flags_add(&values->flags, KF_FLAG_wall_taken_as_flat);
    if (bulge > BULGE_RULES)
        return;
    bool in_range;
    kf_hole_factors unit = hole_factors_at(tube->hole_diameter_mm / 2, cracks, &in_range);
    if (!in_range)
        kf_flags_add(&values->flags, KF_FLAG_handbook_out_of_range);
    kf_point from = tube_K(tube, unit, angle_deg, low), to = tube_K(tube, unit, angle_deg, high);
    values->K_max_nominal = fmax(from.x, to.x);
    values->delta_K_nominal = fabs((to.x < 0 ? 0 : to.x) - (from.x < 0 ? 0 : from.x));
    values->delta_K_II_nominal = fabs(to.y - from.y);
    if (values->delta_K_nominal > 0)
        values->nominal_difference = measured_delta_K / values->delta_K_nominal - 1;
}
