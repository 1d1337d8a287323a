#include "formats/schema/machine.h"

#include "base/memory.h"
#include "formats/schema/common.h"
#include "formats/schema/fatigue.h"
#include "formats/schema/results.h"

const char *const kf_machine_way_names[] = {"compliance", "potential", NULL};

static const double CYCLE_MOST = 1e15;

static const kf_spec known_spec[] = {
    {KF_NUMBER(kf_known_length, cycle), KF_RANGE(0, CYCLE_MOST)},
    {KF_NUMBER(kf_known_length, length_mm), KF_POSITIVE(1e6), .required = true},
    {0}};

static const kf_spec front_spec[] = {
    {KF_NUMBER(kf_crack_front, cycle), KF_RANGE(0, CYCLE_MOST)},
    {KF_LIST(kf_crack_front, lengths_mm, count, KF_ITEM(KF_SPEC_NUMBER, KF_POSITIVE(1e6))),
     KF_RANGE(1, KF_FRONT_READINGS_MAX), .required = true},
    {0}};

static bool check_potential(const void *object, kf_error *error) {
    const kf_machine_settings *settings = object;
    const kf_point *rows = settings->potential_table;
    if (settings->curve_count && settings->probe_span_mm > 0)
        return kf_fail(error, KF_INVALID,
                       "give probe_span_mm for Johnson's formula or a potential_table, not both");
    for (int i = 1; i < settings->curve_count; i++)
        if (rows[i].x <= rows[i - 1].x || rows[i].y <= rows[i - 1].y)
            return kf_fail(error, KF_INVALID,
                           "potential_table[%d] is [%g, %g] after [%g, %g]; both the potential and "
                           "the length must rise from row to row",
                           i, rows[i].x, rows[i].y, rows[i - 1].x, rows[i - 1].y);
    return true;
}

const kf_spec kf_machine_settings_spec[] = {
    {KF_CHOICE(kf_machine_settings, gauge, KF_WORDS("front_face", "load_line"))},
    {KF_NUMBER(kf_machine_settings, gauge_span_mm), KF_RANGE(0, 1e4), KF_DEFAULT(0)},
    {KF_NUMBER(kf_machine_settings, probe_span_mm), KF_POSITIVE(1e4)},
    {KF_LIST(kf_machine_settings, potential_table, curve_count,
             KF_ITEM(KF_SPEC_PAIR, KF_RANGE(0, 1e9))),
     KF_RANGE(2, KF_CURVE_MAX)},
    {KF_LIST(kf_machine_settings, known_lengths, known_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = known_spec))},
    {KF_LIST(kf_machine_settings, fronts, front_count,
             KF_ITEM(KF_SPEC_OBJECT, .members = front_spec))},
    {KF_INTEGER(kf_machine_settings, loops_max), KF_RANGE(1, KF_MACHINE_CYCLES_MAX),
     KF_DEFAULT(1000)},
    {KF_CHECK(check_potential)},
    {0}};

#define LENGTH_SPEC(signal_name)                                              \
    {                                                                         \
        {KF_RENAMED(kf_machine_length, signal, signal_name, KF_SPEC_NUMBER)}, \
            {KF_NUMBER(kf_machine_length, crack_length_mm)},                  \
            {KF_NUMBER(kf_machine_length, crack_length_sd_mm)},               \
            {KF_NUMBER(kf_machine_length, correction_mm)},                    \
            {KF_VERDICT(kf_machine_length, crack_length_mm)}, {               \
            0                                                                 \
        }                                                                     \
    }
static const kf_spec compliance_spec[] = LENGTH_SPEC("mm_per_N");
static const kf_spec potential_spec[] = LENGTH_SPEC("signal");

