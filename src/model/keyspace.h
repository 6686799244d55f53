/* What belongs to no one key: each database's tables, their links, and its indexes. */
#ifndef MODEL_KEYSPACE_H
#define MODEL_KEYSPACE_H

#include "base/error.h"
#include "base/map.h"
#include "model/cluster.h"
#include "model/key.h"
#include "sketch/sample.h"

/* Of those that hold keys, in one dump. A report takes about 2 KB for each database, and must stay
 * under 64 MB. */
enum { DATABASE_LIMIT = 16384, CLUSTER_DATABASE_LIMIT = 256 };

struct key_counts {
    uint64_t keys, expiring;
    uint64_t timed_hashes; /* that have fields which expire */
};

/* What a stretch of keys adds to a keyspace. Any thread can keep one. Start it zeroed. */
struct keyspace_log {
    uint64_t db;
    struct key_counts counts; /* in `db`, not yet among the events */
    struct buffer events;
    struct module_totals *modules;
};

void keyspace_log_free(struct keyspace_log *log);
void keyspace_log_flush(struct keyspace_log *log);
void keyspace_log_detail(struct keyspace_log *log, const struct key *key);

static inline void keyspace_log_key(struct keyspace_log *log, const struct key *key)
{
    if (UNLIKELY(key->record->db != log->db)) {
        keyspace_log_flush(log);
        log->db = key->record->db;
    }
    log->counts.keys++;
    log->counts.expiring += key->record->expires;
    if (key->detail)
        keyspace_log_detail(log, key);
}

/* In cluster mode, call this too for the key that was logged last. */
void keyspace_log_slot(struct keyspace_log *log, const struct model *m, const struct key *key);

struct database {
    struct key_counts counts;
    struct key_counts *slots;     /* in cluster mode */
    struct sample field_expiries; /* the earliest of each timed hash */
    uint64_t idempotent_streams;
};

enum { NAMED_KEYS = 5, NAMED_KEY_BYTES = 100 };

/* The keys that a warning is about: how many, and the labels of the first few. */
struct named_keys {
    uint64_t count;
    struct buffer labels; /* with commas between them */
};

struct keyspace {
    struct map databases;
    struct module_totals *modules; /* NULL if no key is a module's */
    /* Of database 0, for the servers that index its keys by slot: */
    struct slot_names slot_names;
    uint64_t name_object_bytes; /* where a skiplist of all keys holds each name again */

    struct named_keys with_backlens[BACKLEN_FORM_COUNT];
};

struct keyspace keyspace_new(void);

/* Empties the log. Logs must come in the order of the dump. */
bool keyspace_apply(struct keyspace *keyspace, struct keyspace_log *log, rdblens_error *error);

/* Whether any key is outside database 0. */
bool keyspace_has_other_databases(const struct keyspace *keyspace);

/* Sets *estimated if a part was priced from a sample. False if memory runs out. */
bool keyspace_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t *bytes,
                    bool *estimated);

/* The same in the server that saved the dump, whose tables grew as the keys came. */
bool keyspace_live_bytes(const struct keyspace *keyspace, const struct model *m, uint64_t *bytes);

/* Of that, the tables themselves, as used_memory_overhead counts them: no entries of a dict. */
uint64_t keyspace_live_arrays(const struct keyspace *keyspace, const struct model *m);

/* The most that the key and expiry tables can take beyond that, if many keys were deleted. */
uint64_t keyspace_most_left_over(const struct keyspace *keyspace, const struct model *m);

void keyspace_free(struct keyspace *keyspace);

#endif
