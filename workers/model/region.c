#include "workers/model/region.h"

/* Even-odd rule. */
bool kf_polygon_contains(const kf_polygon *polygon, kf_point p) {
    bool inside = false;
    for (int i = 0, before = polygon->count - 1; i < polygon->count; before = i++) {
        kf_point a = polygon->points[before], b = polygon->points[i];
        if ((a.y > p.y) != (b.y > p.y) && p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x))
            inside = !inside;
    }
    return inside;
}

static bool mask_contains(const kf_region *region, kf_point p) {
    const kf_image *mask = region->mask;
    kf_point at = kf_motion_apply(kf_motion_inverse(region->mask_motion), p);
    long x = lround(at.x), y = lround(at.y);
    if (x < 0 || y < 0 || x >= mask->width || y >= mask->height)
        return true; /* the mask says nothing of what came into view later */
    return mask->pixels[y * mask->width + x] > 0;
}

bool kf_region_contains(const kf_region *region, kf_point p) {
    if (region->outline.count && !kf_polygon_contains(&region->outline, p))
        return false;
    for (int i = 0; i < region->hole_count; i++)
        if (kf_polygon_contains(&region->holes[i], p))
            return false;
    return !region->mask || mask_contains(region, p);
}

static void move_polygon(kf_polygon *polygon, kf_motion motion) {
    for (int i = 0; i < polygon->count; i++)
        polygon->points[i] = kf_motion_apply(motion, polygon->points[i]);
}

void kf_region_move(kf_region *region, kf_motion motion) {
    move_polygon(&region->outline, motion);
    for (int i = 0; i < region->hole_count; i++)
        move_polygon(&region->holes[i], motion);
    region->mask_motion = kf_motion_then(region->mask_motion, motion);
}
