enum { LANES = 16 };

#include "core/stereo/resample_lanes.h"

void kf_resample_avx512(const kf_resampling *line, float *out) {
    resample(*line, out);
}
