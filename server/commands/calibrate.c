/* kfield calibrate: images of a board, or another program's file, to a calibration in JSON. */
#include "server/command.h"

#include "formats/schema/common.h"
#include "library/calibrating.h"
#include "library/folder.h"

#include <math.h>
#include <stdio.h>

static const char ABOUT[] =
    "Calibrates as the service would, and prints JSON for `kfield analyse --calibration`.\n\n"
    "  kfield calibrate boards --columns 9 --rows 6 --pitch-mm 2 > calibration.json\n\n"
    "A pose's two images end in _0 and _1, or have one name in two folders. Given a calibration\n"
    "file of Vic-3D, DICe or OpenCV in place of a folder, it prints the cameras in that.";

typedef struct {
    const char *paths[2], *glob, *type, *distortion, *scale_image;
    int columns, rows;
    double pitch_mm, mm_per_unit;
} options;

static json_t *calibrate(const options *o, kf_error *error) {
    json_auto_t *given = json_pack("{s{ss so so so} ss ss*}", "board", "type", o->type, "columns",
                                   kf_json_number(o->columns ? (double)o->columns : NAN), "rows",
                                   kf_json_number(o->rows ? (double)o->rows : NAN), "pitch_mm",
                                   kf_json_number(o->pitch_mm), "distortion", o->distortion,
                                   "scale_image", o->scale_image);
    json_t *json = kf_calibration_of_folders(o->paths[0], o->paths[1], o->glob, given, error),
           *text;
    size_t i;
    json_array_foreach (json_object_get(json, "warnings"), i, text)
        fprintf(stderr, "Warning: %s\n", json_string_value(text));
    json_object_del(json, "warnings");
    return json;
}

bool kf_calibrate_command(int argc, char **argv, kf_error *error) {
    options o = {.type = "chessboard", .distortion = "auto", .pitch_mm = NAN, .mm_per_unit = NAN};
    const kf_option table[] = {
        {"images", "FOLDER|FILE", "of the board; or a calibration file", .text = &o.paths[0],
         .positional = true},
        {"second", "FOLDER", "camera 1's images, if they are apart", .text = &o.paths[1],
         .positional = true},
        {"glob", "TEXT", "which of a folder's files, such as cal*; by default the images",
         .text = &o.glob},
        {"board", "TYPE", "chessboard, dots or marked_dots", .text = &o.type},
        {"columns", "N", "of inner corners, or dots", .integer = &o.columns},
        {"rows", "N", "likewise", .integer = &o.rows},
        {"pitch-mm", "X", "from one corner or dot to the next", .number = &o.pitch_mm},
        {"distortion", "NAME", "the last terms to fit: auto, k1, k2, tangential or k3",
         .text = &o.distortion},
        {"scale-image", "NAME", "for one camera: the board lies on the specimen in it",
         .text = &o.scale_image},
        {"mm-per-unit", "X", "of a calibration file's lengths", .number = &o.mm_per_unit,
         .min = 1e-6, .max = 1e6},
        {0}};
    if (!kf_options_read(table, ABOUT, argc, argv, error))
        return false;
    if (!o.paths[0])
        return kf_fail(error, KF_INVALID,
                       "Name a folder or a file; see `kfield calibrate --help`.");
    json_auto_t *json = kf_path_is_folder(o.paths[0])
                            ? calibrate(&o, error)
                            : kf_calibration_of_file(o.paths[0], o.mm_per_unit, error);
    return json && ((json_dumpf(json, stdout, JSON_INDENT(1)) == 0 && puts("") >= 0 &&
                     fflush(stdout) == 0) ||
                    kf_fail_errno(error, "Cannot write the calibration"));
}
