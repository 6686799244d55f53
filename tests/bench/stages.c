/* usage: stages DUMP
 *
 * Times each stage of a report's pipeline, on one thread. Reading and reducing run one at a time
 * however many threads there are, so their share limits what more cores can give (Amdahl's law).
 * The linker hands this file the stages: see --wrap in meson.build. */
#include <stdio.h>
#include <time.h>

#include "report/report.h"
#include "scan/pipeline.h"

enum { READ, WORK, REDUCE, STAGE_COUNT, RUNS = 5 };

static struct stages real;
static double seconds[STAGE_COUNT];

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
    return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

static bool timed_read(void *context, struct job *job)
{
    seconds[READ] -= now();
    bool goes_on = real.read(context, job);
    seconds[READ] += now();
    return goes_on;
}

static void timed_work(void *context, struct job *job)
{
    seconds[WORK] -= now();
    real.work(context, job);
    seconds[WORK] += now();
}

static bool timed_reduce(void *context, struct job *job)
{
    seconds[REDUCE] -= now();
    bool goes_on = real.reduce(context, job);
    seconds[REDUCE] += now();
    return goes_on;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
struct pipeline *__real_pipeline_new(struct stages stages);
struct pipeline *__wrap_pipeline_new(struct stages stages);

struct pipeline *__wrap_pipeline_new(struct stages stages)
{
    real = stages;
    stages.read = timed_read;
    stages.work = timed_work;
    stages.reduce = timed_reduce;
    return __real_pipeline_new(stages);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static bool scan_once(const char *path)
{
    struct scan_options options = scan_defaults();
    options.threads = 1;
    struct summary summary;
    summary_init(&summary, &options);
    struct input *input = input_open_path(path, NULL);
    struct scan *scan = input ? scan_new(input, &options, summary_sink(&summary)) : NULL;
    bool ok = scan && scan_run(scan);
    scan_free(scan);
    input_close(input);
    summary_free(&summary);
    return ok;
}

int main(int argc, char **argv)
{
    for (int run = 0; run < RUNS; run++) {
        if (argc != 2 || !scan_once(argv[1])) {
            (void)fputs("usage: stages DUMP, where the dump is whole\n", stderr);
            return 1;
        }
    }
    double percent = (seconds[READ] + seconds[WORK] + seconds[REDUCE]) / 100;
    printf("Serial share of a report: %.1f%% (reading %.1f%%, reducing %.1f%%), of %.0f ms.\n",
           (seconds[READ] + seconds[REDUCE]) / percent, seconds[READ] / percent,
           seconds[REDUCE] / percent, percent * 1e5 / RUNS);
    return 0;
}
