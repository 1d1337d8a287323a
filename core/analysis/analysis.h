/* An analysis, its frames and its cycles, as the stages take them. */
#pragma once

#include "base/hash.h"
#include "core/analysis/fault.h"
#include "core/analysis/results.h"
#include "core/analysis/settings.h"
#include "core/model/correction.h"

typedef enum {
    KF_NUMBERS_GIVEN,    /* the frames came with cycle numbers */
    KF_NUMBERS_SINGLE,   /* a ramp or a pair: one cycle */
    KF_NUMBERS_COUNTED,  /* inferred, and no cycle can have passed unseen */
    KF_NUMBERS_UNCOUNTED /* inferred, and some may have */
} kf_cycle_numbers;

/* The loads that a table of crack lengths states may be NULL, and NaN for an empty cell. */
typedef struct {
    size_t count;
    double *cycles, *lengths_mm, *max_N, *min_N;
} kf_length_table;

/* About 100 kB: keep it off the stack. */
typedef struct {
    kf_settings settings;
    kf_view view; /* with the settings' overrides, as is the material */
    kf_material material;
    kf_geometry geometry;
    kf_corrections corrections;       /* borrowed */
    char mask_sha256[KF_SHA256_SIZE]; /* empty for none */
    bool imported;                    /* the frames are fields, not images */
    int width_px, height_px;          /* of the images; 0 with none */
    /* Decided by the plan. */
    kf_reference_mode mode;
    char reference_name[KF_FRAME_NAME_SIZE]; /* if the cycles share one */
    kf_cycle_numbers cycle_numbers;
} kf_analysis;

typedef struct {
    char name[KF_FRAME_NAME_SIZE];
    char sha256[KF_SHA256_SIZE]; /* of its file; frames with the same hash and page are alike */
    int page;
    int64_t cycle; /* -1 if it has none */
    double load_N;
    kf_point stage_mm;
    char import_key[KF_SHA256_SIZE]; /* of an imported field: a hash of the file and its reading */
    char key_name[KF_FRAME_NAME_SIZE];  /* with an updating reference: the frame it is matched to */
    char field_key[KF_SHA256_SIZE];     /* of its field in the cache; empty until it is measured */
    kf_fault fault;                     /* as its cycle's screening found it */
    char second_sha256[KF_SHA256_SIZE]; /* of camera 1's file, or empty */
    bool lacks_image;                   /* that the analysis needs, from either camera */
    int camera;                         /* 1 in a copy that stands for the second image */
} kf_frame;

/* A tip beside the first, as the range field placed it. */
typedef struct {
    int number, crack; /* through the test, and in this cycle's shape */
    kf_tip_mechanics fit;
} kf_other_tip;

typedef struct {
    const kf_analysis *analysis;
    int64_t number;
    int frame_count;
    kf_frame low, high;
    kf_frame reference; /* for imported fields it has no name */
    bool lacks_extreme;
    kf_flags choice_flags; /* how the plan chose the extremes round spoilt frames */
    char failure[KF_REASON_SIZE];
    bool has_motion, has_fit;
    kf_motion motion;     /* of the material since the cycle before, from the survey */
    kf_cycle_track state; /* from tracking */
    kf_tip_mechanics fit; /* the Williams fit that places the first tip, from the range */
    int other_count;
    kf_other_tip other_tips[KF_SHAPE_CRACKS_MAX - 1]; /* by rising number */
} kf_cycle;

/* As the view's face shows it: a material's axes are stated for the front. */
kf_material kf_analysis_material(const kf_analysis *analysis);

bool kf_is_by_subsets(const kf_analysis *analysis);
bool kf_is_stereo(const kf_analysis *analysis);
bool kf_is_same_frame(const kf_frame *a, const kf_frame *b);
bool kf_is_same_image(const kf_frame *a, const kf_frame *b);
/* True if the frame is matched to a later key frame, and not to the cycle's reference itself. */
bool kf_is_by_way_of_key(const kf_cycle *cycle, const kf_frame *frame);

/* A cycle's stated loads: those of the table's row for it, else the loading's, else NaN. */
kf_load_block kf_stated_loads(const kf_analysis *analysis, double cycle, double table_min_N,
                              double table_max_N);
