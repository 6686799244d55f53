/* RedisTimeSeries's series. rdb.c, series_rdb_load. A field marked [n] is there from version n.
 *
 *   key, retention, chunk size, options, last time, last value, samples, duplicate policy [3]
 *   whether it has a source, and its key; two limits for IGNORE [8]
 *   labels: name, value
 *   rules: destination, bucket, alignment [6], aggregation, start, a flag [9], the state
 *   chunks, compressed: ten integers (the fifth is the first time), data
 *           or not:     first time, count, size, data
 *
 * A chunk's data is saved with its unused room, and stays in the buffer that it was loaded into.
 * The labels also go into an index that all series share: see label_index.c. */
#include "model/modules/module_dict.h"
#include "model/modules/module_type.h"

enum {
    SERIES_BYTES = 160,
    LABEL_BYTES = 16,
    COMPRESSED_CHUNK_BYTES = 80,
    PLAIN_CHUNK_BYTES = 32,
    OPTION_UNCOMPRESSED = 1,
};

/* rdb.h's TS_*_VER */
enum {
    VERSION_SIZE = 2,
    VERSION_DUPLICATE_POLICY = 3,
    VERSION_OVERFLOW = 4,
    VERSION_ALIGNMENT = 6,
    VERSION_LAST_EMPTY = 7,
    VERSION_IGNORE = 8,
    VERSION_NAN = 9,
};

/* TS_AGG_TYPES_T */
enum aggregation {
    AGG_MIN = 1,
    AGG_MAX,
    AGG_SUM,
    AGG_AVG,
    AGG_COUNT,
    AGG_FIRST,
    AGG_LAST,
    AGG_RANGE,
    AGG_STD_P,
    AGG_STD_S,
    AGG_VAR_P,
    AGG_VAR_S,
    AGG_TWA,
    AGG_COUNT_NAN,
    AGG_COUNT_ALL,
};

struct time_series {
    bool is_compressed;
    struct rax chunks[MODULE_MODELS]; /* by their first times, which come in order */
};

static void add_string(struct module_meter *m, size_t field, bool counts_in_usage)
{
    for (size_t i = 0; i < m->model_count; i++) {
        uint64_t bytes = module_string_bytes(&m->models[i], &m->fields[field]);
        m->value.costs[i].bytes += bytes;
        m->value.costs[i].usage += counts_in_usage ? bytes : 0;
    }
}

static void take_chunk(struct module_meter *m);

static void next_chunk(struct module_meter *m)
{
    struct time_series *s = m->state;
    if (m->left-- > 0) {
        module_expect(m, s->is_compressed ? "iiiiiiiiiis" : "iiis", take_chunk);
        return;
    }
    for (size_t i = 0; i < m->model_count; i++) {
        cost_add(&m->value.costs[i], module_dict_cost(&m->models[i], rax_finish(&s->chunks[i])));
        m->value.is_estimated |= s->chunks[i].out_of_order;
        m->out_of_memory |= rax_failed(&s->chunks[i]);
    }
}

static void take_chunk(struct module_meter *m)
{
    struct time_series *s = m->state;
    module_allocate(m, s->is_compressed ? COMPRESSED_CHUNK_BYTES : PLAIN_CHUNK_BYTES,
                    USAGE_ROUNDED);
    module_allocate(m, m->fields[m->field_count - 1].len, USAGE_ROUNDED);
    for (size_t i = 0; i < m->model_count; i++)
        rax_add_number(&s->chunks[i], m->fields[s->is_compressed ? 4 : 0].integer, 8);
    next_chunk(m);
}

static void take_chunk_count(struct module_meter *m)
{
    struct time_series *s = m->state;
    m->left = m->fields[0].integer;
    for (size_t i = 0; i < m->model_count; i++)
        rax_start(&s->chunks[i], &m->models[i], true);
    next_chunk(m);
}

