/* Dislocations along the free faces, as in the displacement discontinuity method. The elements'
 * jumps need not meet: a step between two would show as a force, which the least squares keep
 * small. So mouths, kinks and branches need no rules of their own. The scheme is kfield's own. */
#include "core/fracture/shape_model.h"

#include "base/memory.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { MOTIONS = 3, SMOOTH_FIELDS = 2 * KF_SHAPE_DEGREE_MAX, SPARE_STATIONS = 2 };
/* What a hole encloses may move as a rigid body, to no effect. This picks one such motion. */
static const double RIDGE = 1e-10;
/* Where the strain along the faces is read, in lengths of the tip's element. */
static const double STRAIN_FROM = 0.01, STRAIN_TO = 0.05, BESIDE = 1e-7;

static const double USUAL_POISSON_RATIO = 0.3;

static void set_material(kf_shape_model *model, const kf_material *material) {
    model->like = *material;
    model->sheet = material->orthotropic;
    if (material->is_orthotropic)
        model->like.E_MPa = sqrt(kf_crack_modulus_MPa(material, model->sheet.angle_deg, 1, 0) *
                                 kf_crack_modulus_MPa(material, model->sheet.angle_deg, 0, 1));
    kf_material usual = model->like;
    if (isnan(usual.poisson_ratio))
        usual.poisson_ratio = USUAL_POISSON_RATIO;
    if (material->is_orthotropic)
        model->like = usual;
    model->moves =
        kf_shape_law_of(kf_kolosov(&usual), material->is_orthotropic ? &model->sheet : NULL);
    model->forces = kf_shape_law_of_forces(model->moves);
}

static int stations_of(const kf_face_element *element) {
    return element->kind == KF_FACE_BEYOND ? 0 : element->terms + SPARE_STATIONS;
}

/* Chebyshev's points, which come near enough to the ends to feel a step. */
static kf_spot station_of(const kf_face_element *element, int i) {
    double share = (1 - cos(M_PI * (i + 0.5) / stations_of(element))) / 2;
    return (kf_spot){.z = element->from + share * (element->to - element->from)};
}

static void put(const kf_response *fields, int count, double *real_row, double *imaginary_row) {
    for (int i = 0; i < count; i++) {
        double complex sum = fields[i].A + fields[i].B, difference = fields[i].A - fields[i].B;
        real_row[2 * i] = creal(sum);
        real_row[2 * i + 1] = -cimag(difference);
        imaginary_row[2 * i] = cimag(sum);
        imaginary_row[2 * i + 1] = creal(difference);
    }
}

static void fill_rows(const kf_shape_model *model, const kf_face_mesh *mesh, const kf_spot *spot,
                      const kf_shape_law *law, double *rows) {
    double *second = rows + model->unknowns;
    kf_response fields[SMOOTH_FIELDS];
    memset(rows, 0, 2 * sizeof *rows * model->unknowns);
    for (int i = 0; i < mesh->count; i++) {
        kf_face_fields(&mesh->elements[i], spot, law, fields);
        put(fields, mesh->elements[i].terms, rows + model->first[i], second + model->first[i]);
    }
    int smooth = model->unknowns - 2 * SMOOTH_FIELDS;
    kf_smooth_fields(spot, law, fields);
    put(fields, SMOOTH_FIELDS, rows + smooth, second + smooth);
}

void kf_shape_model_rows(const kf_shape_model *model, const kf_spot *spot, double *rows) {
    fill_rows(model, &model->mesh, spot, &model->moves, rows);
    double *u = rows + model->bound, *v = u + model->unknowns;
    u[0] = v[1] = 1;
    u[KF_MODE_DILATION] = creal(spot->z);
    v[KF_MODE_DILATION] = cimag(spot->z);
}

/* Faces that were shut for part of the range have lost the pressure between them. Its resultant is
 * gathered from the crack's root, for a pressure that is even and one that rises along it. */
static void add_contact(const kf_shape_model *model, int crack, double complex z, double *rows) {
    for (; crack >= 0; z = model->roots[crack], crack = model->parents[crack]) {
        double complex force = z - model->roots[crack];
        double *row = rows + model->bound + KF_MODE_CONTACT + (ptrdiff_t)KF_CONTACT_TERMS * crack;
        for (int k = 0; k < KF_CONTACT_TERMS; k++) {
            row[k] = creal(force);
            row[model->unknowns + k] = cimag(force);
            force *= kf_complex_abs(z - model->roots[crack]);
        }
    }
}

static void find_roots(const kf_shape *shape, kf_disc disc, kf_shape_model *model) {
    model->contact_modes = KF_CONTACT_TERMS * shape->crack_count;
    for (int i = 0; i < shape->crack_count; i++) {
        model->roots[i] = kf_disc_place(disc, shape->cracks[i].points[0]);
        model->parents[i] =
            kf_shape_is_branch(shape, i) ? kf_shape_root(shape, i).line - KF_EDGES_MAX : -1;
    }
}

