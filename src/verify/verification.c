/* The pass over the keys. Each value is checked by the thread that reads it. The names go, in the
 * order of the dump, to one finder of repeats. */
#include <stdlib.h>

#include "rdb/repeated_elements.h"
#include "redact/redaction.h"
#include "server/loading.h"
#include "verify/verify.h"

struct key_checker {
    struct repeated_elements elements;
    struct findings findings;
    struct buffer names; /* for each key a struct name_head, and then its name */
    uint64_t keys, expired_keys;
    bool has_odd_zipmap; /* the key's count is 255, where servers take only 254 for unknown */
};

struct name_head {
    uint64_t offset;
    uint32_t db, len;
};

bool verification_start(struct verification *v, const struct scan_options *options)
{
    v->top = options->top;
    v->findings = findings_new(v->top);
    v->names = repeats_new();
    return v->names;
}

void verification_free(struct verification *v)
{
    map_free(&v->findings.rows);
    library_names_free(&v->libraries);
    repeats_free(v->names);
}

static void *checker_new(void *context)
{
    const struct verification *v = context;
    struct key_checker *c = calloc(1, sizeof *c);
    if (c)
        c->findings = findings_new(v->top);
    return c;
}

static void checker_free(void *state)
{
    struct key_checker *c = state;
    repeated_elements_free(&c->elements);
    map_free(&c->findings.rows);
    buffer_free(&c->names);
    free(c);
}

static bool is_flag_set(const struct rdb_metadata *metadata, const char *name)
{
    int64_t value = 0;
    return metadata_number(metadata, name, &value) && value != 0;
}

static bool take_batch(void *context, struct batch *batch, rdblens_error *error)
{
    struct verification *v = context;
    if (!v->has_header && (batch->record_count > 0 || batch->is_last)) {
        enum server_source source = SERVER_CHOSEN;
        model_writer(&batch->metadata, &source);
        v->has_header = true;
        v->header = batch->metadata;
        v->is_aof = is_flag_set(&v->header, "aof-base") || is_flag_set(&v->header, "aof-preamble");
        v->knows_writer = source == SERVER_NAMED;
    }
    const struct opcode_piece *pieces = (const struct opcode_piece *)batch->opcodes.data;
    bool ok = !batch->opcodes.failed;
    for (size_t i = 0; ok && i < batch->opcodes.len / sizeof *pieces; i++) {
        bool is_repeat = false;
        ok = library_names_add(&v->libraries, batch, &pieces[i], &is_repeat);
        if (is_repeat && !v->second_library)
            v->second_library = pieces[i].opcode_offset;
    }
    return ok || error_no_memory(error);
}

static bool wants_items(const struct key *key)
{
    return type_can_repeat_elements(key->type);
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    struct key_checker *c = part->state;
    if (item->role == ROLE_BLOB && key->record->kind->blob == BLOB_ZIPMAP)
        c->has_odd_zipmap = text.data[0] == UINT8_MAX;
    return repeated_elements_add(&c->elements, key->record->kind, item, text, part->error);
}

static bool note(struct part *part, const struct key *key, struct finding finding)
{
    struct key_checker *c = part->state;
    finding.count = max_u64(finding.count, 1);
    finding.db = key->record->db;
    finding.offset = key->record->offset;
    finding.type = key->type;
    short_label_set(&finding.label, key->label);
    return findings_add(&c->findings, &finding) || error_no_memory(part->error);
}

static bool count_element(void *context, const struct occurrence *repeat, rdblens_error *error)
{
    (void)error;
    struct finding *finding = context;
    if (finding->count++ == 0)
        finding->detail = repeat->note;
    return true;
}

static bool check_elements(struct part *part, const struct key *key)
{
    struct key_checker *c = part->state;
    struct finding repeats = { .cause = CAUSE_REPEATED_ELEMENT };
    if (!repeated_elements_finish(&c->elements, count_element, &repeats, part->error))
        return false;
    if (repeats.count > 0)
        return note(part, key, repeats);
    return repeated_elements_pending_match(&c->elements) ||
           note(part, key, (struct finding){ .cause = CAUSE_STREAM_PENDING });
}

/* The server that saved a dump has its types. What it fails on is known only if the dump names a
 * release, and then it can read any narrow backlen that it wrote. */
