#include "base/memory.h"
#include "core/fracture/williams.h"
#include "core/synth/bend.h"
#include "tests/unit/support/cracks.h"

static kf_synth_crack bent_crack(int legs, double leg_px, double turn_rad) {
    kf_synth_crack crack = kf_synth_edge_crack((kf_point){0, 0}, 0);
    crack.K_I = 10, crack.K_II = 3, crack.T_MPa = -40;
    for (int i = 1; i <= legs; i++, crack.path.count++)
        crack.path.points[i + 1] = kf_point_add(
            crack.path.points[i], kf_point_turned((kf_point){leg_px, 0}, i * turn_rad));
    return crack;
}

/* In the axes of the path at that place. */
static kf_point moved_at(const kf_bend *bend, double behind, kf_point offset) {
    kf_synth_pose pose = {0};
    kf_bend_apply(bend, &pose);
    kf_point x1, at = kf_crack_point_behind(&bend->path, behind, &x1), x2 = kf_point_left(x1);
    kf_point moved =
        pose.displacement(bend, kf_point_step(kf_point_step(at, x1, offset.x), x2, offset.y));
    return (kf_point){kf_point_dot(moved, x1), kf_point_dot(moved, x2)};
}

static kf_stress stress_at(const kf_bend *bend, double behind, double side) {
    const double step = 1e-3, scale = bend->twice_mu_MPa / step;
    kf_point here = moved_at(bend, behind, (kf_point){0, side * step});
    kf_point by_x = kf_point_sub(moved_at(bend, behind, (kf_point){step, side * step}), here);
    kf_point by_y = kf_point_sub(moved_at(bend, behind, (kf_point){0, side * step + step / 2}),
                                 moved_at(bend, behind, (kf_point){0, side * step - step / 2}));
    return kf_stress_of_gradient(
        (kf_gradient){scale * by_x.x, scale * by_y.x, scale * by_x.y, scale * by_y.y}, bend->kappa);
}

Test(bend, the_faces_are_free_and_part_by_K) {
    const struct {
        int legs;
        double leg_px, turn_rad;
    } paths[] = {{1, 100, 0.5}, {1, 7, -0.8}, {1, 300, 1.3}, {24, 16, 0.025}};
    for (size_t i = 0; i < KF_COUNT(paths); i++) {
        kf_synth_crack crack = bent_crack(paths[i].legs, paths[i].leg_px, paths[i].turn_rad);
        kf_bend bend = kf_bend_under(&crack);
        kf_point jump = kf_point_sub(moved_at(&bend, 1e-3, (kf_point){0, 1e-9}),
                                     moved_at(&bend, 1e-3, (kf_point){0, -1e-9}));
        double px_per_K = 8 / crack.material.E_MPa * sqrt(1e-3 / (2 * M_PI) * 1e5);
        assert_near(jump.y / px_per_K, 10, 0.01);
        assert_near(jump.x / px_per_K, 3, 0.01);
        double worst = 0;
        for (int n = -3; n < 6; n++)
            for (int side = -1; side <= 1; side += 2) {
                /* A curve's small corners are not resolved, so its legs are tried midway. */
                double legs = ldexp(0.75 * paths[i].legs, n);
                double behind = paths[i].leg_px * (paths[i].legs > 1 ? floor(legs) + 0.5 : legs);
                kf_stress s = stress_at(&bend, behind, side);
                worst = fmax(worst, hypot(s.yy, s.xy) * sqrt(2 * M_PI * behind / 1e5) / 10);
            }
        cr_log_info("traction %.4f of the tip's stress at that distance", worst);
        cr_assert_lt(worst, 0.02);
    }
}
