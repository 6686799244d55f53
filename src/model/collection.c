#include "model/collection.h"

#include "model/key_cost.h"
#include "model/score.h"
#include "model/table.h"
#include "packed/append.h"
#include "packed/intset.h"

enum {
    ZSET_BYTES = 16,
    SKIPLIST_LEVEL_BYTES = 16,
    LINKED_LIST_BYTES = 48,
    LINKED_NODE_BYTES = 24,
    FIELD_WITH_VALUE_MAX_BYTES = 128,
    PACKED_SAFETY_BYTES = 1 << 30, /* no server packs more, whatever its limits */
    TEMPLATE_ARRAY_BYTES = 24,     /* before its pointer to each value */
    DICT_HT_INITIAL_SIZE = 4,
};

#define NOWHERE UINT64_MAX

uint64_t collection_value_trial(const struct model *m, enum key_type type, unsigned trial)
{
    uint64_t len = (uint64_t)128 << trial;
    /* A sorted set's scores lie between its members, so its long strings are never neighbours. */
    if (m->layout->cascade == CASCADE_NEVER || type == TYPE_ZSET || len <= CASCADE_SAFE_LEN)
        return len;
    return len / 2 < CASCADE_SAFE_LEN ? CASCADE_SAFE_LEN : 0;
}

void tally_start(struct tally *t, const struct model *m, const struct value_kind *kind)
{
    *t = (struct tally){
        .model = m,
        .kind = kind,
        .may_pack = true,
        .timed = kind->has_field_expiry && m->layout->has_field_expiry,
        .keeps_template = kind->has_template && m->layout->has_templates,
    };
    for (size_t i = 0; i < COUNT_OF(t->first_long); i++)
        t->first_long[i] = NOWHERE;
}

void tally_announce(struct tally *t, uint64_t count)
{
    t->announced = count;
    t->may_pack = count >> ENTRY_TRIALS <= t->model->limits[t->kind->type].entries;
}

static void note_longest(struct tally *t, uint64_t len)
{
    t->longest = len;
    for (unsigned i = 0; i <= VALUE_TRIALS; i++) {
        enum key_type type = t->kind->type;
        uint64_t limit =
            i ? collection_value_trial(t->model, type, i - 1) : t->model->limits[type].value;
        if (len > limit && t->first_long[i] == NOWHERE)
            t->first_long[i] = t->count;
    }
}

static ALWAYS_INLINE void pack(struct tally *t, struct element e)
{
    uint64_t size = append_entry_bytes(t->model->layout->container, t->last_entry_bytes, e.len,
                                       e.is_integer ? &e.integer : NULL);
    if (t->runs)
        runs_add_entry(t->runs, (struct built_entry){ t->packed_entries++,
                                                      ZIPLIST_HEADER_BYTES + t->packed_bytes, size,
                                                      t->last_entry_bytes });
    t->last_entry_bytes = size;
    t->packed_bytes += size;
}

static ALWAYS_INLINE void pack_member(struct tally *t, const struct member *member)
{
    enum key_type type = t->kind->type;
    pack(t, member->name);
    if (type == TYPE_ZSET && !member->score_is_value)
        pack(t, score_element(member->score, t->model->layout->shortest_scores));
    else if (type == TYPE_ZSET || type == TYPE_HASH)
        pack(t, member->value);
    if (t->timed)
        pack(t, element_of_integer((int64_t)member->expiry));
}

static ALWAYS_INLINE struct cost element_cost(const struct tally *t, struct element e)
{
    if (LIKELY(!t->model->layout->elements_are_objects))
        return model_sds(t->model, e.len);
    /* What a load packs first and unpacks later has lost its text. */
    bool was_packed =
        t->kind->blob != BLOB_NONE || (t->kind->type == TYPE_HASH && t->first_long[0] >= t->count &&
                                       t->announced <= t->model->limits[TYPE_HASH].entries);
    return string_object_cost(t->model, e, !was_packed);
}

