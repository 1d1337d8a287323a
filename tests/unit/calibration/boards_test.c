/* From rendered boards to cameras. */
#include "base/memory.h"
#include "core/calibration/calibration.h"
#include "core/math/placement.h"
#include "tests/unit/support/cracks.h"

#include <stdio.h>

enum { POSES = 8, COLUMNS = 7, ROWS = 6, PITCH_MM = 4 };

static const kf_camera CAMERAS[] = {
    {.fx_px = 900, .fy_px = 902, .cx_px = 205, .cy_px = 158, .k1 = -0.2},
    {.fx_px = 920,
     .fy_px = 921,
     .cx_px = 196,
     .cy_px = 163,
     .k1 = 0.1,
     .rotation_deg = {0, 20, 0},
     .translation_mm = {-41, 0, 7}}};

/* From 0 to 1, in pitches from the first point. */
static double darkness(kf_board_type type, double s, double t) {
    double margin = fmin(fmin(s + 1, COLUMNS - s), fmin(t + 1, ROWS - t));
    if (type == KF_BOARD_CHESSBOARD)
        return (1 + tanh(8 * sin(M_PI * s)) * tanh(8 * sin(M_PI * t))) * (1 + tanh(25 * margin)) /
               4;
    return margin < 0.5 ? 0 : (1 + tanh(25 * (0.22 - hypot(s - round(s), t - round(t))))) / 2;
}

static kf_image *photograph(kf_board_type type, int camera, int pose) {
    double round_rad = 2 * M_PI * pose / POSES, c = cos(round_rad), s = sin(round_rad);
    kf_placement to_board = kf_placement_inverse(
        kf_placement_of((kf_vector){22 * c, 22 * s - 10, 8 * s}, (kf_vector){4 * s, 2 * c, 120}));
    kf_placed_camera placed = kf_camera_place(&CAMERAS[camera]);
    kf_vector eye = kf_placement_apply(&to_board, placed.eye_mm);
    kf_image *image = kf_image_new(400, 320, 255);
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) {
            kf_vector ray =
                kf_rotation_apply(&to_board.rotation, kf_camera_ray(&placed, (kf_point){x, y}));
            kf_vector met = kf_vector_sub(eye, kf_vector_scale(ray, eye.z / ray.z));
            image->pixels[y * image->width + x] =
                round(215 - 180 * darkness(type, met.x / PITCH_MM + (COLUMNS - 1) / 2.,
                                           met.y / PITCH_MM + (ROWS - 1) / 2.));
        }
    return image;
}

static void check_calibration(kf_board_type type) {
    kf_calibration_settings settings = {
        .board = {.type = type, .columns = COLUMNS, .rows = ROWS, .pitch_mm = PITCH_MM}};
    kf_board_image *images = kf_alloc(2 * POSES, sizeof *images);
    for (int i = 0; i < 2 * POSES; i++) {
        snprintf(images[i].name, sizeof images[i].name, "%d", i / 2);
        images[i].camera = i % 2;
        kf_image *pixels = photograph(type, i % 2, i / 2);
        kf_board_image_read(&images[i], &settings.board, pixels, NULL);
        kf_image_free(pixels);
    }
    kf_calibration got;
    kf_error error;
    cr_assert(kf_calibrate(&settings, images, 2 * POSES, &got, &error), "%s", error.message);
    cr_assert_eq(got.pose_count, POSES);
    for (int k = 0; k < 2; k++)
        assert_near(got.cameras[k].fx_px, CAMERAS[k].fx_px, 2);
    assert_near(got.cameras[1].rotation_deg.y, 20, 0.1);
    assert_near(got.baseline_mm, hypot(41, 7), 0.05);
    kf_board_images_free(images, 2 * POSES);
}

Test(boards, a_chessboard_gives_the_cameras) {
    check_calibration(KF_BOARD_CHESSBOARD);
}

Test(boards, a_grid_of_dots_gives_the_cameras) {
    check_calibration(KF_BOARD_DOTS);
}
