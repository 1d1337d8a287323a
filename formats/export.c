#include "formats/export.h"

#include "core/dic/strain.h"
#include "formats/csv.h"

#include <math.h>
#include <string.h>

enum { X, Y, U, V, FIRST_STRAIN = 6, PART_POINTS = 4096 };

bool kf_export_next(kf_export_writer *write, const kf_export *field, kf_export_part *next,
                    kf_buffer *out) {
    next->end = field->count - next->first > PART_POINTS ? next->first + PART_POINTS : field->count;
    if (!write(field, *next, out))
        return false;
    next->pass += next->end == field->count;
    next->first = next->end == field->count ? 0 : next->end;
    return true;
}

static void append_word(kf_buffer *out, uint32_t word, bool big_endian) {
    uint8_t *bytes = kf_buffer_extend(out, 4);
    for (int i = 0; i < 4; i++)
        bytes[big_endian ? 3 - i : i] = word >> 8 * i;
}

static void append_float(kf_buffer *out, float value, bool big_endian) {
    uint32_t word;
    memcpy(&word, &value, sizeof word);
    append_word(out, word, big_endian);
}

static void append_json_values(const float *values, kf_export_part part, kf_buffer *out) {
    for (size_t i = part.first; i < part.end; i++) {
        if (i)
            kf_buffer_append_text(out, ",");
        if (isfinite(values[i]))
            kf_csv_append_float(out, values[i]);
        else
            kf_buffer_append_text(out, "null");
    }
}

bool kf_export_json(const kf_export *field, kf_export_part part, kf_buffer *out) {
    if (part.pass > field->column_count)
        return false;
    bool is_status = part.pass == field->column_count;
    if (!part.pass && !part.first && field->grid_columns)
        kf_buffer_printf(out, "{\"grid\":{\"columns\":%d,\"rows\":%d}", field->grid_columns,
                         field->grid_rows);
    else if (!part.pass && !part.first)
        kf_buffer_append_text(out, "{\"grid\":null");
    if (!part.first)
        kf_buffer_printf(out, ",\"%s\":[", is_status ? "status" : field->columns[part.pass].name);
    if (!is_status)
        append_json_values(field->columns[part.pass].values, part, out);
    for (size_t i = part.first; is_status && i < part.end; i++) {
        kf_buffer_append_text(out, i ? ",\"" : "\"");
        kf_buffer_append_text(out, kf_point_status_names[field->status[i]]);
        kf_buffer_append_text(out, "\"");
    }
    if (part.end == field->count)
        kf_buffer_append_text(out, is_status ? "]}" : "]");
    return true;
}

bool kf_export_csv(const kf_export *field, kf_export_part part, kf_buffer *out) {
    if (part.pass)
        return false;
    if (!part.first) {
        for (size_t c = 0; c < field->column_count; c++)
            kf_buffer_printf(out, "%s,", field->columns[c].name);
        kf_buffer_append_text(out, "status\r\n");
    }
    for (size_t i = part.first; i < part.end; i++) {
        for (size_t c = 0; c < field->column_count; c++) {
            kf_csv_append_float(out, field->columns[c].values[i]);
            kf_buffer_append_text(out, ",");
        }
        kf_buffer_append_text(out, kf_point_status_names[field->status[i]]);
        kf_buffer_append_text(out, "\r\n");
    }
    return true;
}

static void append_npy_header(const kf_export *field, kf_buffer *out) {
    enum { PREFIX_BYTES = 10, ALIGNMENT = 64 };
    KF_SCOPED_BUFFER header = {0};
    kf_buffer_append_text(&header, "{'descr': [");
    for (size_t c = 0; c < field->column_count; c++)
        kf_buffer_printf(&header, "('%s', '<f4'), ", field->columns[c].name);
    kf_buffer_append_text(&header, "('status', '|u1')], 'fortran_order': False, 'shape': ");
    if (field->grid_columns)
        kf_buffer_printf(&header, "(%d, %d)}", field->grid_rows, field->grid_columns);
    else
        kf_buffer_printf(&header, "(%zu,)}", field->count);
    int padding = ALIGNMENT - 1 - (int)((PREFIX_BYTES + header.length) % ALIGNMENT);
    kf_buffer_printf(&header, "%*s\n", padding, "");
    const uint8_t prefix[PREFIX_BYTES] = {
        0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, header.length & 255, header.length >> 8};
    kf_buffer_append(out, prefix, sizeof prefix);
    kf_buffer_append(out, header.data, header.length);
}

bool kf_export_npy(const kf_export *field, kf_export_part part, kf_buffer *out) {
    if (part.pass)
        return false;
    if (!part.first)
        append_npy_header(field, out);
    for (size_t i = part.first; i < part.end; i++) {
        for (size_t c = 0; c < field->column_count; c++)
            append_float(out, field->columns[c].values[i], false);
        kf_buffer_append(out, &field->status[i], 1);
    }
    return true;
}

static const float *values_named(const kf_export *field, const char *name) {
    for (size_t k = 0; k < field->column_count; k++)
        if (strcmp(field->columns[k].name, name) == 0)
            return field->columns[k].values;
    return NULL;
}

/* From VTK_VALUES on, a pass's number is one more than its column's. */
enum { VTK_POINTS, VTK_VERTICES, VTK_VECTORS, VTK_VALUES };
_Static_assert(VTK_VALUES == U + 1, "the values start with u");

