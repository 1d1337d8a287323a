#include "formats/schema/track.h"

#include "core/model/shape.h"
#include "core/track/track.h"
#include "formats/schema/common.h"

static const kf_spec edge_spec[] = {{KF_POSITIONS(kf_edge, points, count)}, {0}};

const kf_spec kf_outline_spec[] = {{KF_RENAMED(kf_outline, edges, "outline", KF_SPEC_LIST),
                                    .tag_offset = offsetof(kf_outline, count),
                                    .item_size = sizeof(kf_edge),
                                    .item = KF_ITEM(KF_SPEC_OBJECT, .members = edge_spec)},
                                   {0}};

const kf_spec kf_shape_spec[] = {
    {KF_INLINE(kf_shape, outline, kf_outline_spec)},
    {KF_LIST(kf_shape, cracks, crack_count, KF_ITEM(KF_SPEC_OBJECT, .members = kf_crack_spec))},
    {KF_NUMBER(kf_shape, edge_sd)},
    {KF_NUMBER(kf_shape, line_sd)},
    {0}};

static const kf_spec datum_spec[] = {
    {KF_CHOICE(kf_track_datum, place, KF_WORDS("elsewhere", "notch", "edge", "hole"))},
    {KF_NUMBER(kf_track_datum, to_back_face)},
    {KF_NUMBER(kf_track_datum, to_front_face)},
    {0}};

static const kf_spec known_crack_spec[] = {
    {KF_INTEGER(kf_known_crack, number)},     {KF_INTEGER(kf_known_crack, crack)},
    {KF_PAIR(kf_known_crack, root)},          {KF_PAIR(kf_known_crack, middle)},
    {KF_PAIR(kf_known_crack, tip)},           {KF_PAIR(kf_known_crack, first_tip)},
    {KF_PAIR(kf_known_crack, reference_tip)}, {0}};

const kf_spec kf_track_spec[] = {
    {KF_OBJECT(kf_track, crack, kf_crack_spec)},
    {KF_PAIR(kf_track, origin)},
    {KF_PAIR(kf_track, axis)},
    {KF_OBJECT(kf_track, datum, datum_spec)},
    {KF_PAIR(kf_track, reference_tip)},
    {KF_PAIR(kf_track, searched_to)},
    {KF_BOOL(kf_track, found)},
    {KF_BOOL(kf_track, seen)},
    {KF_FLAGS(kf_track)},
    {KF_LIST(kf_track, others, other_count, KF_ITEM(KF_SPEC_OBJECT, .members = known_crack_spec))},
    {0}};
