/* One rule of a budget: which keys it selects, and what it limits. */
#ifndef CHECK_RULE_H
#define CHECK_RULE_H

#include "model/key.h"
#include "scan/filter.h"

/* A key must meet all that is given. */
struct selection {
    bool has_db, has_type;
    uint64_t db;
    enum key_type type;
    struct slice prefix, match;   /* empty if not given */
    struct slice row;             /* a prefix of by_prefix; likewise */
    const struct slice *excludes; /* globs, in order and without repeats; it must match none */
    size_t exclude_count;
};

enum measure {
    MEASURE_BYTES,
    MEASURE_KEYS,
    MEASURE_KEY_BYTES,
    MEASURE_KEY_LENGTH,
    MEASURE_KEYS_WITHOUT_TTL,
    MEASURE_OVERHEAD_PERCENT,
    MEASURE_CASCADE_RUN,
    MEASURE_LIVE_BYTES,
    MEASURE_GROWTH,
    MEASURE_COUNT
};

/* What a measure's worst keys are ordered by. */
enum ranking {
    RANK_BYTES,
    RANK_BYTES_WITHOUT_TTL,
    RANK_LENGTH,
    RANK_OVERHEAD,
    RANK_RUN,
    RANK_LIVE_BYTES,
    RANKING_COUNT
};

enum unit { UNIT_COUNT, UNIT_BYTES, UNIT_PERCENT };

struct measure_info {
    const char *name; /* as a budget spells it */
    enum unit unit;   /* growth may be a percentage too */
    enum ranking ranking;
    bool is_of_one_key;
};

extern const struct measure_info measures[MEASURE_COUNT];

enum { PARTS_PER_PERCENT = 10000 };

struct limit {
    bool is_set;
    enum unit unit;
    uint64_t max; /* a percentage is in parts per million */
};

struct rule {
    struct slice name; /* empty if not given */
    struct selection selection;
    bool is_warning, allows_empty;
    struct limit limits[MEASURE_COUNT];
};

static inline bool selection_is_all(const struct selection *s)
{
    return !s->has_db && !s->has_type && s->prefix.len == 0 && s->match.len == 0 &&
           s->row.len == 0 && s->exclude_count == 0;
}

/* All but its `row`, for which the rows of the whole dump are needed. */
bool selection_holds(const struct selection *s, const struct key *key);

#endif
