/* usage: stages DUMP
 *
 * Times each stage of a report's pipeline, on two threads, by each thread's CPU time. Only one
 * thread at a time can frame, and only one can reduce, so the larger of those two shares limits
 * what more cores can give. The linker hands this file the stages: see --wrap in meson.build. */
#include <stdio.h>
#include <time.h>

#include "report/report.h"
#include "scan/pipeline.h"

enum { READ, REDUCE, STAGE_COUNT, RUNS = 5 };

static struct stages real;
static double seconds[STAGE_COUNT];

static double now(clockid_t clock)
{
    struct timespec t;
    clock_gettime(clock, &t);
    return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

static bool timed_read(void *context, struct job *job)
{
    seconds[READ] -= now(CLOCK_THREAD_CPUTIME_ID);
    bool goes_on = real.read(context, job);
    seconds[READ] += now(CLOCK_THREAD_CPUTIME_ID);
    return goes_on;
}

static bool timed_reduce(void *context, struct job *job)
{
    seconds[REDUCE] -= now(CLOCK_THREAD_CPUTIME_ID);
    bool goes_on = real.reduce(context, job);
    seconds[REDUCE] += now(CLOCK_THREAD_CPUTIME_ID);
    return goes_on;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
struct pipeline *__real_pipeline_new(struct stages stages);
struct pipeline *__wrap_pipeline_new(struct stages stages);

struct pipeline *__wrap_pipeline_new(struct stages stages)
{
    real = stages;
    stages.read = timed_read;
    stages.reduce = timed_reduce;
    return __real_pipeline_new(stages);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static bool scan_once(const char *path)
{
    struct scan_options options = scan_defaults();
    options.threads = 2;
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
    double percent = now(CLOCK_PROCESS_CPUTIME_ID) / 100;
    printf("Of a report's CPU time, framing is %.1f%% and reducing %.1f%%.\n",
           seconds[READ] / percent, seconds[REDUCE] / percent);
    return 0;
}
