#include "core/analysis/results.h"

#define MISSING(name) .name = NAN,

kf_frame_mechanics kf_frame_mechanics_blank(void) {
    return (kf_frame_mechanics){
        .K_I = NAN, .K_I_sd = NAN, .K_II = NAN, .K_II_sd = NAN, .T_MPa = NAN, .T_sd_MPa = NAN};
}

kf_frame_result kf_frame_result_blank(void) {
    return (kf_frame_result){.method = KF_K_NONE,
                             .effective_tip = KF_NO_POINT,
                             .gauges.profile.K_I_about_tip = NAN,
                             .mechanics = kf_frame_mechanics_blank(),
                             KF_FRAME_NUMBERS(MISSING)};
}

kf_tip_mechanics kf_tip_mechanics_blank(void) {
    return (kf_tip_mechanics){KF_NO_POINT, NAN, NAN, NAN, NAN, NAN, NAN,
                              NAN,         NAN, NAN, NAN, NAN, NAN, .material = {KF_NO_POINT, NAN}};
}

kf_tip_result kf_tip_result_blank(void) {
    return (kf_tip_result){.method = KF_K_NONE,
                           .mechanics = kf_tip_mechanics_blank(),
                           .opening.ctod = {NAN, NAN, NAN, NAN, NAN, {{0}}},
                           .closure = kf_closure_blank(),
                           KF_TIP_NUMBERS(MISSING)};
}

void kf_cycle_result_clear(kf_cycle_result *result) {
    *result = (kf_cycle_result){.first = kf_tip_result_blank(),
                                .handbook = kf_handbook_nothing(),
                                .origin = KF_NO_POINT,
                                .lost_share = NAN,
                                KF_CYCLE_NUMBERS(MISSING)};
}
