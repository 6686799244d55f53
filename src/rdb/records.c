#include "rdb/records.h"

#include <inttypes.h>

static enum progress take_aux(struct records *r, struct window *w)
{
    struct item items[2];
    struct slice text[2];
    for (size_t i = 0; i < 2; i++) {
        enum progress got = take_string(w, &items[i], KEY_BYTES_LIMIT);
        if (got)
            return got;
    }
    struct item_source source = { w->bytes.data, w->offset, window_offset(w), w->error, NULL };
    for (size_t i = 0; i < 2; i++)
        if (!item_text(&items[i], &source, &r->scratch[i], &text[i]))
            return FAILED;
    metadata_add_field(&r->metadata, text[0], text[1], !r->past_header);
    return TOOK;
}

static enum progress take_db(struct records *r, struct window *w)
{
    uint64_t at = window_offset(w);
    uint64_t db = 0;
    enum progress got = take_length(w, &db);
    if (got)
        return got;
    if (db > INT32_MAX)
        return window_fail(w, RDBLENS_ERR_CORRUPT, at, "no server has a database %" PRIu64, db);
    r->next.db = db;
    return TOOK;
}

static enum progress refuse_byte(const struct records *r, struct window *w, uint8_t byte)
{
    const char *noun = byte < 128 ? "value type" : "opcode";
    const char *rumour = grammar_rumour(r->metadata.valkey_magic, byte);
    uint64_t at = window_offset(w) - 1;
    if (rumour)
        return window_fail(w, RDBLENS_ERR_UNSUPPORTED, at,
                           "%s %u cannot be read: unless it is damage, it is %s", noun, byte,
                           rumour);
    return window_fail(w, RDBLENS_ERR_UNSUPPORTED, at,
                       "unknown %s %u in RDB version %u: the dump is damaged, or from a server "
                       "that this release does not know",
                       noun, byte, r->metadata.version);
}

/* Takes an opcode that is read in one step, after its first byte. */
static ALWAYS_INLINE enum progress take_opcode(struct records *r, struct window *w, uint8_t opcode)
{
    struct record *next = &r->next;
    size_t start = w->bytes.pos - 1;
    const uint8_t *p = NULL;
    enum progress got = TOOK;
    if (opcode == OPCODE_EXPIRY_MS || opcode == OPCODE_EXPIRY_SECONDS) {
        if (take_bytes(w, opcode == OPCODE_EXPIRY_MS ? 8 : 4, &p))
            return SHORT;
        next->expires_at_ms = opcode == OPCODE_EXPIRY_MS ? (int64_t)load_le64(p)
                                                         : (int64_t)(int32_t)load_le32(p) * 1000;
        next->expires = true;
    } else if (opcode == OPCODE_LFU) {
        if (take_bytes(w, 1, &p))
            return SHORT;
        next->lfu_counter = *p;
        next->has_lfu = true;
    } else if (opcode == OPCODE_IDLE) {
        if ((got = take_length(w, &next->idle_seconds)))
            return got;
        next->idle_seconds = min_u64(next->idle_seconds, INT64_MAX);
        next->has_idle = true;
    } else if (opcode == OPCODE_AUX) {
        return take_aux(r, w);
    } else {
        return opcode == OPCODE_SELECT_DB ? take_db(r, w) : refuse_byte(r, w, opcode);
    }
    next->dump_bytes += w->bytes.pos - start;
    return TOOK;
}

/* Looks at the start of a module's aux record, and takes nothing. RediSearch saves the number of
 * its indexes first. valkey-search writes a record only if it has an index. */
static enum progress peek_module_aux(struct records *r, struct window *w)
{
    enum { ID, WHEN_TAG, WHEN, FIRST_TAG, FIRST, HEAD_LENGTHS, UNSIGNED_TAG = 2 };
    size_t start = w->bytes.pos;
    uint64_t head[HEAD_LENGTHS] = { 0 };
    enum progress got = TOOK;
    for (size_t i = ID; i < HEAD_LENGTHS && got == TOOK; i++)
        if (i <= WHEN_TAG || head[i == FIRST ? FIRST_TAG : WHEN_TAG] == UNSIGNED_TAG)
            got = take_length(w, &head[i]);
    w->bytes.pos = start;
    if (got)
        return got;
    char name[MODULE_NAME_SIZE];
    module_name(head[ID], name);
    uint64_t found = strcmp(name, "ft_index0") == 0 ? head[FIRST] : strcmp(name, "Vk-Search") == 0;
    r->metadata.search_indexes = max_u64(r->metadata.search_indexes, found);
    return TOOK;
}

/* Goes on through an opcode whose content is not needed. It may span windows. */
static enum progress skip_opcode(struct records *r, struct window *w)
{
    struct item unused;
    struct item *items = &unused;
    enum progress got = body_read(&r->body, w, &items);
    if (got)
        return got;
    r->index = BETWEEN_RECORDS;
    struct rdb_metadata *metadata = &r->metadata;
    metadata->functions += r->opcode == OPCODE_FUNCTION || r->opcode == OPCODE_FUNCTION_PREVIEW;
    metadata->module_aux_records += r->opcode == OPCODE_MODULE_AUX;
    metadata->has_slots |= r->opcode == OPCODE_SLOT_INFO && !r->past_header;
    if (r->opcode == OPCODE_METADATA && !metadata->valkey_magic) {
        metadata->keys_with_metadata++;
        r->next.dump_bytes += window_offset(w) - r->body_offset;
    }
    return TOOK;
}

