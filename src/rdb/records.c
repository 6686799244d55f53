#include "rdb/records.h"

#include <inttypes.h>

#include "rdb/header_footer.h"
#include "rdb/keydb.h"

/* After a key: the three of a string with no name and no value, and the two that start another. */
enum { IMPOSSIBLE_ZEROS = 5 };

void records_start(struct records *r)
{
    grammar_choose(&r->grammar, &r->metadata, &r->templates);
}

/* Dragonfly's SaveAux writes these only in its own format. */
static bool names_dfs_shard(struct slice field)
{
    return slice_equal(field, slice_of("shard-id")) || slice_equal(field, slice_of("shard-count"));
}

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
    enum dialect before = r->metadata.dialect;
    metadata_add_field(&r->metadata, text[0], text[1], !r->past_header);
    if (r->metadata.dialect != before)
        records_start(r);
    if (r->metadata.dialect == DIALECT_DRAGONFLY && names_dfs_shard(text[0]) &&
        !header_refuse_dfs(w->error))
        return FAILED;
    return TOOK;
}

/* Whether the next key is sticky, and whether Memcached's flags follow. */
static enum progress take_dragonfly_mask(struct window *w)
{
    enum { DF_MASK_FLAG_MC_FLAGS = 2 };
    const uint8_t *p = NULL;
    if (take_bytes(w, 4, &p))
        return SHORT;
    return load_le32(p) & DF_MASK_FLAG_MC_FLAGS ? take_bytes(w, 4, &p) : TOOK;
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
    if (db > r->metadata.highest_db) {
        r->metadata.highest_db = db;
        r->metadata.highest_db_offset = at - 1;
    }
    return TOOK;
}

static enum progress refuse_byte(const struct records *r, struct window *w, uint8_t byte)
{
    const char *noun = byte < 128 ? "value type" : "opcode";
    const char *rumour = grammar_rumour(&r->metadata, byte);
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
    if (opcode == RDB_OPCODE_EXPIRETIME_MS || opcode == RDB_OPCODE_EXPIRETIME) {
        if (take_bytes(w, opcode == RDB_OPCODE_EXPIRETIME_MS ? 8 : 4, &p))
            return SHORT;
        next->expires_at_ms = opcode == RDB_OPCODE_EXPIRETIME_MS
                                  ? (int64_t)load_le64(p)
                                  : (int64_t)(int32_t)load_le32(p) * 1000;
        next->expires = true;
    } else if (opcode == RDB_OPCODE_FREQ) {
        if (take_bytes(w, 1, &p))
            return SHORT;
        next->lfu_counter = *p;
        next->has_lfu = true;
    } else if (opcode == RDB_OPCODE_IDLE) {
        if ((got = take_length(w, &next->idle_seconds)))
            return got;
        next->idle_seconds = min_u64(next->idle_seconds, INT64_MAX);
        next->has_idle = true;
    } else if (opcode == RDB_OPCODE_AUX) {
        return take_aux(r, w);
    } else if (opcode == RDB_OPCODE_DF_MASK && r->metadata.dialect == DIALECT_DRAGONFLY) {
        if (take_dragonfly_mask(w))
            return SHORT;
        metadata_count_opcode(&r->metadata, opcode, 0, w->offset + start);
    } else {
        return opcode == RDB_OPCODE_SELECTDB ? take_db(r, w) : refuse_byte(r, w, opcode);
    }
    next->dump_bytes += w->bytes.pos - start;
    return TOOK;
}

/* Looks at the start of a module's aux record, and takes nothing. RediSearch saves the number of
 * its indexes first. valkey-search writes a record only if it has an index. */
static enum progress peek_module_aux(struct records *r, struct window *w, uint64_t *module_id)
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
    module_name(*module_id = head[ID], name);
    uint64_t found = strcmp(name, "ft_index0") == 0 ? head[FIRST] : strcmp(name, "Vk-Search") == 0;
    r->metadata.search_indexes = max_u64(r->metadata.search_indexes, found);
    return TOOK;
}

static bool add_to_templates(struct records *r, struct window *w, const struct item *item)
{
    struct item_source source = { w->bytes.data, w->offset, r->body_offset, w->error, NULL };
    if (item->role == ROLE_TEMPLATE_ID) {
        r->metadata.templates++;
        return templates_start(&r->templates, item->number, r->body_offset, w->error);
    }
    struct slice name;
    r->metadata.template_bytes += item->len;
    return item_text(item, &source, &r->scratch[0], &name) &&
           templates_add_field(&r->templates, name, r->body_offset, w->error);
}

