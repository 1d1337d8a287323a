/* A fatigue test analysed in this process: what the service keeps as a specimen, a sequence and
 * an analysis. Both libkfield and `kfield analyse` stand on it. */
#pragma once

#include "formats/records.h"
#include "library/frame_list.h"
#include "library/record_files.h"

/* As in kf_run_order, but that 0 threads are one a core. */
typedef struct {
    int threads;
    bool keeps_fields;
    bool (*progress)(void *context, double share);
    void *context;
} kf_test_wishes;

typedef struct {
    json_t *inputs;      /* "specimen" and "sequence", with the settings' overrides */
    json_t *settings;    /* in full */
    json_t *notes;       /* has "warnings" about the inputs */
    json_t *corrections; /* those in force */
    json_t *probes;      /* an order, or NULL */
    kf_analysis *analysis;
    kf_frame_list frames;
    kf_records *lengths; /* or NULL */
    char lengths_sha256[KF_SHA256_SIZE];
    json_t *record_files;
    kf_machine_results *machine; /* the run's */
    int *kept;                   /* for each frame of the run, its place in the list */
    kf_test_wishes wishes;
    kf_run_order *order; /* the run's, with a copy of the frames, whose list moves as it grows */
    kf_run *run;         /* of these very frames, or NULL */
} kf_test;

/* `setup` may have "specimen", "sequence", "settings", "corrections" and "probes". `name` is the
 * specimen's by default. */
kf_test *kf_test_new(const json_t *setup, const char *name, kf_error *error);
void kf_test_free(kf_test *test);

static inline void kf_test_free_indirect(kf_test **test) {
    kf_test_free(*test);
}

#define KF_SCOPED_TEST __attribute__((cleanup(kf_test_free_indirect))) kf_test *

/* Borrowed from the inputs; NULL if they were not given. */
const json_t *kf_test_geometry(const kf_test *test);
const json_t *kf_test_loading(const kf_test *test);

/* Takes the source, even if it fails. `values` may be NULL. */
bool kf_test_add_frame(kf_test *test, kf_frame_source *source, const json_t *values,
                       kf_error *error);
/* To be called when the inputs have changed. */
void kf_test_forget_run(kf_test *test);

/* Files to add, and how to read them. Any pointer may be NULL. */
typedef struct {
    const char *const *paths; /* of frames, or of folders of them */
    int path_count;
    const char *log, *crack_lengths, *mask; /* paths */
    const char *const *machine_records;     /* paths, the oldest first */
    int machine_record_count;
    const json_t *machine_map; /* for those, with offset_s */
    const char *second;        /* the path of camera 1's image, for one file */
    const char *pattern, *glob;
    const json_t *map;    /* column mappings, by the names of the API's query parameters */
    const json_t *values; /* given with the frames: an object for each path, in a list */
} kf_test_files;

/* It adds all or nothing. */
bool kf_test_add_files(kf_test *test, const kf_test_files *files, const kf_test_wishes *wishes,
                       kf_error *error);

bool kf_test_run(kf_test *test, const kf_test_wishes *wishes, kf_error *error);

/* After a run: the members of the API's analysis that apply with no server, and "warnings". */
json_t *kf_test_describe(const kf_test *test);
/* The laws as the API gives them. The caller frees the curve's points. */
json_t *kf_test_growth(const kf_history *history, kf_growth_points *curve);

typedef struct {
    char text[32];
} kf_growth_name;

/* Of a tip's growth curve, as a part of the results or a file; for 0, of the test's. */
kf_growth_name kf_tip_growth_name(int tip, const char *ending);
