/* The commands that make each key again, as a client sends them:
 *
 *   *2\r\n  $3\r\nDEL\r\n  $1\r\nk\r\n
 *   2 arguments, each with its length
 *
 * Each key's commands stand alone, from SELECT on, so they never depend on the key before.
 *
 * Under --as they are those that the named server has. What it cannot hold is noted as a loss. */
#include <stdlib.h>

#include "base/resp.h"
#include "export/export.h"

enum feature {
    HAS_HSET_OF_MANY,
    HAS_STREAMS,
    HAS_CREATECONSUMER,
    HAS_STREAM_COUNTERS, /* the options ENTRIESADDED, MAXDELETEDID and ENTRIESREAD */
    HAS_HPEXPIREAT,
    HAS_XNACK,
    HAS_ARRAYS,
    HAS_PATH_HASHES,
};

enum { ALWAYS = 0, NEVER = UINT16_MAX };

/* The first version that has each, as major * 100 + minor. Valkey began as Redis 7.2. */
static const struct {
    uint16_t redis, valkey;
} first_versions[] = {
    [HAS_HSET_OF_MANY] = { 400, ALWAYS },   [HAS_STREAMS] = { 500, ALWAYS },
    [HAS_CREATECONSUMER] = { 602, ALWAYS }, [HAS_STREAM_COUNTERS] = { 700, ALWAYS },
    [HAS_HPEXPIREAT] = { 704, 900 },        [HAS_XNACK] = { 808, NEVER },
    [HAS_ARRAYS] = { 808, NEVER },          [HAS_PATH_HASHES] = { NEVER, 902 },
};

static bool server_has(const struct elements *c, enum feature feature)
{
    const struct layout *server = c->part->view->options->model.as;
    return !server || server->version >= (server->is_valkey ? first_versions[feature].valkey
                                                            : first_versions[feature].redis);
}

struct resp_script {
    struct elements elements;
    bool is_left_out;    /* nothing is written for this key, so one of its name stays as it is */
    struct buffer batch; /* the arguments of elements whose command is yet to be written */
    struct buffer after; /* commands that must follow that one */
    size_t batch_elements;
    struct buffer path; /* of a path hash */

    /* Of a stream. */
    bool has_entries;
    struct stream_id first_id, last_id;
    struct stream_id deletions_up_to;
    struct buffer group, consumer;
    /* A dump gives a group's pending entries before their owners, and XCLAIM needs both. */
    struct buffer pending;
    bool is_pending_sorted;
};

static struct resp_script *script_of(struct elements *c)
{
    return (struct resp_script *)c;
}

static void put(struct elements *c, struct slice bytes)
{
    struct buffer *out = &c->part->out;
    if (script_of(c)->is_left_out)
        return;
    resp_add_length(out, '$', bytes.len);
    for (size_t at = 0; at < bytes.len && elements_spill(c); at += ELEMENTS_SLICE_BYTES)
        buffer_add(out, bytes.data + at, min_u64(bytes.len - at, ELEMENTS_SLICE_BYTES));
    buffer_add(out, "\r\n", 2);
}

static void put_command(struct elements *c, const struct slice *arguments, size_t count,
                        uint64_t more)
{
    if (script_of(c)->is_left_out)
        return;
    resp_add_length(&c->part->out, '*', count + more);
    for (size_t i = 0; i < count; i++)
        put(c, arguments[i]);
}

static struct slice unsigned_text(uint64_t value, uint8_t *room)
{
    return (struct slice){ room, (size_t)(number_put_unsigned(room, value) - room) };
}

static struct slice signed_text(int64_t value, uint8_t *room)
{
    return (struct slice){ room, (size_t)(number_put(room, value) - room) };
}

/* Arguments, which last to the end of the block. */
#define WORD(text) slice_of(text)
#define UNSIGNED(value) unsigned_text(value, (uint8_t[NUMBER_MAX_LEN]){ 0 })
#define SIGNED(value) signed_text(value, (uint8_t[NUMBER_MAX_LEN]){ 0 })
#define ID(id) stream_id_text(id, (uint8_t[STREAM_ID_TEXT_SIZE]){ 0 })

