/* Turns a value's items into the fields that its module expects (see module_type.h).
 *
 * A string comes whole or in pieces, plain or as LZF. Most are only measured. The bytes of the
 * others are handed on as they come, so none is held, whatever its size.
 *
 * All along, the meter also counts what the value would take in the dump without LZF. That is its
 * price if the module is unknown, or as soon as a field does not fit. */
#include <stdlib.h>

#include "model/modules/module_type.h"

enum {
    WRAPPER_BYTES = 16,                /* moduleValue: the type and a pointer to the value */
    INFLATED_WHOLE_LIMIT = 256 * 1024, /* up to here the faster decoder is worth the memory */
};

static void start_value(struct module_meter *m, uint64_t id)
{
    char name[MODULE_NAME_SIZE];
    module_name(id, name);
    m->value = (struct module_value){ .id = id };
    m->version = module_version(id);
    m->type_index = module_type_index(name);
    m->kinds = NULL;
    m->in_pieces = m->is_binary_json = false;
    m->texts.len = 0;
    m->lzf_stored_bytes = m->lzf_inflated_bytes = 0;
    distinct_clear(&m->json_strings);
    series_labels_clear(&m->labels);

    m->fault = MODULE_UNKNOWN_TYPE;
    if (m->type_index == MODULE_TYPE_COUNT)
        return;
    const struct module_type *type = module_types[m->type_index];
    m->fault = MODULE_UNKNOWN_VERSION;
    if (m->version >= 32 || !(type->versions & MODULE_VERSION(m->version)))
        return;
    void **state = &m->states[m->type_index];
    if (type->state_size && !*state && !(*state = calloc(1, type->state_size))) {
        m->out_of_memory = true;
        return;
    }
    m->state = *state;
    m->fault = MODULE_PRICED;
    module_allocate(m, WRAPPER_BYTES, USAGE_UNCOUNTED);
    type->start(m);
}

/* 0 if no field is expected. */
static inline int expected_kind(const struct module_meter *m)
{
    return m->fault || !m->kinds ? 0 : m->kinds[m->field_count];
}

static inline void peek(struct module_meter *m, bool is_string)
{
    if (UNLIKELY(expected_kind(m) == FIELD_PEEKED)) {
        m->next_is_string = is_string;
        m->then(m);
    }
}

static inline void end_field(struct module_meter *m)
{
    if (m->run_left ? --m->run_left > 0 : m->kinds[++m->field_count] != 0)
        return;
    m->kinds = NULL;
    if (m->then && !m->texts.failed)
        m->then(m);
    m->texts.len = 0;
}

static inline void take_number(struct module_meter *m, const struct item *item)
{
    peek(m, false);
    int kind = item->form == ITEM_REAL ? FIELD_DOUBLE : FIELD_INTEGER;
    if (m->fault || !module_require(m, expected_kind(m) == kind))
        return;
    m->fields[m->field_count].integer = item->number;
    end_field(m);
}

static void start_string(struct module_meter *m, const struct item *item)
{
    peek(m, true);
    int kind = expected_kind(m);
    if (m->fault ||
        !module_require(m, kind == FIELD_STRING || kind == FIELD_TEXT || kind == FIELD_STREAMED))
        return;
    m->fields[m->field_count] = (struct module_field){
        .len = item->len,
        .text_at = m->texts.len,
        .is_plain = item->form == ITEM_BYTES || item->form == ITEM_PIECE,
    };
    if (kind == FIELD_TEXT)
        buffer_room(&m->texts, MODULE_TEXT_LIMIT);
}

static bool wants_bytes(const struct module_meter *m)
{
    return expected_kind(m) == FIELD_TEXT || expected_kind(m) == FIELD_STREAMED;
}

static void take_bytes_of_string(void *meter, struct slice bytes)
{
    struct module_meter *m = meter;
    if (expected_kind(m) == FIELD_STREAMED) {
        module_types[m->type_index]->stream(m, bytes);
    } else if (expected_kind(m) == FIELD_TEXT) {
        size_t held = m->texts.len - m->fields[m->field_count].text_at;
        buffer_add(&m->texts, bytes.data, (size_t)min_u64(bytes.len, MODULE_TEXT_LIMIT - held));
    }
}

/* Of a length in the dump. */
static unsigned length_bytes(uint64_t length)
{
    return length < 64 ? 1 : length < 16384 ? 2 : length <= UINT32_MAX ? 5 : 9;
}

