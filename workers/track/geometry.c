#include "workers/track/geometry.h"

#include <stdlib.h>

static int compare(const void *left, const void *right) {
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double kf_track_median(double *values, int count) {
    qsort(values, count, sizeof *values, compare);
    return values[count / 2];
}
