/* libkfield: crack-tip mechanics from a fatigue test's images or displacement fields.
 *
 * Open a test, add its frames, run it, read the results, close it. Settings go in and results come
 * out as JSON text, with the names, units and axes of the REST API (openapi.yaml), so that new
 * members never change this header.
 *
 * Errors: a call that can fail takes a kfield_error last, which may be NULL, and returns false or
 * NULL after filling it. Bad input never ends the process, and a failed call leaves the test as it
 * was. Nothing is printed.
 * Threads: any number of threads may each use tests of their own; one test, one thread at a time.
 * The caller's locale and rounding mode do not matter. While any call lasts, OpenBLAS is set to one
 * thread for the whole process; the last call to return sets it back.
 * Memory: arguments are copied unless it is said otherwise. Free what is returned with kfield_free.
 */
#ifndef KFIELD_H
#define KFIELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define KFIELD_API __attribute__((visibility("default")))

typedef enum {
    KFIELD_BAD_INPUT = 1, /* the message names the cause, as the service's would */
    KFIELD_STOPPED,       /* by the progress function */
    KFIELD_FAILED         /* the machine's fault or ours, such as a full disk */
} kfield_error_kind;

typedef struct {
    kfield_error_kind kind;
    char message[512]; /* UTF-8 */
} kfield_error;

/* Grey levels, row after row with no padding; 0 is black. */
typedef struct {
    int width, height;
    float full_scale; /* the level at which the camera saturates, such as 255 */
    const float *pixels;
} kfield_image;

/* Displacements (u, v) at the points (x, y): pixels with y down, or millimetres with y up. */
typedef struct {
    size_t count;
    bool in_mm;
    int columns, rows; /* of a whole grid, stored row after row; 0 for scattered points */
    double window;     /* side of the square that each value averages over; 0 if it does not */
    const float *x, *y;
    const float *u, *v;        /* NaN where not measured */
    const float *sigma, *zncc; /* sd of u and v, and the match; may be NULL in an argument */
    const uint8_t *status;     /* for kfield_status_name; not read in an argument */
} kfield_field;

/* Column k has the name names[k], and its point i is values[k * point_count + i]. */
typedef struct {
    size_t column_count, point_count;
    const char *const *names;
    const float *values;
} kfield_columns;

typedef struct kfield_test kfield_test;

/* Such as "0.1.0". Static. */
KFIELD_API const char *kfield_version(void);

/* `setup` is {"specimen": ..., "sequence": ..., "settings": ..., "corrections": [...],
 * "probes": [...]}; each part may be left out. */
KFIELD_API kfield_test *kfield_open(const char *setup, kfield_error *error);
KFIELD_API void kfield_close(kfield_test *test);

/* Adds the images or exported fields in a folder, or one such file. They are read again by the run.
 * `options` may be NULL, or has any of {"log": path, "map": {...}, "pattern": ..., "glob": ...},
 * as `kfield analyse` takes them, and {"values": {"cycle": ..., "load_N": ...}} for one file.
 * {"mask": path} and {"crack_lengths": path} set those, and {"machine_record": path,
 * "machine_map": {...}} adds a test machine's record; with any of them, `path` may be NULL.
 * With two cameras, a folder's files are paired as by `kfield analyse`; for one file,
 * {"second": path} is camera 1's. */
KFIELD_API bool kfield_add_files(kfield_test *test, const char *path, const char *options,
                                 kfield_error *error);

/* Adds a frame from memory. `values` may be NULL, or is like {"cycle": 100, "load_N": 9810}.
 * Frames are put in order by cycle, time and name, and not by when they were added.
 * An image's pixels are not copied: they must stay as they are until the test is closed. */
KFIELD_API bool kfield_add_image(kfield_test *test, const char *name, const kfield_image *image,
                                 const char *values, kfield_error *error);
KFIELD_API bool kfield_add_field(kfield_test *test, const char *name, const kfield_field *field,
                                 const char *values, kfield_error *error);

/* Called on the thread that runs the test, several times a second, with the share that is done.
 * Returning false stops the run. It must not close the test. */
typedef bool kfield_progress(void *context, double share);

/* Analyses the frames. `threads` is 0 for all cores; results are the same for any number.
 * `progress` may be NULL. */
KFIELD_API bool kfield_run(kfield_test *test, int threads, kfield_progress *progress, void *context,
                           kfield_error *error);

/* After a run. `part` is "cycles", "frames" or "machine-cycles" (arrays), "growth", one tip's
 * "growth-tip-N", or "analysis" (the settings in full, the reference, and warnings about the
 * inputs). */
KFIELD_API char *kfield_results(kfield_test *test, const char *part, kfield_error *error);

/* After a run: what free probes read. `order` is like {"probes": [...]}, or NULL for the setup's.
 */
KFIELD_API char *kfield_probe(kfield_test *test, const char *order, kfield_error *error);

/* After a run: a frame's displacements from its reference. One block, with its columns. */
KFIELD_API kfield_field *kfield_frame_field(kfield_test *test, const char *name,
                                            kfield_error *error);

/* The same field by the API's names. With two cameras it also has the columns in space, from X_mm
 * on, and the surface's strains. One block. */
KFIELD_API kfield_columns *kfield_frame_columns(kfield_test *test, const char *name,
                                                kfield_error *error);

/* A calibration, as `kfield calibrate` prints it. `path` is a folder of a board's images, with the
 * API's `settings`, such as {"board": {...}}, and perhaps a "glob"; `second` is camera 1's folder
 * if that is apart. Or it is another program's file, and `settings` is NULL or {"mm_per_unit":
 * ...}. */
KFIELD_API char *kfield_calibrate(const char *path, const char *second, const char *settings,
                                  kfield_error *error);

/* Such as "ok" or "on_crack"; NULL past the last. Static. */
KFIELD_API const char *kfield_status_name(int status);

KFIELD_API void kfield_free(void *returned);

#ifdef __cplusplus
}
#endif

#endif
