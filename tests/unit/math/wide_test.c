#include "core/math/wide.h"
#include "tests/unit/support/cracks.h"

Test(wide, the_angle_is_the_c_librarys_all_round) {
    for (int i = -3141; i <= 3141; i++) {
        float x = 37 * cosf((float)i / 1000), y = 37 * sinf((float)i / 1000);
        assert_near(kf_wide_atan2(y, x), atan2f(y, x), 2e-5);
    }
}

Test(wide, the_logarithm_is_the_c_librarys) {
    for (int i = -9000; i <= 9000; i++) {
        float value = expf((float)i / 1000);
        assert_near(kf_wide_log(value), logf(value), 2e-5);
    }
}
