#include "server/commands/analyse_results.h"

#include "base/memory.h"
#include "formats/field_columns.h"
#include "formats/nodemap.h"
#include "formats/office/office.h"
#include "formats/report.h"
#include "formats/schema/growth.h"

#include <string.h>
#include <unistd.h>

enum { PIECE_BYTES = 64 << 10 };

typedef struct {
    const char *name, *ending;
    kf_export_writer *write; /* or else: */
    kf_office_format office;
} field_writer;

static const field_writer *find_writer(const char *name) {
    static const field_writer writers[] = {{"csv", "csv", .write = kf_export_csv},
                                           {"npy", "npy", .write = kf_export_npy},
                                           {"vtk", "vtk", .write = kf_export_vtk},
                                           {"json", "json", .write = kf_export_json},
                                           {"nodemap", "txt", .write = kf_export_nodemap},
                                           {"xlsx", "xlsx", .office = KF_XLSX},
                                           {"mat", "mat", .office = KF_MAT}};
    for (size_t i = 0; i < KF_COUNT(writers); i++)
        if (!strcmp(name, writers[i].name))
            return &writers[i];
    return NULL;
}

bool kf_analyse_check_field_format(const char *format, kf_error *error) {
    return find_writer(format) ||
           kf_fail(error, KF_INVALID,
                   "--fields must be csv, npy, vtk, json, nodemap, xlsx or mat, not \"%.40s\".",
                   format);
}

/* Takes the descriptor that a writer gave. The name has no ending. */
static bool keep_office_file(const kf_result_folder *folder, const char *name,
                             kf_office_format format, int descriptor, kf_error *error) {
    KF_SCOPED_DESCRIPTOR file = descriptor;
    KF_SCOPED_BUFFER path = {0}, piece = {0};
    kf_buffer_printf(&path, "%s.%s", name, kf_office_endings[format]);
    while (file >= 0) {
        ssize_t length = read(file, kf_buffer_extend(&piece, PIECE_BYTES), PIECE_BYTES);
        if (length <= 0)
            return !length || kf_fail_errno(error, "Cannot copy %s", path.data);
        piece.length = length;
        if (!kf_result_folder_append(folder, path.data, &piece, error))
            break;
    }
    return false;
}

typedef struct {
    const char *name, *json_name, *csv_name;
    int count;
    json_t *(*item_at)(kf_run *run, int place, kf_error *error);
    kf_report_cycles *for_report; /* may be NULL */
} result_list;

/* An item a line. */
static bool write_items(kf_run *run, const result_list *list, kf_csv_list *csv,
                        const kf_result_folder *folder, kf_error *error) {
    KF_SCOPED_BUFFER piece = {0};
    kf_buffer_append_text(&piece, "[");
    for (int place = 0; place < list->count; place++) {
        json_auto_t *item = list->item_at(run, place, error);
        if (!item || !kf_csv_list_add(csv, item, error))
            return false;
        if (list->for_report)
            kf_report_cycles_add(list->for_report, item);
        kf_buffer_append_text(&piece, place ? ",\n" : "\n");
        kf_json_append(&piece, item);
        if (piece.length > PIECE_BYTES &&
            !kf_result_folder_append(folder, list->json_name, &piece, error))
            return false;
    }
    kf_buffer_append_text(&piece, "\n]\n");
    return kf_result_folder_append(folder, list->json_name, &piece, error);
}

static bool write_list(kf_run *run, const result_list *list, const bool *office,
                       const kf_result_folder *folder, kf_error *error) {
    kf_csv_list *csv = kf_csv_list_new(error);
    if (!csv)
        return false;
    KF_SCOPED_BUFFER piece = {0};
    bool written = write_items(run, list, csv, folder, error);
    for (bool more = true; written && more;) {
        more = false;
        written = kf_csv_list_read(csv, &piece, &more, error) &&
                  kf_result_folder_append(folder, list->csv_name, &piece, error);
    }
    for (int format = 0; written && format < KF_OFFICE_FORMATS; format++)
        written =
            !office[format] || keep_office_file(folder, list->name, format,
                                                kf_office_write_list(format, csv, error), error);
    kf_csv_list_free(csv);
    return written;
}

static bool write_growth(const kf_history *history, int tip, const bool *office,
                         const kf_result_folder *folder, kf_error *error) {
    KF_SCOPED_BUFFER json = {0}, csv = {0};
    kf_growth_points curve;
    json_auto_t *laws = kf_test_growth(history, &curve);
    kf_growth_append(&json, laws, &curve);
    kf_buffer_append_text(&json, "\n");
    kf_growth_append_csv_part(&csv, &curve, 0, curve.count);
    bool written = true;
    for (int format = 0; written && format < KF_OFFICE_FORMATS; format++)
        written = !office[format] ||
                  keep_office_file(folder, kf_tip_growth_name(tip, "").text, format,
                                   kf_office_write_growth(format, &curve, error), error);
    free(curve.points);
    return written &&
           kf_result_folder_append(folder, kf_tip_growth_name(tip, ".json").text, &json, error) &&
           kf_result_folder_append(folder, kf_tip_growth_name(tip, ".csv").text, &csv, error);
}

