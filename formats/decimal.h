/* Numbers as text, quickly, for replies that hold millions of them. */
#pragma once

#include "base/buffer.h"

/* A finite value as printf's %.*g gives it, with the fewest digits that read back the same: from 15
 * for a double, and from 7 for a float. Zero has no sign. */
void kf_decimal_append_double(kf_buffer *out, double value);
void kf_decimal_append_float(kf_buffer *out, float value);
/* With 15 digits or else 17, as stored JSON has them, and with the sign of a zero. */
void kf_decimal_append_short_or_full(kf_buffer *out, double value);