/* Starts a command that has `more` arguments after these. */
#define START(c, more, ...)                                                                        \
    do {                                                                                           \
        const struct slice arguments_[] = { __VA_ARGS__ };                                         \
        put_command(c, arguments_, COUNT_OF(arguments_), more);                                    \
    } while (0)

#define COMMAND(c, ...) START(c, 0, __VA_ARGS__)

static void begin(struct elements *c)
{
    struct resp_script *s = script_of(c);
    s->batch.len = s->after.len = s->batch_elements = 0;
    s->has_entries = false;
    enum key_type type = c->key->type;
    bool lacks_type = (type == TYPE_STREAM && !server_has(c, HAS_STREAMS)) ||
                      (type == TYPE_ARRAY && !server_has(c, HAS_ARRAYS)) ||
                      (type == TYPE_PATH_HASH && !server_has(c, HAS_PATH_HASHES));
    s->is_left_out = lacks_type || type == TYPE_MODULE;
    COMMAND(c, WORD("SELECT"), UNSIGNED(c->key->record->db));
    if (type != TYPE_STRING) /* SET replaces a key of any type */
        COMMAND(c, WORD("DEL"), c->key->name);
}

static void string(struct elements *c, struct slice value)
{
    COMMAND(c, WORD("SET"), c->key->name, value);
}

static size_t arguments_per_element(enum key_type type)
{
    return type == TYPE_LIST || type == TYPE_SET ? 1 : 2;
}

static void start_adding(struct elements *c, size_t elements)
{
    static const char *const names[TYPE_COUNT] = { [TYPE_LIST] = "RPUSH",
                                                   [TYPE_SET] = "SADD",
                                                   [TYPE_ZSET] = "ZADD",
                                                   [TYPE_HASH] = "HSET",
                                                   [TYPE_ARRAY] = "ARMSET" };
    enum key_type type = c->key->type;
    size_t more = elements * arguments_per_element(type);
    if (type == TYPE_PATH_HASH)
        START(c, more, WORD("PHSET"), c->key->name, buffer_slice(&script_of(c)->path),
              WORD("FIELDS"), UNSIGNED(elements));
    else if (type == TYPE_HASH && !server_has(c, HAS_HSET_OF_MANY))
        START(c, more, WORD("HMSET"), c->key->name);
    else
        START(c, more, WORD(names[type]), c->key->name);
}

static void flush_batch(struct elements *c)
{
    struct resp_script *s = script_of(c);
    elements_check(c, &s->batch);
    elements_check(c, &s->after);
    if (s->batch_elements > 0 && !c->has_stopped && !s->is_left_out) {
        start_adding(c, s->batch_elements);
        buffer_add(&c->part->out, s->batch.data, s->batch.len);
        buffer_add(&c->part->out, s->after.data, s->after.len);
    }
    s->batch.len = s->after.len = s->batch_elements = 0;
}

static void path(struct elements *c, struct slice name)
{
    flush_batch(c);
    elements_copy(c, &script_of(c)->path, name);
}

static void element(struct elements *c, struct slice name, struct slice value)
{
    struct resp_script *s = script_of(c);
    enum key_type type = c->key->type;
    bool leads_with_value = type == TYPE_LIST || type == TYPE_ZSET;
    bool has_two = arguments_per_element(type) == 2;
    struct slice first = leads_with_value ? value : name;
    struct slice second = leads_with_value ? name : value;
    size_t len = name.len + value.len;
    if (s->batch_elements == RESP_BATCH_ELEMENTS ||
        s->batch.len + s->after.len + len > RESP_BATCH_BYTES)
        flush_batch(c);
    if (type != TYPE_STREAM && len <= RESP_BATCH_BYTES) {
        resp_add_argument(&s->batch, first);
        if (has_two)
            resp_add_argument(&s->batch, second);
        s->batch_elements++;
        return;
    }
    if (type != TYPE_STREAM)
        start_adding(c, 1);
    put(c, first);
    if (has_two)
        put(c, second);
}

