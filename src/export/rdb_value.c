/* Every server reads the plain forms, a count and then the strings, and packs them by its own
 * settings as it loads. So a listpack is not turned into a ziplist, but into that:
 *
 *   10  01 "h"  0c 0c000000 0200 81 "f" 02 07 01 ff     a hash as a listpack, from Redis 7.0
 *   04  01 "h"  01  01 "f"  c0 07                       the same for any server
 *
 * A stream's nodes are alike in all versions, and are copied. What follows them is written without
 * the fields that the target lacks.
 *
 * A count comes before its elements, but is known only after them, so the body is staged until the
 * key ends. The counts inside a stream are given 32 bits, and are filled in later. */
#include "export/rdb_value.h"

#include <math.h>

#include "export/export.h"
#include "export/rdb_tokens.h"
#include "packed/append.h"
#include "rdb/stream_node.h"
#include "server/loading.h"
#include "values/real_text.h"

/* ebuckets.h, EB_EXPIRE_TIME_MAX: Redis refuses a dump with a later time for a field. */
#define LAST_FIELD_EXPIRY_MS ((UINT64_C(1) << 48) - 1)

enum { TIME_BYTES = 8, NODE_IS_PLAIN = 1, NODE_IS_PACKED = 2 };

/* Later revisions add only what not every server has: released entries, and idempotency. */
static const uint8_t stream_types[] = { [1] = RDB_TYPE_STREAM_LISTPACKS,
                                        [2] = RDB_TYPE_STREAM_LISTPACKS_2,
                                        [3] = RDB_TYPE_STREAM_LISTPACKS_3 };

static struct rdb_value *value_of(struct elements *c)
{
    return (struct rdb_value *)c;
}

static bool knows(const struct rdb_value *v, uint8_t type)
{
    return loading_knows(v->target, v->target->is_valkey, type);
}

static uint8_t type_for(const struct rdb_value *v, const struct value_kind *kind,
                        bool keeps_field_expiry)
{
    uint8_t timed = v->target->is_valkey ? RDB_TYPE_HASH_2 : RDB_TYPE_HASH_METADATA;
    switch (kind->type) {
    case TYPE_LIST:
        return kind->number == RDB_TYPE_LIST_QUICKLIST_2 && knows(v, kind->number) ? kind->number
                                                                                   : RDB_TYPE_LIST;
    case TYPE_SET:
        return RDB_TYPE_SET;
    case TYPE_ZSET:
        return knows(v, RDB_TYPE_ZSET_2) ? RDB_TYPE_ZSET_2 : RDB_TYPE_ZSET;
    case TYPE_HASH:
        return kind->has_field_expiry && keeps_field_expiry && knows(v, timed) ? timed
                                                                               : RDB_TYPE_HASH;
    default:
        return stream_types[v->revision];
    }
}

void rdb_value_start(struct rdb_value *v, const struct layout *target,
                     const struct value_kind *kind, bool keeps_field_expiry)
{
    v->target = target;
    v->revision = (unsigned)min_u64(kind->revision, COUNT_OF(stream_types) - 1);
    while (v->revision > 1 && !knows(v, stream_types[v->revision]))
        v->revision--;
    v->type = type_for(v, kind, keeps_field_expiry);
    v->count = v->entries = v->pieces.len = 0;
    v->first_id = (struct stream_id){ 0, 0 };
    v->groups = v->pending = v->consumers = v->owned = (struct open_count){ 0 };
    staging_clear(&v->body);
}

/* Where to add the next few items. */
static struct buffer *body_of(struct elements *c)
{
    struct staging *body = &value_of(c)->body;
    c->has_stopped = c->has_stopped || !staging_spill(body, c->part->error);
    return &body->tail;
}

static void piece(struct elements *c, struct slice bytes)
{
    buffer_add(&value_of(c)->pieces, bytes.data, bytes.len);
    elements_check(c, &value_of(c)->pieces);
}