/* Goes on through an opcode that has a grammar, and so may span windows. Only a template gives
 * items, which need no longer stay in the batch once they are copied. */
static enum progress follow_opcode(struct records *r, struct window *w, struct batch *batch)
{
    struct item *room = batch->items + batch->item_count;
    struct item *end = room;
    uint64_t start = window_offset(w);
    enum progress got = body_read(&r->body, w, &end);
    if (r->lists_opcodes && got != FAILED) {
        struct opcode_piece piece = { r->body_offset, start, (size_t)(window_offset(w) - start),
                                      r->opcode, got == TOOK };
        buffer_add(&batch->opcodes, &piece, sizeof piece);
    }
    for (const struct item *item = room; item < end && got != FAILED; item++)
        if (!add_to_templates(r, w, item))
            return FAILED;
    if (got)
        return got;
    r->state = BETWEEN_RECORDS;
    struct rdb_metadata *metadata = &r->metadata;
    metadata->functions +=
        r->opcode == RDB_OPCODE_FUNCTION2 || r->opcode == RDB_OPCODE_FUNCTION_PRE_GA;
    metadata->module_aux_records += r->opcode == RDB_OPCODE_MODULE_AUX;
    metadata->has_slots |= r->opcode == RDB_OPCODE_SLOT_INFO && !r->past_header;
    if (r->opcode == RDB_OPCODE_KEY_META && !metadata->valkey_magic) {
        metadata->keys_with_metadata++;
        r->next.dump_bytes += window_offset(w) - r->body_offset;
    }
    return TOOK;
}

/* Starts on an opcode that has a grammar, after its first byte. */
static enum progress start_opcode(struct records *r, struct window *w, uint8_t opcode,
                                  struct batch *batch)
{
    uint64_t module_id = 0;
    enum progress got = opcode == RDB_OPCODE_MODULE_AUX ? peek_module_aux(r, w, &module_id) : TOOK;
    if (got) {
        w->bytes.pos--;
        return got;
    }
    r->state = IN_OPCODE;
    r->opcode = opcode;
    r->body_offset = window_offset(w) - 1;
    metadata_count_opcode(&r->metadata, opcode, module_id, r->body_offset);
    body_start(&r->body, r->grammar.opcodes[opcode], NULL);
    return follow_opcode(r, w, batch);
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
    record->starts = r->state == BETWEEN_RECORDS;
    record->ends = ends;
    batch->item_count += item_count;
    r->past_header = true;
    r->state = ends ? BETWEEN_RECORDS : IN_KEY;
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
    if (item_text(name, &quiet, &r->scratch[0], &text) && text.len > 0)
        error_set_key(w->error, text);
}

/* Call it when a value has ended. As after body_read, SHORT leaves the key to be gone on with. */
static enum progress take_member_expiries(struct records *r, struct window *w, struct item **items,
                                          bool is_final)
{
    enum key_type type = r->next.kind->type;
    if (r->metadata.version != FORK_VERSION ||
        (type != TYPE_HASH && type != TYPE_SET && type != TYPE_ZSET))
        return TOOK;
    const struct item *first = *items;
    enum progress got = keydb_take_member_expiries(w, items, is_final);
    r->has_member_expiries |= *items > first;
    if (got == TOOK) {
        r->metadata.keys_with_member_expiries += r->has_member_expiries;
        r->has_member_expiries = false;
    }
    return got;
}

/* Call it when a value has ended. Zeros, as a crash or a full disk leaves, would read as strings
 * with no name and no value. One of those may be real, but not two. The key before them is refused
 * if it ends in a zero, since the zeros may have begun inside it. */
static enum progress refuse_zeros(struct window *w, bool is_final)
{
    const struct cursor *c = &w->bytes;
    struct slice next = { c->data + c->pos, min_u64(c->len - c->pos, IMPOSSIBLE_ZEROS) };
    if ((c->pos > 0 && c->data[c->pos - 1] != 0) || (next.len > 0 && !sniff_is_zeros(next)))
        return TOOK;
    if (next.len < IMPOSSIBLE_ZEROS) {
        w->need = c->pos + IMPOSSIBLE_ZEROS;
        return is_final ? TOOK : SHORT;
    }
    size_t start = c->pos;
    while (start > 0 && c->data[start - 1] == 0)
        start--;
    return window_fail(w, RDBLENS_ERR_CORRUPT, w->offset + start,
                       "zeros stand where the dump should go on, as after a crash, a full disk or "
                       "an unfinished copy");
}

