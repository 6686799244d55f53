/* A dump gives a stream's nodes first and its groups after them, so what a group holds back is
 * known only when the nodes have gone by. Each node therefore leaves a mark: its first ID, and the
 * entries and bytes before it.
 *
 *   marks   100-0: 0 entries     200-0: 100 entries     300-0: 200 entries
 *   a group needs 250-0 on, so the first node can go: the last mark at or below 250-0 says 100
 *
 * When the marks fill their room every other one is dropped, so an answer is short of the truth by
 * at most a 2,048th of the nodes. */
#include "model/stream_fill.h"

enum { MOST_MARKS = 4096 };

struct node_mark {
    struct stream_id first_id;
    struct stream_part before;
};

static size_t mark_count(const struct stream_fill *f)
{
    return f->marks.len / sizeof(struct node_mark);
}

void stream_fill_start(struct stream_fill *f, int64_t saved_at_ms)
{
    *f = (struct stream_fill){ .groups = f->groups, .marks = f->marks, .nodes_per_mark = 1 };
    f->groups.len = f->marks.len = 0;
    f->idle_before_ms = saved_at_ms > 0 ? saved_at_ms - IDLE_CONSUMER_SECONDS * 1000LL : INT64_MIN;
}

void stream_fill_add_node(struct stream_fill *f, const struct stream *s, uint64_t entries)
{
    if (mark_count(f) == MOST_MARKS) {
        struct node_mark *marks = (struct node_mark *)f->marks.data;
        for (size_t i = 1; i < MOST_MARKS / 2; i++)
            marks[i] = marks[2 * i];
        f->marks.len /= 2;
        f->nodes_per_mark *= 2;
    }
    if (f->nodes == 0)
        f->first_id = f->node_id;
    if (f->nodes++ % f->nodes_per_mark == 0) {
        struct node_mark mark = { f->node_id, { f->entries.count, f->node_bytes } };
        buffer_add(&f->marks, &mark, sizeof mark);
    }
    f->entries.count += entries;
    f->node_bytes += model_round(s->model, s->last_node_bytes);
}

static void add_part(struct stream_part *part, struct stream_part more)
{
    part->count += more.count;
    part->bytes += more.bytes;
}

/* A tree with no keys: its struct and its root. */
static uint64_t empty_tree_bytes(const struct model *m)
{
    enum { ROOT_BYTES = 8 };
    return rax_cost(m, (struct rax_size){ .bytes = model_round(m, ROOT_BYTES) }).bytes;
}

static void end_consumer(struct stream_fill *f)
{
    struct group_parts *parts = &f->group.parts;
    struct stream_part one = { 1, f->consumer.bytes };
    if (!f->consumer.is_open)
        return;
    f->consumer.is_open = false;
    add_part(&parts->consumers, one);
    if (!f->consumer.has_pending)
        add_part(&parts->empty_consumers, one);
    if (!f->consumer.has_pending && f->consumer.is_idle)
        add_part(&parts->idle_consumers, one);
}

/* t_stream.c, streamReplyWithCGLag. The counters tell nothing once an unread entry is deleted. */
static int64_t lag_of(const struct stream_fill *f, struct stream_id delivered)
{
    if (f->entries.count == 0 || !stream_id_is_below(delivered, f->last_id))
        return 0;
    if (stream_id_is_below(delivered, f->first_id))
        return (int64_t)f->entries.count;
    if (f->entries_read < 0 || (uint64_t)f->entries_read > f->entries_added ||
        stream_id_is_below(delivered, f->max_deleted_id))
        return -1;
    return (int64_t)min_u64(f->entries_added - (uint64_t)f->entries_read, f->entries.count);
}

static struct stream_id id_after(struct stream_id id)
{
    if (id.sequence < UINT64_MAX)
        return (struct stream_id){ id.ms, id.sequence + 1 };
    return id.ms < UINT64_MAX ? (struct stream_id){ id.ms + 1, 0 } : id;
}

