/* A key's value is copied byte for byte, unless the target can't load it or the user has asked for
 * a change inside it: then rdb_value.c writes it anew. What leads the value is always written here:
 *
 *   fe 03   fc 00d8c32cbb030000   f8 07   00   01 "k"   01 "v"
 *   db 3    expiry                idle    type name     value
 *
 * Batches are written side by side, so each starts with its own selector. Servers allow that. */
#include "export/rdb_keys.h"

#include "export/export.h"
#include "export/rdb_tokens.h"
#include "export/rdb_value.h"
#include "rdb/grammar.h"
#include "server/loading.h"

enum { FIRST_VERSION_WITH_MILLISECONDS = 3 };

enum treatment { UNDECIDED, COPIED, REWRITTEN, LEFT_OUT };

struct key_writer {
    struct rdb_value value;
    enum treatment treatment;
    uint64_t value_bytes; /* of this key, in the pieces so far */
    bool has_selected, has_module_key;
    uint64_t db;
    uint64_t batch_offset;
    size_t key_metadata_at;     /* in that batch's `sink_bytes`: all before it is of earlier keys */
    struct buffer key_metadata; /* of this key */
};

static struct key_writer *writer_of(struct elements *c)
{
    return (struct key_writer *)c;
}

static const struct rdb_file *file_of(const struct elements *c)
{
    return c->part->context;
}

bool rdb_file_takes(const struct rdb_file *file, uint8_t opcode)
{
    const struct layout *as = file->options->model.as;
    return !as || loading_knows(as, false, opcode);
}

static void find_key_metadata(struct elements *c)
{
    struct key_writer *w = writer_of(c);
    const struct batch *batch = c->part->batch;
    struct key_metadata_head head;
    w->key_metadata.len = 0;
    if (w->batch_offset != batch->offset)
        w->key_metadata_at = 0;
    w->batch_offset = batch->offset;
    for (; w->key_metadata_at < batch->sink_bytes.len;
         w->key_metadata_at += sizeof head + head.len) {
        const uint8_t *at = batch->sink_bytes.data + w->key_metadata_at;
        memcpy(&head, at, sizeof head);
        if (head.key_offset > c->key->record->offset)
            break;
        if (head.key_offset == c->key->record->offset)
            elements_copy(c, &w->key_metadata, (struct slice){ at + sizeof head, head.len });
    }
}

static void add_expiry(struct buffer *out, unsigned version, int64_t at_ms)
{
    bool is_seconds = version < FIRST_VERSION_WITH_MILLISECONDS && at_ms / 1000 <= INT32_MAX;
    buffer_add_byte(out, is_seconds ? RDB_OPCODE_EXPIRETIME : RDB_OPCODE_EXPIRETIME_MS);
    rdb_add_le(out, (uint64_t)(is_seconds ? at_ms / 1000 : at_ms), is_seconds ? 4 : 8);
}

static void add_opcodes(struct elements *c)
{
    struct key_writer *w = writer_of(c);
    const struct rdb_file *file = file_of(c);
    const struct record *record = c->key->record;
    struct buffer *out = &c->part->out;
    if (!w->has_selected || w->db != record->db) {
        buffer_add_byte(out, RDB_OPCODE_SELECTDB);
        rdb_add_length(out, record->db);
    }
    w->db = record->db;
    w->has_selected = !batch_is_piece(c->part->batch); /* whose output may yet be dropped */
    if (record->expires)
        add_expiry(out, file->version, record->expires_at_ms);
    if (record->has_idle && rdb_file_takes(file, RDB_OPCODE_IDLE)) {
        buffer_add_byte(out, RDB_OPCODE_IDLE);
        rdb_add_length(out, record->idle_seconds);
    }
    if (record->has_lfu && rdb_file_takes(file, RDB_OPCODE_FREQ)) {
        buffer_add_byte(out, RDB_OPCODE_FREQ);
        buffer_add_byte(out, record->lfu_counter);
    }
    if (w->key_metadata.len > 0 && rdb_file_takes(file, RDB_OPCODE_KEY_META))
        rdb_add_output(c, buffer_slice(&w->key_metadata), NULL);
    else
        elements_lose(c, LOSS_KEY_METADATA, w->key_metadata.len > 0);
}

static void add_head(struct elements *c, uint8_t type)
{
    add_opcodes(c);
    buffer_add_byte(&c->part->out, type);
    rdb_add_string(&c->part->out, c->key->name);
}

bool rdb_file_takes_module(const struct rdb_file *file, struct slice stored)
{
    const struct layout *as = file->options->model.as;
    struct window w = { .bytes = { stored.data, stored.len, 0 } };
    uint64_t id = 0;
    char name[MODULE_NAME_SIZE];
    (void)take_length(&w, &id);
    module_name(id, name);
    return !as || loading_has_module(as, file->module_types, name);
}

/* Whether a server that knows the value's type may still refuse it. Of a key that comes in pieces
 * nothing is measured yet, and so only its writer tells. */
static bool may_be_refused(const struct elements *c, const struct layout *server)
{
    const struct key *key = c->key;
    const struct batch *batch = c->part->batch;
    enum backlen_form fatal = loading_fatal_backlen(server);
    enum server_source source;
    /* A deep check refuses a zipmap whose count is 255, which other tools write for "many". */
    if (key->record->kind->blob != BLOB_LISTPACK)
        return key->record->kind->blob == BLOB_ZIPMAP;
    if (batch_is_piece(batch))
        return loading_fatal_backlen(model_writer(&batch->metadata, &source)) != fatal;
    return key->detail->packed.backlens[fatal] > 0 ||
           (key->notes >> NOTE_STREAM_LENGTH & 1 && loading_checks_stream_length(server));
}

