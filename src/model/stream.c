#include "model/stream.h"

#include <stdlib.h>

#include "model/table.h"

enum {
    GROUP_LIST_BYTES = 48, /* for each pending ID, the groups that hold it */
    GROUP_LINK_BYTES = 24,
    PRODUCER_BYTES = 24,
    MESSAGE_BYTES = 32,
    DELIVERY_KEY_BYTES = 8 + STREAM_ID_BYTES,
};

static void open_tree(struct stream *s, enum stream_tree tree, bool has_data)
{
    if (!s->is_open[tree])
        rax_start(&s->trees[tree], s->model, has_data);
    s->is_open[tree] = true;
}

/* Adds the tree's cost, scaled up to all of `sample` if there is one. */
static struct rax_size close_tree(struct stream *s, enum stream_tree tree,
                                  const struct sample *sample)
{
    if (!s->is_open[tree])
        return (struct rax_size){ 0 };
    s->is_open[tree] = false;
    struct rax_size size = rax_finish(&s->trees[tree]);
    s->estimated |= s->trees[tree].out_of_order || (sample && sample_is_partial(sample));
    s->failed |= rax_failed(&s->trees[tree]) || (sample && sample->items.failed);
    if (sample) {
        size.keys = sample_scale(sample, size.keys);
        size.bytes = sample_scale(sample, size.bytes);
    }
    struct cost cost = rax_cost(s->model, size);
    bool holds_ids = tree == TREE_NODES || tree == TREE_PENDING || tree == TREE_OWNED;
    s->cost.bytes += cost.bytes;
    s->tree_bytes[tree] += cost.bytes;
    const struct usage_rules *usage = &s->model->layout->usage;
    bool counts = tree == TREE_PRODUCERS ? usage->producer_tree : holds_ids || usage->stream_exact;
    s->cost.usage += counts ? cost.usage : 0;
    return size;
}

static void add_struct(struct stream *s, uint64_t size)
{
    s->cost.bytes += model_round(s->model, size);
    s->cost.usage += s->model->layout->usage.stream_exact ? model_round(s->model, size) : size;
}

static int compare_ids(const void *a, const void *b)
{
    return memcmp(a, b, STREAM_ID_BYTES);
}

static int compare_deliveries(const void *a, const void *b)
{
    return memcmp(a, b, DELIVERY_KEY_BYTES);
}

static struct rax_size add_sorted_tree(struct stream *s, enum stream_tree tree, struct sample *keys,
                                       size_t size)
{
    struct buffer *all = &keys->items;
    if (all->len > 0)
        qsort(all->data, all->len / size, size,
              size == STREAM_ID_BYTES ? compare_ids : compare_deliveries);
    open_tree(s, tree, tree == TREE_ALL_PENDING);
    for (size_t at = 0; at < all->len; at += size)
        rax_add(&s->trees[tree], (struct slice){ all->data + at, size });
    return close_tree(s, tree, keys);
}

static void close_group(struct stream *s)
{
    if (!s->is_open[TREE_PENDING])
        return;
    close_tree(s, TREE_OWNED, NULL);
    close_tree(s, TREE_CONSUMERS, NULL);
    struct rax_size pending = close_tree(s, TREE_PENDING, NULL);
    if (pending.keys > 0) {
        s->groups_with_pending++;
        s->last_pending = pending;
    }
    if (s->model->layout->indexes_delivery_times)
        add_sorted_tree(s, TREE_DELIVERIES, &s->deliveries, DELIVERY_KEY_BYTES);
    sample_clear(&s->deliveries);
}

static void close_producer(struct stream *s)
{
    struct table table = table_new(s->model, ENTRY_EACH);
    table_insert(&table, s->messages);
    s->cost.bytes += table_arrays(&table).bytes + table_entries(&table).bytes;
    s->messages = 0;
}

static void add_named(struct stream *s, enum stream_tree tree, struct slice name, uint64_t size)
{
    open_tree(s, tree, true);
    rax_add(&s->trees[tree], name);
    add_struct(s, size);
}

static void add_consumer(struct stream *s, struct slice name)
{
    struct cost sds = model_sds(s->model, name.len);
    close_tree(s, TREE_OWNED, NULL);
    open_tree(s, TREE_OWNED, true);
    add_named(s, TREE_CONSUMERS, name, s->model->layout->consumer_bytes);
    s->cost.bytes += sds.bytes;
    s->cost.usage += s->model->layout->usage.stream_exact ? sds.usage : name.len;
}

