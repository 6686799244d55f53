/* Prices the values of modules. This is all that the rest of the program sees of them.
 *
 * A module_meter reads one value at a time. What its module keeps for all keys together, such as a
 * pool of strings, goes into module_totals: one for each stretch of keys, merged in the order of
 * the dump. Both are made on first use, so start each pointer at NULL. */
#ifndef MODEL_MODULES_MODULES_H
#define MODEL_MODULES_MODULES_H

#include "model/model.h"
#include "rdb/item.h"

/* What people call the type with this nine-letter name: "JSON" for "ReJSON-RL". NULL if the type
 * is not a known one. */
const char *module_title(const char *name);

static inline unsigned module_version(uint64_t module_id)
{
    return module_id & 1023;
}

enum { MODULE_MODELS = 3 };

struct module_meter;

struct module_value {
    struct cost costs[MODULE_MODELS]; /* under each model, without the key and its object */
    uint64_t id, length, data_bytes, largest_element;
    bool is_estimated; /* an index inside it was too large to hold */
};

/* Takes a value's items, in any number of calls. A ROLE_MODULE_ID starts the next value. Fails
 * only for damaged LZF data, or if memory runs out. */
bool module_meter_feed(struct module_meter **meter, const struct model *models, size_t model_count,
                       const struct item *items, size_t count, const struct item_source *source);

/* `record` is the value's last piece. NULL if memory runs out; else valid until the next feed. */
const struct module_value *module_meter_finish(struct module_meter *meter,
                                               const struct record *record);

void module_meter_free(struct module_meter *meter);

/* The most that a meter and a module_totals hold for these records, until they are merged. */
size_t module_working_bytes(const struct record *records, size_t count);

struct module_totals;

/* Each of these four is false if memory runs out. */

/* Adds the value that `meter` finished last. */
bool module_totals_add(struct module_totals **totals, const struct module_meter *meter);

/* Empties `from`, which may be NULL. */
bool module_totals_merge(struct module_totals **totals, struct module_totals *from);

/* Adds the modules' share of the keyspace to *bytes. `totals` may be NULL. */
bool module_totals_bytes(const struct module_totals *totals, const struct model *m,
                         uint64_t *bytes);

/* The same, by its parts. */
struct module_shares {
    uint64_t json_strings_bytes, label_index_bytes;
};

bool module_totals_shared(const struct module_totals *totals, const struct model *m,
                          struct module_shares *shares);

/* Why a value counts at its uncompressed size in the dump. */
enum module_fault {
    MODULE_PRICED,
    MODULE_UNKNOWN_TYPE,
    MODULE_UNKNOWN_VERSION,
    MODULE_BAD_LAYOUT,
    MODULE_TOO_DEEP,
};

enum { UNPRICED_MODULE_LIMIT = 8 };

struct unpriced_modules {
    uint64_t keys; /* also of those that have no row */
    size_t count;
    struct unpriced_module {
        uint64_t id, keys;
        enum module_fault fault;
    } rows[UNPRICED_MODULE_LIMIT];
};

/* What the reader should be warned of. */
struct module_doubts {
    struct unpriced_modules unpriced;
    bool json_strings_are_sampled, labels_are_sampled;
    uint64_t repeated_string_bytes; /* by which the keys and the keyspace together are too high */
};

struct module_doubts module_totals_doubts(const struct module_totals *totals,
                                          const struct model *m);

void module_totals_free(struct module_totals *totals);

#endif
