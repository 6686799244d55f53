/* What a meter holds of the key that it is reading. meter.c fills it, and meter_price.c prices it.
 */
#ifndef MODEL_METER_STATE_H
#define MODEL_METER_STATE_H

#include "model/array.h"
#include "model/key.h"
#include "model/live.h"
#include "model/path_hash.h"
#include "model/quicklist.h"
#include "model/stream.h"

enum { MOST_MODELS = MODULE_MODELS };

/* What to price each key under. Meters on any number of threads can share one. */
struct pricing {
    struct model models[MOST_MODELS];
    size_t model_count;
    int64_t saved_at_ms;      /* 0 if the dump does not say */
    bool trials;              /* also price collections under each enum trial of the first model */
    size_t runs_kept;         /* the worst cascade runs of each key */
    uint64_t lists_runs_from; /* unless 0, keep every run of this many entries or more instead */
};

enum {
    STRING_PRICE_SLOTS =
        64 * 64 * 2,           /* by the name's length, the value's, and whether it expires */
    LONGEST_REMEMBERED = 8192, /* so that a price has 16 bits */
    MEMBER_BLOCK = 64,
};

struct string_price {
    uint32_t shape; /* 0 if there is none */
    uint16_t bytes, usage, other_bytes, valkey_bytes;
    uint8_t encoding;
};

/* Start it zeroed, with `pricing` set. It keeps its buffers from one key to the next. */
struct meter {
    const struct pricing *pricing;
    size_t model_count; /* of those, the ones that price this key */
    struct key key;
    struct key_detail detail;

    struct element string; /* the value of a string key */
    bool is_hyperloglog;   /* that is a sparse one */
    struct member member;  /* being put together */
    unsigned member_parts;
    struct blob_digest digest; /* of the last blob */
    uint64_t nodes, stored_length;
    struct buffer scratch;
    struct runs runs;
    enum { RUNS_NONE, RUNS_OF_DUMP, RUNS_OF_LOAD } finds_runs; /* in whose ziplists */
    struct sample field_expiries;
    struct module_meter *module;
    const struct module_value *module_value;

    /* The value so far, under each model. Its type decides which member is in use. */
    struct value_state {
        struct tally tally;
        struct quicklist quicklist;
        struct stream stream;
        struct array array;
        struct path_hash path_hash;
    } states[MOST_MODELS];

    struct hyperloglog_sizes hyperloglog_sizes;
    struct member block[MEMBER_BLOCK + 1]; /* the last is the start of the next block */
    struct string_price *string_prices;
    uint64_t strings_priced;
};

static inline bool meter_fills_quicklist(const struct model *model, enum key_type type)
{
    return type == TYPE_LIST && model->layout->has_quicklist;
}

#endif
