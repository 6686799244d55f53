/* What was found in a dump's keys, in the order of the dump and in bounded memory. */
#ifndef VERIFY_FINDINGS_H
#define VERIFY_FINDINGS_H

#include "base/map.h"
#include "rdb/record.h"
#include "json/short_label.h"

enum cause {
    /* A row for each `detail`, which is a type's number or a module's id. */
    CAUSE_TYPE,
    CAUSE_MODULE,
    /* A row for each key. */
    CAUSE_REPEATED_KEY,
    CAUSE_REPEATED_ELEMENT,
    CAUSE_BACKLEN,
    CAUSE_ZIPMAP_COUNT,
    CAUSE_STREAM_LENGTH,
    CAUSE_STREAM_PENDING,
    CAUSE_COUNT
};

struct finding {
    enum cause cause;
    uint64_t detail; /* of CAUSE_REPEATED_ELEMENT: the enum role of the first */
    uint64_t count;
    bool is_rest; /* it stands for all of its cause that have no row of their own */

    /* The first key. */
    uint64_t db, offset;
    enum key_type type;
    struct short_label label;
};

struct findings {
    struct map rows; /* of struct finding */
    size_t counts[CAUSE_COUNT];
    size_t most_keys; /* for each cause */
};

struct findings findings_new(size_t most_keys);

/* Adds its count to the row of the same cause and detail or key. False if memory runs out. */
bool findings_add(struct findings *findings, const struct finding *finding);

/* Moves all of `later` into `findings`. */
bool findings_take(struct findings *findings, struct findings *later);

static inline const struct finding *findings_at(const struct findings *findings, size_t i)
{
    return map_row(&findings->rows, i);
}

#endif
