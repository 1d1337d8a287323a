#include "base/parallel.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OUTER = 7, INNER = 50, THREADS = 3 };

static void count_visit(void *visits, int item) {
    ((atomic_int *)visits)[item]++;
}

static void visit_row(void *visits, int row) {
    kf_parallel_for(INNER, count_visit, (atomic_int *)visits + (size_t)row * INNER);
}

Test(parallel, nested_work_is_done_once_and_gives_its_cores_back) {
    static atomic_int visits[OUTER * INNER], spare_cores = THREADS - 1;
    kf_parallel_share(&spare_cores);
    for (int round = 1; round <= 300; round++) {
        kf_parallel_for(OUTER, visit_row, visits);
        for (int i = 0; i < OUTER * INNER; i++)
            cr_assert_eq(visits[i], round);
        cr_assert_eq(spare_cores, THREADS - 1);
    }
}

/* Ends only if each item has a thread of its own. */
static void meet(void *arrived, int item) {
    (void)item;
    for (++*(atomic_int *)arrived; *(atomic_int *)arrived < THREADS;)
        sched_yield();
}

Test(parallel, a_child_that_is_forked_while_helpers_linger_gets_its_own, .timeout = 60) {
    atomic_int arrived = 0;
    kf_parallel_set_threads(THREADS);
    kf_parallel_for(THREADS, meet, &arrived);
    pid_t child = fork();
    if (child == 0) {
        alarm(30);
        arrived = 0;
        kf_parallel_for(THREADS, meet, &arrived);
        _exit(arrived);
    }
    int status;
    cr_assert_eq(waitpid(child, &status, 0), child);
    cr_assert(WIFEXITED(status) && WEXITSTATUS(status) == THREADS);
}