static void keep_group(struct stream_fill *f, const struct consumer_group *group)
{
    if (stream_fill_kept(f) < STREAM_GROUPS_KEPT) {
        buffer_add(&f->groups, group, sizeof *group);
    } else if (group->parts.bytes > f->least_kept_bytes) {
        struct consumer_group *least = stream_fill_group(f, 0);
        for (size_t i = 1; i < STREAM_GROUPS_KEPT; i++)
            if (stream_fill_group(f, i)->parts.bytes < least->parts.bytes)
                least = stream_fill_group(f, i);
        f->least_kept_bytes = least->parts.bytes;
        if (group->parts.bytes > least->parts.bytes)
            *least = *group;
    }
}

static uint64_t share_of(uint64_t bytes, uint64_t part, uint64_t whole)
{
    return part == whole ? bytes : (uint64_t)((double)bytes * (double)part / (double)whole);
}

/* Shares the trees that `s` has just closed between the group's pending entries and its consumers.
 * What a tree takes when it is empty belongs to its owner. */
static void add_trees(struct stream_fill *f, const struct stream *s)
{
    struct group_parts *parts = &f->group.parts;
    uint64_t empty = empty_tree_bytes(s->model);
    uint64_t grown[TREE_COUNT];
    for (size_t tree = 0; tree < TREE_COUNT; tree++)
        grown[tree] = s->tree_bytes[tree] - f->tree_bytes[tree];
    memcpy(f->tree_bytes, s->tree_bytes, sizeof f->tree_bytes);

    uint64_t consumers = parts->consumers.count;
    uint64_t names = grown[TREE_CONSUMERS] - min_u64(grown[TREE_CONSUMERS], empty);
    struct stream_part *kinds[] = { &parts->consumers, &parts->empty_consumers,
                                    &parts->idle_consumers };
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        kinds[i]->bytes += share_of(names, kinds[i]->count, consumers);

    uint64_t own_trees = 2 + s->model->layout->indexes_delivery_times;
    uint64_t ids = grown[TREE_PENDING] + grown[TREE_OWNED] + grown[TREE_DELIVERIES];
    parts->pending.bytes += ids - min_u64(ids, empty * (consumers + own_trees - 1));
    parts->bytes = model_round(s->model, s->model->layout->group_bytes) + empty * own_trees +
                   parts->pending.bytes + parts->consumers.bytes;
}

static void end_group(struct stream_fill *f, const struct stream *s)
{
    struct consumer_group *group = &f->group;
    struct group_parts *all = &f->all_groups;
    end_consumer(f);
    add_trees(f, s);
    group->lag = lag_of(f, group->last_delivered);
    group->needs_from = id_after(group->last_delivered);
    if (group->parts.pending.count > 0 &&
        stream_id_is_below(group->oldest_pending, group->needs_from))
        group->needs_from = group->oldest_pending;
    if (f->group_count == 1 || stream_id_is_below(group->needs_from, f->slowest.needs_from))
        f->slowest = *group;
    add_part(&all->pending, group->parts.pending);
    add_part(&all->consumers, group->parts.consumers);
    add_part(&all->empty_consumers, group->parts.empty_consumers);
    add_part(&all->idle_consumers, group->parts.idle_consumers);
    all->bytes += group->parts.bytes;
    keep_group(f, group);
}

static void add_group_item(struct stream_fill *f, const struct model *m, const struct item *item,
                           struct slice text)
{
    struct consumer_group *group = &f->group;
    switch (item->role) {
    case ROLE_GROUP_MS:
        group->last_delivered.ms = item->number;
        break;
    case ROLE_GROUP_SEQUENCE:
        group->last_delivered.sequence = item->number;
        break;
    case ROLE_ENTRIES_READ:
        f->entries_read = item->integer;
        break;
    case ROLE_PENDING_ID:
        if (group->parts.pending.count++ == 0 ||
            stream_id_is_below(stream_id_of(text), group->oldest_pending))
            group->oldest_pending = stream_id_of(text);
        group->parts.pending.bytes += model_round(m, m->layout->pending_bytes);
        break;
    case ROLE_CONSUMER:
        end_consumer(f);
        f->consumer.is_open = true;
        f->consumer.has_pending = false;
        f->consumer.bytes = model_round(m, m->layout->consumer_bytes) +
                            model_sds(m, text.len).bytes + empty_tree_bytes(m);
        break;
    case ROLE_SEEN_TIME:
        f->consumer.is_idle = item->integer < f->idle_before_ms;
        if (item->integer > group->seen_at_ms)
            group->seen_at_ms = item->integer;
        break;
    case ROLE_CONSUMER_ID:
        f->consumer.has_pending = true;
        break;
    default:
        break;
    }
}

