/* All that `rdblens inspect` gathers in its one pass. */
#ifndef INSPECT_INSPECTION_H
#define INSPECT_INSPECTION_H

#include "groups/grouping.h"
#include "inspect/as_integers.h"
#include "inspect/compression.h"
#include "inspect/consumer_groups.h"
#include "inspect/duplicates.h"
#include "inspect/field_cache.h"
#include "inspect/key_sample.h"
#include "model/cost_parts.h"
#include "report/advice/streams.h"
#include "report/summary.h"
#include "scan/scan.h"
#include "sketch/spread.h"
#include "values/ages.h"

enum { FIELD_NAME_LIMIT = 256, SHORT_FIELD_NAME = 2, RARE_FIELD_LIMIT = 1000000 };

/* Field names are grouped as key names are, in sums whose members then mean this. */
#define FIELD_SEEN SUM_KEYS /* of the count, those that really had such a name */
#define FIELD_COUNT SUM_EXPIRING_KEYS
#define FIELD_BYTES SUM_BYTES      /* of names and values */
#define FIELD_MARKS SUM_DUMP_BYTES /* see field_rows.c */
#define FIELD_VALUE_BYTES SUM_DATA_BYTES
#define FIELD_SPARE_BYTES                                                                          \
    SUM_OVERHEAD_BYTES /* of names in hashes, beyond SHORT_FIELD_NAME each                         \
                        */

/* Whether the row is one name that comes often, and so is the application's word and not data. */
static inline bool field_is_fixed(const struct group *row)
{
    enum { LEAST_COUNT = 10 };
    return row->sums.of[FIELD_SEEN] >= LEAST_COUNT &&
           (row->pattern.len == 0 || !memchr(row->pattern.data, '*', row->pattern.len));
}

struct amount {
    uint64_t count, bytes;
};

static inline void amount_add(struct amount *a, struct amount more)
{
    a->count += more.count;
    a->bytes += more.bytes;
}

/* Of the rows of `ages`. */
extern const uint32_t age_seconds[MOST_CUTOFFS];

/* What can be added up in any order, of one batch or of all. */
struct counters {
    struct sums keys;
    uint64_t parts[PART_COUNT];
    uint64_t keys_with_estimated_payload;
    struct amount contents[CONTENT_COUNT];
    struct amount long_values; /* of COMPRESSION_MIN_BYTES or more */
    uint64_t chunk_weight;
    uint64_t field_holders;                        /* hashes, and entries of streams */
    struct amount sparse_bitmaps, integer_members; /* keys, and what they would save */
    struct member_form member_example; /* of the key that would save most, which is this much: */
    uint64_t member_example_bytes;
    uint64_t keys_with_times;
    struct amount ages[MOST_CUTOFFS];
    struct amount modules;                          /* keys whose values are not looked into */
    struct saving savings[TYPE_COUNT][TRIAL_COUNT]; /* these two are as in a report's summary */
    uint64_t longest_trial_run[TRIAL_COUNT];
};

/* Large, so not for a stack. */
struct inspection {
    struct counters counters;
    struct stream_troubles streams;
    struct spread bytes, length;
    struct duplicates duplicates;
    struct key_sample key_sample;
    struct largest_groups consumer_groups;
    struct compression compression;
    struct pattern_rules field_rules;
    struct grouping *fields;
    uint64_t rare_fields, rare_field_limit; /* past the limit they are sampled */
    struct sums passed_fields;              /* of those since the last sample, which go under: */
    struct {
        size_t len;
        uint8_t bytes[FIELD_NAME_LIMIT];
    } sampled_name;

    uint64_t db; /* these two are of the key that the notes are now about */
    struct short_label key;
    struct buffer unread; /* the start of a note whose end is yet to come */
};

/* NULL if memory runs out. */
struct inspection *inspection_new(void);

/* Takes the next bytes of the notes; a write_fn. */
bool inspection_take_notes(void *inspection, struct slice bytes, rdblens_error *error);

/* These two return false if memory runs out. The second ends the fields. */
bool inspection_add_field(struct inspection *in, struct slice name, const struct field_sums *field);
bool inspection_flush_fields(struct inspection *in);

void inspection_add_counters(struct inspection *in, const struct counters *more);

void inspection_free(struct inspection *in);

#endif
