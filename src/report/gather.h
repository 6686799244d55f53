/* Runs the gatherers of the sections that have one. */
#ifndef REPORT_GATHER_H
#define REPORT_GATHER_H

#include "report/sections.h"

/* Their states, for the whole dump or for one batch. */
struct gathered {
    void *states[SECTION_COUNT]; /* NULL for a section with nothing to gather */
    bool failed;                 /* memory ran out in gather_init */
};

void gather_init(struct gathered *g, const struct scan_options *options);

/* These two return false if memory runs out. */
bool gather_add(struct gathered *batch, const struct scan_view *view, const struct key *keys,
                size_t count);
bool gather_reduce(struct gathered *whole, struct gathered *batch, const struct scan_view *view);

void gather_free(struct gathered *g);

#endif