/* The force is the same all along faces that touch. Those constants are the first unknowns. */
static void condition_rows(const kf_shape_model *model, const kf_face_mesh *mesh,
                           const kf_face_element *element, int station, double *rows) {
    kf_spot spot = station_of(element, station);
    fill_rows(model, mesh, &spot, &model->forces, rows);
    for (int i = 1; i <= 2 * SMOOTH_FIELDS && element->line == model->loaded_edge; i++)
        rows[model->unknowns - i] = rows[2 * model->unknowns - i] = 0;
    rows[2 * element->group] = rows[model->unknowns + 2 * element->group + 1] = 1;
    add_contact(model, element->line - KF_EDGES_MAX, spot.z, rows);
}

static void number_unknowns(kf_shape_model *model) {
    const kf_face_mesh *mesh = &model->mesh;
    int next = 2 * mesh->group_count;
    for (int beyond = 0; beyond < 2; beyond++) {
        if (beyond) {
            model->bound = next;
            next += MOTIONS + model->contact_modes;
        }
        for (int i = 0; i < mesh->count; i++)
            if ((mesh->elements[i].kind == KF_FACE_BEYOND) == beyond) {
                model->first[i] = next;
                next += 2 * mesh->elements[i].terms;
                model->rows += 2 * stations_of(&mesh->elements[i]);
            }
    }
    model->unknowns = next + 2 * SMOOTH_FIELDS;
    model->modes = model->unknowns - model->bound;
}

/* Rows of C are columns to LAPACK, so `response`, which is stored by modes, needs no turning. */
static bool bind(kf_shape_model *model) {
    int n = model->bound, stride = model->unknowns;
    const double *C = model->conditions;
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, n, model->rows, 1, C, stride, 0,
                model->factor, n);
    for (int i = 0; i < n; i++)
        model->factor[i * (n + 1)] *= 1 + RIDGE;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, model->modes, model->rows, -1, C,
                stride, C + n, stride, 0, model->response, n);
    return !LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', n, model->modes, model->factor, n, model->response,
                          n);
}

kf_shape_model *kf_shape_model_loaded_at(const kf_shape *shape, kf_disc disc,
                                         const kf_material *material, int edge) {
    kf_shape_model *model = kf_alloc(1, sizeof *model);
    set_material(model, material);
    model->loaded_edge = edge;
    const kf_face_mesh *mesh = &model->mesh;
    if (kf_face_mesh_make(shape, disc, &model->mesh)) {
        find_roots(shape, disc, model);
        number_unknowns(model);
        double *rows = model->conditions =
            kf_alloc_aligned((size_t)model->rows * model->unknowns, sizeof *rows);
        model->factor = kf_alloc((size_t)model->bound * model->bound, sizeof *rows);
        model->response = kf_alloc((size_t)model->bound * model->modes, sizeof *rows);
        for (const kf_face_element *e = mesh->elements; e < mesh->elements + mesh->count; e++)
            for (int i = 0; i < stations_of(e); i++, rows += 2 * model->unknowns)
                condition_rows(model, mesh, e, i, rows);
        if (bind(model))
            return model;
    }
    kf_shape_model_free(model);
    return NULL;
}

kf_shape_model *kf_shape_model_new(const kf_shape *shape, kf_disc disc,
                                   const kf_material *material) {
    return kf_shape_model_loaded_at(shape, disc, material, -1);
}

void kf_shape_model_free(kf_shape_model *model) {
    if (!model)
        return;
    free(model->conditions);
    free(model->factor);
    free(model->response);
    free(model);
}

void kf_shape_model_condense(const kf_shape_model *model, const double *rows, int count,
                             double *condensed, int stride) {
    for (size_t i = 0; i < (size_t)count; i++)
        memcpy(condensed + i * stride, rows + i * model->unknowns + model->bound,
               model->modes * sizeof *rows);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, model->modes, count, model->bound, 1,
                model->response, model->bound, rows, model->unknowns, 1, condensed, stride);
}

void kf_shape_model_expand(const kf_shape_model *model, double *unknowns) {
    cblas_dgemv(CblasColMajor, CblasNoTrans, model->bound, model->modes, 1, model->response,
                model->bound, unknowns + model->bound, 1, 0, unknowns, 1);
}

/* From the rows that an isotropic material would have for the same motion of the faces. */
static void allow_for_orthotropy(const kf_shape_model *model, double complex x1, double *rows) {
    double angle_deg = carg(x1) * 180 / M_PI, compliance[3][3], stiffness[3][3];
    kf_orthotropy sheet = kf_orthotropy_in_axes(&model->sheet, angle_deg);
    kf_orthotropic_matrices(&model->sheet, angle_deg, compliance, stiffness);
    double scale =
        (model->moves.kappa + 1) * model->sheet.G12_MPa / kf_shear_modulus_MPa(&model->like);
    double *K_I = rows, *K_II = K_I + model->unknowns, *T = K_II + model->unknowns;
    double complex of_opening = kf_orthotropy_amplitude(&sheet, I * scale);
    double complex of_sliding = kf_orthotropy_amplitude(&sheet, scale);
    for (int j = 0; j < model->unknowns; j++) {
        double complex K = conj(K_I[j] * of_opening + K_II[j] * of_sliding);
        K_I[j] = creal(K);
        K_II[j] = cimag(K);
        T[j] /= compliance[0][0] * model->like.E_MPa;
    }
}

