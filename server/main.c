#include "server/base/version.h"

#include <stdio.h>

int main(void) {
    printf("kfield %s\n", kf_version);
    return 0;
}