static ALWAYS_INLINE struct cost pair_cost(const struct tally *t, const struct member *pair)
{
    const struct model *m = t->model;
    uint64_t field = pair->name.len;
    uint64_t expiry = t->timed && pair->expiry ? m->layout->field_expiry_bytes : 0;
    struct cost cost = element_cost(t, pair->value);
    if (m->layout->fields == FIELD_SDS) {
        cost_add(&cost, element_cost(t, pair->name));
        return cost;
    }
    uint64_t request = expiry + field + 1;
    if (m->layout->fields == FIELD_WITH_METADATA) {
        request += field < 32 ? 1U : 3U + 6U * (field > UINT16_MAX);
    } else {
        /* The shortest header has no room for the flags of an expiry or a separate value. */
        uint64_t flagged_header = model_sds_header(m, max_u64(field, 32));
        uint64_t joined = request + (expiry ? flagged_header : model_sds_header(m, field)) +
                          EMBSTR_HEADER_BYTES + pair->value.len;
        if (joined <= FIELD_WITH_VALUE_MAX_BYTES) {
            cost = (struct cost){ 0 };
            request = joined;
        } else {
            request += POINTER_BYTES + flagged_header;
        }
    }
    bool unrounded = m->layout->fields == FIELD_WITH_VALUE && !m->layout->usage.blob_rounded;
    cost.bytes += model_round(m, request);
    cost.usage += unrounded ? request : model_round(m, request);
    return cost;
}

/* The strings of a member in a table. Those in a skiplist's node are counted with the node. */
static ALWAYS_INLINE struct cost member_cost(const struct tally *t, const struct member *member,
                                             enum key_type type)
{
    if (type == TYPE_HASH)
        return pair_cost(t, member);
    bool is_in_node = type == TYPE_ZSET && t->model->layout->member_in_node;
    return is_in_node ? (struct cost){ 0 } : element_cost(t, member->name);
}

static ALWAYS_INLINE void add_member(struct tally *t, const struct member *member,
                                     enum key_type type)
{
    if (UNLIKELY(t->keeps_template)) {
        cost_add(&t->strings, model_sds(t->model, member->value.len));
        t->count++;
        return;
    }
    uint64_t len = max_u64(member->name.len, type == TYPE_HASH ? member->value.len : 0);
    if (UNLIKELY(len > t->longest))
        note_longest(t, len);
    if (t->may_pack)
        pack_member(t, member);

    cost_add(&t->strings, member_cost(t, member, type));
    if (type == TYPE_ZSET) {
        t->skiplist_nodes += model_skiplist_node(t->model, member->name.len);
    } else if (type == TYPE_SET && member->name.is_integer && t->leading_integers == t->count) {
        int64_t integer = member->name.integer;
        t->leading_integers++;
        t->intset_width = max_u64(t->intset_width, intset_width_for(integer));
        t->widest_leading_entry = max_u64(t->widest_leading_entry, listpack_integer_bytes(integer));
    }
    t->count++;
}

/* A loop for each common type, so that none has to ask for it. */
void tally_add_all(struct tally *t, const struct member *members, size_t count)
{
    enum key_type type = t->kind->type;
    if (type == TYPE_HASH)
        for (size_t i = 0; i < count; i++)
            add_member(t, &members[i], TYPE_HASH);
    else if (type == TYPE_ZSET)
        for (size_t i = 0; i < count; i++)
            add_member(t, &members[i], TYPE_ZSET);
    else
        for (size_t i = 0; i < count; i++)
            add_member(t, &members[i], type);
}

bool tally_takes_lengths(const struct tally *t)
{
    bool may_be_intset = t->kind->type == TYPE_SET && t->leading_integers == t->count;
    return !t->may_pack && !may_be_intset && !t->kind->has_template && !t->kind->has_field_expiry &&
           !t->model->layout->elements_are_objects;
}