#define FROM(member, key) KF_RENAMED(kf_machine_cycle, member, key, KF_SPEC_NUMBER)
static const kf_spec cycle_spec[] = {{KF_INTEGER(kf_machine_cycle, cycle)},
                                     {KF_INTEGER(kf_machine_cycle, sample_count)},
                                     {KF_NUMBER(kf_machine_cycle, time_s)},
                                     {KF_NUMBER(kf_machine_cycle, load_min_N)},
                                     {KF_NUMBER(kf_machine_cycle, load_max_N)},
                                     {KF_NUMBER(kf_machine_cycle, nominal_min_N)},
                                     {KF_NUMBER(kf_machine_cycle, nominal_max_N)},
                                     {KF_NUMBER(kf_machine_cycle, crack_length_mm)},
                                     {KF_NUMBER(kf_machine_cycle, crack_length_sd_mm)},
                                     {FROM(handbook.delta_K_nominal, "delta_K_nominal")},
                                     {FROM(handbook.K_max_nominal, "K_max_nominal")},
                                     {KF_NUMBER(kf_machine_cycle, delta_K_eff)},
                                     {KF_NUMBER(kf_machine_cycle, delta_K_eff_sd)},
                                     {KF_VERDICT(kf_machine_cycle, crack_length_mm)},
                                     {0}};

static void add_closure(const kf_closure *closure, json_t *json) {
    static const char *const numbers[] = {"opening_load_N", "opening_load_sd_N", "closing_load_N",
                                          "U"};
    json_auto_t *all = closure ? kf_spec_write(kf_closure_spec, closure) : NULL;
    if (all)
        kf_spec_write_into(kf_closure_methods_spec, closure, all);
    for (size_t i = 0; i < KF_COUNT(numbers); i++)
        json_object_set(json, numbers[i], all ? json_object_get(all, numbers[i]) : json_null());
    json_object_set_new(json, "closure_methods",
                        all ? json_incref(json_object_get(all, "closure_methods")) : json_array());
}

static json_t *channels_json(const kf_machine_test *test, const kf_channel_value *values) {
    json_t *channels = json_object();
    for (int i = 0; i < test->channel_count; i++)
        if (values[i].count)
            json_object_set_new(channels, test->channel_names[i],
                                json_pack("{so so so}", "mean", kf_json_number(values[i].mean),
                                          "min", kf_json_number(values[i].min), "max",
                                          kf_json_number(values[i].max)));
    return channels;
}

json_t *kf_machine_cycle_json(const kf_machine_test *test, int place) {
    const kf_spec *specs[] = {compliance_spec, potential_spec};
    const kf_machine_cycle *cycle = &test->cycles[place];
    json_t *json = kf_spec_write(cycle_spec, cycle);
    add_closure(cycle->closure, json);
    for (kf_machine_way way = 0; way < KF_BY_COUNT; way++)
        json_object_set_new(json, kf_machine_way_names[way],
                            cycle->has[way] ? kf_spec_write(specs[way], &cycle->by[way])
                                            : json_null());
    json_object_set_new(json, "channels", channels_json(test, cycle->channels));
    return json;
}

json_t *kf_machine_test_json(const kf_machine_test *test, json_t *records) {
    json_t *channels = json_array();
    for (int i = 0; i < test->channel_count; i++)
        json_array_append_new(channels, json_string(test->channel_names[i]));
    return json_pack("{so si ss? so so}", "records", records, "cycle_count", test->count, "lengths",
                     test->way == KF_BY_NEITHER ? NULL : kf_machine_way_names[test->way],
                     "effective_modulus_MPa", kf_json_number(test->effective_modulus_MPa),
                     "channels", channels);
}

json_t *kf_machine_cycle_as_cycle(const json_t *machine_cycle) {
    static const char *const own[] = {"sample_count", "time_s", "compliance", "potential"};
    json_t *cycle = json_pack("{sO si sn sn}", "cycle", json_object_get(machine_cycle, "cycle"),
                              "frame_count", 0, "low_frame", "high_frame");
    json_object_update_new(cycle, kf_pending_cycle_json());
    json_object_update(cycle, (json_t *)machine_cycle);
    for (size_t i = 0; i < KF_COUNT(own); i++)
        json_object_del(cycle, own[i]);
    return cycle;
}
