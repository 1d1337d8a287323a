#include "library/calibrating.h"

#include "base/memory.h"
#include "base/text.h"
#include "formats/calibration/camera_file.h"
#include "formats/frame.h"
#include "formats/schema/calibration.h"
#include "library/folder.h"
#include "library/input_file.h"

#include <string.h>

json_t *kf_calibration_of_file(const char *path, double mm_per_unit, kf_error *error) {
    KF_SCOPED_INPUT_FILE file = {0};
    json_t *calibration = kf_input_file_open(path, NULL, &file, error)
                              ? kf_camera_file_read(file.bytes, file.length, mm_per_unit, error)
                              : NULL;
    if (!calibration)
        kf_error_prefix(error, "%s", path);
    return calibration;
}

/* Where the _0 or _1 before a name's ending is, or NULL. */
static char *camera_mark(char *name) {
    char *end = strrchr(name, '.') ? strrchr(name, '.') : name + strlen(name);
    return end - name >= 2 && end[-2] == '_' && strchr("01", end[-1]) ? end - 2 : NULL;
}

/* In one folder, marks tell two cameras only if all names have one: img_1 to img_9 are of one. */
static void name_images(const kf_text_list *paths, int first_count, kf_board_image *images) {
    int marked = 0, seconds = 0;
    for (int i = 0; i < paths->count; i++) {
        kf_text_copy(images[i].name, sizeof images[i].name, kf_path_file_name(paths->items[i]));
        kf_text_make_utf8(images[i].name);
        images[i].camera = i >= first_count;
        const char *mark = camera_mark(images[i].name);
        marked += mark != NULL;
        seconds += mark && mark[1] == '1';
    }
    for (int i = 0; marked == paths->count && seconds > 0 && seconds < marked && i < marked; i++) {
        char *mark = camera_mark(images[i].name);
        images[i].camera = first_count < paths->count ? images[i].camera : mark[1] - '0';
        memmove(mark, mark + 2, strlen(mark + 2) + 1);
    }
}

static void read_image(const char *path, const kf_board *board, kf_board_image *image) {
    KF_SCOPED_INPUT_FILE file = {0};
    kf_error why;
    kf_image *pixels = kf_input_file_open(path, NULL, &file, &why)
                           ? kf_image_decode(file.bytes, file.length, 0, &why)
                           : NULL;
    kf_board_image_read(image, board, pixels, &why);
    kf_image_free(pixels);
}

static json_t *report(const kf_calibration_settings *settings, const kf_calibration *result,
                      const kf_board_image *images, int count) {
    json_t *json = kf_calibration_json(result), *list = json_array();
    kf_spec_write_into(kf_calibration_settings_spec, settings, json);
    for (int i = 0; i < count; i++)
        json_array_append_new(list, kf_board_image_json(&images[i]));
    json_object_set_new(json, "images", list);
    json_t *warnings = json_array();
    json_object_set_new(json, "warnings", warnings);
    for (int flag = 0; flag < KF_FLAG_COUNT; flag++)
        if (kf_flags_has(&result->flags, flag))
            json_array_append_new(
                warnings, json_sprintf("%s %s", kf_flag_meanings[flag], kf_flag_remedies[flag]));
    return json;
}

/* Returns how many are in the first camera's folder, which come first; 0 on failure. */
static int list_images(const char *first, const char *second, const char *glob, kf_text_list *paths,
                       kf_error *error) {
    if (kf_folder_list_frames(first, glob, NULL, 0, paths, error)) {
        int count = paths->count;
        return !second || kf_folder_list_frames(second, glob, NULL, 0, paths, error) ? count : 0;
    }
    if (second || glob || !kf_folder_list_cameras(first, NULL, 0, paths))
        return 0;
    size_t folder_length = kf_path_file_name(paths->items[0]) - paths->items[0];
    int count = 1;
    while (!strncmp(paths->items[count], paths->items[0], folder_length))
        count++;
    return count;
}

json_t *kf_calibration_of_folders(const char *first, const char *second, const char *glob,
                                  const json_t *given, kf_error *error) {
    kf_calibration_settings settings;
    __attribute__((cleanup(kf_text_list_free))) kf_text_list paths = {0};
    int first_count = kf_spec_read(kf_calibration_settings_spec, given, "", &settings, error)
                          ? list_images(first, second, glob, &paths, error)
                          : 0;
    if (!first_count)
        return NULL;
    kf_board_image *images = kf_alloc(paths.count, sizeof *images);
    name_images(&paths, first_count, images);
    for (int i = 0; i < paths.count; i++)
        read_image(paths.items[i], &settings.board, &images[i]);
    kf_calibration result;
    json_t *json = kf_calibrate(&settings, images, paths.count, &result, error)
                       ? report(&settings, &result, images, paths.count)
                       : NULL;
    kf_board_images_free(images, paths.count);
    return json;
}
