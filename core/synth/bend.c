/* Boundary collocation. With z from the tip along the last segment, and t its root,
 *
 *   2 mu (u + iv) = k phi - (z - conj z) conj(phi') - conj(chi)
 *
 * and with k = -1 that is the resultant force, which is nil all along free faces. Each potential is
 * that of a straight crack and a uniform stress, plus multiples of t^2 / (t - pole), which leave K
 * alone. The poles lie on the root's other sheet, and crowd toward the corner, as in Gopal and
 * Trefethen, SIAM J. Numer. Anal. 57 (2019) 2074-2094. */
#include "core/synth/bend.h"

#include "base/memory.h"
#include "core/fracture/complex_plane.h"

#include <lapacke.h>

enum { CORNER_POLES = 20, SIDE_POLES = KF_BEND_POLES / 2 - CORNER_POLES };
enum { BEHIND_POINTS = 70, AHEAD_POINTS = 50, POINTS = BEHIND_POINTS + AHEAD_POINTS };
enum { UNKNOWNS = 4 * KF_BEND_POLES, ROWS = 4 * POINTS + UNKNOWNS };
/* In lengths of the bent part: the span of the poles from the first corner, how far the others
 * stand from the path, and the span of the points. */
static const double POLE_NEAREST = 3e-3, POLE_FARTHEST = 100, POLE_ASIDE = 0.4;
static const double POINT_NEAREST = 1e-3, POINT_FARTHEST = 1e3;
/* Neighbouring poles are nearly dependent; this weight on each amplitude tells them apart. */
static const double DAMPING = 1e-6, BESIDE_FACE_PX = 1e-9;

/* `slope` is phi's, by t. */
static double complex displacement_of(double complex t, double complex phi, double complex slope,
                                      double complex chi, double kappa) {
    double complex by_z = slope * conj(t) / (2 * kf_abs_square(t) + 1e-300);
    return kappa * phi - 2 * I * cimag(t * t) * conj(by_z) - conj(chi);
}

/* Of t / (t - pole). */
static double complex share_of(double complex t, double complex pole) {
    return t * conj(t - pole) / kf_abs_square(t - pole);
}

static double complex field_at(const kf_bend *bend, double complex t, double kappa) {
    double complex phi = bend->singular + bend->uniform[0] * t, slope = phi + bend->uniform[0] * t;
    double complex chi = conj(bend->singular) + bend->uniform[1] * t;
    for (int j = 0; j < KF_BEND_POLES; j++) {
        double complex share = share_of(t, bend->poles[j]), part = bend->amplitudes[j][0] * share;
        phi += part;
        slope += part * (2 - share);
        chi += bend->amplitudes[j][1] * share;
    }
    return displacement_of(t, phi * t, slope, chi * t, kappa);
}

static double between(double first, double last, int index, int count) {
    return first * pow(last / first, index / (count - 1.0));
}

static void place_poles(kf_bend *bend, double bent_px) {
    const kf_point *p = bend->path.points;
    kf_point outward = kf_point_left(
        kf_point_heading((kf_point){0, 0},
                         kf_point_add(kf_point_heading(p[0], p[1]), kf_point_heading(p[1], p[2]))));
    double complex *pole = bend->poles;
    for (int side = -1; side <= 1; side += 2) {
        for (int i = 0; i < CORNER_POLES; i++) {
            double aside = side * bent_px * between(POLE_NEAREST, POLE_FARTHEST, i, CORNER_POLES);
            *pole++ = -kf_synth_root_about_tip(&bend->path, kf_point_step(p[1], outward, aside));
        }
        for (int i = 0; i < SIDE_POLES; i++) {
            kf_point x1, at = kf_crack_point_behind(&bend->path, bent_px * i / SIDE_POLES, &x1);
            *pole++ = -kf_synth_root_about_tip(
                &bend->path, kf_point_step(at, kf_point_left(x1), side * POLE_ASIDE * bent_px));
        }
    }
}

/* On a face. The first segment is carried on past the mouth. */
static double complex face_root(const kf_crack *path, double bent_px, int index, int side) {
    const kf_point *p = path->points;
    kf_point x1 = kf_point_heading(p[0], p[1]), at;
    if (index < BEHIND_POINTS) {
        double behind = bent_px * between(POINT_NEAREST, POINT_FARTHEST, index, BEHIND_POINTS);
        at = kf_point_step(p[1], x1, -behind);
    } else {
        double part = (index - BEHIND_POINTS + 0.5) / AHEAD_POINTS;
        at = kf_crack_point_behind(path, bent_px * (1 - part * part), &x1);
    }
    return kf_synth_root_about_tip(path,
                                   kf_point_step(at, kf_point_left(x1), side * BESIDE_FACE_PX));
}

static void put(double *column, int row, double complex value) {
    column[row] = creal(value);
    column[row + 1] = cimag(value);
}

static void free_the_faces(kf_bend *bend, double bent_px) {
    KF_SCOPED double(*columns)[ROWS] = kf_alloc(UNKNOWNS + 1, sizeof *columns);
    double *left = columns[UNKNOWNS];
    for (int row = 0; row < 4 * POINTS; row += 2) {
        double complex t = face_root(&bend->path, bent_px, row / 4, row % 4 - 1);
        double weight = 1 / sqrt(kf_abs_square(t) + bent_px);
        put(left, row, -weight * field_at(bend, t, -1));
        for (int j = 0; j < UNKNOWNS; j++) {
            double complex share = share_of(t, bend->poles[j / 4]);
            double complex part = weight * (j % 2 ? I : 1) * share;
            put(columns[j], row,
                j % 4 < 2 ? displacement_of(t, part * t, part * (2 - share), 0, -1)
                          : displacement_of(t, 0, 0, part * t, -1));
        }
    }
    for (int j = 0; j < UNKNOWNS; j++)
        columns[j][4 * POINTS + j] = DAMPING;
    LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', ROWS, UNKNOWNS, 1, columns[0], ROWS, left, ROWS);
    for (int j = 0; j < UNKNOWNS; j += 2)
        bend->amplitudes[j / 4][j % 4 / 2] = CMPLX(left[j], left[j + 1]);
}

kf_bend kf_bend_under(kf_synth_crack *crack) {
    const kf_crack *path = &crack->path;
    double complex first = kf_complex_of_vector(kf_point_heading(path->points[0], path->points[1]),
                                                kf_crack_direction(path));
    kf_bend bend = {*path,
                    kf_kolosov(&crack->material),
                    2 * kf_shear_modulus_MPa(&crack->material),
                    CMPLX(crack->K_I, -crack->K_II) * sqrt(1000 / crack->mm_per_px / (2 * M_PI)),
                    {crack->T_MPa / 4, crack->T_MPa * (0.25 - conj(first * first) / 2)},
                    .poles = {0}};
    double bent_px = kf_crack_length(path) - kf_point_distance(path->points[0], path->points[1]);
    place_poles(&bend, bent_px);
    free_the_faces(&bend, bent_px);
    for (int j = 0; j < KF_BEND_POLES; j++)
        crack->T_MPa -= 4 * creal(bend.amplitudes[j][0] / bend.poles[j]);
    return bend;
}

static kf_point displace(const void *context, kf_point p) {
    const kf_bend *bend = context;
    double complex moved = field_at(bend, kf_synth_root_about_tip(&bend->path, p), bend->kappa);
    return kf_complex_to_vector(moved / bend->twice_mu_MPa, kf_crack_direction(&bend->path));
}

void kf_bend_apply(const kf_bend *bend, kf_synth_pose *pose) {
    pose->displacement = displace;
    pose->context = bend;
}
