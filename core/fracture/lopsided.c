#include "core/fracture/lopsided.h"

#include "base/memory.h"
#include "core/fracture/shape_model.h"

enum { HOLE_SIDES = 32 };
/* A plate this many times the cracks' span is unbounded to 0.1 %; a strip this tall is endless. */
static const double UNBOUNDED_SPANS = 40, ENDLESS_WIDTHS = 3;
/* A shorter crack, in radii, changes the other's K by under 0.1 %. */
static const double CRACK_LEAST = 0.02;

/* The polygon has the circle's area. Returns how far its corners are from the centre. */
static double add_hole(kf_shape *shape, double radius) {
    double step = 2 * M_PI / HOLE_SIDES, rim = radius * sqrt(step / sin(step));
    kf_edge *edge = &shape->outline.edges[shape->outline.count++];
    for (; edge->count <= HOLE_SIDES; edge->count++)
        edge->points[edge->count] =
            kf_point_turned((kf_point){rim, 0}, step * (edge->count % HOLE_SIDES));
    return rim;
}

static double K_under(const kf_shape_model *model, const double *row, kf_stress far) {
    int first = model->bound + kf_shape_model_modes(model, 0);
    KF_SCOPED double *unknowns = kf_alloc(model->unknowns, sizeof *unknowns);
    unknowns[first] = (far.xx + far.yy) / 4;
    unknowns[first + 2] = (far.yy - far.xx) / 2;
    unknowns[first + 3] = far.xy;
    kf_shape_model_expand(model, unknowns);
    double K = 0;
    for (int i = 0; i < model->unknowns; i++)
        K += row[i] * unknowns[i];
    return K;
}

/* But for a factor, which depends on the disc alone. */
static kf_hole_factors solve(kf_cracked_hole hole, double disc_radius, bool bounded) {
    KF_SCOPED kf_shape *shape = kf_alloc(1, sizeof *shape);
    double x = hole.width / 2, y = hole.height / 2, rim = add_hole(shape, hole.radius);
    if (bounded)
        shape->outline.edges[shape->outline.count++] =
            (kf_edge){5, {{x, y}, {-x, y}, {-x, -y}, {x, -y}, {x, y}}};
    shape->cracks[shape->crack_count++] = (kf_crack){2, {{rim, 0}, {hole.length, 0}}, false};
    if (hole.other_length > (1 + CRACK_LEAST) * hole.radius)
        shape->cracks[shape->crack_count++] =
            (kf_crack){2, {{-rim, 0}, {-hole.other_length, 0}}, false};
    kf_shape_model *model =
        kf_shape_model_loaded_at(shape, (kf_disc){{0, 0}, disc_radius},
                                 &(kf_material){.poisson_ratio = NAN}, bounded ? 1 : -1);
    if (!model)
        return (kf_hole_factors){NAN, NAN, NAN};
    KF_SCOPED double *rows = kf_alloc(3 * (size_t)model->unknowns, sizeof *rows);
    kf_shape_model_tip_rows(model, &model->mesh, 0, rows);
    kf_hole_factors K = {K_under(model, rows, (kf_stress){.yy = 1}),
                         K_under(model, rows, (kf_stress){.xx = 1}),
                         K_under(model, rows + model->unknowns, (kf_stress){.xy = 1})};
    kf_shape_model_free(model);
    return K;
}

kf_hole_factors kf_lopsided_factors(kf_cracked_hole hole, kf_hole_factors of_equal) {
    if (hole.other_length == hole.length)
        return of_equal;
    if (!(fmax(hole.length, hole.other_length) < hole.width / 2))
        return (kf_hole_factors){NAN, NAN, NAN};
    hole.length = fmax(hole.length, (1 + 2 * CRACK_LEAST) * hole.radius);
    double span = 2 * fmax(hole.length, hole.other_length), far = UNBOUNDED_SPANS * span;
    bool bounded = fmin(hole.width, hole.height) < far;
    hole.height = fmin(fmin(hole.height, far), ENDLESS_WIDTHS * hole.width);
    hole.width = fmin(hole.width, far);
    double disc_radius = bounded ? hypot(hole.width, hole.height) / 2 : span;
    kf_hole_factors own = solve(hole, disc_radius, bounded);
    hole.other_length = hole.length;
    kf_hole_factors equal = solve(hole, disc_radius, bounded);
    /* K under the stress along the cracks passes through nil, so it has no ratio. */
    return (kf_hole_factors){of_equal.across * own.across / equal.across,
                             of_equal.along +
                                 of_equal.across * (own.along - equal.along) / equal.across,
                             of_equal.shear * own.shear / equal.shear};
}