static void field_expiry(struct elements *c, struct slice field, uint64_t at_ms)
{
    struct resp_script *s = script_of(c);
    if (c->key->type != TYPE_HASH || !server_has(c, HAS_HPEXPIREAT)) {
        elements_lose(c, c->key->type == TYPE_HASH ? LOSS_FIELD_EXPIRY : LOSS_MEMBER_EXPIRY, true);
        return;
    }
    const struct slice arguments[] = { WORD("HPEXPIREAT"), c->key->name, UNSIGNED(at_ms),
                                       WORD("FIELDS"),     WORD("1"),    field };
    if (s->batch_elements == 0 || c->key->name.len > RESP_BATCH_BYTES) {
        flush_batch(c);
        put_command(c, arguments, COUNT_OF(arguments), 0);
        return;
    }
    resp_add_length(&s->after, '*', COUNT_OF(arguments));
    for (size_t i = 0; i < COUNT_OF(arguments); i++)
        resp_add_argument(&s->after, arguments[i]);
}

static void member_expiry(struct elements *c, struct slice member, uint64_t at_ms)
{
    flush_batch(c);
    field_expiry(c, member, at_ms);
}

static void insert_index(struct elements *c, uint64_t last_inserted)
{
    flush_batch(c);
    COMMAND(c, WORD("ARSEEK"), c->key->name, UNSIGNED(last_inserted + 1));
}

static void entry(struct elements *c, struct stream_id id, uint64_t pairs)
{
    struct resp_script *s = script_of(c);
    if (!s->has_entries)
        s->first_id = id;
    s->last_id = id;
    s->has_entries = true;
    START(c, 2 * pairs, WORD("XADD"), c->key->name, ID(id));
}

static void stream_metadata(struct elements *c, const struct stream_metadata *metadata)
{
    struct resp_script *s = script_of(c);
    struct slice key = c->key->name;
    s->deletions_up_to = metadata->has_counters ? metadata->max_deleted_id : metadata->last_id;
    /* The one way to make an empty stream that leaves its last ID and its counters at 0. */
    if (!s->has_entries) {
        COMMAND(c, WORD("XGROUP"), WORD("CREATE"), key, WORD("new"), WORD("0"), WORD("MKSTREAM"));
        COMMAND(c, WORD("XGROUP"), WORD("DESTROY"), key, WORD("new"));
    }
    bool takes_counters = server_has(c, HAS_STREAM_COUNTERS);
    elements_lose(c, LOSS_STREAM_COUNTERS, metadata->has_counters && !takes_counters);
    if (metadata->has_counters && takes_counters)
        COMMAND(c, WORD("XSETID"), key, ID(metadata->last_id), WORD("ENTRIESADDED"),
                UNSIGNED(metadata->entries_added), WORD("MAXDELETEDID"),
                ID(metadata->max_deleted_id));
    else
        COMMAND(c, WORD("XSETID"), key, ID(metadata->last_id));
}

static void group(struct elements *c, const struct stream_group *g)
{
    struct resp_script *s = script_of(c);
    bool has_count = g->entries_read >= 0 && server_has(c, HAS_STREAM_COUNTERS);
    elements_copy(c, &s->group, g->name);
    s->pending.len = 0;
    s->is_pending_sorted = false;
    START(c, has_count ? 2 : 0, WORD("XGROUP"), WORD("CREATE"), c->key->name, g->name,
          ID(g->last_id));
    if (has_count) {
        put(c, WORD("ENTRIESREAD"));
        put(c, SIGNED(g->entries_read));
    }
}

/* Also of two struct pending, which start with their IDs. */
static int compare_ids(const void *a, const void *b)
{
    const struct stream_id *left = a;
    const struct stream_id *right = b;
    if (left->ms != right->ms)
        return left->ms < right->ms ? -1 : 1;
    return (left->sequence > right->sequence) - (left->sequence < right->sequence);
}

