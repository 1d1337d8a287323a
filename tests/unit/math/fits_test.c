#include "core/math/least_squares.h"
#include "core/math/minimise.h"
#include "core/math/plane_fit.h"
#include "core/math/polyline.h"
#include "core/math/polyline_fit.h"
#include "core/math/random.h"
#include "tests/unit/support/cracks.h"

/* At x = -2 ... 2 the polynomials 1, x, x^2 - 2 and these cubic values are orthogonal. So a
 * parabola through 3 + 2 x + x^2 / 2 + cubic leaves the cubic, and its covariances are known. */
static const double CUBIC[] = {-1, 2, 0, -2, 1};

static double parabola_at(double x) {
    return 3 + 2 * x + x * x / 2;
}

Test(least_squares, from_rows) {
    kf_least_squares system = kf_least_squares_new(5, 3);
    double values[5], unknowns[3], weights[5];
    for (int i = 0; i < 5; i++) {
        for (int power = 0; power < 3; power++)
            system.design[5 * power + i] = pow(i - 2, power);
        values[i] = parabola_at(i - 2) + CUBIC[i];
    }
    cr_assert(kf_least_squares_factor(&system));
    kf_least_squares_solve(&system, values, unknowns);
    kf_least_squares_influence(&system, 1, weights);
    assert_near(unknowns[0], 3, 1e-13);
    assert_near(unknowns[1], 2, 1e-13);
    assert_near(unknowns[2], 0.5, 1e-13);
    for (int i = 0; i < 5; i++) {
        assert_near(values[i], CUBIC[i], 1e-13);
        assert_near(weights[i], (i - 2) / 10., 1e-14);
    }
    /* The columns follow all of b = x, whose squares add up to 10. */
    assert_near(kf_least_squares_absorbed(&system, (double[]){0, 10, 0}), 10, 1e-12);
    kf_least_squares_free(&system);
}

Test(least_squares, from_sums) {
    kf_regression fit = {.terms = 3};
    for (int x = -2; x <= 2; x++)
        kf_regression_add(&fit, (double[]){1, x, x * x}, parabola_at(x) + CUBIC[x + 2]);
    cr_assert(kf_regression_solve(&fit));
    assert_near(kf_regression_at(&fit, (double[]){1, 7, 49}), parabola_at(7), 1e-12);
    assert_near(kf_regression_residual_sd(&fit), sqrt(10. / 2), 1e-12);
    assert_near(kf_regression_covariance(&fit, 0, 0), 17. / 35, 1e-14);
    assert_near(kf_regression_covariance(&fit, 0, 2), -1. / 7, 1e-14);
    assert_near(kf_regression_covariance(&fit, 1, 1), 1. / 10, 1e-14);
}

Test(least_squares, dependent_columns_are_refused) {
    kf_least_squares system = kf_least_squares_new(5, 3);
    kf_regression fit = {.terms = 3};
    for (int i = 0; i < 5; i++) {
        const double row[] = {1, 0.3 * i, 0.7 - 0.1 * i};
        kf_regression_add(&fit, row, i);
        for (int j = 0; j < 3; j++)
            system.design[5 * j + i] = row[j];
    }
    cr_assert_not(kf_least_squares_factor(&system));
    cr_assert_not(kf_regression_solve(&fit));
    kf_least_squares_free(&system);
}

Test(plane_fit, agrees_with_a_general_weighted_fit) {
    kf_plane_sums sums = {0};
    kf_regression u = {.terms = 3}, v = {.terms = 3};
    for (int i = 0; i < 20; i++) {
        kf_point at = {kf_random_uniform(1, i) + 0.1 * i, kf_random_uniform(2, i) - 0.05 * i};
        kf_point value = {kf_random_uniform(3, i) + at.x, kf_random_uniform(4, i) - 2 * at.y};
        double root = 0.5 + kf_random_uniform(5, i), row[] = {root, root * at.x, root * at.y};
        kf_plane_add(&sums, at, value, root * root);
        kf_regression_add(&u, row, root * value.x);
        kf_regression_add(&v, row, root * value.y);
    }
    kf_plane plane;
    cr_assert(kf_plane_fit(&sums, &plane) && kf_regression_solve(&u) && kf_regression_solve(&v));
    const kf_point terms[] = {plane.value, plane.per_x, plane.per_y};
    for (int k = 0; k < 3; k++) {
        assert_near(terms[k].x, u.coefficients[k], 1e-12);
        assert_near(terms[k].y, v.coefficients[k], 1e-12);
    }
    assert_near(plane.leverage, kf_regression_covariance(&u, 0, 0), 1e-12);
    assert_near(plane.residual_squares, u.residual_squares + v.residual_squares, 1e-11);
}