static struct slice pieces_end(struct elements *c)
{
    struct slice whole = buffer_slice(&value_of(c)->pieces);
    value_of(c)->pieces.len = 0;
    return whole;
}

static void add_text_score(struct buffer *out, double score)
{
    enum { PLUS_INFINITY = 254, MINUS_INFINITY = 255 };
    uint8_t room[REAL_TEXT_SIZE];
    if (isinf(score)) {
        buffer_add_byte(out, score > 0 ? PLUS_INFINITY : MINUS_INFINITY);
        return;
    }
    struct slice text = score_text(score, room);
    buffer_add_byte(out, (uint8_t)text.len);
    buffer_add(out, text.data, text.len);
}

/* Only a packed set can have such a score and still be read. */
static void refuse_score(struct elements *c)
{
    c->has_stopped = !error_set(c->part->error, RDBLENS_ERR_CORRUPT, c->key->record->offset,
                                "a score is not a number");
}

static void scored(struct elements *c, struct slice member, double score)
{
    if (isnan(score))
        refuse_score(c);
    struct buffer *out = body_of(c);
    uint64_t bits = 0;
    memcpy(&bits, &score, sizeof bits);
    value_of(c)->count++;
    rdb_add_string(out, member);
    if (value_of(c)->type == RDB_TYPE_ZSET_2)
        rdb_add_le(out, bits, sizeof bits);
    else
        add_text_score(out, score);
}

/* A field is written as one that never expires, until field_expiry says otherwise. */
static void element(struct elements *c, struct slice name, struct slice value)
{
    struct rdb_value *v = value_of(c);
    if (c->key->type == TYPE_ZSET) {
        refuse_score(c);
        return;
    }
    struct buffer *out = body_of(c);
    v->count++;
    v->element_at = out->len;
    if (v->type == RDB_TYPE_HASH_METADATA)
        rdb_add_length(out, 0);
    if (c->key->type != TYPE_LIST)
        rdb_add_string(out, name);
    if (c->key->type != TYPE_SET)
        rdb_add_string(out, value);
    if (v->type == RDB_TYPE_HASH_2)
        rdb_add_le(out, UINT64_MAX, TIME_BYTES);
}

static void field_expiry(struct elements *c, struct slice field, uint64_t at_ms)
{
    (void)field;
    struct rdb_value *v = value_of(c);
    struct buffer *out = &v->body.tail;
    if (out->failed)
        return;
    if (v->type == RDB_TYPE_HASH_2) {
        store_le(out->data + out->len - TIME_BYTES, at_ms, TIME_BYTES);
    } else if (v->type != RDB_TYPE_HASH_METADATA) {
        elements_lose(c, c->key->type == TYPE_HASH ? LOSS_FIELD_EXPIRY : LOSS_MEMBER_EXPIRY, true);
    } else if (buffer_extend(out, TIME_BYTES)) {
        /* Redis has it before the field, as 1 more than the time since a base. Ours is 0. */
        uint8_t *start = out->data + v->element_at;
        memmove(start + TIME_BYTES, start, out->len - TIME_BYTES - v->element_at);
        *start = LENGTH_64_BITS;
        store_be(start + 1, min_u64(at_ms, LAST_FIELD_EXPIRY_MS) + 1, TIME_BYTES);
    }
}

static void member_expiry(struct elements *c, struct slice member, uint64_t at_ms)
{
    (void)member;
    (void)at_ms;
    elements_lose(c, LOSS_MEMBER_EXPIRY, true);
}

static void add_listpack(struct elements *c, const struct item *item, struct slice bytes)
{
    struct rdb_value *v = value_of(c);
    if (listpack_replace_backlens(&v->node, bytes, loading_fatal_backlen(v->target)))
        rdb_add_string(&v->body.tail, buffer_slice(&v->node));
    else
        rdb_add_item(&v->body.tail, item, bytes);
    elements_check(c, &v->node);
}