/* `lzf_bytes` is 0 unless the string is compressed. */
static void end_string(struct module_meter *m, uint64_t len, uint64_t lzf_bytes)
{
    if (lzf_bytes > 0) {
        m->lzf_stored_bytes += 1 + length_bytes(lzf_bytes) + lzf_bytes; /* with its mark */
        m->lzf_inflated_bytes += len;
    }
    m->value.data_bytes += len;
    m->value.largest_element = max_u64(m->value.largest_element, len);
    if (!m->fault)
        end_field(m);
}

static void inflate_piece(struct module_meter *m, const struct item *item)
{
    m->out_of_memory |= !lzf_stream_feed(&m->lzf, (struct slice){ item->data, item->stored_len },
                                         take_bytes_of_string, m);
}

static bool take_whole_string(struct module_meter *m, const struct item *item,
                              const struct item_source *source)
{
    bool is_lzf = item->form == ITEM_LZF;
    start_string(m, item);
    if (wants_bytes(m) && (!is_lzf || item->len <= INFLATED_WHOLE_LIMIT)) {
        struct slice text;
        if (!item_text(item, source, &m->scratch, &text))
            return false;
        take_bytes_of_string(m, text);
    } else if (is_lzf) {
        struct element checked;
        if (!item_measure(item, source, &checked))
            return false;
        lzf_stream_start(&m->lzf);
        if (wants_bytes(m))
            inflate_piece(m, item);
    }
    end_string(m, item->len, is_lzf ? item->stored_len : 0);
    return true;
}

/* The framer checks LZF data that comes in pieces. */
static void take_piece(struct module_meter *m, const struct item *item)
{
    if (!m->in_pieces) {
        m->in_pieces = true;
        m->lzf_piece_bytes = 0;
        lzf_stream_start(&m->lzf);
        start_string(m, item);
    }
    if (item->form == ITEM_PASSED) {
        m->in_pieces = false;
        end_string(m, item->len, m->lzf_piece_bytes);
    } else if (item->form == ITEM_PIECE) {
        take_bytes_of_string(m, (struct slice){ item->data, item->stored_len });
    } else {
        m->lzf_piece_bytes += item->stored_len;
        if (wants_bytes(m))
            inflate_piece(m, item);
    }
}

bool module_meter_feed(struct module_meter **meter, const struct model *models, size_t model_count,
                       const struct item *items, size_t count, const struct item_source *source)
{
    if (!*meter && !(*meter = calloc(1, sizeof **meter)))
        return error_no_memory(source->error);
    struct module_meter *m = *meter;
    m->models = models;
    m->model_count = model_count;
    for (const struct item *item = items; item < items + count; item++) {
        if (UNLIKELY(item->role == ROLE_MODULE_ID))
            start_value(m, item->number);
        else if (item->form == ITEM_NUMBER || item->form == ITEM_REAL)
            take_number(m, item);
        else if (item->form == ITEM_PIECE || item->form == ITEM_LZF_PIECE ||
                 item->form == ITEM_PASSED)
            take_piece(m, item);
        else if (!take_whole_string(m, item, source))
            return false;
    }
    return true;
}

const struct module_value *module_meter_finish(struct module_meter *m, const struct record *record)
{
    if (m->out_of_memory || m->texts.failed || rax_failed(&m->rax))
        return NULL;
    if (!m->fault)
        module_require(m, !m->kinds);
    if (m->fault) {
        uint64_t bytes = record->value_bytes - m->lzf_stored_bytes + m->lzf_inflated_bytes;
        m->value = (struct module_value){ .id = m->value.id };
        for (size_t i = 0; i < m->model_count; i++)
            m->value.costs[i] = (struct cost){ .bytes = bytes, .usage = bytes };
    }
    for (size_t i = 0; i < m->model_count; i++)
        m->value.costs[i].encoding = ENCODING_RAW;
    m->value.length = min_u64(m->value.length, INT64_MAX);
    return &m->value;
}

void module_meter_free(struct module_meter *m)
{
    if (!m)
        return;
    for (size_t i = 0; i < MODULE_TYPE_COUNT; i++) {
        if (m->states[i] && module_types[i]->free_state)
            module_types[i]->free_state(m->states[i]);
        free(m->states[i]);
    }
    rax_free(&m->rax);
    distinct_free(&m->json_strings);
    series_labels_free(&m->labels);
    buffer_free(&m->texts);
    buffer_free(&m->scratch);
    lzf_stream_free(&m->lzf);
    free(m);
}
