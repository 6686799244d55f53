#include "groups/grouping_batch.h"

/* Sixteen bytes of a name's outline, with zeros after its end. It reads into NAME_SLACK_BYTES. */
static ALWAYS_INLINE words2 read_outline(struct slice name, size_t at)
{
    bytes16 text = vector_load(name.data + at);
    bytes16 digit = text - '0';
    return (words2)((text - (digit & (bytes16)(digit <= 9))) & vector_mask(name.len, at));
}

static ALWAYS_INLINE struct outline outline_of(struct slice name)
{
    return (
        struct outline){ { read_outline(name, 0), read_outline(name, 16), read_outline(name, 32) },
                         (uint32_t)name.len + 1,
                         0 };
}

static ALWAYS_INLINE struct outline *slot_for(struct grouping_batch *b, const struct outline *o)
{
    words2 sum = o->parts[0] + o->parts[1] + o->parts[1] - o->parts[2];
    uint64_t hash = (sum[0] + o->len_plus_one) * 0x9e3779b97f4a7c15U + sum[1] * 0xc2b2ae3d27d4eb4fU;
    return &b->outlines[hash >> (64 - OUTLINE_CACHE_BITS)];
}

static __attribute__((noinline)) bool set_aside(struct grouping_batch *b, const struct key *key)
{
    struct sums sums = { { 0 } };
    sums_add_key(&sums, key);
    struct db_set dbs = { { 0 } };
    db_set_add(&dbs, key->record->db);
    name_list_add_in(&b->aside, key->name, &sums, &dbs);
    b->aside_bytes += key->bytes;
    return !b->aside.failed;
}

static ALWAYS_INLINE bool is_ordinary(const struct grouping_batch *b, const struct key *key)
{
    return key->bytes < b->large_bytes && key->name.len <= LONGEST_NAME;
}

_Static_assert((int)NAME_SLACK_BYTES >= (int)NAME_OVERREAD, "the automaton reads past a name");

static bool add_by_matcher(struct grouping_batch *b, const struct key *keys, size_t count)
{
    struct sums *sums = (struct sums *)b->sums.data;
    struct slice names[NAMES_AT_ONCE];
    size_t indexes[NAMES_AT_ONCE];
    for (size_t taken = 0; count > 0; keys += taken, count -= taken) {
        taken = (size_t)min_u64(count, NAMES_AT_ONCE);
        for (size_t i = 0; i < taken; i++)
            names[i] = keys[i].name;
        matcher_find_all(b->matcher, names, taken, indexes);
        for (size_t i = 0; i < taken; i++) {
            if (LIKELY(indexes[i] != MATCH_NONE && is_ordinary(b, keys + i)))
                sums_add_key(&sums[indexes[i]], keys + i);
            else if (!set_aside(b, keys + i))
                return false;
        }
    }
    return true;
}

static __attribute__((noinline)) bool add_new_outline(struct grouping_batch *b,
                                                      const struct key *key)
{
    size_t index = is_ordinary(b, key) ? matcher_find(b->matcher, key->name) : MATCH_NONE;
    if (index == MATCH_NONE)
        return set_aside(b, key);
    if (key->name.len <= OUTLINE_BYTES &&
        template_is_numeric(matcher_template(b->matcher, index)) &&
        matcher_ignores_digits(b->matcher, key->name)) {
        struct outline outline = outline_of(key->name);
        outline.index = (uint32_t)index;
        *slot_for(b, &outline) = outline;
    }
    sums_add_key((struct sums *)b->sums.data + index, key);
    return true;
}

static ALWAYS_INLINE const struct outline *find_outline(struct grouping_batch *b, struct slice name)
{
    struct outline o = outline_of(name);
    const struct outline *known = slot_for(b, &o);
    words2 differs = (o.parts[0] ^ known->parts[0]) | (o.parts[1] ^ known->parts[1]) |
                     (o.parts[2] ^ known->parts[2]);
    return differs[0] | differs[1] | (known->len_plus_one ^ o.len_plus_one) ? NULL : known;
}

static bool add_by_outline(struct grouping_batch *b, const struct key *keys, size_t count)
{
    struct sums *sums = (struct sums *)b->sums.data;
    for (const struct key *key = keys; key < keys + count; key++) {
        bool may_be_known = key->name.len <= OUTLINE_BYTES && key->bytes < b->large_bytes;
        const struct outline *known = LIKELY(may_be_known) ? find_outline(b, key->name) : NULL;
        if (LIKELY(known))
            sums_add_key(&sums[known->index], key);
        else if (!add_new_outline(b, key))
            return false;
    }
    return true;
}

bool grouping_batch_add(struct grouping_batch *b, const struct key *keys, size_t count)
{
    if (!b->has_db && count > 0) {
        b->db = keys->record->db;
        b->has_db = true;
    }
    /* Few batches have two databases, so the later ones can take the slow way. */
    for (size_t start = 0, end = 0; start < count; start = end + 1) {
        for (end = start; end < count && keys[end].record->db == b->db;)
            end++;
        if (!(b->uses_outlines ? add_by_outline : add_by_matcher)(b, keys + start, end - start) ||
            (end < count && !set_aside(b, keys + end)))
            return false;
    }
    return true;
}

/* The outlines stay true, since a later matcher only has more templates. */
bool grouping_batch_reset(struct grouping_batch *b, struct matcher *matcher, uint64_t large_bytes)
{
    uint64_t keys[2] = { 0, 0 }; /* of other templates, and of numeric ones */
    for (size_t i = 0; i < matcher_count(b->matcher); i++)
        keys[template_is_numeric(matcher_template(b->matcher, i))] +=
            ((const struct sums *)b->sums.data)[i].of[SUM_KEYS];
    b->uses_outlines = keys[1] > 2 * keys[0];
    b->has_db = false;
    b->aside_bytes = b->aside.len = b->sums.len = 0;
    size_t size = matcher_count(matcher) * sizeof(struct sums);
    void *sums = buffer_extend(&b->sums, size);
    if (!sums)
        return false;
    memset(sums, 0, size);
    matcher_assign(&b->matcher, matcher);
    b->large_bytes = large_bytes;
    return true;
}

void grouping_batch_free(struct grouping_batch *b)
{
    matcher_assign(&b->matcher, NULL);
    buffer_free(&b->sums);
    buffer_free(&b->aside);
}
