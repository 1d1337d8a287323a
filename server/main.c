#include "base/version.h"
#include "server/command.h"

#include <cblas.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *name, *summary;
    kf_command *run;
} command;

static const command commands[] = {
#define COMMAND(name, run, summary) {#name, summary, run},
#include <commands.def>
#undef COMMAND
    {0}};

static void print_usage(FILE *to) {
    fputs("Usage: kfield COMMAND [OPTION...]\n\n"
          "Turns a fatigue test's camera images into fracture mechanics.\n\n",
          to);
    for (const command *each = commands; each->name; each++)
        fprintf(to, "  %-10s %s\n", each->name, each->summary);
    fputs("\n`kfield COMMAND --help` lists a command's options; `kfield --version` the release.\n",
          to);
}

/* OpenBLAS starts a thread for each core before main, and their number changes a result's last
 * digits. So until then the process has one core. */
static cpu_set_t allowed_cores;
static bool is_narrowed;

static void narrow_cores(void) {
    cpu_set_t one;
    int core = sched_getcpu();
    if (core < 0 || sched_getaffinity(0, sizeof allowed_cores, &allowed_cores))
        return;
    CPU_ZERO(&one);
    CPU_SET(core, &one);
    is_narrowed = !sched_setaffinity(0, sizeof one, &one);
}

__attribute__((used, section(".preinit_array"))) static void (*const before_libraries)(void) =
    narrow_cores;

/* Where that has failed, the program starts again, which takes as long again. */
static void go_on_without_blas_threads(char **argv) {
    if (is_narrowed)
        sched_setaffinity(0, sizeof allowed_cores, &allowed_cores);
    const char *threads = getenv("OPENBLAS_NUM_THREADS");
    bool was_told = threads && !strcmp(threads, "1");
    char program[4096] = "";
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    if (!was_told && openblas_get_num_threads() > 1 &&
        readlink("/proc/self/exe", program, sizeof program - 1) > 0)
        execv(program, argv);
}

int main(int argc, char **argv) {
    const char *name = argc > 1 ? argv[1] : "";
    if (!strcmp(name, "--version")) {
        printf("kfield %s\n", kf_version);
        return 0;
    }
    if (!strcmp(name, "--help") || !strcmp(name, "-h") || !strcmp(name, "help")) {
        print_usage(stdout);
        return 0;
    }
    for (const command *each = commands; each->name; each++) {
        if (strcmp(name, each->name) != 0)
            continue;
        kf_error error = {0};
        go_on_without_blas_threads(argv);
        if (each->run(argc - 1, argv + 1, &error))
            return 0;
        fprintf(stderr, "kfield %s: %s\n", name, error.message);
        return 1;
    }
    if (*name)
        fprintf(stderr, "kfield: there is no command \"%s\".\n\n", name);
    print_usage(stderr);
    return 2;
}
