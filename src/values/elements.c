#include "values/elements.h"

#include <stdlib.h>

#include "rdb/stream_node.h"
#include "values/real_text.h"

/* The first argument after the function's name must be called `c`. */
#define CALL(function, ...) (c->writer->function ? c->writer->function(__VA_ARGS__) : (void)0)

static const struct slice nothing = { (const uint8_t *)"", 0 };

struct slice stream_id_text(struct stream_id id, uint8_t room[STREAM_ID_TEXT_SIZE])
{
    uint8_t *end = number_put_unsigned(room, id.ms);
    *end++ = '-';
    return (struct slice){ room, (size_t)(number_put_unsigned(end, id.sequence) - room) };
}

/* Put off until there is something to write, since a collection with no elements is no key. */
static void begin(struct elements *c)
{
    if (!c->so_far.has_begun)
        CALL(begin, c);
    c->so_far.has_begun = true;
}

static bool omits(const struct elements *c, uint64_t place)
{
    return UNLIKELY(c->so_far.has_omissions) &&
           changes_omit(c->changes, c->key->record, place, place);
}

static bool omits_next(struct elements *c)
{
    c->so_far.is_omitted = omits(c, c->so_far.place++);
    return c->so_far.is_omitted;
}

static void give_element(struct elements *c, struct slice name, struct slice value)
{
    begin(c);
    if (!omits_next(c))
        CALL(element, c, name, value);
}

static void give_scored(struct elements *c, struct slice member, double score)
{
    uint8_t room[REAL_TEXT_SIZE];
    begin(c);
    if (omits_next(c))
        return;
    if (c->writer->scored)
        c->writer->scored(c, member, score);
    else
        CALL(element, c, member, score_text(score, room));
}

/* 0 is for none. */
static void give_expiry(struct elements *c, struct slice name, uint64_t at_ms,
                        void (*give)(struct elements *, struct slice, uint64_t))
{
    if (give && at_ms > 0 && !c->so_far.is_omitted && c->changes->expiry != EXPIRY_DROPPED)
        give(c, name, (uint64_t)changes_time(c->changes, c->part->view, (int64_t)at_ms));
}

static void hold(struct elements *c, struct slice name)
{
    elements_copy(c, &c->held, name);
}

/* Servers spell a packed score in several ways. */
static void take_packed_score(struct elements *c, struct slice member, const rdblens_entry *e)
{
    uint8_t room[NUMBER_MAX_LEN];
    double score = (double)e->integer;
    if (e->text ? number_parse_double(entry_text(e, room), &score) : c->writer->scored != NULL)
        give_scored(c, member, score);
    else
        give_element(c, member, entry_text(e, room));
}

static void take_blob(struct elements *c, struct slice bytes)
{
    const struct value_kind *kind = c->key->record->kind;
    struct blob_walk walk = blob_walk_value(kind, bytes);
    uint8_t rooms[2][NUMBER_MAX_LEN];
    for (rdblens_entry e; elements_spill(c) && blob_walk_next(&walk, &e);) {
        struct slice first = entry_text(&e, rooms[0]);
        if (kind->type == TYPE_LIST)
            give_element(c, nothing, first);
        else if (kind->stride == 1 || !blob_walk_next(&walk, &e))
            give_element(c, first, nothing);
        else if (kind->type == TYPE_ZSET)
            take_packed_score(c, first, &e);
        else
            give_element(c, first, entry_text(&e, rooms[1]));
        if (kind->stride > 2 && blob_walk_next(&walk, &e) && e.integer > 0)
            give_expiry(c, first, (uint64_t)e.integer, c->writer->field_expiry);
    }
}