static void pending(struct elements *c, const struct pending *p)
{
    struct resp_script *s = script_of(c);
    buffer_add(&s->pending, p, sizeof *p);
    elements_check(c, &s->pending);
    elements_lose(c, LOSS_DEAD_PENDING,
                  !s->has_entries || compare_ids(&p->id, &s->first_id) < 0 ||
                      compare_ids(&p->id, &s->last_id) > 0 ||
                      compare_ids(&p->id, &s->deletions_up_to) <= 0);
}

static const struct pending *find_pending(struct resp_script *s, struct stream_id id)
{
    const struct pending *found = NULL;
    size_t count = s->pending.len / sizeof *found;
    if (count > 0) {
        if (!s->is_pending_sorted)
            qsort(s->pending.data, count, sizeof *found, compare_ids);
        s->is_pending_sorted = true;
        found = bsearch(&id, s->pending.data, count, sizeof *found, compare_ids);
    }
    elements_lose(&s->elements, LOSS_DEAD_PENDING, !found);
    return found;
}

static void consumer(struct elements *c, const struct consumer *who)
{
    struct resp_script *s = script_of(c);
    elements_copy(c, &s->consumer, who->name);
    if (server_has(c, HAS_CREATECONSUMER))
        COMMAND(c, WORD("XGROUP"), WORD("CREATECONSUMER"), c->key->name, buffer_slice(&s->group),
                who->name);
    else /* Reading a new consumer's history creates it, and delivers nothing. */
        COMMAND(c, WORD("XREADGROUP"), WORD("GROUP"), buffer_slice(&s->group), who->name,
                WORD("STREAMS"), c->key->name, WORD("0"));
}

static void claim(struct elements *c, struct slice consumer_name, const struct pending *p)
{
    COMMAND(c, WORD("XCLAIM"), c->key->name, buffer_slice(&script_of(c)->group), consumer_name,
            WORD("0"), ID(p->id), WORD("TIME"), SIGNED(p->delivered_at_ms), WORD("RETRYCOUNT"),
            UNSIGNED(p->delivery_count), WORD("JUSTID"), WORD("FORCE"));
}

static void owned(struct elements *c, struct stream_id id)
{
    struct resp_script *s = script_of(c);
    const struct pending *p = find_pending(s, id);
    if (p)
        claim(c, buffer_slice(&s->consumer), p);
}

static void released(struct elements *c, struct stream_id id)
{
    struct resp_script *s = script_of(c);
    const struct pending *p = find_pending(s, id);
    if (!p)
        return;
    if (server_has(c, HAS_XNACK)) {
        COMMAND(c, WORD("XNACK"), c->key->name, buffer_slice(&s->group), WORD("FAIL"), WORD("IDS"),
                WORD("1"), ID(id), WORD("RETRYCOUNT"), UNSIGNED(p->delivery_count), WORD("FORCE"));
        return;
    }
    /* It needs an owner to stay pending. Its delivery time is 0, so any consumer may claim it. */
    elements_lose(c, LOSS_RELEASED, true);
    claim(c, WORD(RELEASED_CONSUMER), p);
}

static void end(struct elements *c)
{
    const struct record *record = c->key->record;
    flush_batch(c);
    if (record->expires)
        COMMAND(c, WORD("PEXPIREAT"), c->key->name, SIGNED(record->expires_at_ms));
    elements_lose(c, LOSS_DATABASE, record->db != 0);
    export_note_arrival(c, script_of(c)->is_left_out);
}

static void script_free(struct elements *c)
{
    struct resp_script *s = script_of(c);
    buffer_free(&s->batch);
    buffer_free(&s->after);
    buffer_free(&s->path);
    buffer_free(&s->group);
    buffer_free(&s->consumer);
    buffer_free(&s->pending);
}

const struct elements_writer export_as_resp = {
    .state_size = sizeof(struct resp_script),
    .free = script_free,
    .begin = begin,
    .string = string,
    .path = path,
    .element = element,
    .field_expiry = field_expiry,
    .member_expiry = member_expiry,
    .insert_index = insert_index,
    .entry = entry,
    .stream_metadata = stream_metadata,
    .group = group,
    .pending = pending,
    .consumer = consumer,
    .owned = owned,
    .released = released,
    .end = end,
};
