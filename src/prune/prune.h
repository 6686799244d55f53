/* `rdblens prune`: a plan to free what the filters select, and the commands that carry it out.
 * docs/prune.md describes both. */
#ifndef PRUNE_PRUNE_H
#define PRUNE_PRUNE_H

#include "prune/commands.h"
#include "prune/table_counts.h"
#include "report/summary.h"

enum { PRUNE_SCHEMA = 1 };

enum skip_cause {
    SKIP_HAS_TTL,
    SKIP_OTHER_TYPE,
    SKIP_NOT_TIMES,
    SKIP_SCHEDULE,
    SKIP_NOTHING_OLD,
    SKIP_HELD_BACK,
    SKIP_NEEDS_STEPS,
    SKIP_COUNT,
    SKIP_NONE = SKIP_COUNT
};

/* Of one stretch of keys, or of all. */
struct plan_counts {
    struct share touched, skipped[SKIP_COUNT]; /* the bytes that are freed; that are kept */
    uint64_t spare_bytes; /* of those freed: room that a server has only until it restarts */
    uint64_t whole_keys;  /* of those touched: the ones that go altogether */
    uint64_t commands, elements;
    uint64_t streams, sorted_sets, huge_keys;

    /* Streams of which a consumer group still needs old entries, and the one that keeps most. */
    struct share held;
    struct held_stream {
        uint64_t bytes;
        struct short_label key, group;
    } most_held;
};

struct plan {
    struct prune_request request;
    struct plan_counts counts;
    struct summary summary; /* groups the keys that are touched, if the plan is to be shown */
    struct table_counts tables, freed; /* all keys of the dump, and those that go */
    struct buffer name;
    bool has_commands; /* they are wanted, and wait in: */
    struct spool orders;
};

void plan_init(struct plan *plan, struct prune_request request, const struct scan_options *options,
               bool has_commands);
struct sink plan_sink(struct plan *plan);
void plan_free(struct plan *plan);

/* Once, after a scan that was complete. `command` is the line that applies the plan, or NULL if
 * none may be shown. NULL if memory runs out. */
json_t *plan_build(struct plan *plan, const struct scan_view *view, const char *command);

void plan_add_page(struct buffer *out, const json_t *plan, bool markdown, size_t rows);

#endif
