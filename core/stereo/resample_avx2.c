enum { LANES = 8 };

#include "core/stereo/resample_lanes.h"

void kf_resample_avx2(const kf_resampling *line, float *out) {
    resample(*line, out);
}