/* The faces part by (kappa + 1) (K_II + i K_I) x1 sqrt(r / 2 pi) / mu. Their mean has no singular
 * part, and its strain is T / E'. */
void kf_shape_model_tip_rows(const kf_shape_model *model, const kf_face_mesh *mesh, int crack,
                             double *rows) {
    int n = model->unknowns, first = model->first[mesh->tips[crack]];
    const kf_face_element *element = &mesh->elements[mesh->tips[crack]];
    double complex span = element->to - element->from;
    double length = kf_complex_abs(span);
    double complex x1 = span / length;
    memset(rows, 0, 3 * sizeof *rows * n);
    put(&(kf_response){-conj(x1) * sqrt(2 * M_PI / length), 0}, 1, rows + n + first, rows + first);
    KF_SCOPED double *moves = kf_alloc(2 * (size_t)n, sizeof *moves);
    for (int i = 0; i < 4; i++) {
        double complex behind = CMPLX(i & 1 ? STRAIN_TO : STRAIN_FROM, i & 2 ? BESIDE : -BESIDE);
        fill_rows(model, mesh, &(kf_spot){.z = element->to - behind * span}, &model->moves, moves);
        double weight = (i & 1 ? -0.5 : 0.5) / ((STRAIN_TO - STRAIN_FROM) * length);
        for (int j = 0; j < n; j++)
            rows[2 * n + j] += weight * (creal(x1) * moves[j] + cimag(x1) * moves[n + j]);
    }
    if (model->moves.is_orthotropic)
        allow_for_orthotropy(model, x1, rows);
}

kf_intensities kf_shape_model_units(const kf_shape_model *model, const kf_scene *scene) {
    double radius = model->mesh.disc.radius;
    double K = kf_shear_modulus_MPa(&model->like) * sqrt(scene->mm_per_unit / 1000 / radius);
    return (kf_intensities){K, K, isnan(K) ? NAN : kf_effective_modulus_MPa(&model->like) / radius};
}

static bool has_moved(const kf_shape_model *model, const kf_face_mesh *moved, int i) {
    const kf_face_element *before = &model->mesh.elements[i], *after = &moved->elements[i];
    return before->from != after->from || before->to != after->to;
}

static double complex field_of(const kf_face_element *element, const double *amplitudes,
                               const kf_spot *spot, const kf_shape_law *law) {
    kf_response fields[KF_FACE_TERMS_MAX];
    kf_face_fields(element, spot, law, fields);
    double complex sum = 0;
    for (int k = 0; k < element->terms; k++) {
        double complex w = CMPLX(amplitudes[2 * k], amplitudes[2 * k + 1]);
        sum += w * fields[k].A + conj(w) * fields[k].B;
    }
    return sum;
}

static double complex drift_of(const kf_shape_model *model, const kf_face_mesh *moved,
                               const double *unknowns, const kf_spot *spot,
                               const kf_shape_law *law) {
    double complex sum = 0;
    for (int i = 0; i < moved->count; i++)
        if (has_moved(model, moved, i))
            sum += field_of(&moved->elements[i], unknowns + model->first[i], spot, law) -
                   field_of(&model->mesh.elements[i], unknowns + model->first[i], spot, law);
    return sum;
}

double complex kf_shape_model_drift(const kf_shape_model *model, const kf_face_mesh *moved,
                                    const double *unknowns, const kf_spot *spot) {
    return drift_of(model, moved, unknowns, spot, &model->moves);
}

void kf_shape_model_readjust(const kf_shape_model *model, const kf_face_mesh *moved,
                             const double *unknowns, double *change) {
    size_t n = model->unknowns, row = 0;
    KF_SCOPED double *forces = kf_alloc(model->rows + 2 * n, sizeof *forces);
    double *rows = forces + model->rows;
    for (int e = 0; e < moved->count; e++)
        for (int i = 0; i < stations_of(&moved->elements[e]); i++, row += 2) {
            if (has_moved(model, moved, e)) {
                condition_rows(model, moved, &moved->elements[e], i, rows);
                for (size_t j = 0; j < 2 * n; j++)
                    forces[row + (j >= n)] +=
                        (rows[j] - model->conditions[row * n + j]) * unknowns[j - n * (j >= n)];
                continue;
            }
            kf_spot spot = station_of(&moved->elements[e], i);
            double complex force = drift_of(model, moved, unknowns, &spot, &model->forces);
            forces[row] = creal(force);
            forces[row + 1] = cimag(force);
        }
    memset(change, 0, n * sizeof *change);
    cblas_dgemv(CblasColMajor, CblasNoTrans, model->bound, model->rows, -1, model->conditions,
                model->unknowns, forces, 1, 0, change, 1);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', model->bound, 1, model->factor, model->bound, change,
                        model->bound);
}
