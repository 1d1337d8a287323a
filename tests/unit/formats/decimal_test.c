#include "formats/decimal.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void compare_with_printf(double value, bool as_float) {
    KF_SCOPED_BUFFER got = {0};
    char wanted[32];
    value = as_float ? (float)value : value;
    for (int digits = as_float ? 7 : 15; digits <= 17; digits++) {
        snprintf(wanted, sizeof wanted, "%.*g", digits, value + 0.0);
        if ((as_float ? strtof(wanted, NULL) : strtod(wanted, NULL)) == value)
            break;
    }
    if (as_float)
        kf_decimal_append_float(&got, (float)value);
    else
        kf_decimal_append_double(&got, value);
    if (strcmp(got.data, wanted) != 0)
        cr_assert_fail("%a gave %s, and not %s", value, got.data, wanted);
}

static void compare_short_or_full(double value) {
    KF_SCOPED_BUFFER got = {0};
    char wanted[32];
    snprintf(wanted, sizeof wanted, "%.15g", value);
    if (strtod(wanted, NULL) != value)
        snprintf(wanted, sizeof wanted, "%.17g", value);
    kf_decimal_append_short_or_full(&got, value);
    if (strcmp(got.data, wanted) != 0)
        cr_assert_fail("%a gave %s, and not %s", value, got.data, wanted);
}

static void compare_around(double value) {
    const double near[] = {value, nextafter(value, 0), nextafter(value, INFINITY),
                           nextafterf((float)value, 0), nextafterf((float)value, INFINITY)};
    for (int i = 0; i < 5; i++) {
        compare_with_printf(i % 2 ? -near[i] : near[i], false);
        compare_with_printf(i % 2 ? -near[i] : near[i], true);
        compare_short_or_full(i % 2 ? -near[i] : near[i]);
    }
}

Test(decimal, gives_the_text_of_printf) {
    compare_around(0);
    for (int power = -120; power <= 120; power++) {
        compare_around(ldexp(1, power));
        compare_around(pow(10, power % 38));
    }
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 10000; i++) {
        compare_around(pow(10, 50 * erand48(seed) - 30));
        compare_around(ldexp(floor(1e6 * erand48(seed)), -i % 24)); /* with ties */
        compare_around(floor(1e6 * erand48(seed)) / pow(10, i % 12));
    }
}
