/* The result of `rdblens trend` as a document. docs/trend.schema.json describes its fields. */
#ifndef TREND_TREND_H
#define TREND_TREND_H

#include "redact/redaction.h"
#include "trend/series.h"

enum { TREND_SCHEMA = 1, TREND_FEWEST_POINTS = 3, MS_PER_DAY = 86400000 };

/* What is kept of one report. */
struct trend_point {
    int64_t saved_at_ms;
    size_t arrival;
    uint64_t keys, bytes;
    uint64_t server_bytes; /* of the fullest shard, since maxmemory limits each by itself */
    uint64_t overhead;     /* what that server used beyond them */
    int64_t maxmemory;
    bool is_complete, is_merged;
    json_t *name;
    json_t *context; /* its `model`, `filters` and `options` */
};

/* Start it zeroed. */
struct trend {
    struct buffer points;
    struct series_set series;
};

struct trend_options {
    int64_t maxmemory; /* below 0 to take that of the newest report */
    size_t rows;
    const struct redaction_key *key; /* NULL to show prefixes as they are */
};

/* Takes a valid report, and may change it. One with no time is RDBLENS_ERR_ARGUMENT. */
bool trend_add(struct trend *trend, json_t *report, const char *name, rdblens_error *error);

/* Once, after TREND_FEWEST_POINTS or more. NULL on failure, which is RDBLENS_ERR_ARGUMENT for two
 * reports of one time. */
json_t *trend_build(struct trend *trend, const struct trend_options *options, rdblens_error *error);

void trend_free(struct trend *trend);

/* `rows` is 0 for the usual few. */
void trend_add_page(struct buffer *out, const json_t *trend, bool markdown, size_t rows);
void trend_add_html(struct buffer *out, json_t *trend);

static inline size_t trend_count(const struct trend *trend)
{
    return trend->points.len / sizeof(struct trend_point);
}

static inline struct trend_point *trend_at(const struct trend *trend, size_t i)
{
    return (struct trend_point *)trend->points.data + i;
}

#endif