static void add_raw_id(struct buffer *out, struct stream_id id)
{
    rdb_add_be(out, id.ms, sizeof id.ms);
    rdb_add_be(out, id.sequence, sizeof id.sequence);
}

static void add_id(struct buffer *out, struct stream_id id)
{
    rdb_add_length(out, id.ms);
    rdb_add_length(out, id.sequence);
}

/* False if all of the node's entries are deleted. Redis 8.8 refuses such a node. */
static bool count_entries(struct rdb_value *v, struct slice bytes)
{
    struct stream_id base = v->elements.so_far.node_id;
    struct stream_node node;
    struct stream_entry entry = { .deleted = true };
    if (!stream_node_open(&node, bytes, NULL) || node.live_left == 0)
        return false;
    bool is_first = v->entries == 0;
    v->entries += node.live_left;
    while (is_first && entry.deleted && stream_node_next(&node, &entry) == RDBLENS_OK)
        v->first_id = (struct stream_id){ base.ms + (uint64_t)entry.ms_offset,
                                          base.sequence + (uint64_t)entry.sequence_offset };
    return true;
}

static bool node(struct elements *c, const struct item *item, struct slice bytes)
{
    struct rdb_value *v = value_of(c);
    struct buffer *out = body_of(c);
    if (v->type == RDB_TYPE_LIST)
        return false;
    if (c->key->type == TYPE_LIST) {
        rdb_add_length(out, item->role == ROLE_BLOB ? NODE_IS_PACKED : NODE_IS_PLAIN);
    } else if (count_entries(v, bytes)) {
        rdb_add_length(out, STREAM_ID_BYTES);
        add_raw_id(out, c->so_far.node_id);
    } else {
        return true;
    }
    v->count++;
    if (item->role == ROLE_BLOB)
        add_listpack(c, item, bytes);
    else
        rdb_add_item(out, item, bytes);
    return true;
}

static void start_count(struct elements *c, struct open_count *count)
{
    struct buffer *out = body_of(c);
    buffer_add_byte(out, LENGTH_32_BITS);
    *count = (struct open_count){ .at = staging_len(&value_of(c)->body), .is_open = true };
    rdb_add_be(out, 0, sizeof(uint32_t));
}

static void end_count(struct elements *c, struct open_count *count)
{
    uint8_t bytes[sizeof(uint32_t)];
    store_be(bytes, count->count, sizeof bytes);
    if (count->count > UINT32_MAX)
        c->has_stopped = !error_set(c->part->error, RDBLENS_ERR_LIMIT, c->key->record->offset,
                                    "a consumer group is too large to convert");
    if (count->is_open && !c->has_stopped)
        c->has_stopped = !staging_patch(&value_of(c)->body, count->at,
                                        (struct slice){ bytes, sizeof bytes }, c->part->error);
    count->is_open = false;
}

static void stream_metadata(struct elements *c, const struct stream_metadata *metadata)
{
    struct rdb_value *v = value_of(c);
    struct buffer *out = body_of(c);
    rdb_add_length(out, v->entries);
    add_id(out, metadata->last_id);
    if (v->revision >= 2) {
        add_id(out, v->first_id);
        add_id(out, metadata->max_deleted_id);
        rdb_add_length(out, metadata->entries_added);
    }
    elements_lose(c, LOSS_STREAM_COUNTERS, metadata->has_counters && v->revision < 2);
    start_count(c, &v->groups);
}

/* Ends the group's pending entries, or those of its last consumer. */
static void reach_next_consumer(struct elements *c)
{
    struct rdb_value *v = value_of(c);
    end_count(c, &v->owned);
    if (v->pending.is_open) {
        end_count(c, &v->pending);
        start_count(c, &v->consumers);
    }
}

static void end_group(struct elements *c)
{
    reach_next_consumer(c);
    end_count(c, &value_of(c)->consumers);
}