/* Redis puts a field's expiry before it, and Valkey after its value. */
static void take_hash_part(struct elements *c, const struct item *item, struct slice text)
{
    bool expires = c->key->record->kind->has_field_expiry;
    if (item->role == ROLE_ELEMENT) {
        hold(c, text);
        return;
    }
    if (item->role == ROLE_VALUE) {
        give_element(c, buffer_slice(&c->held), text);
        c->so_far.has_value = true;
    } else {
        c->so_far.expiry = item->number;
        c->so_far.has_expiry = true;
    }
    if (expires && c->so_far.has_value && c->so_far.has_expiry) {
        give_expiry(c, buffer_slice(&c->held), c->so_far.expiry, c->writer->field_expiry);
        c->so_far.has_value = c->so_far.has_expiry = false;
    }
}

static void take_set_part(struct elements *c, const struct item *item, struct slice text)
{
    if (item->role == ROLE_FIELD_EXPIRY) {
        give_expiry(c, buffer_slice(&c->held), item->number, c->writer->field_expiry);
        return;
    }
    give_element(c, text, nothing);
    if (c->key->record->kind->stride > 1)
        hold(c, text);
}

static void take_array_part(struct elements *c, const struct item *item, struct slice text)
{
    uint8_t room[REAL_TEXT_SIZE];
    uint8_t index[NUMBER_MAX_LEN];
    if (item->role == ROLE_INSERT_INDEX) {
        c->so_far.has_insert_index = true;
        c->so_far.insert_index = item->number;
    } else if (item->role == ROLE_INDEX) {
        c->so_far.index = item->number;
    } else {
        size_t len = (size_t)(number_put_unsigned(index, c->so_far.index) - index);
        give_element(c, (struct slice){ index, len },
                     item->form == ITEM_REAL ? array_real_text(item->real, room) : text);
    }
}

static void take_stream_entry(struct elements *c, struct slice node, const struct stream_entry *e)
{
    struct blob_walk shared = { .form = BLOB_LISTPACK, .bytes = node, .at = e->fields_at };
    struct blob_walk own = { .form = BLOB_LISTPACK, .bytes = node, .at = e->values_at };
    struct stream_id base = c->so_far.node_id;
    CALL(entry, c,
         (struct stream_id){ base.ms + (uint64_t)e->ms_offset,
                             base.sequence + (uint64_t)e->sequence_offset },
         e->pairs);
    rdblens_entry field;
    rdblens_entry value;
    uint8_t rooms[2][NUMBER_MAX_LEN];
    for (uint64_t i = 0; i < e->pairs && elements_spill(c); i++)
        if (blob_walk_next(e->fields_at ? &shared : &own, &field) && blob_walk_next(&own, &value))
            CALL(element, c, entry_text(&field, rooms[0]), entry_text(&value, rooms[1]));
}

static void take_stream_node(struct elements *c, struct slice bytes)
{
    struct stream_node node;
    struct stream_entry entry;
    if (!stream_node_open(&node, bytes, NULL))
        return;
    while (elements_spill(c) && stream_node_next(&node, &entry) == RDBLENS_OK)
        if (!entry.deleted)
            take_stream_entry(c, bytes, &entry);
}