static bool check_forms(struct part *part, const struct key *key)
{
    const struct verification *v = part->context;
    const struct layout *server = part->view->pricing.models[0].layout;
    const struct value_kind *kind = key->record->kind;
    bool is_chosen = part->view->options->model.as;
    enum backlen_form fatal = loading_fatal_backlen(server);
    if (is_chosen && !loading_knows_kind(server, &v->header, kind)) {
        if (!note(part, key, (struct finding){ .cause = CAUSE_TYPE, .detail = kind->number }))
            return false;
    } else if (kind->number == RDB_TYPE_MODULE_2) {
        enum { VERSION_BITS = 10 };
        uint64_t module = key->module_id >> VERSION_BITS << VERSION_BITS;
        return note(part, key, (struct finding){ .cause = CAUSE_MODULE, .detail = module });
    }
    if (!is_chosen && !v->knows_writer)
        return true;
    if (key->detail && key->detail->packed.backlens[fatal] > 0 &&
        (is_chosen || fatal == BACKLEN_WIDE) &&
        !note(part, key, (struct finding){ .cause = CAUSE_BACKLEN }))
        return false;
    const struct key_checker *c = part->state;
    if (kind->blob == BLOB_ZIPMAP && c->has_odd_zipmap && loading_has_deep_checks(server))
        return note(part, key, (struct finding){ .cause = CAUSE_ZIPMAP_COUNT });
    return !(key->notes >> NOTE_STREAM_LENGTH & 1) || !loading_checks_stream_length(server) ||
           note(part, key, (struct finding){ .cause = CAUSE_STREAM_LENGTH });
}

static bool take_key(struct part *part, const struct key *key)
{
    const struct verification *v = part->context;
    struct key_checker *c = part->state;
    const struct record *record = key->record;
    c->keys++;
    if (record->expires && record->expires_at_ms < v->now_ms && !v->is_aof) {
        c->expired_keys++;
    } else {
        struct name_head head = { record->offset, (uint32_t)record->db, (uint32_t)key->name.len };
        buffer_add(&c->names, &head, sizeof head);
        buffer_add(&c->names, key->name.data, key->name.len);
    }
    return key->type == TYPE_STRING ||
           (check_forms(part, key) && (!wants_items(key) || check_elements(part, key)));
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    struct verification *v = context;
    struct key_checker *c = state;
    if (c->names.failed || !findings_take(&v->findings, &c->findings))
        return error_no_memory(error);
    for (size_t at = 0; at < c->names.len;) {
        struct name_head head;
        memcpy(&head, c->names.data + at, sizeof head);
        struct occurrence name = { .scope = head.db,
                                   .name = { c->names.data + at + sizeof head, head.len },
                                   .position = head.offset };
        if (!repeats_add(v->names, &name, error))
            return false;
        at += sizeof head + head.len;
    }
    v->keys += c->keys;
    v->expired_keys += c->expired_keys;
    c->names.len = 0;
    c->keys = c->expired_keys = 0;
    return true;
}

struct sink verification_sink(struct verification *v)
{
    return (struct sink){ .context = v,
                          .state_new = checker_new,
                          .state_free = checker_free,
                          .framed = take_batch,
                          .item = take_item,
                          .takes_pieces = true,
                          .wants_items = wants_items,
                          .key = take_key,
                          .reduce = reduce };
}

struct repeat_noter {
    struct findings *findings;
    const struct redaction_key *redaction_key;
    struct buffer label;
};

static bool note_repeated_key(void *context, const struct occurrence *repeat, rdblens_error *error)
{
    struct repeat_noter *n = context;
    struct finding finding = {
        .cause = CAUSE_REPEATED_KEY, .count = 1, .db = repeat->scope, .offset = repeat->position
    };
    /* Which of its words might show was known only as the name was read, so none does. */
    n->label.len = 0;
    if (n->redaction_key)
        redaction_add_hash(&n->label, n->redaction_key, repeat->name);
    short_label_set(&finding.label, n->redaction_key ? buffer_slice(&n->label) : repeat->name);
    return (!n->label.failed && findings_add(n->findings, &finding)) || error_no_memory(error);
}

bool verification_finish(struct verification *v, const struct scan_view *view, rdblens_error *error)
{
    struct repeat_noter noter = { &v->findings, view->redaction_key, { 0 } };
    bool ok = repeats_finish(v->names, note_repeated_key, &noter, error);
    buffer_free(&noter.label);
    return ok;
}