static void group(struct elements *c, const struct stream_group *g)
{
    struct rdb_value *v = value_of(c);
    end_group(c);
    struct buffer *out = body_of(c);
    v->groups.count++;
    v->has_released = false;
    v->released_name_len = strlen(RELEASED_CONSUMER);
    rdb_add_string(out, g->name);
    add_id(out, g->last_id);
    if (v->revision >= 2)
        rdb_add_length(out, (uint64_t)g->entries_read);
    start_count(c, &v->pending);
}

static void pending(struct elements *c, const struct pending *p)
{
    struct buffer *out = body_of(c);
    value_of(c)->pending.count++;
    add_raw_id(out, p->id);
    rdb_add_le(out, (uint64_t)p->delivered_at_ms, TIME_BYTES);
    rdb_add_length(out, p->delivery_count);
}

static void consumer(struct elements *c, const struct consumer *who)
{
    struct rdb_value *v = value_of(c);
    reach_next_consumer(c);
    struct buffer *out = body_of(c);
    v->consumers.count++;
    if (slice_starts_with(who->name, slice_of(RELEASED_CONSUMER)))
        v->released_name_len = max_u64(v->released_name_len, who->name.len + 1);
    rdb_add_string(out, who->name);
    rdb_add_le(out, (uint64_t)who->seen_at_ms, TIME_BYTES);
    if (v->revision >= 3)
        rdb_add_le(out, (uint64_t)who->active_at_ms, TIME_BYTES);
    elements_lose(c, LOSS_ACTIVE_TIMES, v->revision < 3 && who->active_at_ms >= 0);
    start_count(c, &v->owned);
}

static void owned(struct elements *c, struct stream_id id)
{
    value_of(c)->owned.count++;
    add_raw_id(body_of(c), id);
}

/* It needs an owner to stay pending, and a server refuses two consumers of one name. */
static void released(struct elements *c, struct stream_id id)
{
    struct rdb_value *v = value_of(c);
    if (!v->has_released) {
        elements_copy(c, &v->node, slice_of(RELEASED_CONSUMER));
        while (v->node.len < v->released_name_len && !v->node.failed)
            buffer_add_byte(&v->node, '+');
        elements_check(c, &v->node);
        consumer(c, &(struct consumer){ .name = buffer_slice(&v->node), .active_at_ms = -1 });
    }
    v->has_released = true;
    elements_lose(c, LOSS_RELEASED, true);
    owned(c, id);
}

bool rdb_add_output(void *elements, struct slice bytes, rdblens_error *error)
{
    (void)error;
    struct elements *c = elements;
    for (size_t at = 0; at < bytes.len && elements_spill(c); at += ELEMENTS_SLICE_BYTES)
        buffer_add(&c->part->out, bytes.data + at, min_u64(bytes.len - at, ELEMENTS_SLICE_BYTES));
    return !c->has_stopped;
}

void rdb_value_finish(struct rdb_value *v)
{
    struct elements *c = &v->elements;
    end_group(c);
    end_count(c, &v->groups);
    if (v->type == RDB_TYPE_HASH_METADATA)
        rdb_add_le(&c->part->out, 0, TIME_BYTES);
    rdb_add_length(&c->part->out, v->count);
    c->has_stopped =
        c->has_stopped || !staging_release(&v->body, rdb_add_output, c, c->part->error);
}

static void value_free(struct elements *c)
{
    staging_free(&value_of(c)->body);
    buffer_free(&value_of(c)->pieces);
    buffer_free(&value_of(c)->node);
}

const struct elements_writer rdb_value_writer = {
    .state_size = sizeof(struct rdb_value),
    .free = value_free,
    .piece = piece,
    .pieces_end = pieces_end,
    .node = node,
    .element = element,
    .scored = scored,
    .field_expiry = field_expiry,
    .member_expiry = member_expiry,
    .stream_metadata = stream_metadata,
    .group = group,
    .pending = pending,
    .consumer = consumer,
    .owned = owned,
    .released = released,
};