static void append_vtk_heading(const kf_export *field, size_t pass, kf_buffer *out) {
    size_t count = field->count;
    if (pass == VTK_POINTS) {
        kf_buffer_append_text(out,
                              "# vtk DataFile Version 3.0\nkfield displacement field\nBINARY\n");
        if (field->grid_columns)
            kf_buffer_printf(out, "DATASET STRUCTURED_GRID\nDIMENSIONS %d %d 1\n",
                             field->grid_columns, field->grid_rows);
        else
            kf_buffer_append_text(out, "DATASET POLYDATA\n");
        kf_buffer_printf(out, "POINTS %zu float\n", count);
    }
    if (pass == VTK_VERTICES && !field->grid_columns)
        kf_buffer_printf(out, "\nVERTICES %zu %zu\n", count, 2 * count);
    if (pass == VTK_VECTORS)
        kf_buffer_printf(out, "\nPOINT_DATA %zu\nVECTORS displacement float\n", count);
    /* As a FIELD, because readers keep only the first of several SCALARS by default. */
    if (pass == VTK_VALUES)
        kf_buffer_printf(out, "\nFIELD values %zu", field->column_count - U + 1);
    if (pass > field->column_count)
        kf_buffer_printf(out, "\nstatus 1 %zu unsigned_char\n", count);
    else if (pass >= VTK_VALUES)
        kf_buffer_printf(out, "\n%s 1 %zu float\n", field->columns[pass - 1].name, count);
}

/* A stereo field's are in space. */
static void append_vtk_vectors(const kf_export *field, kf_export_part part, kf_buffer *out) {
    bool are_points = part.pass == VTK_POINTS;
    const float *columns[] = {field->columns[are_points ? X : U].values,
                              field->columns[are_points ? Y : V].values, NULL};
    for (int k = 0; k < 3 && values_named(field, KF_RISE_COLUMN); k++)
        columns[k] =
            values_named(field, kf_space_column_names[(are_points ? KF_SPACE_X : KF_SPACE_U) + k]);
    for (size_t i = part.first; i < part.end; i++)
        for (int k = 0; k < 3; k++)
            append_float(out, columns[k] ? columns[k][i] : 0, true);
}

static void append_vtk_point(const kf_export *field, size_t pass, size_t i, kf_buffer *out) {
    if (pass > field->column_count) {
        kf_buffer_append(out, &field->status[i], 1);
    } else if (pass >= VTK_VALUES) {
        append_float(out, field->columns[pass - 1].values[i], true);
    } else if (!field->grid_columns) {
        append_word(out, 1, true);
        append_word(out, (uint32_t)i, true);
    }
}

bool kf_export_vtk(const kf_export *field, kf_export_part part, kf_buffer *out) {
    if (part.pass > field->column_count + 1)
        return false;
    if (!part.first)
        append_vtk_heading(field, part.pass, out);
    if (part.pass == VTK_POINTS || part.pass == VTK_VECTORS)
        append_vtk_vectors(field, part, out);
    else
        for (size_t i = part.first; i < part.end; i++)
            append_vtk_point(field, part.pass, i, out);
    if (part.pass > field->column_count && part.end == field->count)
        kf_buffer_append_text(out, "\n");
    return true;
}

bool kf_export_float32(const kf_export *field, kf_export_part part, kf_buffer *out) {
    if (part.pass > field->column_count)
        return false;
    if (part.pass < field->column_count)
        kf_buffer_append(out, field->columns[part.pass].values + part.first,
                         (part.end - part.first) * sizeof(float));
    else
        for (size_t i = part.first; i < part.end; i++)
            append_float(out, field->status[i], false);
    return true;
}

/* Von Mises strain at constant volume. */
static double equivalent_strain(double xx, double yy, double xy) {
    return 2 / sqrt(3) * sqrt(xx * xx + yy * yy + xx * yy + xy * xy);
}

static void append_nodemap_header(const kf_export *map, kf_buffer *out) {
    kf_buffer_append_text(out, "# Nodemap written by kfield\n");
    if (isfinite(map->load_N))
        kf_buffer_printf(out, "# force [N]: %.15g\n", map->load_N);
    if (isfinite(map->cycle))
        kf_buffer_printf(out, "# cycles: %.15g\n", map->cycle);
    /* CrackPy takes "# x" anywhere in a comment for a value, so the id comes first. */
    kf_buffer_append_text(out, "# ID; x_undef [mm]; y_undef [mm]; z_undef [mm]; u [mm]; v [mm]; w "
                               "[mm]; epsx [%]; epsy [%]; epsxy [1]; epseqv [%]\n");
}

/* As Aramis has it, normal and equivalent strains are in per cent, and shear is a ratio. */
bool kf_export_nodemap(const kf_export *field, kf_export_part part, kf_buffer *out) {
    if (part.pass)
        return false;
    if (!part.first)
        append_nodemap_header(field, out);
    const kf_export_column *strains = field->columns + FIRST_STRAIN;
    const float *x = field->columns[X].values, *y = field->columns[Y].values;
    const float *u = field->columns[U].values, *v = field->columns[V].values;
    const float *rise_mm = values_named(field, KF_RISE_COLUMN);
    double mm = field->mm_per_unit;
    for (size_t i = part.first; i < part.end; i++) {
        double xx = strains[KF_STRAIN_XX].values[i], yy = strains[KF_STRAIN_YY].values[i],
               xy = strains[KF_STRAIN_XY].values[i];
        if (isfinite(u[i] + v[i] + xx + yy + xy))
            kf_buffer_printf(out, "%zu; %.9g; %.9g; 0; %.9g; %.9g; %.9g; %.7g; %.7g; %.7g; %.7g\n",
                             i + 1, mm * x[i], 0 - mm * y[i], mm * u[i], 0 - mm * v[i],
                             rise_mm ? rise_mm[i] : 0, 100 * xx, 100 * yy, 0 - xy,
                             100 * equivalent_strain(xx, yy, xy));
    }
    return true;
}
