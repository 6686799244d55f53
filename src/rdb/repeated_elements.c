#include "rdb/repeated_elements.h"

#include "rdb/blob.h"

/* A consumer's claim on an entry is added twice. Among the claims it must be new. Among the group's
 * pending entries, with this note, it must be a repeat. */
enum { NOTE_OF_CLAIM = ROLE_NONE, ROLES = UINT8_MAX + 1 };

static bool add(struct repeated_elements *e, enum role among, unsigned note, struct slice name,
                rdblens_error *error)
{
    bool is_of_value = among == ROLE_NODE_ID || among == ROLE_GROUP || among == ROLE_PATH;
    struct occurrence o = { .scope = (is_of_value ? 0 : e->key.part) * ROLES + among,
                            .name = name,
                            .position = e->key.count++,
                            .note = note };
    e->key.in_pieces = false;
    return repeats_add(e->names, &o, error);
}

static bool add_blob(struct repeated_elements *e, const struct value_kind *kind, struct slice bytes,
                     rdblens_error *error)
{
    /* An intset was found to be in ascending order when it was opened. */
    if (kind->type == TYPE_STREAM || kind->blob == BLOB_INTSET)
        return true;
    struct blob_walk walk = blob_walk_value(kind, bytes);
    uint8_t room[NUMBER_MAX_LEN];
    for (rdblens_entry entry; blob_walk_next(&walk, &entry);) {
        if (!add(e, ROLE_ELEMENT, ROLE_ELEMENT, entry_text(&entry, room), error))
            return false;
        for (unsigned i = 1; i < kind->stride; i++)
            blob_walk_next(&walk, &entry);
    }
    return true;
}

struct piece_taker {
    struct repeats *names;
    rdblens_error *error;
    bool ok;
};

static void take_inflated(void *context, struct slice bytes)
{
    struct piece_taker *taker = context;
    taker->ok = taker->ok && repeats_add_piece(taker->names, bytes, taker->error);
}

static bool add_piece(struct repeated_elements *e, const struct item *item, rdblens_error *error)
{
    struct slice bytes = { item->data, item->stored_len };
    struct piece_taker taker = { e->names, error, true };
    if (!e->key.in_pieces)
        lzf_stream_start(&e->lzf);
    e->key.in_pieces = true;
    if (item->form == ITEM_PIECE)
        return repeats_add_piece(e->names, bytes, error);
    return (lzf_stream_feed(&e->lzf, bytes, take_inflated, &taker) || error_no_memory(error)) &&
           taker.ok;
}

bool repeated_elements_add(struct repeated_elements *e, const struct value_kind *kind,
                           const struct item *item, struct slice text, rdblens_error *error)
{
    if (!type_can_repeat_elements(kind->type))
        return true;
    if (!e->names && !(e->names = repeats_new()))
        return error_no_memory(error);
    text = text.data ? text : slice_of("");
    /* A piece does not say whose it is, but a field's value comes right after the field. */
    bool is_value = e->key.value_is_next;
    if (item->role != ROLE_PIECE)
        e->key.value_is_next = item->role == ROLE_ELEMENT && kind->type != TYPE_SET;
    switch (item->role) {
    case ROLE_NAME:
        repeats_clear(e->names);
        memset(&e->key, 0, sizeof e->key);
        return true;
    case ROLE_PIECE:
        return is_value || kind->type == TYPE_STREAM || add_piece(e, item, error);
    case ROLE_BLOB:
        return add_blob(e, kind, text, error);
    case ROLE_GROUP:
    case ROLE_PATH:
        e->key.part++;
        return add(e, item->role, item->role, text, error);
    case ROLE_CONSUMER_ID:
    case ROLE_RELEASED_ID:
        e->key.claims++;
        return add(e, ROLE_CONSUMER_ID, ROLE_PENDING_ID, text, error) &&
               add(e, ROLE_PENDING_ID, NOTE_OF_CLAIM, text, error);
    case ROLE_ELEMENT:
    case ROLE_NODE_ID:
    case ROLE_CONSUMER:
    case ROLE_PENDING_ID:
        e->key.pending += item->role == ROLE_PENDING_ID;
        return add(e, item->role, item->role, text, error);
    default:
        return true;
    }
}

struct repeat_taker {
    struct repeated_elements *e;
    repeat_fn *take;
    void *context;
};

static bool take_repeat(void *context, const struct occurrence *repeat, rdblens_error *error)
{
    const struct repeat_taker *taker = context;
    taker->e->key.claims_met += repeat->note == NOTE_OF_CLAIM;
    return repeat->note == NOTE_OF_CLAIM || taker->take(taker->context, repeat, error);
}

bool repeated_elements_finish(struct repeated_elements *e, repeat_fn *take, void *context,
                              rdblens_error *error)
{
    return !e->names ||
           repeats_finish(e->names, take_repeat, &(struct repeat_taker){ e, take, context }, error);
}

void repeated_elements_free(struct repeated_elements *e)
{
    repeats_free(e->names);
    lzf_stream_free(&e->lzf);
}
