/* Advice on what consumer groups leave in streams, for the report and for `inspect`. */
#ifndef REPORT_ADVICE_STREAMS_H
#define REPORT_ADVICE_STREAMS_H

#include "report/advice/adviser.h"

enum stream_trouble {
    STREAM_PENDING,
    STREAM_CONSUMERS,
    STREAM_HISTORY,
    STREAM_STALLED,
    STREAM_TROUBLE_COUNT
};

/* One stream's trouble, and the group to name for it. */
struct stream_case {
    uint64_t db;
    struct short_label key; /* its label */
    struct consumer_group group;
    struct stream_part part; /* what that group's cure frees, or lets a trim free */
    uint64_t behind_ms;
    bool is_reading;        /* a stalled group that only left old entries unacknowledged */
    struct stream_id until; /* where the cure stops; 0-0 if no entry can go yet */
    const char *older_than; /* an age for `prune` that takes most of the history, or NULL */
};

/* Start it zeroed. It owns no memory. */
struct stream_troubles {
    struct stream_tally {
        struct share all; /* the streams that have the trouble, and the memory in it */
        struct stream_case worst;
    } of[STREAM_TROUBLE_COUNT];
};

/* Takes a stream, with its detail. */
void stream_troubles_add(struct stream_troubles *t, const struct scan_view *view,
                         const struct key *key);

/* Empties `later`, whose keys lie after those of `t`. */
void stream_troubles_merge(struct stream_troubles *t, struct stream_troubles *later);

/* It does not read the adviser's summary. */
void advise_on_streams(struct adviser *a, const struct stream_troubles *t);

#endif
