/* Virtual gauges: the jump between the crack's faces, in crack axes, at distances behind the tip.
 * What cannot be measured is NaN, with a flag that says why. */
#pragma once

#include "core/model/field.h"
#include "core/model/flags.h"
#include "core/model/scene.h"

enum { KF_GAUGES_MAX = 16 };

typedef enum { KF_GAUGES_ON_TIP, KF_GAUGES_ON_MATERIAL } kf_gauge_mount;

typedef struct {
    int gauge_count; /* 0: three distances that suit the field's resolution */
    double behind_tip_mm[KF_GAUGES_MAX];
    kf_gauge_mount fixed_to;
    double d_n, flow_stress_MPa; /* in delta J = flow stress x delta CTOD / d_n; NaN: the yield */
} kf_cod_settings;

typedef struct {
    double behind_tip_mm; /* from this cycle's tip */
    double opening_mm, sliding_mm, magnitude_mm;
} kf_gauge;

enum { KF_STATIONS_MAX = 14 };

typedef struct {
    double behind_tip_mm, opening_mm, opening_sd_mm;
} kf_station;

typedef struct {
    int count;
    kf_station crack_profile[KF_STATIONS_MAX];
    double K_I_about_tip; /* where the material ends; NaN if K_I is about that tip, or ahead */
} kf_profile;

typedef struct {
    int count;
    kf_gauge cod[KF_GAUGES_MAX];
    kf_flags flags;
    kf_profile profile; /* only a frame has one; see profile.h */
} kf_gauges;

/* `advance_mm` is the tip's growth since the first cycle, for gauges fixed to the material.
 * NULL `field` stands for one that could not be measured. */
void kf_gauges_read(const kf_field *field, const kf_scene *scene, const kf_cod_settings *settings,
                    double advance_mm, kf_gauges *result);

/* One gauge. False, and NaN readings, if it cannot be measured. */
bool kf_gauge_read(const kf_field *field, const kf_scene *scene, double behind_tip_mm,
                   kf_gauge *gauge);
/* At the distances that they come with. One that cannot be read has no opening. */
void kf_gauge_read_each(const kf_field *field, const kf_scene *scene, kf_gauge *gauges, int count);

/* The least distance behind the tip that a field resolves well, in its own units. */
double kf_gauge_resolution(const kf_field *field);