static void take_group_part(struct elements *c, const struct item *item, struct slice text)
{
    unsigned revision = c->key->record->kind->revision;
    struct stream_group *group = &c->so_far.group;
    struct pending *pending = &c->so_far.pending;
    struct consumer *consumer = &c->so_far.consumer;
    switch (item->role) {
    case ROLE_GROUP:
        hold(c, text);
        *group = (struct stream_group){ .name = buffer_slice(&c->held), .entries_read = -1 };
        break;
    case ROLE_GROUP_MS:
        group->last_id.ms = item->number;
        break;
    case ROLE_GROUP_SEQUENCE:
        group->last_id.sequence = item->number;
        break;
    case ROLE_ENTRIES_READ:
        group->entries_read = item->integer;
        break;
    case ROLE_PENDING_ID:
        pending->id = stream_id_of(text);
        break;
    case ROLE_DELIVERY_TIME:
        pending->delivered_at_ms = item->integer;
        break;
    case ROLE_DELIVERY_COUNT:
        pending->delivery_count = item->number;
        CALL(pending, c, pending);
        break;
    case ROLE_CONSUMER:
        hold(c, text);
        *consumer = (struct consumer){ .name = buffer_slice(&c->held), .active_at_ms = -1 };
        break;
    case ROLE_SEEN_TIME:
        consumer->seen_at_ms = item->integer;
        break;
    case ROLE_ACTIVE_TIME:
        consumer->active_at_ms = item->integer;
        break;
    case ROLE_CONSUMER_ID:
        CALL(owned, c, stream_id_of(text));
        break;
    case ROLE_RELEASED_ID:
        CALL(released, c, stream_id_of(text));
        break;
    default:
        elements_lose(c, LOSS_PRODUCERS, true);
    }
    if (item->role == (revision >= 2 ? ROLE_ENTRIES_READ : ROLE_GROUP_SEQUENCE))
        CALL(group, c, group);
    if (item->role == (revision >= 3 ? ROLE_ACTIVE_TIME : ROLE_SEEN_TIME))
        CALL(consumer, c, consumer);
}

static void take_stream_part(struct elements *c, const struct item *item, struct slice text)
{
    struct stream_metadata *metadata = &c->so_far.stream;
    begin(c);
    switch (item->role) {
    case ROLE_NODE_ID:
        c->so_far.node_id = stream_id_of(text);
        break;
    case ROLE_BLOB:
        take_stream_node(c, text);
        break;
    case ROLE_STREAM_LENGTH:
        metadata->has_counters = c->key->record->kind->revision >= 2;
        break;
    case ROLE_LAST_MS:
        metadata->last_id.ms = item->number;
        break;
    case ROLE_LAST_SEQUENCE:
        metadata->last_id.sequence = item->number;
        break;
    case ROLE_DELETED_MS:
        metadata->max_deleted_id.ms = item->number;
        break;
    case ROLE_DELETED_SEQUENCE:
        metadata->max_deleted_id.sequence = item->number;
        break;
    case ROLE_ENTRIES_ADDED:
        metadata->entries_added = item->number;
        break;
    default:
        if (!omits(c, OMITS_GROUPS))
            take_group_part(c, item, text);
    }
    if (item->role == (metadata->has_counters ? ROLE_ENTRIES_ADDED : ROLE_LAST_SEQUENCE))
        CALL(stream_metadata, c, metadata);
}

static void take_loose_part(struct elements *c, const struct item *item, struct slice text)
{
    switch (c->key->type) {
    case TYPE_STRING:
        begin(c);
        CALL(string, c, text);
        break;
    case TYPE_LIST:
        give_element(c, nothing, text);
        break;
    case TYPE_SET:
        take_set_part(c, item, text);
        break;
    case TYPE_ZSET:
        if (item->role == ROLE_SCORE)
            give_scored(c, buffer_slice(&c->held), item->real);
        else
            hold(c, text);
        break;
    case TYPE_HASH:
    case TYPE_PATH_HASH:
        take_hash_part(c, item, text);
        break;
    case TYPE_ARRAY:
        take_array_part(c, item, text);
        break;
    default:
        if (c->writer->module_item) {
            begin(c);
            c->writer->module_item(c, item, text);
        }
    }
}

static void give_piece(void *state, struct slice bytes)
{
    struct elements *c = state;
    c->writer->piece(c, bytes);
    c->so_far.in_pieces = true;
}

static void take_piece(struct elements *c, const struct item *item)
{
    struct slice bytes = { item->data, item->stored_len };
    if (item->form == ITEM_PIECE)
        give_piece(c, bytes);
    else if (!lzf_stream_feed(&c->lzf, bytes, give_piece, c))
        c->has_stopped = !error_no_memory(c->part->error);
}