/* compaction.c: the fields that each aggregation saves, and the size of its context. */
static const char *state_fields(uint64_t aggregation, unsigned version, uint64_t *bytes)
{
    bool has_reset_flag = version >= VERSION_DUPLICATE_POLICY;
    switch (aggregation) {
    case AGG_MIN:
    case AGG_MAX:
    case AGG_RANGE:
        *bytes = 16;
        return version < VERSION_ALIGNMENT ? "dds" : "dd";
    case AGG_SUM:
    case AGG_COUNT:
    case AGG_LAST:
    case AGG_COUNT_NAN:
    case AGG_COUNT_ALL:
        *bytes = 8;
        return has_reset_flag && version < VERSION_LAST_EMPTY ? "di" : "d";
    case AGG_FIRST:
        *bytes = 16;
        return has_reset_flag ? "di" : "d";
    case AGG_AVG:
        *bytes = 24;
        return version < VERSION_OVERFLOW ? "dd" : "ddi";
    case AGG_STD_P:
    case AGG_STD_S:
    case AGG_VAR_P:
    case AGG_VAR_S:
        *bytes = 24;
        return "ddi";
    case AGG_TWA:
        *bytes = 80;
        return "didiiiiiii";
    default:
        return NULL;
    }
}

static void next_rule(struct module_meter *m);

static void take_rule(struct module_meter *m)
{
    uint64_t state_bytes = 0;
    uint64_t aggregation = m->fields[m->version >= VERSION_ALIGNMENT ? 3 : 2].integer;
    const char *state = state_fields(aggregation, m->version, &state_bytes);
    if (!module_require(m, state != NULL))
        return;
    add_string(m, 0, false);
    module_allocate(m, m->version >= VERSION_NAN ? 80 : 64, USAGE_ROUNDED); /* CompactionRule */
    module_allocate(m, state_bytes, USAGE_ROUNDED);
    module_expect(m, state, next_rule);
}

static void next_rule(struct module_meter *m)
{
    const char *rule = m->version >= VERSION_NAN         ? "siiiii"
                       : m->version >= VERSION_ALIGNMENT ? "siiii"
                                                         : "siii";
    if (m->left-- > 0)
        module_expect(m, rule, take_rule);
    else
        module_expect(m, "i", take_chunk_count);
}

static void take_rule_count(struct module_meter *m)
{
    m->left = m->fields[0].integer;
    next_rule(m);
}

static void take_label(struct module_meter *m);

static void next_label(struct module_meter *m)
{
    if (m->left-- > 0)
        module_expect(m, "tt", take_label);
    else
        module_expect(m, "i", take_rule_count);
}

static void take_label(struct module_meter *m)
{
    add_string(m, 0, true);
    add_string(m, 1, true);
    series_labels_add(&m->labels, module_text(m, 0), module_text(m, 1));
    m->labels.is_cut |= max_u64(m->fields[0].len, m->fields[1].len) > MODULE_TEXT_LIMIT;
    next_label(m);
}

static void take_label_count(struct module_meter *m)
{
    m->left = m->fields[m->field_count - 1].integer;
    if (!module_require(m, m->left <= INT32_MAX))
        return;
    module_allocate(m, max_u64(1, LABEL_BYTES * m->left), USAGE_ROUNDED);
    next_label(m);
}

static void expect_label_count(struct module_meter *m)
{
    module_expect(m, m->version >= VERSION_IGNORE ? "idi" : "i", take_label_count);
}

static void take_source(struct module_meter *m)
{
    add_string(m, 0, false);
    expect_label_count(m);
}

static void take_head(struct module_meter *m)
{
    struct time_series *s = m->state;
    struct slice key = module_text(m, 0);
    s->is_compressed = !(m->fields[3].integer & OPTION_UNCOMPRESSED);
    m->value.length = m->fields[6].integer;
    buffer_add(&m->labels.key, key.data, key.len);
    m->labels.is_cut = key.len < m->fields[0].len;
    module_allocate(m, SERIES_BYTES, USAGE_ROUNDED);
    add_string(m, 0, false);
    if (m->fields[m->field_count - 1].integer)
        module_expect(m, "s", take_source);
    else
        expect_label_count(m);
}

static void start(struct module_meter *m)
{
    module_expect(m, m->version >= VERSION_DUPLICATE_POLICY ? "tiiiidiii" : "tiiiidii", take_head);
}

static void free_state(void *state)
{
    for (size_t i = 0; i < MODULE_MODELS; i++)
        rax_free(&((struct time_series *)state)->chunks[i]);
}

/* Versions 0 and 1 hold bare samples, whose chunks only the module's own compressor can size. */
const struct module_type time_series_type = {
    .name = "TSDB-TYPE",
    .title = "time series",
    .versions = MODULE_VERSIONS(VERSION_SIZE, VERSION_NAN),
    .start = start,
    .state_size = sizeof(struct time_series),
    .free_state = free_state,
};
