/* The result of a check as a document. docs/check.schema.json describes its fields. */
#ifndef CHECK_CHECK_H
#define CHECK_CHECK_H

#include "base/units.h"
#include "check/budget.h"
#include "check/check_groups.h"
#include "check/rule_totals.h"
#include "saved/shard_set.h"

enum { CHECK_SCHEMA = 1 };

/* What the top-level tables take, which counts in a rule that selects every key. */
struct key_tables {
    uint64_t bytes, live_bytes;
};

/* One dump, or all the shards of a cluster, as a budget's rules see them. */
struct check_data {
    const struct scan_options *options;
    struct scanned_shards shards;
    struct rule_totals totals;
    struct check_groups groups;
    struct key_tables tables;
    json_t *dumps;
};

/* The budget and the options must outlive it. False if memory runs out; free it either way. */
bool check_data_init(struct check_data *data, const struct budget *budget,
                     const struct scan_options *options, size_t dump_count);

/* Takes in the totals that a scan has filled. A server or a snapshot that is there already is
 * RDBLENS_ERR_ARGUMENT. */
bool check_data_add(struct check_data *data, const char *name, const struct scan_view *view,
                    struct rule_totals *totals, rdblens_error *error);

void check_data_free(struct check_data *data);

/* After one dump or more. It sorts the top lists. `baseline` is NULL, or covers the budget; without
 * one, growth is left out. NULL on failure, which is RDBLENS_ERR_ARGUMENT if growth is limited and
 * the baseline is of another model or other filters. */
json_t *check_build(struct check_data *data, const struct budget *budget, const json_t *baseline,
                    rdblens_error *error);

/* A figure of a result for people to read, such as "1.50 KiB" or "+12.5%"; "" for null. */
struct label check_figure(const json_t *figure, const char *unit, bool is_change);

#endif
