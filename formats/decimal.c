/* A value is m 2^e, so times 10^k it is m 5^k / 2^s with s = -(e + k). For usual sizes m 5^k fits
 * 128 bits, and both the rounding and the test of reading back are exact. printf does the rest. */
#include "formats/decimal.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

__extension__ typedef unsigned __int128 wide;

enum { POWER_MAX = 31, SHIFT_MAX = 124, TEXT_SIZE = 32 };

typedef struct {
    int mantissa_bits, fewest_digits, most_digits, digits_step;
} precision;

static wide raised(wide base, int exponent) {
    wide product = 1;
    for (; exponent; exponent /= 2, base *= base)
        product *= exponent % 2 ? base : 1;
    return product;
}

/* `count` digits, of which the first stands for 10^power. As power < count, only a small value
 * takes an exponent. */
static void append_digits(kf_buffer *out, uint64_t number, int count, int power) {
    char digits[TEXT_SIZE];
    for (int i = count; i-- > 0; number /= 10)
        digits[i] = (char)('0' + number % 10);
    int whole = power < -4 ? 1 : power + 1;
    while (count > whole && digits[count - 1] == '0')
        count--;
    if (whole <= 0) {
        kf_buffer_append(out, "0.000", 2 - whole);
        kf_buffer_append(out, digits, count);
        return;
    }
    kf_buffer_append(out, digits, whole);
    if (count > whole) {
        kf_buffer_append(out, ".", 1);
        kf_buffer_append(out, digits + whole, count - whole);
    }
    if (power < -4)
        kf_buffer_append(out,
                         (char[]){'e', '-', (char)('0' - power / 10), (char)('0' - power % 10)}, 4);
}

/* False, with nothing written, if the value is too large or small for this way. */
static bool append_exactly(kf_buffer *out, double size, precision kind) {
    int exponent, power = (int)floor(log10(size));
    double fraction = frexp(size, &exponent);
    uint64_t mantissa = (uint64_t)ldexp(fraction, kind.mantissa_bits);
    for (int count = kind.fewest_digits;; count += kind.digits_step) {
        int k = count - 1 - power, shift = kind.mantissa_bits - exponent - k;
        if (k < 0 || k > POWER_MAX || shift < 1 || shift > SHIFT_MAX)
            return false;
        wide spacing = raised(5, k), scaled = mantissa * spacing, one = (wide)1 << shift;
        wide number = scaled >> shift, rest = scaled & (one - 1), least = raised(10, count - 1);
        bool up = 2 * rest > one || (2 * rest == one && number % 2);
        if (number < least || number + up >= 10 * least)
            return false;
        /* Below a power of two, values lie twice as close. */
        wide doubled_miss = up ? 2 * (one - rest) : (fraction == 0.5 ? 4 : 2) * rest;
        if (doubled_miss < spacing || count == kind.most_digits) {
            append_digits(out, (uint64_t)number + up, count, power);
            return true;
        }
    }
}

static void append(kf_buffer *out, double value, precision kind) {
    double size = fabs(value);
    if (value <= 0)
        kf_buffer_append(out, value < 0 ? "-" : "0", 1);
    if (size == 0 || append_exactly(out, size, kind))
        return;
    char text[TEXT_SIZE] = "";
    for (int count = kind.fewest_digits; count <= kind.most_digits; count += kind.digits_step) {
        snprintf(text, sizeof text, "%.*g", count, size);
        if ((kind.mantissa_bits == FLT_MANT_DIG ? strtof(text, NULL) : strtod(text, NULL)) == size)
            break;
    }
    kf_buffer_append_text(out, text);
}

void kf_decimal_append_double(kf_buffer *out, double value) {
    append(out, value, (precision){DBL_MANT_DIG, DBL_DIG, DBL_DECIMAL_DIG, 1});
}

void kf_decimal_append_short_or_full(kf_buffer *out, double value) {
    if (value == 0 && signbit(value))
        kf_buffer_append(out, "-", 1);
    append(out, value,
           (precision){DBL_MANT_DIG, DBL_DIG, DBL_DECIMAL_DIG, DBL_DECIMAL_DIG - DBL_DIG});
}

void kf_decimal_append_float(kf_buffer *out, float value) {
    append(out, value, (precision){FLT_MANT_DIG, FLT_DIG + 1, FLT_DECIMAL_DIG, 1});
}
