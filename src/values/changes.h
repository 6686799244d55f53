/* What a user may ask to have changed in each key on its way out of a dump. */
#ifndef VALUES_CHANGES_H
#define VALUES_CHANGES_H

#include "scan/scan.h"

enum expiry_change {
    EXPIRY_KEPT,
    EXPIRY_DROPPED,
    EXPIRY_SHIFTED, /* by the time from the save to `now_ms` */
};

/* A run of a value's fields, members or stream nodes that are left out, counted from 0. */
struct omission {
    uint64_t key_offset;
    uint64_t first, last;
};

/* As a place in a stream, it stands for all of its consumer groups. */
#define OMITS_GROUPS UINT64_MAX

/* Zeroed, it changes nothing. */
struct changes {
    struct slice prefix;
    bool has_db;
    uint64_t db;
    enum expiry_change expiry;
    int64_t now_ms;
    const struct omission *omissions; /* in order */
    size_t omission_count;
};

/* A key as it is written. Start it zeroed. */
struct changed_key {
    struct key key;
    struct record record;
    struct buffer name;
};

/* The time at which a key or field is to expire, unless its expiry is dropped. */
int64_t changes_time(const struct changes *changes, const struct scan_view *view, int64_t at_ms);

/* Whether any of the key's places from `first` to `last` is left out. */
bool changes_omit(const struct changes *changes, const struct record *key, uint64_t first,
                  uint64_t last);

/* Gives `key` itself, or its changed copy in `room`. NULL if memory runs out. */
const struct key *changes_apply(const struct changes *changes, const struct scan_view *view,
                                const struct key *key, struct changed_key *room);

#endif
