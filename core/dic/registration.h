#pragma once

#include "core/dic/dic.h"
#include "core/dic/template.h"

/* By least squares. */
kf_motion kf_motion_of_matches(const kf_template_match *matches, int count);

/* The rigid motion of the material from one view to another. `within` is where it lies in the
 * first; that and `guess` may be NULL. False if they share too little to tell. */
bool kf_dic_register(const kf_image *before, const kf_image *after, const kf_dic_part *within,
                     const kf_motion *guess, kf_motion *motion);