/* A lone tip's curve is the test's. */
static bool write_tips_growth(kf_run *run, const kf_history *whole, const bool *office,
                              const kf_result_folder *folder, kf_error *error) {
    int count = 0;
    for (int tip = 1; tip <= KF_TIP_NUMBER_MAX; tip++)
        count += whole->has_tip[tip];
    for (int tip = 1; count > 1 && tip <= KF_TIP_NUMBER_MAX; tip++) {
        KF_SCOPED_HISTORY own = whole->has_tip[tip] ? kf_run_history(run, tip, error) : NULL;
        if (whole->has_tip[tip] && !(own && write_growth(own, tip, office, folder, error)))
            return false;
    }
    return true;
}

static bool write_summaries(kf_test *test, const json_t *about, const kf_history *history,
                            const kf_report_cycles *cycles, const bool *office,
                            const kf_result_folder *folder, kf_error *error) {
    KF_SCOPED_BUFFER page = {0}, text = {0};
    json_auto_t *analyses = json_pack("[O]", about);
    kf_report_append(&page, &(kf_report){json_object_get(test->inputs, "specimen"), history, cycles,
                                         analyses, time(NULL)});
    kf_json_append(&text, about);
    kf_buffer_append_text(&text, "\n");
    return write_growth(history, 0, office, folder, error) &&
           write_tips_growth(test->run, history, office, folder, error) &&
           kf_result_folder_append(folder, "report.html", &page, error) &&
           kf_result_folder_append(folder, "analysis.json", &text, error);
}

static bool write_probes(const kf_test *test, const kf_result_folder *folder, kf_error *error) {
    json_auto_t *readings = kf_run_probes(test->run, test->probes, error);
    if (!readings)
        return kf_fail_within(error, "probes");
    KF_SCOPED_BUFFER text = {0};
    kf_json_append(&text, readings);
    kf_buffer_append_text(&text, "\n");
    return kf_result_folder_append(folder, "probes.json", &text, error);
}

/* A frame that is left out, or whose flags say that it has no field, gets no file. */
static bool write_field(kf_run *run, const kf_run_frame *frame, const kf_analyse_options *options,
                        const kf_result_folder *folder, kf_error *error) {
    KF_SCOPED_FIELD field = kf_run_field(run, frame->name, error);
    if (!field)
        return error->kind == KF_CONFLICT || error->kind == KF_NOT_FOUND ||
               kf_fail_within(error, "%s", frame->name);
    KF_SCOPED kf_cycle *cycle = kf_run_cycle_of(run, frame->name, error);
    if (!cycle)
        return false;
    const field_writer *writer = find_writer(options->fields);
    bool is_nodemap = writer->write == kf_export_nodemap;
    kf_field_wishes wishes = {.strain = options->strain || is_nodemap, .y_down = is_nodemap};
    __attribute__((cleanup(kf_field_columns_free))) kf_field_columns columns;
    kf_field_columns_make(&columns, cycle, field, &wishes);
    KF_SCOPED_BUFFER name = {0}, bytes = {0};
    if (is_nodemap && !kf_nodemap_describe(cycle, frame->load_N, &columns.table, error))
        return false;
    if (!writer->write) {
        kf_buffer_printf(&name, KF_FIELDS_FOLDER "/%s.field", frame->name);
        return keep_office_file(folder, name.data, writer->office,
                                kf_office_write_field(writer->office, &columns.table, error),
                                error);
    }
    kf_export_part part = {0};
    while (kf_export_next(writer->write, &columns.table, &part, &bytes))
        continue;
    kf_buffer_printf(&name, KF_FIELDS_FOLDER "/%s" KF_FIELD_MARK "%s", frame->name, writer->ending);
    return kf_result_folder_append(folder, name.data, &bytes, error);
}

bool kf_analyse_write_results(kf_test *test, const json_t *about, const kf_analyse_options *options,
                              const kf_result_folder *folder, kf_error *error) {
    kf_run *run = test->run;
    int frame_count = test->frames.set.count;
    KF_SCOPED_HISTORY history = kf_run_history(run, 0, error);
    if (!history)
        return false;
    const char *face = test->analysis->view.face == KF_FACE_BACK ? "back" : "front";
    KF_SCOPED_REPORT_CYCLES shown = {kf_overloads_find(&history->record), kf_run_cycle_count(run),
                                     .face = frame_count ? face : NULL};
    result_list cycles = {"cycles",          "cycles.json", "cycles.csv", kf_run_cycle_count(run),
                          kf_run_cycle_item, &shown};
    result_list frames = {"frames",          "frames.json", "frames.csv", kf_run_frame_count(run),
                          kf_run_frame_item, NULL};
    const bool office[KF_OFFICE_FORMATS] = {[KF_XLSX] = options->xlsx, [KF_MAT] = options->mat};
    result_list machine = {"machine-cycles",          "machine-cycles.json", "machine-cycles.csv",
                           test->machine->test.count, kf_run_machine_item,   NULL};
    bool written = (!machine.count || write_list(run, &machine, office, folder, error)) &&
                   write_list(run, &cycles, office, folder, error) &&
                   write_list(run, &frames, office, folder, error) &&
                   write_summaries(test, about, history, &shown, office, folder, error) &&
                   (!test->probes || write_probes(test, folder, error));
    for (int i = 0; written && options->fields && i < frame_count; i++)
        written = write_field(run, &test->frames.frames[i], options, folder, error);
    return written;
}
