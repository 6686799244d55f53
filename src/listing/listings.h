/* The sinks that write a row for each key, entry or run. */
#ifndef LISTING_LISTINGS_H
#define LISTING_LISTINGS_H

#include "scan/scan.h"
#include "json/row.h"

/* A sink's context, which must outlive its scan. */
struct listing {
    enum row_format format; /* ROW_JSON or ROW_CSV */
    bool with_values;       /* of entries */
    uint64_t min_run;       /* of runs */
};

/* Each also adds the CSV header to `header`, if the format has one. */
struct sink listing_of_keys(struct listing *listing, struct buffer *header);
struct sink listing_of_entries(struct listing *listing, struct buffer *header);
struct sink listing_of_runs(struct listing *listing, struct buffer *header);

/* With the columns and spellings of redis-rdb-tools' memory report. */
struct sink listing_for_rdbtools(struct buffer *header);

#endif
