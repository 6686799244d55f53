#include "report/gather.h"

#include <stdlib.h>

void gather_init(struct gathered *g, const struct scan_options *options)
{
    *g = (struct gathered){ .failed = false };
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        const struct gatherer *gather = &sections[i].section->gather;
        if (!gather->add)
            continue;
        void *state = calloc(1, gather->state_size);
        g->failed |= !state;
        if (!state || (gather->init && !gather->init(state, options))) {
            free(state);
            continue;
        }
        g->states[i] = state;
    }
}

bool gather_add(struct gathered *batch, const struct scan_view *view, const struct key *keys,
                size_t count)
{
    for (size_t i = 0; i < SECTION_COUNT; i++)
        if (batch->states[i] &&
            !sections[i].section->gather.add(batch->states[i], view, keys, count))
            return false;
    return true;
}

bool gather_reduce(struct gathered *whole, struct gathered *batch, const struct scan_view *view)
{
    bool ok = !whole->failed && !batch->failed;
    for (size_t i = 0; ok && i < SECTION_COUNT; i++)
        if (whole->states[i])
            ok = sections[i].section->gather.reduce(whole->states[i], batch->states[i], view);
    return ok;
}

void gather_free(struct gathered *g)
{
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        if (g->states[i] && sections[i].section->gather.free)
            sections[i].section->gather.free(g->states[i]);
        free(g->states[i]);
    }
}
