/* Runs a test, and tells what was run. */
#include "library/corrections.h"
#include "library/test.h"

#include "base/memory.h"
#include "base/version.h"
#include "core/machine/lengths.h"
#include "formats/schema/growth.h"
#include "formats/schema/settings.h"
#include "formats/upload/machine_file.h"
#include "formats/upload/start.h"
#include "formats/upload/unit_warnings.h"
#include "library/machine.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static bool check_can_start(const kf_test *test, kf_error *error) {
    const kf_analysis *analysis = test->analysis;
    const kf_frame_list *frames = &test->frames;
    kf_analysis_start start = {
        .settings = &analysis->settings,
        .view = &analysis->view,
        .has_frames = frames->set.count > 0,
        .has_lengths = test->lengths,
        .machine = kf_machine_setup_of(analysis),
        .has_records = json_array_size(test->record_files) > 0,
        .has_signal = json_array_size(test->record_files) > 0,
        .imported = analysis->imported,
        .width_px = frames->set.width_px,
        .height_px = frames->set.height_px,
        .has_reference = kf_frame_list_find(frames, analysis->settings.dic.reference) >= 0,
        .has_anchor = kf_frame_list_find(frames, analysis->view.anchor) >= 0};
    return kf_analysis_start_check(&start, error);
}

static kf_length_table length_table(const kf_records *lengths) {
    if (!lengths)
        return (kf_length_table){0};
    double *const *values = lengths->values;
    return (kf_length_table){lengths->count, values[KF_COLUMN_CYCLE],
                             values[KF_COLUMN_CRACK_LENGTH], values[KF_COLUMN_LOAD_MAX],
                             values[KF_COLUMN_LOAD_MIN]};
}

static kf_image *decode_image(void *test, int index, int camera, kf_error *error) {
    const kf_frame_list *list = &((const kf_test *)test)->frames;
    if (index < 0)
        return kf_frame_source_decode(list->mask, 0, error);
    index = ((const kf_test *)test)->kept[index];
    const kf_frame_source *source = list->sources[index];
    return kf_frame_source_decode(camera ? source->second : source, list->frames[index].page,
                                  error);
}

static kf_field *import_field(void *context, int index, double *mm_per_px, kf_error *error) {
    const kf_test *test = context;
    return kf_frame_source_import(test->frames.sources[test->kept[index]], mm_per_px, error);
}

static bool report_progress(void *test, double share) {
    const kf_test_wishes *wishes = &((const kf_test *)test)->wishes;
    return wishes->progress(wishes->context, share);
}

/* One block, with the frames after the order. */
static kf_run_order *new_order(kf_test *test, int threads) {
    int count = test->frames.set.count;
    kf_run_order *order = kf_alloc(1, sizeof *order + count * sizeof *order->frames);
    kf_run_frame *frames = (kf_run_frame *)(order + 1);
    for (int i = 0; i < count; i++)
        frames[i] = test->frames.frames[i];
    *order = (kf_run_order){.analysis = test->analysis,
                            .frames = frames,
                            .frame_count = count,
                            .lengths = length_table(test->lengths),
                            .context = test,
                            .decode_image = decode_image,
                            .import_field = import_field,
                            .threads = threads,
                            .keeps_fields = test->wishes.keeps_fields,
                            .progress = test->wishes.progress ? report_progress : NULL};
    return order;
}

static bool read_machine(const kf_test *test, kf_run_order *order, kf_machine_results *machine,
                         kf_error *error) {
    if (!kf_record_files_read(test->record_files, test->analysis, (kf_run_frame *)(order + 1),
                              order->frame_count, machine, error))
        return false;
    return order->frame_count || test->lengths ||
           kf_machine_test_has(&machine->test, KF_BY_COMPLIANCE) ||
           kf_machine_test_has(&machine->test, KF_BY_POTENTIAL) ||
           kf_fail(error, KF_CONFLICT,
                   "There are no frames, and the machine record has no clip gauge or potential. "
                   "If it has, name the column with cmod_column or potential_column.");
}