/* Whether the item is a node whose elements are not wanted. */
static bool gives_node(struct elements *c, const struct item *item, struct slice text)
{
    if (!c->key->record->kind->has_nodes ||
        (item->role != ROLE_BLOB && item->role != ROLE_PLAIN_NODE))
        return false;
    return (c->key->type == TYPE_STREAM && omits_next(c)) ||
           (c->writer->node && c->writer->node(c, item, text));
}

static void set_key(struct part *part, const struct key *key)
{
    struct elements *c = part->state;
    const struct key *changed = changes_apply(c->changes, part->view, key, &c->changed);
    c->part = part;
    c->key = changed ? changed : key;
    elements_check(c, &c->changed.name);
}

void elements_start_key(struct part *part, const struct key *key)
{
    struct elements *c = part->state;
    memset(&c->so_far, 0, sizeof c->so_far);
    c->so_far.has_omissions = changes_omit(c->changes, key->record, 0, UINT64_MAX);
    lzf_stream_start(&c->lzf);
    set_key(part, key);
}

static bool take_item(struct part *part, const struct key *key, const struct item *item,
                      struct slice text)
{
    struct elements *c = part->state;
    if (item->form == ITEM_PASSED && c->writer->pieces_end) {
        lzf_stream_start(&c->lzf);
        text = c->writer->pieces_end(c);
        c->so_far.in_pieces = false;
    }
    if (item->role == ROLE_NAME) {
        elements_start_key(part, key);
    } else if (item->form == ITEM_PIECE || item->form == ITEM_LZF_PIECE) {
        take_piece(c, item);
    } else if (item->role == ROLE_COUNT || gives_node(c, item, text)) {
        return !c->has_stopped;
    } else if (item->role == ROLE_PATH) {
        begin(c);
        CALL(path, c, text);
    } else if (item->role == ROLE_EXPIRING_MEMBER) {
        hold(c, text);
    } else if (item->role == ROLE_MEMBER_EXPIRY) {
        c->so_far.is_omitted = false;
        if (c->so_far.has_begun)
            give_expiry(c, buffer_slice(&c->held), item->number, c->writer->member_expiry);
    } else if (key->type == TYPE_STREAM) {
        take_stream_part(c, item, text);
    } else if (item->role == ROLE_BLOB) {
        take_blob(c, text);
    } else {
        take_loose_part(c, item, text);
    }
    return !c->has_stopped;
}

bool elements_end_key(struct part *part, const struct key *key)
{
    struct elements *c = part->state;
    set_key(part, key); /* again, now that it is measured */
    begin(c);
    if (c->so_far.has_insert_index)
        CALL(insert_index, c, c->so_far.insert_index);
    CALL(end, c);
    for (unsigned loss = 0; c->so_far.losses >> loss; loss++)
        c->losses[loss] += c->so_far.losses >> loss & 1;
    return !c->has_stopped;
}

bool elements_reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    (void)error;
    struct elements_job *job = context;
    struct elements *c = state;
    for (size_t loss = 0; loss < LOSS_COUNT; loss++) {
        job->losses[loss] += c->losses[loss];
        c->losses[loss] = 0;
    }
    return true;
}

static void *state_new(void *context)
{
    const struct elements_job *job = context;
    struct elements *c = calloc(1, job->writer->state_size);
    if (c) {
        c->writer = job->writer;
        c->free = job->writer->free;
        c->changes = &job->changes;
    }
    return c;
}

static void state_free(void *state)
{
    struct elements *c = state;
    if (c->free)
        c->free(c);
    buffer_free(&c->held);
    buffer_free(&c->changed.name);
    lzf_stream_free(&c->lzf);
    free(c);
}

struct sink elements_sink(struct elements_job *job)
{
    return (struct sink){ .context = job,
                          .state_new = state_new,
                          .state_free = state_free,
                          .item = take_item,
                          .takes_pieces = job->writer->piece != NULL,
                          .takes_module_fields = job->writer->module_item != NULL,
                          .key = elements_end_key,
                          .reduce = elements_reduce };
}
