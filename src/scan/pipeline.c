/* Keeps every core busy on a job that must start and end in order.
 *
 * A dump can be framed only from front to back, and its results must be added up in that order, so
 * that the output never varies. What lies between, most of the work, can be done side by side.
 * No thread has a fixed role. Each one loops: it reduces the oldest job if that is done, or else
 * reads a new job and works on it, or else sleeps. With two threads, A and B:
 *
 *   A:  read 1  work 1 ..........  reduce 1  reduce 2  read 4
 *   B:          read 2  work 2  read 3  work 3 ..........  reduce 3
 *
 * Job 2 is done first, but waits in the queue until job 1 is reduced, while B goes on. The number
 * of jobs is limited, and more tightly if they are large, which bounds memory: when the queue is
 * full, reading waits. */
#include "scan/pipeline.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    STACK_BYTES = 2 << 20, /* liblzf's compressor wants half a megabyte */
    SPARE_JOBS = 2,        /* so that a thread need not wait for a slower one to reduce */
    /* With what a sink holds for the whole dump, these two keep a scan under 64 MB. */
    MOST_JOBS = 16,
    MOST_JOB_BYTES = 32 << 20, /* of all the jobs that are under way */
};

struct pipeline {
    struct stages stages;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct job *oldest, *newest; /* read and not yet reduced */
    struct job *idle;            /* last in, first out: only as many are used as the work needs */
    unsigned job_count, job_limit, jobs_under_way;
    size_t largest_job_bytes;
    bool is_reading, is_reducing, read_all, stopped;
};

struct pipeline *pipeline_new(struct stages stages)
{
    struct pipeline *p = calloc(1, sizeof *p);
    struct job *first = p ? stages.job_new(stages.context) : NULL;
    if (!first) {
        free(p);
        return NULL;
    }
    *p = (struct pipeline){ .stages = stages, .idle = first, .job_count = 1, .job_limit = 1 };
    pthread_mutex_init(&p->lock, NULL);
    pthread_cond_init(&p->changed, NULL);
    return p;
}

/* These two are called with the lock held, and return with it held. */
static bool try_reduce(struct pipeline *p)
{
    struct job *job = p->oldest;
    if (p->is_reducing || !job || !job->is_done)
        return false;
    p->is_reducing = true;
    pthread_mutex_unlock(&p->lock);
    bool goes_on = p->stages.reduce(p->stages.context, job);
    pthread_mutex_lock(&p->lock);
    p->is_reducing = false;
    p->oldest = job->next;
    p->jobs_under_way--;
    job->next = p->idle;
    p->idle = job;
    p->stopped = !goes_on || (p->read_all && !p->oldest);
    pthread_cond_broadcast(&p->changed);
    return true;
}

static bool try_read_and_work(struct pipeline *p)
{
    bool is_full = p->oldest && p->largest_job_bytes > MOST_JOB_BYTES / (p->jobs_under_way + 1);
    if (p->is_reading || p->read_all || is_full)
        return false;
    if (!p->idle && p->job_count < p->job_limit) {
        p->idle = p->stages.job_new(p->stages.context);
        p->job_count++; /* short of memory, the jobs that there are will do */
    }
    struct job *job = p->idle;
    if (!job)
        return false;
    p->idle = job->next;
    *job = (struct job){ 0 };
    *(p->oldest ? &p->newest->next : &p->oldest) = job;
    p->newest = job;
    p->jobs_under_way++;
    p->is_reading = true;
    pthread_mutex_unlock(&p->lock);

    bool is_last = !p->stages.read(p->stages.context, job);

    pthread_mutex_lock(&p->lock);
    p->is_reading = false;
    p->read_all = is_last;
    p->largest_job_bytes = job->bytes > p->largest_job_bytes ? job->bytes : p->largest_job_bytes;
    pthread_cond_broadcast(&p->changed);
    pthread_mutex_unlock(&p->lock);

    p->stages.work(p->stages.context, job);

    pthread_mutex_lock(&p->lock);
    job->is_done = true;
    return true;
}

static void *serve(void *pipeline)
{
    struct pipeline *p = pipeline;
    pthread_mutex_lock(&p->lock);
    while (!p->stopped)
        if (!try_reduce(p) && !try_read_and_work(p))
            pthread_cond_wait(&p->changed, &p->lock);
    pthread_mutex_unlock(&p->lock);
    return NULL;
}

void pipeline_run(struct pipeline *p, unsigned threads)
{
    pthread_t others[MOST_JOBS];
    threads = threads < MOST_JOBS ? threads : MOST_JOBS;
    pthread_attr_t attributes;
    unsigned started = 0;
    if (threads > 1 && pthread_attr_init(&attributes) == 0) {
        p->job_limit = threads + SPARE_JOBS < MOST_JOBS ? threads + SPARE_JOBS : MOST_JOBS;
        pthread_attr_setstacksize(&attributes, STACK_BYTES);
        /* The result is the same on fewer threads, so one that cannot start is no failure. */
        while (started < threads - 1 &&
               pthread_create(&others[started], &attributes, serve, p) == 0)
            started++;
        pthread_attr_destroy(&attributes);
    }
    serve(p);
    while (started > 0)
        pthread_join(others[--started], NULL);
}

bool pipeline_step(struct pipeline *p)
{
    pthread_mutex_lock(&p->lock);
    if (!p->stopped && try_read_and_work(p))
        try_reduce(p);
    bool goes_on = !p->stopped;
    pthread_mutex_unlock(&p->lock);
    return goes_on;
}

bool pipeline_wait_turn(struct pipeline *p, struct job *job)
{
    pthread_mutex_lock(&p->lock);
    while (!p->stopped && p->oldest != job)
        if (!try_reduce(p))
            pthread_cond_wait(&p->changed, &p->lock);
    bool has_turn = !p->stopped;
    pthread_mutex_unlock(&p->lock);
    return has_turn;
}

static void free_jobs(const struct pipeline *p, struct job *job)
{
    while (job) {
        struct job *next = job->next;
        p->stages.job_free(job);
        job = next;
    }
}

void pipeline_free(struct pipeline *p)
{
    if (!p)
        return;
    free_jobs(p, p->oldest);
    free_jobs(p, p->idle);
    pthread_mutex_destroy(&p->lock);
    pthread_cond_destroy(&p->changed);
    free(p);
}