static void leave_out_frames(kf_test *test, kf_run_order *order) {
    kf_run_frame *frames = (kf_run_frame *)(order + 1);
    int count = 0;
    test->kept = kf_realloc(test->kept, order->frame_count + 1, sizeof *test->kept);
    for (int i = 0; i < order->frame_count; i++)
        if (!kf_corrections_leave_out(&test->analysis->corrections, frames[i].name)) {
            test->kept[count] = i;
            frames[count++] = frames[i];
        }
    order->frame_count = count;
}

bool kf_test_run(kf_test *test, const kf_test_wishes *wishes, kf_error *error) {
    const kf_frame_set *set = &test->frames.set;
    test->analysis->imported = set->count && set->kind == KF_FRAME_FIELD;
    test->analysis->width_px = set->width_px;
    test->analysis->height_px = set->height_px;
    if (test->frames.mask)
        memcpy(test->analysis->mask_sha256, test->frames.mask->sha256, KF_SHA256_SIZE);
    if (!check_can_start(test, error))
        return false;
    double pixels = (double)set->width_px * set->height_px * (1 + kf_is_stereo(test->analysis));
    int threads = kf_machine_threads(wishes->threads, pixels, error);
    if (!threads)
        return false;
    test->wishes = *wishes;
    kf_run_order *order = new_order(test, threads);
    order->cores = (int)fmin(wishes->threads ? wishes->threads : INFINITY, kf_machine_cores());
    kf_machine_results *machine = kf_alloc(1, sizeof *machine);
    order->machine = &machine->test;
    bool has_tables = test->lengths || json_array_size(test->record_files);
    bool is_ready = read_machine(test, order, machine, error) &&
                    kf_setup_corrections_resolve(test->corrections, &test->analysis->corrections,
                                                 order, has_tables, error);
    leave_out_frames(test, order);
    kf_run *run = is_ready ? kf_run_analysis(order, error) : NULL;
    if (!run) {
        kf_machine_results_free(machine);
        free(order);
        return false;
    }
    kf_test_forget_run(test);
    test->order = order;
    test->run = run;
    test->machine = machine;
    return true;
}

static json_t *warnings_of(const kf_test *test) {
    double peak_N = NAN;
    for (int i = 0; i < test->order->frame_count; i++)
        peak_N = fmax(peak_N, fabs(test->order->frames[i].load_N));
    json_t *notes = json_deep_copy(test->notes);
    json_array_extend(json_object_get(notes, "warnings"), test->machine->warnings);
    kf_warn_of_loads(notes, "The frames' largest load_N", peak_N, kf_test_loading(test),
                     kf_test_geometry(test));
    return notes;
}

static const char *text_or_null(const char *text) {
    return *text ? text : NULL;
}

json_t *kf_test_describe(const kf_test *test) {
    const kf_analysis *planned = kf_run_planned(test->run);
    bool has_frames = test->frames.set.count > 0;
    json_t *about =
        json_pack("{ss si ss? ss? ss sO sO ss? ss?}", "version", kf_version, "frame_count",
                  kf_run_frame_count(test->run), "reference_mode",
                  has_frames ? kf_reference_mode_names[planned->mode] : NULL, "reference",
                  text_or_null(planned->reference_name), "cycle_numbers",
                  kf_cycle_numbers_names[planned->cycle_numbers], "settings", test->settings,
                  "inputs", test->inputs, "mask_sha256", text_or_null(planned->mask_sha256),
                  "crack_lengths_sha256", text_or_null(test->lengths_sha256));
    json_object_set(about, "machine", test->machine->about ? test->machine->about : json_null());
    json_object_set(about, "corrections", test->corrections);
    json_object_update_new(about, warnings_of(test));
    return about;
}

kf_growth_name kf_tip_growth_name(int tip, const char *ending) {
    kf_growth_name name;
    if (tip)
        snprintf(name.text, sizeof name.text, "growth-tip-%d%s", tip, ending);
    else
        snprintf(name.text, sizeof name.text, "growth%s", ending);
    return name;
}

json_t *kf_test_growth(const kf_history *history, kf_growth_points *curve) {
    kf_growth growth;
    kf_growth_reduce(&history->record, &history->settings, &growth);
    *curve = growth.curve;
    return kf_spec_write(kf_growth_spec, &growth);
}
