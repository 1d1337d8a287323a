enum { LANES = 4 };

#include "core/dic/kernels.h"
#include "core/stereo/resample_lanes.h"

void kf_resample_plain(const kf_resampling *line, float *out) {
    resample(*line, out);
}

void kf_resample(const kf_resampling *line, float *out) {
#ifdef __x86_64__
    const char *set = kf_kernels_chosen()->name;
    if (!strcmp(set, "avx512"))
        kf_resample_avx512(line, out);
    else if (!strcmp(set, "avx2"))
        kf_resample_avx2(line, out);
    else
#endif
        kf_resample_plain(line, out);
}
