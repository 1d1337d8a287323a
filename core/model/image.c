#include "core/model/image.h"

#include "base/memory.h"
#include "base/parallel.h"

kf_image *kf_image_new(int width, int height, float full_scale) {
    kf_image *image = kf_alloc(1, sizeof *image);
    *image = (kf_image){width, height, full_scale,
                        kf_alloc_aligned((size_t)width * height, sizeof(float))};
    kf_parallel_touch(image->pixels, (size_t)width * height * sizeof(float));
    return image;
}

void kf_image_free(kf_image *image) {
    if (image)
        free(image->pixels);
    free(image);
}
