#include "formats/schema/settings.h"

#include "base/memory.h"
#include "formats/schema/camera.h"
#include "formats/schema/dic.h"
#include "formats/schema/fatigue.h"
#include "formats/schema/fem.h"
#include "formats/schema/fracture.h"
#include "formats/schema/machine.h"
#include "formats/schema/specimen.h"
#include "formats/schema/view.h"

#include <string.h>

const char *const kf_reference_mode_names[] = {"auto", "cycle", "fixed", "updating", "imported"};

const char *const kf_cycle_numbers_names[] = {"given", "single", "counted", "uncounted"};

static const char *const view_overrides[] = {"crack", "roi_px", "holes_px", "outline", "mm_per_px",
                                             "scale", "anchor", "loading",  "tube"};

static bool check_correlation(const void *object, kf_error *error) {
    const kf_correlation_settings *dic = object;
    if (*dic->reference && dic->reference_mode == KF_REFERENCE_CYCLE)
        return kf_fail(error, KF_INVALID,
                       "with reference_mode cycle each cycle has its own reference; leave out "
                       "reference, or use the mode fixed");
    return true;
}

static const kf_spec correlation_spec[] = {
    {KF_CHOICE(kf_correlation_settings, method, KF_WORDS("subset", "q4"))},
    {KF_INLINE(kf_correlation_settings, subset, kf_dic_settings_spec)},
    {KF_INLINE(kf_correlation_settings, q4, kf_q4_settings_spec)},
    {KF_TEXT(kf_correlation_settings, reference)},
    {KF_CHOICE(kf_correlation_settings, reference_mode,
               KF_WORDS("auto", "cycle", "fixed", "updating"))},
    {KF_CHECK(check_correlation)},
    {0}};

static const kf_spec mechanics_spec[] = {
    {KF_CHOICE(kf_mechanics_settings, method, kf_k_method_names)},
    {KF_INLINE(kf_mechanics_settings, williams, kf_fit_settings_spec)},
    {0}};

static const kf_spec alarm_spec[] = {
    {KF_NUMBER(kf_alarm_limits, crack_length_mm), KF_POSITIVE(1e6)},
    {KF_NUMBER(kf_alarm_limits, delta_K), KF_POSITIVE(1e4)},
    {KF_NUMBER(kf_alarm_limits, da_dN_mm), KF_POSITIVE(1e3)},
    {KF_NUMBER(kf_alarm_limits, lost_share), KF_POSITIVE(1), KF_DEFAULT(0.5)},
    {KF_NUMBER(kf_alarm_limits, silence_s), KF_POSITIVE(1e9), KF_DEFAULT(600)},
    {0}};

/* At the top of the settings, a key's path is its name. */
static bool check_view_override(const json_t *json, const char *path, void *value,
                                kf_error *error) {
    (void)value;
    if (!json || !*path)
        return true;
    KF_SCOPED kf_view *view = kf_alloc(1, sizeof *view);
    json_auto_t *object = json_pack("{sO}", path, json);
    return kf_spec_read(kf_view_spec, object, "", view, error);
}

static bool check_material_override(const json_t *json, const char *path, void *value,
                                    kf_error *error) {
    (void)value;
    kf_material material;
    return kf_spec_read(kf_material_spec, json, path, &material, error);
}

static bool check_geometry_override(const json_t *json, const char *path, void *value,
                                    kf_error *error) {
    (void)value;
    kf_geometry geometry;
    return !json || json_is_null(json) ||
           kf_spec_read(kf_geometry_spec, json, path, &geometry, error);
}

static json_t *write_null(const void *value) {
    (void)value;
    return json_null();
}

#define OVERRIDE(key, checker) \
    .name = (key), .type = KF_SPEC_CUSTOM, .read = (checker), .write = write_null

