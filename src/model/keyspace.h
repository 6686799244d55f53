/* What belongs to no one key: each database's tables, their links, and its indexes. */
#ifndef MODEL_KEYSPACE_H
#define MODEL_KEYSPACE_H

#include "base/error.h"
#include "base/index.h"
#include "model/cluster.h"
#include "model/sample.h"

enum { DATABASE_LIMIT = 1 << 20 }; /* that hold keys, in one dump */

struct key_counts {
    uint64_t keys, expiring;
};

/* What a stretch of keys adds to a keyspace. Any thread can keep one. Start it zeroed. */
struct keyspace_log {
    uint64_t db;
    struct key_counts counts; /* in `db`, not yet among the events */
    struct buffer events;
};

void keyspace_log_flush(struct keyspace_log *log);

static inline void keyspace_log_key(struct keyspace_log *log, uint64_t db, bool expires)
{
    if (UNLIKELY(db != log->db)) {
        keyspace_log_flush(log);
        log->db = db;
    }
    log->counts.keys++;
    log->counts.expiring += expires;
}

/* These two tell more of the key that was logged last. */
void keyspace_log_slot(struct keyspace_log *log, const struct model *m, struct slice name,
                       bool expires);
void keyspace_log_field_expiry(struct keyspace_log *log, uint64_t earliest);

struct keyspace {
    struct index databases;
    struct key_counts *slots; /* of database 0, in cluster mode */
    struct slot_names slot_names;
    uint64_t name_object_bytes; /* where a skiplist of all keys holds each name again */
};

struct keyspace keyspace_new(void);

/* Empties the log. Logs must come in the order of the dump. */
bool keyspace_apply(struct keyspace *keyspace, struct keyspace_log *log, rdblens_error *error);

/* Sets *estimated if a part was priced from a sample. False if memory runs out. */
bool keyspace_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t *bytes,
                    bool *estimated);

void keyspace_free(struct keyspace *keyspace);

#endif
