#include "core/model/image.h"

#include "base/memory.h"
#include "base/parallel.h"

enum { HUGE_PAGE_PIXELS = 1 << 19 };

/* A file is decoded by one thread, but the kernel can clear its pages on several. */
static void touch_page(void *pixels, int page) {
    ((float *)pixels)[(size_t)page * HUGE_PAGE_PIXELS] = 0;
}

kf_image *kf_image_new(int width, int height, float full_scale) {
    kf_image *image = kf_alloc(1, sizeof *image);
    *image = (kf_image){width, height, full_scale,
                        kf_alloc_aligned((size_t)width * height, sizeof(float))};
    kf_parallel_for((int)((size_t)width * height / HUGE_PAGE_PIXELS), touch_page, image->pixels);
    return image;
}

void kf_image_free(kf_image *image) {
    if (image)
        free(image->pixels);
    free(image);
}
