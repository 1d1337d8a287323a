/* An analysis's settings. */
#pragma once

#include "core/analysis/k_methods.h"
#include "core/dic/dic.h"
#include "core/fatigue/closure.h"
#include "core/fatigue/growth_settings.h"
#include "core/fem/q4.h"
#include "core/machine/settings.h"
#include "core/model/view.h"

typedef enum { KF_DIC_SUBSET, KF_DIC_Q4 } kf_dic_method;

typedef enum {
    KF_REFERENCE_AUTO,
    KF_REFERENCE_CYCLE,
    KF_REFERENCE_FIXED,
    KF_REFERENCE_UPDATING,
    KF_REFERENCE_IMPORTED /* never a setting: each field has its own */
} kf_reference_mode;

typedef struct {
    kf_dic_method method;
    kf_dic_settings subset;
    kf_q4_settings q4;
    char reference[KF_FRAME_NAME_SIZE];
    kf_reference_mode reference_mode;
} kf_correlation_settings;

typedef struct {
    kf_k_method_id method;
    kf_fit_settings williams;
} kf_mechanics_settings;

/* NaN: no alarm. */
typedef struct {
    double crack_length_mm, delta_K, da_dN_mm, lost_share, silence_s;
} kf_alarm_limits;

/* Whether the test is a first loading, or goes to and fro. */
typedef enum { KF_YIELDING_AUTO, KF_YIELDING_MONOTONIC, KF_YIELDING_CYCLIC } kf_yielding_kind;

typedef struct {
    kf_correlation_settings dic;
    kf_mechanics_settings fit;
    kf_cod_settings cod;
    kf_closure_settings closure;
    kf_growth_settings growth;
    kf_machine_settings machine;
    kf_yielding_kind yielding;
    int growth_tip; /* whose rates are given, by its number; 0 for the mean of 1 and 2 */
    bool live;
    bool trial; /* it is reported only if it is pinned */
    double cycle_timeout_s;
    kf_alarm_limits alarms;
} kf_settings;