static void add_pending(struct stream *s, struct slice id)
{
    rax_add(&s->trees[TREE_PENDING], id);
    add_struct(s, s->model->layout->pending_bytes);
    memcpy(s->pending_id, id.data, STREAM_ID_BYTES);
    if (s->model->layout->indexes_all_pending)
        sample_add(&s->all_pending, id.data, STREAM_ID_BYTES);
}

static void add_delivery(struct stream *s, uint64_t time)
{
    uint8_t key[DELIVERY_KEY_BYTES];
    store_be(key, time, 8);
    memcpy(key + 8, s->pending_id, STREAM_ID_BYTES);
    sample_add(&s->deliveries, key, sizeof key);
}

void stream_start(struct stream *s, const struct model *m)
{
    s->model = m;
    s->cost = (struct cost){ .encoding = ENCODING_STREAM };
    s->last_node_bytes = s->groups_with_pending = s->messages = 0;
    s->estimated = false;
    memset(s->is_open, 0, sizeof s->is_open);
    memset(s->tree_bytes, 0, sizeof s->tree_bytes);
    sample_clear(&s->all_pending);
    sample_clear(&s->deliveries);
    add_struct(s, m->layout->stream_bytes);
    if (!m->layout->usage.stream_struct)
        s->cost.usage = 0;
    open_tree(s, TREE_NODES, true);
}

void stream_add_node(struct stream *s, uint64_t listpack_bytes)
{
    uint64_t bytes = model_round(s->model, listpack_bytes);
    s->last_node_bytes = listpack_bytes;
    s->cost.bytes += bytes;
    s->cost.usage += s->model->layout->usage.stream_blob_rounded ? bytes : listpack_bytes;
}

void stream_add(struct stream *s, const struct item *item, struct slice text)
{
    const struct layout *layout = s->model->layout;
    if (item->role == ROLE_NODE_ID) {
        rax_add(&s->trees[TREE_NODES], text);
    } else if (item->role == ROLE_GROUP) {
        close_group(s);
        add_named(s, TREE_GROUPS, text, layout->group_bytes);
        open_tree(s, TREE_PENDING, true);
        open_tree(s, TREE_CONSUMERS, true);
    } else if (item->role == ROLE_PENDING_ID) {
        add_pending(s, text);
    } else if (item->role == ROLE_DELIVERY_TIME && layout->indexes_delivery_times) {
        add_delivery(s, item->number);
    } else if (item->role == ROLE_CONSUMER) {
        add_consumer(s, text);
    } else if (item->role == ROLE_CONSUMER_ID) {
        rax_add(&s->trees[TREE_OWNED], text);
    } else if (item->role == ROLE_PRODUCER && layout->has_idempotency) {
        close_producer(s);
        add_named(s, TREE_PRODUCERS, text, PRODUCER_BYTES);
        s->cost.bytes += model_round(s->model, layout->zset_table_bytes); /* a plain dict */
    } else if (item->role == ROLE_MESSAGE_KEY && layout->has_idempotency) {
        s->messages++;
        add_struct(s, MESSAGE_BYTES + item->len);
    }
}

/* One tree of the pending IDs of all groups. For one group it has the shape of that group's. */
static void add_pending_index(struct stream *s)
{
    const struct model *m = s->model;
    struct rax_size size = s->last_pending;
    if (s->groups_with_pending > 1) {
        size = add_sorted_tree(s, TREE_ALL_PENDING, &s->all_pending, STREAM_ID_BYTES);
    } else {
        s->cost.bytes += rax_cost(m, size).bytes;
        s->cost.usage += m->layout->usage.stream_exact ? rax_cost(m, size).usage : 0;
    }
    s->cost.bytes += size.keys * model_round(m, GROUP_LIST_BYTES) +
                     s->all_pending.seen * model_round(m, GROUP_LINK_BYTES);
}

struct cost stream_finish(struct stream *s)
{
    close_group(s);
    close_producer(s);
    close_tree(s, TREE_NODES, NULL);
    close_tree(s, TREE_GROUPS, NULL);
    close_tree(s, TREE_PRODUCERS, NULL);
    uint64_t before_index = s->cost.bytes;
    if (s->all_pending.seen > 0)
        add_pending_index(s);
    s->pending_index_bytes = s->cost.bytes - before_index;
    return s->cost;
}

void stream_free(struct stream *s)
{
    for (size_t tree = 0; tree < TREE_COUNT; tree++)
        rax_free(&s->trees[tree]);
    buffer_free(&s->all_pending.items);
    buffer_free(&s->deliveries.items);
}