void stream_fill_add(struct stream_fill *f, const struct stream *s, const struct item *item,
                     struct slice text)
{
    switch (item->role) {
    case ROLE_NODE_ID:
        f->node_id = stream_id_of(text);
        break;
    case ROLE_LAST_MS:
        f->last_id.ms = item->number;
        break;
    case ROLE_LAST_SEQUENCE:
        f->last_id.sequence = item->number;
        break;
    case ROLE_DELETED_MS:
        f->max_deleted_id.ms = item->number;
        break;
    case ROLE_DELETED_SEQUENCE:
        f->max_deleted_id.sequence = item->number;
        break;
    case ROLE_ENTRIES_ADDED:
        f->entries_added = item->number;
        break;
    case ROLE_GROUP:
        if (f->group_count > 0)
            end_group(f, s);
        f->group_count++;
        f->group = (struct consumer_group){ .lag = -1 };
        f->entries_read = -1;
        short_label_set(&f->group.name, text);
        break;
    default:
        add_group_item(f, s->model, item, text);
    }
}

/* The index of all pending IDs is priced last, and each group takes its share. */
static void add_index_share(struct group_parts *parts, uint64_t index_bytes, uint64_t all_pending)
{
    uint64_t share = share_of(index_bytes, parts->pending.count, all_pending);
    parts->pending.bytes += share;
    parts->bytes += share;
}

bool stream_fill_finish(struct stream_fill *f, const struct stream *s)
{
    uint64_t tree = s->tree_bytes[TREE_NODES];
    f->entries.bytes = f->node_bytes + tree - min_u64(tree, empty_tree_bytes(s->model));
    if (f->group_count > 0)
        end_group(f, s);
    uint64_t pending = f->all_groups.pending.count;
    for (size_t i = 0; i < stream_fill_kept(f); i++)
        add_index_share(&stream_fill_group(f, i)->parts, s->pending_index_bytes, pending);
    add_index_share(&f->slowest.parts, s->pending_index_bytes, pending);
    add_index_share(&f->all_groups, s->pending_index_bytes, pending);
    return !f->groups.failed && !f->marks.failed;
}

struct stream_part stream_fill_before(const struct stream_fill *f, struct stream_id id)
{
    const struct node_mark *marks = (const struct node_mark *)f->marks.data;
    if (stream_id_is_below(f->last_id, id))
        return f->entries;
    struct stream_part before = { 0 };
    for (size_t i = 0; i < mark_count(f) && !stream_id_is_below(id, marks[i].first_id); i++)
        before = marks[i].before;
    before.bytes = share_of(f->entries.bytes, before.bytes, f->node_bytes);
    return before;
}

uint64_t stream_fill_behind_ms(const struct stream_fill *f, const struct consumer_group *group)
{
    const struct node_mark *marks = (const struct node_mark *)f->marks.data;
    uint64_t from_ms = max_u64(group->needs_from.ms, f->first_id.ms);
    if (f->entries.count == 0)
        return 0;
    /* After a lull, the next entry may be much later than the last that was delivered. All that is
     * sure is that it is no later than the next node's first. */
    if (stream_id_is_below(group->last_delivered, group->needs_from)) {
        from_ms = f->last_id.ms;
        for (size_t i = mark_count(f);
             i-- > 0 && !stream_id_is_below(marks[i].first_id, group->needs_from);)
            from_ms = marks[i].first_id.ms;
    }
    return f->last_id.ms - min_u64(from_ms, f->last_id.ms);
}

void stream_fill_free(struct stream_fill *f)
{
    buffer_free(&f->groups);
    buffer_free(&f->marks);
}