static ALWAYS_INLINE void add_lengths(struct tally *t, const struct item *items, size_t count,
                                      enum key_type type)
{
    struct cost strings = t->strings;
    double skiplist_nodes = t->skiplist_nodes;
    size_t stride = type == TYPE_SET ? 1 : 2;
    for (const struct item *item = items; item < items + count * stride; item += stride) {
        struct member member = { .name.len = item->len,
                                 .value.len = type == TYPE_HASH ? item[1].len : 0 };
        cost_add(&strings, member_cost(t, &member, type));
        if (type == TYPE_ZSET)
            skiplist_nodes += model_skiplist_node(t->model, item->len);
    }
    t->strings = strings;
    t->skiplist_nodes = skiplist_nodes;
    t->count += count;
}

void tally_add_lengths(struct tally *t, const struct item *items, size_t count)
{
    if (t->kind->type == TYPE_HASH)
        add_lengths(t, items, count, TYPE_HASH);
    else if (t->kind->type == TYPE_ZSET)
        add_lengths(t, items, count, TYPE_ZSET);
    else
        add_lengths(t, items, count, TYPE_SET);
}

/* Whether the server loads this blob as a blob, and not element by element. */
static bool keeps_blob(const struct layout *layout, const struct value_kind *kind)
{
    if (kind->blob == BLOB_NONE || kind->blob == BLOB_ZIPMAP || kind->has_nodes)
        return false;
    if (kind->has_template)
        return layout->has_templates;
    if (kind->has_field_expiry)
        return layout->packs_field_expiry;
    return kind->blob != BLOB_LISTPACK ||
           (kind->type == TYPE_SET ? layout->packs_sets : layout->container == CONTAINER_LISTPACK);
}

static uint64_t blob_limit(const struct value_kind *kind, const struct limits *limits)
{
    return kind->blob == BLOB_INTSET ? limits->intset_entries : limits->entries;
}

bool collection_needs_tally(const struct model *m, const struct value_kind *kind, uint64_t count)
{
    return !keeps_blob(m->layout, kind) ||
           (count > blob_limit(kind, &m->limits[kind->type]) && !kind->has_template);
}

static struct cost packed_cost(const struct tally *t, uint64_t bytes)
{
    const struct model *m = t->model;
    bool is_ziplist = m->layout->container == CONTAINER_ZIPLIST;
    struct cost cost = model_blob(m, bytes, is_ziplist ? ENCODING_ZIPLIST : ENCODING_LISTPACK);
    if (t->timed) {
        cost_add(&cost, model_blob(m, m->layout->listpackex_bytes, ENCODING_LISTPACKEX));
        cost.encoding = ENCODING_LISTPACKEX;
    }
    return cost;
}

static uint64_t first_long(const struct tally *t, const struct limits *limits)
{
    for (unsigned trial = 0; trial < VALUE_TRIALS; trial++)
        if (limits->value &&
            limits->value == collection_value_trial(t->model, t->kind->type, trial))
            return t->first_long[1 + trial];
    return t->first_long[0];
}

/* A hash within the entry limit goes into a packed value until a string is too long. */
static void fill_after_long_pair(const struct tally *t, struct table *table, uint64_t packed)
{
    const struct layout *layout = t->model->layout;
    uint64_t unread = t->count - packed - 1;
    uint64_t wanted = layout->sizes_hashes_for_all_fields ? t->count : unread;
    bool resizes = layout->sizes_plain_tables &&
                   (wanted > DICT_HT_INITIAL_SIZE || table->style == ENTRY_IN_BUCKET);
    if (layout->sizes_unpacked_hashes)
        table_size_for(table, packed);
    table_insert(table, packed + !t->timed);
    if (resizes)
        table_size_for(table, wanted);
    table_insert(table, unread + t->timed);
}

static void fill_hash(const struct tally *t, struct table *table, const struct limits *limits)
{
    const struct layout *layout = t->model->layout;
    bool was_packed = keeps_blob(layout, t->kind) || t->kind->blob == BLOB_ZIPMAP;
    bool table_at_once = t->count > limits->entries || (t->timed && !layout->packs_field_expiry);
    if (!was_packed && !table_at_once && first_long(t, limits) != NOWHERE) {
        fill_after_long_pair(t, table, first_long(t, limits));
        return;
    }
    if (was_packed ? layout->sizes_unpacked_hashes
                   : layout->sizes_plain_tables && !(t->timed && layout->packs_field_expiry))
        table_size_for(table, t->count);
    table_insert(table, t->count);
}