/* KeyDB writes them after the value, where other servers pass over them. */
static bool may_have_member_expiries(const struct rdb_metadata *dump, enum key_type type)
{
    return (dump->dialect == DIALECT_KEYDB || dump->keys_with_member_expiries > 0) &&
           (type == TYPE_HASH || type == TYPE_SET || type == TYPE_ZSET);
}

static enum treatment treatment_of(const struct elements *c, struct slice value)
{
    const struct layout *as = file_of(c)->options->model.as;
    const struct rdb_metadata *dump = &c->part->batch->metadata;
    const struct value_kind *kind = c->key->record->kind;
    bool is_known = !as || loading_knows_kind(as, dump, kind);
    bool changes_times = c->changes->expiry != EXPIRY_KEPT;
    if (kind->type == TYPE_STRING)
        return COPIED;
    if (kind->type == TYPE_MODULE && is_known && as) {
        if (value.len == 0) /* its id is in the next piece */
            return UNDECIDED;
        is_known = rdb_file_takes_module(file_of(c), value);
    }
    if (kind->type == TYPE_MODULE || kind->type == TYPE_ARRAY || kind->type == TYPE_PATH_HASH)
        return is_known ? COPIED : LEFT_OUT;
    if (kind->type == TYPE_STREAM && as && !as->has_streams)
        return LEFT_OUT;
    bool has_times = kind->has_field_expiry || (kind->type == TYPE_SET && kind->stride > 1);
    /* A template would have to be copied too, and names the fields of keys that are left out. */
    bool is_rewritten = !is_known || c->so_far.has_omissions || kind->has_template ||
                        (has_times && changes_times) || (as && may_be_refused(c, as)) ||
                        ((as || changes_times) && may_have_member_expiries(dump, kind->type));
    return is_rewritten ? REWRITTEN : COPIED;
}

/* What the batch has of the key's value. Sets `head` to its type and name, if it has those. */
static struct slice stored_value(struct key_writer *w, const struct batch *batch,
                                 const struct record *record, struct slice *head)
{
    struct slice held = batch_slice(batch);
    struct window window = { .bytes = { held.data, held.len, 0 } };
    if (record->starts) {
        struct item name;
        size_t start = (size_t)(record->offset - batch->offset);
        window.bytes.pos = start + 1;
        (void)take_string(&window, &name, KEY_BYTES_LIMIT);
        *head = (struct slice){ held.data + start, window.bytes.pos - start };
        w->value_bytes = 0;
    }
    size_t len = (size_t)(record->value_bytes - w->value_bytes);
    w->value_bytes = record->value_bytes;
    return (struct slice){ held.data + window.bytes.pos, len };
}

static void start_writing(struct elements *c, struct slice head)
{
    struct key_writer *w = writer_of(c);
    const struct value_kind *kind = c->key->record->kind;
    if (w->treatment == REWRITTEN) {
        rdb_value_start(&w->value, file_of(c)->target, kind, c->changes->expiry != EXPIRY_DROPPED);
    } else if (w->treatment == COPIED && head.len > 0 && c->changes->prefix.len == 0) {
        add_opcodes(c);
        buffer_add(&c->part->out, head.data, head.len);
    } else if (w->treatment == COPIED) {
        add_head(c, kind->number);
    }
}

static bool copies(struct part *part, const struct key *key)
{
    struct elements *c = part->state;
    struct key_writer *w = part->state;
    struct slice head = { 0 };
    struct slice value = stored_value(w, part->batch, key->record, &head);
    if (key->record->starts) {
        elements_start_key(part, key);
        find_key_metadata(c);
        w->treatment = UNDECIDED;
    }
    if (w->treatment == UNDECIDED) {
        w->treatment = treatment_of(c, value);
        start_writing(c, head);
    }
    if (w->treatment == COPIED)
        rdb_add_output(c, value, NULL);
    return w->treatment != REWRITTEN;
}

static void end(struct elements *c)
{
    struct key_writer *w = writer_of(c);
    if (w->treatment == REWRITTEN) {
        add_head(c, w->value.type);
        rdb_value_finish(&w->value);
    }
    w->has_module_key |= w->treatment == COPIED && c->key->type == TYPE_MODULE;
    elements_lose(c, LOSS_DATABASE, c->key->record->db >= DEFAULT_DATABASES);
    export_note_arrival(c, w->treatment == LEFT_OUT);
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    struct rdb_file *file = context;
    struct key_writer *w = state;
    file->has_module_key |= w->has_module_key;
    w->has_selected = w->has_module_key = false;
    return elements_reduce(context, state, view, error);
}

static void writer_free(struct elements *c)
{
    buffer_free(&writer_of(c)->key_metadata);
    rdb_value_writer.free(c);
}

struct sink rdb_keys_sink(struct rdb_file *file)
{
    file->writer = rdb_value_writer;
    file->writer.state_size = sizeof(struct key_writer);
    file->writer.end = end;
    file->writer.free = writer_free;
    file->job.elements.writer = &file->writer;
    struct sink sink = elements_sink(&file->job.elements);
    sink.copies = copies;
    sink.reduce = reduce;
    return sink;
}
