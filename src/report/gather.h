/* Runs the gatherers of the sections that have one. */
#ifndef REPORT_GATHER_H
#define REPORT_GATHER_H

#include "report/sections.h"

/* Their states, for the whole dump or for one batch. */
struct gathered {
    void *states[SECTION_COUNT];       /* NULL for a section with nothing to gather */
    size_t active_count, string_count; /* those that take strings come first */
    struct {
        bool (*add)(void *batch, const struct scan_view *view, const struct key *key);
        void *state;
    } active[SECTION_COUNT];
    bool failed; /* memory ran out in gather_init */
};

void gather_init(struct gathered *g, const struct scan_options *options);

/* These two return false if memory runs out. */
static inline bool gather_add(struct gathered *batch, const struct scan_view *view,
                              const struct key *key)
{
    size_t count = key->type == TYPE_STRING ? batch->string_count : batch->active_count;
    for (size_t i = 0; i < count; i++)
        if (UNLIKELY(!batch->active[i].add(batch->active[i].state, view, key)))
            return false;
    return true;
}

bool gather_reduce(struct gathered *whole, struct gathered *batch, const struct scan_view *view);

void gather_free(struct gathered *g);

#endif
