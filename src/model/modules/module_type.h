/* What the file of one module works with.
 *
 * A value is a row of fields, which may arrive over many batches. So a module does not read them:
 * it says which come next, and is called once they are there.
 *
 *   static void start(struct module_meter *m)  { module_expect(m, "is", take_all); }
 *   static void take_all(struct module_meter *m)
 *   {
 *       m->value.length = m->fields[0].integer;
 *       module_allocate(m, m->fields[1].len, USAGE_REQUESTED);
 *   }
 *
 * A step that expects nothing more ends the value. A field of another kind than expected, one too
 * many or one too few means that the value does not fit its layout. */
#ifndef MODEL_MODULES_MODULE_TYPE_H
#define MODEL_MODULES_MODULE_TYPE_H

#include "model/modules/label_index.h"
#include "model/modules/modules.h"
#include "model/rax.h"
#include "rdb/lzf_stream.h"
#include "sketch/distinct.h"

typedef void module_step(struct module_meter *m);

struct module_type {
    const char *name, *title;
    uint32_t versions; /* a bit for each that can be priced */
    module_step *start;

    /* The rest is optional. */
    size_t state_size; /* m->state starts zeroed, and is kept from one value to the next */
    void (*free_state)(void *state);
    void (*stream)(struct module_meter *m, struct slice bytes); /* of a FIELD_STREAMED */
};

#define MODULE_VERSION(n) (1U << (n))
#define MODULE_VERSIONS(first, last) (MODULE_VERSION((last) + 1) - MODULE_VERSION(first))

extern const struct module_type bloom_type, count_min_type, cuckoo_type, json_value_type,
    t_digest_type, time_series_type, top_k_type, valkey_bloom_type, vector_set_type;

enum { MODULE_TYPE_COUNT = 9 };

extern const struct module_type *const module_types[MODULE_TYPE_COUNT];

/* MODULE_TYPE_COUNT if no type has this name. */
size_t module_type_index(const char *name);

/* The letters of module_expect. */
enum field_kind {
    FIELD_INTEGER = 'i',
    FIELD_DOUBLE = 'd',
    FIELD_STRING = 's',   /* only measured */
    FIELD_TEXT = 't',     /* a string whose first MODULE_TEXT_LIMIT bytes are held */
    FIELD_STREAMED = 'b', /* a string whose bytes go to the type's `stream` as they come */
    FIELD_PEEKED = '?',   /* alone: the step is called before the next field, whatever it is */
};

enum { MODULE_FIELD_LIMIT = 12, MODULE_TEXT_LIMIT = 4096 };

struct module_field {
    union {
        uint64_t integer;
        double real;
        uint64_t len;
    };
    size_t text_at;
    bool is_plain; /* a string that the dump holds neither as an integer nor as LZF */
};

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): ordered by subject, for its readers */
struct module_meter {
    /* For the modules. */
    const struct model *models;
    size_t model_count;
    unsigned version;
    void *state;
    struct module_field fields[MODULE_FIELD_LIMIT]; /* those that the step expected */
    bool next_is_string;                            /* after a FIELD_PEEKED */
    uint64_t left;                                  /* a counter for the module's own loop */
    struct rax rax;
    struct module_value value;
    enum module_fault fault;
    bool out_of_memory;

    /* What the value adds to the parts that all keys share. */
    struct distinct json_strings;
    bool is_binary_json;
    struct series_labels labels;

    /* What is expected: the fields in `kinds`, or a run of `run_left` of the one kind there. */
    const char *kinds;
    size_t field_count;
    uint64_t run_left;
    module_step *then;

    /* For module_meter.c alone. */
    size_t type_index;
    void *states[MODULE_TYPE_COUNT];
    struct buffer texts, scratch;
    struct lzf_stream lzf;
    bool in_pieces;
    uint64_t lzf_piece_bytes;
    uint64_t lzf_stored_bytes, lzf_inflated_bytes; /* of all the value's compressed strings */
};

/* `kinds` is a letter for each field, and must last. */
static inline void module_expect(struct module_meter *m, const char *kinds, module_step *then)
{
    m->kinds = kinds;
    m->field_count = 0;
    m->run_left = 0;
    m->then = then;
}

/* Expects `count` integers ("i") or doubles ("d") whose values do not matter. `then` may be NULL,
 * and is called at once if there are none. */
static inline void module_skip(struct module_meter *m, const char *kind, uint64_t count,
                               module_step *then)
{
    if (count > 0) {
        module_expect(m, kind, then);
        m->run_left = count;
    } else if (then) {
        then(m);
    }
}

/* Gives up on the value unless `holds`, which it returns. */
static inline bool module_require(struct module_meter *m, bool holds)
{
    if (UNLIKELY(!holds) && !m->fault)
        m->fault = MODULE_BAD_LAYOUT;
    return holds;
}

/* The held bytes of a FIELD_TEXT. */
static inline struct slice module_text(const struct module_meter *m, size_t field)
{
    return (struct slice){ m->texts.data + m->fields[field].text_at,
                           (size_t)min_u64(m->fields[field].len, MODULE_TEXT_LIMIT) };
}

/* How the module's own figure for MEMORY USAGE counts an allocation. */
enum module_usage { USAGE_UNCOUNTED, USAGE_REQUESTED, USAGE_ROUNDED };

static inline void module_allocate(struct module_meter *m, uint64_t request,
                                   enum module_usage usage)
{
    for (size_t i = 0; i < m->model_count; i++) {
        uint64_t bytes = model_round(&m->models[i], request);
        m->value.costs[i].bytes += bytes;
        m->value.costs[i].usage += usage == USAGE_ROUNDED     ? bytes
                                   : usage == USAGE_REQUESTED ? request
                                                              : 0;
    }
}

/* What RedisModule_LoadString makes of a string. Only one that the dump holds plainly is
 * embedded in its object. */
static inline uint64_t module_string_bytes(const struct model *model,
                                           const struct module_field *string)
{
    if (string->is_plain && string->len <= EMBSTR_MAX_LEN)
        return model_round(model, OBJECT_BYTES + EMBSTR_HEADER_BYTES + string->len);
    return model_round(model, OBJECT_BYTES) + model_sds(model, string->len).bytes;
}

#endif
