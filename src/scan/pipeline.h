/* Runs jobs through three stages on any number of threads: read one at a time, worked on side by
 * side, and reduced one at a time in the order of reading.
 *
 * Every thread takes whichever stage is free. The one that read a job also works on it, while its
 * bytes are still in that core's cache. */
#ifndef SCAN_PIPELINE_H
#define SCAN_PIPELINE_H

#include <stdbool.h>
#include <stddef.h>

struct pipeline;

/* The first member of the caller's job. */
struct job {
    struct job *next;
    size_t bytes; /* the memory that it will need, roughly; for the read stage to set */
    bool is_done;
};

struct stages {
    void *context;
    struct job *(*job_new)(void *context); /* NULL if memory runs out */
    void (*job_free)(struct job *job);
    bool (*read)(void *context, struct job *job); /* false if this job is the last */
    void (*work)(void *context, struct job *job);
    bool (*reduce)(void *context, struct job *job); /* false to stop */
};

/* NULL if memory runs out. */
struct pipeline *pipeline_new(struct stages stages);

/* Runs to the end, on this thread and up to `threads` - 1 more. */
void pipeline_run(struct pipeline *p, unsigned threads);

/* Takes one job through every stage on this thread. False once there will be no more. */
bool pipeline_step(struct pipeline *p);

/* For the work stage: returns once every earlier job is reduced, after which this job may do what
 * the reduce stage does. False if the pipeline has stopped. */
bool pipeline_wait_turn(struct pipeline *p, struct job *job);

void pipeline_free(struct pipeline *p);

#endif
