/* A report's two figures for memory: `bytes`, after a restart, and `live_bytes`, in the server that
 * saved the dump. A report saved by rdblens 0.1 has only the first. */
#ifndef REPORT_LIVE_LIVE_H
#define REPORT_LIVE_LIVE_H

#include <jansson.h>
#include <stdbool.h>

bool report_has_live_bytes(const json_t *report);

/* Whether the two totals are more than 1% apart, so that a view gives both. */
bool report_live_differs(const json_t *report);

/* Whether the server used less than its live figure, and so has restarted since it wrote its keys.
 * Of a merged report, whether every shard whose figures differ has. */
bool report_was_restarted(const json_t *report);

/* The same for a row of `shards` whose figures differ. */
bool shard_was_restarted(const json_t *shard);

/* Whether a view leads with live_bytes, and ranks by it. */
bool report_leads_with_live(const json_t *report);

/* Whether the server's account is worth showing although the report has no keys. */
bool report_server_holds_more(const json_t *report);

/* Removes the live figures at every depth, from a document made of reports that did not all have
 * them. False if memory runs out. */
bool report_drop_live_bytes(json_t *document);

#endif
