#include "model/quicklist.h"

#if HAVE_LZF
#include <lzf.h>
#include <sodium.h>
#endif

enum {
    COUNTED_NODE_MAX_BYTES = 8192, /* where the limit is a count */
    LISTPACK_ENTRY_GUESS = 8,
    ALWAYS_PLAIN_LEN = 1 << 30,
    COMPRESS_MIN_BYTES = 48,
    COMPRESS_MIN_GAIN = 8,
};

bool quicklist_needs_bytes(const struct model *m, const struct value_kind *kind)
{
    return m->compress_depth > 0 || !kind->has_nodes ||
           (kind->blob == BLOB_LISTPACK && m->layout->container == CONTAINER_ZIPLIST);
}

void quicklist_start(struct quicklist *q, const struct model *m, const struct value_kind *kind)
{
    q->model = m;
    q->kind = kind;
    q->runs = NULL;
    q->nodes = q->elements = q->open_count = 0;
    q->cost = (struct cost){ 0 };
    q->savings.len = 0;
}

#if HAVE_LZF
/* liblzf's hash table lies uninitialised on the stack, where what an earlier call left can change
 * the result by a byte. Clearing it keeps the output the same on any number of threads. */
static __attribute__((noinline)) void clear_stack(void)
{
    uint8_t table[(512 + 4) * 1024];
    sodium_memzero(table, sizeof table);
}
#endif

/* 0 if the server would leave the node as it is. */
static uint64_t compressed_len(struct quicklist *q, struct slice bytes)
{
    uint64_t len = 0;
    uint8_t *room = buffer_room(&q->compressed, bytes.len);
#if HAVE_LZF
    clear_stack();
    if (room && bytes.len >= COMPRESS_MIN_BYTES)
        len = lzf_compress(bytes.data, (unsigned)bytes.len, room, (unsigned)bytes.len);
#endif
    q->failed |= !room;
    return len + COMPRESS_MIN_GAIN < bytes.len ? len : 0;
}

uint64_t quicklist_compression_saves(const struct model *m, const struct item *node)
{
    if (node->form != ITEM_LZF || m->compress_depth || !m->layout->has_quicklist ||
        node->len < COMPRESS_MIN_BYTES ||
        (uint64_t)node->stored_len + COMPRESS_MIN_GAIN >= node->len)
        return 0;
    uint64_t plain = model_round(m, node->len);
    return plain - min_u64(plain, model_round(m, node->stored_len + m->layout->lzf_header_bytes));
}

/* A node is compressed once `depth` others have come after it, unless it is near the head. */
static void compress_later(struct quicklist *q, struct slice bytes, struct cost plain)
{
    const struct model *m = q->model;
    uint64_t depth = m->compress_depth;
    if (q->nodes < depth)
        return;
    struct cost saving = { 0 };
    uint64_t len = compressed_len(q, bytes);
    if (len) {
        uint64_t allocated = model_round(m, len + m->layout->lzf_header_bytes);
        uint64_t unrounded = len + (m->layout->usage.averages ? 0 : m->layout->lzf_header_bytes);
        /* These may wrap below zero, and wrap back when they are taken off. */
        saving.bytes = plain.bytes - allocated;
        saving.usage = plain.usage - (m->layout->usage.blob_rounded ? allocated : unrounded);
    }
    if (q->nodes < 2 * depth)
        buffer_add(&q->savings, &saving, sizeof saving);
    q->failed |= q->savings.failed;
    if (q->nodes < 2 * depth || q->failed)
        return;
    struct cost *oldest = (struct cost *)q->savings.data + q->nodes % depth;
    q->cost.bytes -= oldest->bytes;
    q->cost.usage -= oldest->usage;
    *oldest = saving;
}

/* `data` is needed only where the model compresses. */
static void add_node(struct quicklist *q, const uint8_t *data, uint64_t len, bool is_plain)
{
    struct cost blob = model_blob(q->model, len, ENCODING_QUICKLIST);
    cost_add(&q->cost, blob);
    cost_add_struct(&q->cost, q->model, q->model->layout->quicklist_node_bytes);
    if (q->model->compress_depth)
        compress_later(q, (struct slice){ data, (size_t)len }, blob);
    q->nodes++;
    q->last_node_bytes = len;
    q->last_is_plain = is_plain;
}

static void close_node(struct quicklist *q)
{
    if (q->open_count == 0)
        return;
    q->open_count = 0;
    if (q->runs)
        runs_end_ziplist(q->runs, q->nodes, q->open_bytes);
    if (q->model->compress_depth && !builder_finish(&q->builder))
        q->failed = true;
    else
        add_node(q, q->builder.bytes.data, q->open_bytes, false);
}

