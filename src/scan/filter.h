/* Which keys a scan looks at. */
#ifndef SCAN_FILTER_H
#define SCAN_FILTER_H

#include <regex.h>

#include "base/buffer.h"
#include "base/error.h"
#include "match/regex_table.h"
#include "rdb/record.h"

struct groups;

enum filter_kind {
    FILTER_DB,
    FILTER_TYPE,
    FILTER_MATCH,
    FILTER_REGEX,
    FILTER_EXCLUDE,
    FILTER_MIN_BYTES,
    FILTER_TTL,
    FILTER_IDLE,
    FILTER_SLOTS,
    FILTER_ROW,
    FILTER_KIND_COUNT
};

/* As the flags are named, without their dashes. */
extern const char *const filter_kind_names[FILTER_KIND_COUNT];

enum ttl_filter { TTL_ANY, TTL_NONE, TTL_SET, TTL_EXPIRED };

struct condition {
    enum filter_kind kind;
    char *text;      /* in one spelling for each meaning */
    uint64_t number; /* a database, a type, a size, seconds or an enum ttl_filter */
    uint8_t *slots;  /* a bit for each */
    regex_t *regex;
    struct regex_table *table; /* the same expression, unless it is beyond a table */
};

/* Start it zeroed. A key must meet one condition of each kind that there is, and match nothing
 * that is excluded. */
struct filter {
    struct buffer conditions;
    uint64_t min_bytes;
    struct slice written_prefix; /* goes before a name when its slot is found */
    const struct groups *rows;   /* of the whole dump, from scan_find_rows, if it `needs_rows` */
    bool needs_rows;
    bool needs_idle; /* of each key */
    bool needs_time; /* of the dump */
    bool has_name;   /* only the key with exactly this name: */
    struct slice name;
};

/* A mistake is RDBLENS_ERR_ARGUMENT. */
bool filter_add(struct filter *f, enum filter_kind kind, const char *text, rdblens_error *error);

static inline size_t filter_count(const struct filter *f)
{
    return f->conditions.len / sizeof(struct condition);
}

static inline const struct condition *filter_at(const struct filter *f, size_t i)
{
    return (const struct condition *)f->conditions.data + i;
}

static inline bool filter_is_empty(const struct filter *f)
{
    return f->conditions.len == 0 && !f->has_name;
}

bool filter_test(const struct filter *f, const struct record *record, struct slice name,
                 int64_t now_ms, rdblens_error *error);

/* All but min_bytes, which is known only after the value. False too if memory runs out, which it
 * records. */
static inline bool filter_admits(const struct filter *f, const struct record *record,
                                 struct slice name, int64_t now_ms, rdblens_error *error)
{
    return filter_is_empty(f) || filter_test(f, record, name, now_ms, error);
}

void filter_free(struct filter *f);

#endif
