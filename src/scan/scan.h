/* One pass over a dump: frames it, measures and prices each key, and hands the selected ones to a
 * sink. What a sink sees, and in what order it reduces, never depends on the number of threads. */
#ifndef SCAN_SCAN_H
#define SCAN_SCAN_H

#include "scan/sink.h"

struct scan;

/* The input and the options must outlive the scan. NULL if memory runs out. */
struct scan *scan_new(struct input *input, const struct scan_options *options, struct sink sink);

/* Reads to the end or the first failure. Returns scan_view()->complete. */
bool scan_run(struct scan *scan);

/* Reads one batch on this thread. False once the scan has ended, in either way. */
bool scan_step(struct scan *scan);

const struct scan_view *scan_view(const struct scan *scan);

/* Whether the scan ended on damage in a dump, so that what came before it is worth having. */
bool scan_met_damage(const struct scan_view *view);

void scan_free(struct scan *scan);

#endif
