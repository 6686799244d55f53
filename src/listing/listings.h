/* The sinks that write a row for each key, entry or run. */
#ifndef LISTING_LISTINGS_H
#define LISTING_LISTINGS_H

#include "values/elements.h"
#include "json/row.h"

enum { SMALL_NUMBERS = 1000 };

/* A sink's context, which must outlive its scan. */
struct listing {
    struct elements_job digests; /* first, as the context of its sink */
    enum row_format format;      /* ROW_JSON or ROW_CSV */
    bool with_digest;            /* of keys */
    bool with_values;            /* of entries */
    uint64_t min_run;            /* of runs */

    /* Ready-made pieces of a row, which listing_of_keys fills in. */
    struct small_number {
        uint8_t digits[3], len;
    } numbers[SMALL_NUMBERS];
    struct row_word {
        char text[31];
        uint8_t len;
    } types[TYPE_COUNT], encodings[ENCODING_COUNT];
};

/* Each also adds the CSV header to `header`, if the format has one. */
struct sink listing_of_keys(struct listing *listing, struct buffer *header);
struct sink listing_of_entries(struct listing *listing, struct buffer *header);

/* With the columns and spellings of redis-rdb-tools' memory report. */
struct sink listing_for_rdbtools(struct buffer *header);

#endif