Test(plane_fit, points_on_a_line_fix_no_plane) {
    kf_plane_sums sums = {0};
    kf_plane plane;
    cr_assert_not(kf_plane_fit(&sums, &plane));
    for (int i = 0; i < 9; i++)
        kf_plane_add(&sums, (kf_point){0.1 * i, 1 + 0.3 * i}, (kf_point){i, 0}, 1);
    cr_assert_not(kf_plane_fit(&sums, &plane));
}

Test(polyline, locates_points_beside_it_and_beyond_its_ends) {
    const kf_point elbow[] = {{0, 0}, {10, 0}, {10, -5}};
    const struct {
        kf_point p;
        double behind_end, across;
    } cases[] = {{{4, -1}, 11, 1}, {{12, -9}, -4, -2}, {{-3, 2}, 18, -2}, {{13, 4}, 5, -5}};
    assert_near(kf_polyline_length(elbow, 3), 15, 1e-14);
    for (int i = 0; i < 4; i++) {
        kf_polyline_place place = kf_polyline_locate(elbow, 3, cases[i].p);
        assert_near(place.behind_end, cases[i].behind_end, 1e-14);
        assert_near(place.across, cases[i].across, 1e-14);
    }
}

/* Noisy points along y = 0, which climb by `slope` from x = 60. */
static int fit_bent_line(double slope, kf_point vertices[9]) {
    kf_polyline_point points[51];
    for (int i = 0; i <= 50; i++)
        points[i] = (kf_polyline_point){
            {2 * i, slope * fmax(2 * i - 60, 0) + 0.1 * kf_random_bell(7, i)}, 0.1};
    int count = 0;
    cr_assert(kf_polyline_fit(points, 51, (kf_polyline_limits){8, 0.3, 8}, vertices, &count));
    return count;
}

Test(polyline, has_a_corner_only_where_the_points_turn) {
    kf_point vertices[9];
    cr_assert_eq(fit_bent_line(0, vertices), 2);
    assert_near(kf_point_distance(vertices[1], (kf_point){100, 0}), 0, 0.1);
    cr_assert_eq(fit_bent_line(0.5, vertices), 3);
    assert_near(kf_point_distance(vertices[1], (kf_point){60, 0}), 0, 0.3);
    assert_near(kf_point_distance(vertices[2], (kf_point){100, 20}), 0, 0.15);
}

/* Least at x = pi, with lesser dips on both sides. */
static double dips(double x, const void *unused) {
    (void)unused;
    return cos(3 * x) + 0.1 * (x - M_PI) * (x - M_PI);
}

Test(minimise, finds_the_deepest_of_several_dips) {
    assert_near(kf_minimise(dips, NULL, 0, 7, 20), M_PI, 1e-5);
}

/* Powers of x from 0 to 1 grow ever more alike, so the longest fit needs Householder's way. */
Test(least_squares, the_quick_way_keeps_the_digits) {
    enum { ROWS = 300, MOST = 12 };
    for (int columns = 2; columns <= MOST; columns++) {
        kf_least_squares system = kf_least_squares_new(ROWS, columns);
        double values[ROWS] = {0}, unknowns[MOST], weights[ROWS];
        for (int power = 0; power < columns; power++)
            for (int i = 0; i < ROWS; i++)
                values[i] += system.design[ROWS * power + i] = pow(i / (ROWS - 1.), power);
        cr_assert(kf_least_squares_factor_quickly(&system));
        cr_assert(columns > 7 || system.lacks_q);
        cr_assert(columns < MOST || !system.lacks_q);
        kf_least_squares_solve(&system, values, unknowns);
        kf_least_squares_influence(&system, 1, weights);
        for (int power = 0; power < columns; power++) {
            double picked = 0;
            for (int i = 0; i < ROWS; i++)
                picked += weights[i] * system.design[ROWS * power + i];
            assert_near(unknowns[power], 1, 1e-7);
            assert_near(picked, power == 1, 1e-7);
        }
        kf_least_squares_free(&system);
    }
}
