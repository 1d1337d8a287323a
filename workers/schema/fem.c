#include "workers/schema/fem.h"

#include "workers/fem/q4.h"

const kf_spec kf_q4_settings_spec[] = {
    {KF_INTEGER(kf_q4_settings, element_px), KF_RANGE(8, 128), KF_DEFAULT(16)},
    {KF_NUMBER(kf_q4_settings, regularisation_px), KF_RANGE(0, 1024), KF_DEFAULT(0)},
    {0}};