static enum progress end_key(struct records *r, struct window *w, struct item **items,
                             bool is_final)
{
    enum progress got = refuse_zeros(w, is_final);
    return got ? got : take_member_expiries(r, w, items, is_final);
}

enum { LOOK_BYTES = sizeof(uint32_t) };

/* Whether end_key has nothing to do, if the window has the LOOK_BYTES that this reads. */
static ALWAYS_INLINE bool is_plain_end(const struct cursor *c, bool may_expire_members)
{
    uint32_t next = load_le32(c->data + c->pos);
    return next != 0 && !((uint8_t)next == RDB_OPCODE_AUX && may_expire_members);
}

static enum progress ready_templates(struct records *r, struct window *w, const struct batch *batch)
{
    if (!r->templates.is_sealed && !templates_seal(&r->templates, window_offset(w) - 1, w->error))
        return FAILED;
    /* Fields take items and no bytes, and the templates take memory too, so batches end early. */
    return batch->item_count > w->bytes.len / 8 ? PAUSED : TOOK;
}

/* Takes a key, after its type byte. One that the window cuts is put back, unless it has had the
 * whole window: then what there is of it becomes a piece. */
static ALWAYS_INLINE enum progress take_key(struct records *r, struct window *w,
                                            struct batch *batch, bool is_final)
{
    size_t start = w->bytes.pos - 1;
    struct item *name = batch->items + batch->item_count;
    enum progress got = UNLIKELY(r->next.kind->has_template) ? ready_templates(r, w, batch) : TOOK;
    if (got || (got = take_string(w, name, KEY_BYTES_LIMIT))) {
        w->bytes.pos = start;
        return got;
    }
    name->role = ROLE_NAME;
    r->next.offset = w->offset + start;
    r->body_offset = window_offset(w);
    struct item *end = name + 1;
    body_start(&r->body, r->next.kind->grammar, r->next.kind);
    got = body_read(&r->body, w, &end);
    if (got == TOOK &&
        UNLIKELY(w->bytes.len - w->bytes.pos < LOOK_BYTES || !is_plain_end(&w->bytes, true)))
        got = end_key(r, w, &end, is_final);
    if (UNLIKELY(got == FAILED || (got == SHORT && is_final)))
        blame_key(r, w, name, got == SHORT);
    else if (got == TOOK || start == 0)
        add_record(r, w, batch, (size_t)(end - name), got == TOOK);
    else
        w->bytes.pos = start;
    return got;
}

/* Takes the opcodes that a server puts before a key, in the order in which it writes them. The
 * cursor has room for the longest. */
static ALWAYS_INLINE void take_usual_opcodes(struct cursor *c, struct record *record)
{
    const uint8_t *p = c->data + c->pos;
    /* Whether a key expires is hard to predict, so there is no branch on it. */
    bool expires = p[0] == RDB_OPCODE_EXPIRETIME_MS;
    record->expires = expires;
    record->expires_at_ms = (int64_t)(load_le64(p + 1) & -(uint64_t)expires);
    c->pos += 9 * (size_t)expires;

    p = c->data + c->pos;
    record->idle_seconds = record->lfu_counter = 0;
    record->has_idle = record->has_lfu = false;
    if (p[0] == RDB_OPCODE_FREQ) {
        record->has_lfu = true;
        record->lfu_counter = p[1];
        c->pos += 2;
    } else if (p[0] == RDB_OPCODE_IDLE && p[1] <= 0x80) {
        struct window w = { .bytes = { c->data, c->len, c->pos + 1 } };
        record->has_idle = take_length(&w, &record->idle_seconds) == TOOK;
        c->pos = w.bytes.pos;
    }
}

/* A short cut for the keys that make up most of any dump: those whose value is one string or one
 * blob. It keeps its state in registers, and stops before any key that is out of the ordinary or
 * that the window cuts, which it leaves to take_key. */