const kf_spec kf_settings_spec[] = {
    {KF_OBJECT(kf_settings, dic, correlation_spec)},
    {KF_OBJECT(kf_settings, fit, mechanics_spec)},
    {KF_OBJECT(kf_settings, cod, kf_cod_settings_spec)},
    {KF_OBJECT(kf_settings, closure, kf_closure_settings_spec)},
    {KF_OBJECT(kf_settings, growth, kf_growth_settings_spec)},
    {KF_OBJECT(kf_settings, machine, kf_machine_settings_spec)},
    {KF_CHOICE(kf_settings, yielding, KF_WORDS("auto", "monotonic", "cyclic"))},
    {KF_INTEGER(kf_settings, growth_tip), KF_RANGE(1, KF_TIP_NUMBER_MAX), .word = "mean"},
    {KF_BOOL(kf_settings, live)},
    {KF_BOOL(kf_settings, trial)},
    {KF_NUMBER(kf_settings, cycle_timeout_s), KF_POSITIVE(86400), KF_DEFAULT(10)},
    {KF_OBJECT(kf_settings, alarms, alarm_spec)},
    {OVERRIDE("crack", check_view_override)},
    {OVERRIDE("roi_px", check_view_override)},
    {OVERRIDE("holes_px", check_view_override)},
    {OVERRIDE("outline", check_view_override)},
    {OVERRIDE("mm_per_px", check_view_override)},
    {OVERRIDE("scale", check_view_override)},
    {OVERRIDE("anchor", check_view_override)},
    {OVERRIDE("loading", check_view_override)},
    {OVERRIDE("tube", check_view_override)},
    {OVERRIDE("geometry", check_geometry_override)},
    {OVERRIDE("material", check_material_override)},
    {0}};

static bool copy_if_given(const json_t *from, const char *key, json_t *to) {
    json_t *value = json_object_get(from, key);
    return value && !json_is_null(value) && json_object_set(to, key, value) == 0;
}

json_t *kf_settings_complete(const json_t *given, kf_settings *settings, kf_error *error) {
    if (!kf_spec_read(kf_settings_spec, given, "", settings, error))
        return NULL;
    if (json_is_number(json_object_get(given, "mm_per_px")) &&
        json_is_object(json_object_get(given, "scale"))) {
        kf_error_set(error, KF_INVALID, "give mm_per_px or scale, not both");
        return NULL;
    }
    json_t *full = kf_spec_write(kf_settings_spec, settings);
    for (size_t i = 0; i < KF_COUNT(view_overrides); i++)
        copy_if_given(given, view_overrides[i], full);
    copy_if_given(given, "geometry", full);
    copy_if_given(given, "material", full);
    return full;
}

static bool is_plane_strain(const json_t *material) {
    const char *state = json_string_value(json_object_get(material, "state"));
    return state && strcmp(state, "plane_strain") == 0;
}

/* Elastic constants of one kind take the place of the specimen's of the other kind. */
static void drop_other_constants(const json_t *given, json_t *material) {
    if (json_is_object(json_object_get(given, "orthotropic"))) {
        json_object_set_new(material, "E_MPa", json_null());
        json_object_set_new(material, "poisson_ratio", json_null());
        json_object_set_new(material, "state", json_string("plane_stress"));
    } else if (json_is_number(json_object_get(given, "E_MPa")) ||
               json_is_number(json_object_get(given, "poisson_ratio")) || is_plane_strain(given)) {
        json_object_del(material, "orthotropic");
    }
}

void kf_settings_override(const json_t *settings, json_t *inputs) {
    json_t *view = json_object_get(inputs, "sequence");
    for (size_t i = 0; i < KF_COUNT(view_overrides); i++)
        copy_if_given(settings, view_overrides[i], view);
    if (json_is_number(json_object_get(settings, "mm_per_px")))
        json_object_set_new(view, "scale", json_null());
    if (json_is_object(json_object_get(settings, "scale")))
        json_object_set_new(view, "mm_per_px", json_null());
    kf_view_add_camera_lens(view);

    json_t *specimen = json_object_get(inputs, "specimen");
    copy_if_given(settings, "geometry", specimen);
    json_t *material = json_object_get(settings, "material"), *value;
    if (json_is_object(material) && !json_is_object(json_object_get(specimen, "material")))
        json_object_set_new(specimen, "material", json_object());
    drop_other_constants(material, json_object_get(specimen, "material"));
    const char *key;
    json_object_foreach (material, key, value) {
        copy_if_given(material, key, json_object_get(specimen, "material"));
    }
}