/* Adds the key under way to the batch, whole or in part, with its items. */
static ALWAYS_INLINE void add_record(struct records *r, const struct window *w, struct batch *batch,
                                     size_t item_count, bool ends)
{
    struct record *record = &batch->records[batch->record_count++];
    const struct record *next = &r->next;
    /* Field by field: a wide copy of what was just stored in parts would wait for those stores. */
    record->kind = next->kind;
    record->offset = next->offset;
    record->dump_bytes = next->dump_bytes + window_offset(w) - next->offset;
    record->value_bytes = window_offset(w) - r->body_offset;
    record->db = next->db;
    record->expires_at_ms = next->expires_at_ms;
    record->idle_seconds = next->idle_seconds;
    record->item_count = (uint32_t)item_count;
    record->lfu_counter = next->lfu_counter;
    record->expires = next->expires;
    record->has_idle = next->has_idle;
    record->has_lfu = next->has_lfu;
    record->starts = r->index == BETWEEN_RECORDS;
    record->ends = ends;
    batch->item_count += item_count;
    r->past_header = true;
    r->index = ends ? BETWEEN_RECORDS : IN_KEY;
    if (ends)
        r->next = (struct record){ .db = next->db };
}

/* Names the key in the error that the window holds, or is about to. */
static void blame_key(struct records *r, struct window *w, const struct item *name, bool is_cut)
{
    struct item_source quiet = { w->bytes.data, w->offset, 0, NULL, NULL };
    struct slice text;
    if (is_cut)
        error_record(w->error, RDBLENS_ERR_TRUNCATED, w->offset + w->bytes.len,
                     "the dump is cut short inside a value");
    if (item_text(name, &quiet, &r->scratch[0], &text))
        error_set_key(w->error, text);
}

/* Takes a key, after its type byte. One that the window cuts is put back, unless it has had the
 * whole window: then what there is of it becomes a piece. */
static ALWAYS_INLINE enum progress take_key(struct records *r, struct window *w,
                                            struct batch *batch, struct item **items, bool is_final)
{
    size_t start = w->bytes.pos - 1;
    struct item *name = *items;
    enum progress got = take_string(w, name, KEY_BYTES_LIMIT);
    if (got) {
        w->bytes.pos = start;
        return got;
    }
    name->role = ROLE_NAME;
    r->next.offset = w->offset + start;
    r->body_offset = window_offset(w);
    struct item *end = name + 1;
    if (body_read_lone_string(r->next.kind->grammar, w, end)) {
        end++;
    } else {
        body_start(&r->body, r->next.kind->grammar, r->next.kind->revision);
        got = body_read(&r->body, w, &end);
    }
    if (UNLIKELY(got == FAILED || (got == SHORT && is_final)))
        blame_key(r, w, name, got == SHORT);
    else if (got == TOOK || start == 0)
        add_record(r, w, batch, (size_t)(end - name), got == TOOK);
    else
        w->bytes.pos = start;
    *items = end;
    return got;
}

/* A batch holds one piece and nothing else, so even the last piece ends it. */
static enum progress take_piece(struct records *r, struct window *w, struct batch *batch)
{
    struct item *end = batch->items;
    enum progress got = body_read(&r->body, w, &end);
    if (got != SHORT || w->bytes.pos > 0)
        add_record(r, w, batch, (size_t)(end - batch->items), got == TOOK);
    return got == TOOK ? PAUSED : got;
}

enum progress records_read(struct records *r, struct window *w, struct batch *batch, bool is_final)
{
    if (r->index == IN_KEY)
        return take_piece(r, w, batch);
    enum progress got = r->index == IN_OPCODE ? skip_opcode(r, w) : TOOK;
    struct item *items = batch->items;
    while (got == TOOK) {
        size_t start = w->bytes.pos;
        const uint8_t *first = NULL;
        if (take_bytes(w, 1, &first))
            return SHORT;
        if (LIKELY(r->kinds[*first])) {
            r->next.kind = r->kinds[*first];
            got = take_key(r, w, batch, &items, is_final);
        } else if (*first == OPCODE_MODULE_AUX && (got = peek_module_aux(r, w))) {
            w->bytes.pos = start;
        } else if (r->skipped[*first]) {
            r->index = IN_OPCODE;
            r->opcode = *first;
            r->body_offset = w->offset + start;
            body_start(&r->body, r->skipped[*first], 0);
            got = skip_opcode(r, w);
        } else if (*first == OPCODE_END) {
            return TOOK;
        } else if ((got = take_opcode(r, w, *first)) == SHORT) {
            w->bytes.pos = start;
        }
    }
    return got;
}

void records_free(struct records *r)
{
    buffer_free(&r->scratch[0]);
    buffer_free(&r->scratch[1]);
}