static void take_common_keys(const struct records *r, struct window *w, struct batch *batch)
{
    enum { LEAD_BYTES = 9 + 6 + 1 }; /* an expiry, an idle time, and the type */
    struct cursor c = w->bytes;
    const uint64_t offset = w->offset;
    const uint64_t db = r->next.db;
    struct record *record = batch->records + batch->record_count;
    struct item *items = batch->items + batch->item_count;
    size_t start = c.pos;
    for (; c.len - c.pos > LEAD_BYTES; start = c.pos, record++, items += 2) {
        take_usual_opcodes(&c, record);
        uint8_t type = c.data[c.pos];
        uint8_t role = r->grammar.lone_roles[type];
        record->offset = offset + c.pos++;
        if (role == ROLE_NONE || !take_held_string(&c, &items[0]))
            break;
        size_t value_start = c.pos;
        if (!take_held_string(&c, &items[1]) || !is_plain_end(&c, role == ROLE_BLOB))
            break;
        items[0].role = ROLE_NAME;
        items[1].role = role;
        record->kind = r->grammar.kinds[type];
        record->dump_bytes = c.pos - start;
        record->value_bytes = c.pos - value_start;
        record->db = db;
        record->item_count = 2;
        record->starts = record->ends = true;
    }
    if (c.len - start < LOOK_BYTES && start > w->bytes.pos) { /* so that the loop need not ask */
        start -= (size_t)(--record)->dump_bytes;
        items -= 2;
    }
    w->bytes.pos = start;
    batch->record_count = (size_t)(record - batch->records);
    batch->item_count = (size_t)(items - batch->items);
}

/* A batch holds one piece and nothing else, so even the last piece ends it. */
static enum progress take_piece(struct records *r, struct window *w, struct batch *batch,
                                bool is_final)
{
    struct item *end = batch->items;
    enum progress got = body_read(&r->body, w, &end);
    if (got == TOOK)
        got = end_key(r, w, &end, is_final);
    if (got != SHORT || w->bytes.pos > 0)
        add_record(r, w, batch, (size_t)(end - batch->items), got == TOOK);
    return got == TOOK ? PAUSED : got;
}

/* Takes a key, an opcode or the end mark. */
static ALWAYS_INLINE enum progress take_record(struct records *r, struct window *w,
                                               struct batch *batch, bool is_final, bool *is_end)
{
    size_t start = w->bytes.pos;
    const uint8_t *first = NULL;
    if (take_bytes(w, 1, &first))
        return SHORT;
    if (LIKELY(r->grammar.kinds[*first])) {
        r->next.kind = r->grammar.kinds[*first];
        return take_key(r, w, batch, is_final);
    }
    if (r->grammar.opcodes[*first])
        return start_opcode(r, w, *first, batch);
    *is_end = *first == RDB_OPCODE_EOF;
    enum progress got = *is_end ? TOOK : take_opcode(r, w, *first);
    if (got == SHORT)
        w->bytes.pos = start;
    return got;
}

enum progress records_read(struct records *r, struct window *w, struct batch *batch, bool is_final)
{
    if (r->state == IN_KEY)
        return take_piece(r, w, batch, is_final);
    bool is_end = false;
    enum progress got = r->state == IN_OPCODE ? follow_opcode(r, w, batch) : TOOK;
    while (got == TOOK && !is_end) {
        if (r->past_header && r->next.dump_bytes == 0) /* no opcode is waiting for its key */
            take_common_keys(r, w, batch);
        got = take_record(r, w, batch, is_final, &is_end);
    }
    return got;
}

enum progress records_read_one(struct records *r, struct window *w, struct batch *batch,
                               bool is_final)
{
    bool is_end = false;
    if (r->state == IN_OPCODE)
        return follow_opcode(r, w, batch);
    if (r->state == BETWEEN_RECORDS)
        return take_record(r, w, batch, is_final, &is_end);
    enum progress got = take_piece(r, w, batch, is_final);
    return got == PAUSED ? TOOK : got;
}

void records_resume(struct records *r, uint64_t db)
{
    r->state = BETWEEN_RECORDS;
    r->next = (struct record){ .db = db };
    r->has_member_expiries = false;
}

void records_end_header(struct records *r, enum dialect dialect)
{
    r->past_header = true;
    r->metadata.dialect = dialect;
    records_start(r);
}

void records_free(struct records *r)
{
    templates_free(&r->templates);
    buffer_free(&r->scratch[0]);
    buffer_free(&r->scratch[1]);
}