static void fill_set(const struct tally *t, struct table *table, const struct limits *limits)
{
    /* Leading integers go into an intset first, which then becomes a table of their size. */
    if (t->model->layout->sizes_sets_twice && t->count <= limits->intset_entries) {
        table_size_for(table, t->leading_integers);
        table_insert(table, t->leading_integers);
    }
    table_size_for(table, t->count);
    table_insert(table, t->count - table->count);
}

static void fill_zset(const struct tally *t, struct table *table)
{
    const struct layout *layout = t->model->layout;
    if (keeps_blob(layout, t->kind) ? layout->sizes_unpacked_zsets : layout->sizes_plain_tables)
        table_size_for(table, t->count);
    table_insert(table, t->count);
}

/* `entry_usage` is what MEMORY USAGE counts for each member, or 0 if it counts the truth. */
static struct cost table_cost(const struct tally *t, const struct table *table,
                              uint64_t struct_bytes, uint64_t entry_usage)
{
    const struct model *m = t->model;
    struct cost entries = table_entries(table);
    if (entry_usage && table->style != ENTRY_IN_BUCKET)
        entries.usage = entry_usage * t->count;
    struct cost cost = table_arrays(table);
    cost.bytes += model_round(m, struct_bytes);
    cost.usage += m->layout->usage.table_bytes ? m->layout->usage.table_bytes : struct_bytes;
    cost_add(&cost, entries);
    cost_add(&cost, t->strings);
    cost.encoding = ENCODING_HASHTABLE;
    return cost;
}

/* A dump has the members in order, so each leaf is filled before the next is made. A full inner
 * node splits in the middle, and the half that is left behind stays so. For 10,000 members:
 *
 *   164 leaves x 512 + (5 inner nodes + a root) x 2,048 = 96,256 bytes
 *
 * MEMORY USAGE guesses the inner nodes from the leaves (fbtreeEstimateStructureMemory). */
static struct cost btree_cost(const struct model *m, uint64_t count)
{
    enum { FANOUT = 61, HALF = 31, LEAF_BYTES = 512, INNER_BYTES = 2048, TREE_BYTES = 24 };
    uint64_t leaves = (count + FANOUT - 1) / FANOUT;
    uint64_t inner = 0;
    for (uint64_t level = leaves; level > 1; inner += level)
        level = level <= FANOUT ? 1 : 1 + (level - FANOUT + HALF - 1) / HALF;
    return (struct cost){
        .bytes = model_round(m, TREE_BYTES) + leaves * model_round(m, LEAF_BYTES) +
                 inner * model_round(m, INNER_BYTES),
        .usage = TREE_BYTES + leaves * LEAF_BYTES + (leaves / (FANOUT - 1) + 1) * INNER_BYTES,
    };
}

static struct cost sorted_cost(const struct tally *t)
{
    const struct model *m = t->model;
    const struct layout *layout = m->layout;
    struct table table = table_new(m, layout->pair_entries);
    fill_zset(t, &table);
    struct cost cost =
        table_cost(t, &table, layout->zset_table_bytes, layout->usage.zset_entry_bytes);
    uint64_t nodes = (uint64_t)(t->skiplist_nodes + 0.5);
    cost_add_struct(&cost, m, ZSET_BYTES);
    cost_add(&cost, (struct cost){ .bytes = nodes, .usage = nodes });
    if (layout->sorts_in_btree) {
        cost_add(&cost, btree_cost(m, t->count));
        cost.encoding = ENCODING_BTREE;
        return cost;
    }
    uint64_t head_request =
        layout->skiplist_node_bytes + (uint64_t)SKIPLIST_LEVEL_BYTES * layout->skiplist_levels;
    uint64_t head = layout->skiplist_bytes ? model_round(m, head_request) : 0;
    cost_add_struct(&cost, m, layout->skiplist_bytes ? layout->skiplist_bytes : head_request);
    cost_add(&cost, (struct cost){ .bytes = head, .usage = head });
    if (!layout->usage.skiplist_parts)
        cost.usage -= head + layout->skiplist_bytes + layout->usage.table_bytes;
    cost.encoding = ENCODING_SKIPLIST;
    return cost;
}