static void add_to_node(struct quicklist *q, struct element e, struct slice text)
{
    enum container container = q->model->layout->container;
    if (q->open_count++ == 0) {
        q->open_bytes = container_header_bytes(container) + 1;
        q->last_entry_bytes = 0;
        if (q->model->compress_depth)
            builder_start(&q->builder, container);
    }
    uint64_t size =
        append_entry_bytes(container, q->last_entry_bytes, e.len, e.is_integer ? &e.integer : NULL);
    if (q->runs)
        runs_add_entry(q->runs, (struct built_entry){ q->open_count - 1, q->open_bytes - 1, size,
                                                      q->last_entry_bytes });
    q->last_entry_bytes = size;
    q->open_bytes += size;
    if (q->model->compress_depth)
        builder_add(&q->builder, text);
}

static uint64_t node_byte_limit(const struct model *m)
{
    return m->list_size < 0 ? (uint64_t)2048 << -m->list_size : COUNTED_NODE_MAX_BYTES;
}

static uint64_t node_count_limit(const struct model *m)
{
    return m->list_size < 0 ? UINT64_MAX : max_u64((uint64_t)m->list_size, 1);
}

/* The server judges by a guess at the entry's size, made from the length of its text. */
static bool fits_node(const struct quicklist *q, uint64_t len)
{
    const struct model *m = q->model;
    uint64_t guess = m->layout->container == CONTAINER_LISTPACK
                         ? len + LISTPACK_ENTRY_GUESS
                         : ziplist_prevlen_bytes(len) + ziplist_string_bytes(len);
    return q->open_bytes + guess <= node_byte_limit(m) && q->open_count < node_count_limit(m);
}

void quicklist_add_element(struct quicklist *q, struct element e, struct slice text,
                           bool is_plain_node)
{
    const struct model *m = q->model;
    q->elements++;
    bool is_large = m->layout->large_elements_stay_plain ? e.len > node_byte_limit(m)
                                                         : e.len >= ALWAYS_PLAIN_LEN;
    if (is_plain_node || is_large || !fits_node(q, e.len))
        close_node(q);
    if ((is_plain_node || is_large) && m->layout->container == CONTAINER_LISTPACK) {
        add_node(q, text.data, e.len, true);
        return;
    }
    add_to_node(q, e, text);
    if (is_plain_node)
        close_node(q);
}

void quicklist_add_blob(struct quicklist *q, struct slice bytes, const struct blob_digest *digest)
{
    const struct model *m = q->model;
    bool is_own_form = blob_container(q->kind->blob) == m->layout->container;
    if (digest->elements == 0)
        return;
    if (q->kind->has_nodes && (is_own_form || !quicklist_needs_bytes(m, q->kind))) {
        uint64_t len = is_own_form ? digest->survey.bytes : digest->survey.listpack_bytes;
        q->elements += digest->elements;
        add_node(q, bytes.data, len, false);
        return;
    }
    struct blob_walk walk = blob_walk_start(q->kind->blob, bytes);
    for (rdblens_entry entry; blob_walk_next(&walk, &entry);) {
        uint8_t room[NUMBER_MAX_LEN];
        struct slice text = m->compress_depth ? entry_text(&entry, room) : (struct slice){ 0 };
        if (q->kind->has_nodes)
            add_to_node(q, element_of_entry(&entry), text);
        else
            quicklist_add_element(q, element_of_entry(&entry), text, false);
    }
    if (q->kind->has_nodes) {
        q->elements += digest->elements;
        close_node(q);
    }
}

struct cost quicklist_finish(struct quicklist *q, struct cost object)
{
    const struct model *m = q->model;
    const struct layout *layout = m->layout;
    close_node(q);
    struct cost cost = object;
    /* The load of a list that is one ziplist does not look at whether it could be bare. */
    bool is_old_ziplist = q->kind->blob == BLOB_ZIPLIST && !q->kind->has_nodes;
    if (layout->has_bare_lists && q->nodes == 1 && !q->last_is_plain && !is_old_ziplist &&
        q->last_node_bytes <= node_byte_limit(m) && q->elements <= node_count_limit(m)) {
        cost_add(&cost, model_blob(m, q->last_node_bytes, ENCODING_LISTPACK));
        cost.encoding = ENCODING_LISTPACK;
        return cost;
    }
    cost_add_struct(&cost, m, layout->quicklist_bytes);
    cost.bytes += q->cost.bytes;
    cost.usage = model_add_averaged(m, cost.usage, q->cost.usage,
                                    layout->usage.list_averages_elements ? q->elements : q->nodes);
    cost.encoding = ENCODING_QUICKLIST;
    return cost;
}

void quicklist_free(struct quicklist *q)
{
    buffer_free(&q->builder.bytes);
    buffer_free(&q->compressed);
    buffer_free(&q->savings);
}