static struct cost expanded_cost(const struct tally *t, const struct limits *limits)
{
    const struct model *m = t->model;
    const struct layout *layout = m->layout;
    enum key_type type = t->kind->type;
    if (type == TYPE_ZSET)
        return sorted_cost(t);
    if (type == TYPE_LIST)
        return (struct cost){ .bytes = model_round(m, LINKED_LIST_BYTES) + t->strings.bytes +
                                       t->count * model_round(m, LINKED_NODE_BYTES),
                              .encoding = ENCODING_LINKEDLIST };
    struct table table =
        table_new(m, type == TYPE_SET ? layout->set_entries : layout->pair_entries);
    if (type == TYPE_SET) {
        fill_set(t, &table, limits);
        return table_cost(t, &table, layout->set_table_bytes,
                          layout->usage.set_entries_true ? 0 : DICT_ENTRY_BYTES);
    }
    fill_hash(t, &table, limits);
    return table_cost(t, &table,
                      t->timed ? layout->timed_hash_table_bytes : layout->hash_table_bytes,
                      DICT_ENTRY_BYTES);
}

/* A load packs what it reads element by element, if the count and every length fit. */
static struct cost repacked_cost(const struct tally *t, const struct limits *limits)
{
    const struct layout *layout = t->model->layout;
    if (t->leading_integers == t->count && t->count <= limits->intset_entries)
        return model_blob(t->model, INTSET_HEADER_BYTES + t->count * t->intset_width,
                          ENCODING_INTSET);
    bool is_set = t->kind->type == TYPE_SET;
    if (t->count > limits->entries || t->longest > limits->value ||
        (is_set && t->count > limits->intset_entries) || t->packed_bytes > PACKED_SAFETY_BYTES ||
        (t->timed && !layout->packs_field_expiry))
        return expanded_cost(t, limits);
    /* An intset that turns into a listpack reserves its widest entry for each member. */
    uint64_t reserved = t->leading_integers * t->widest_leading_entry;
    return packed_cost(t, container_header_bytes(layout->container) + 1 +
                              max_u64(t->packed_bytes, reserved));
}

/* The field names are shared, and belong to no key. A load keeps the form that the dump has. */
static struct cost template_cost(const struct tally *t, const struct blob_digest *digest)
{
    if (t->kind->blob == BLOB_LISTPACK)
        return model_blob(t->model, digest->survey.bytes, ENCODING_TEMPLATE_LISTPACK);
    struct cost cost = t->strings;
    cost_add_struct(&cost, t->model, TEMPLATE_ARRAY_BYTES + POINTER_BYTES * t->count);
    cost.encoding = ENCODING_TEMPLATE_ARRAY;
    return cost;
}

struct cost collection_cost(const struct tally *t, const struct blob_digest *digest,
                            const struct limits *limits)
{
    const struct value_kind *kind = t->kind;
    const struct layout *layout = t->model->layout;
    if (t->keeps_template)
        return template_cost(t, digest);
    if (!keeps_blob(layout, kind))
        return limits->reload || kind->blob != BLOB_NONE ? repacked_cost(t, limits)
                                                         : expanded_cost(t, limits);
    if (limits->reload && digest->elements > blob_limit(kind, limits))
        return expanded_cost(t, limits);
    if (kind->blob == BLOB_INTSET)
        return model_blob(t->model, digest->survey.bytes, ENCODING_INTSET);
    return packed_cost(t, layout->container == CONTAINER_LISTPACK ? digest->survey.listpack_bytes
                                                                  : digest->survey.bytes);
}
