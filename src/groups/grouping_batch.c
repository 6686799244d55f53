#include "groups/grouping_batch.h"

typedef uint8_t bytes16 __attribute__((vector_size(16)));

#define ALL_BITS(n) UINT8_MAX

static size_t listed_size(size_t len)
{
    return sizeof(struct listed_name) + (len + 7) / 8 * 8;
}

void name_list_add(struct buffer *list, struct slice name, const struct sums *sums)
{
    size_t len = min_u64(name.len, LONGEST_NAME);
    struct listed_name *listed = buffer_extend(list, listed_size(len));
    if (!listed)
        return;
    *listed = (struct listed_name){ *sums, len };
    uint8_t *text = (uint8_t *)(listed + 1);
    if (len > 0)
        memcpy(text, name.data, len);
    if (len < name.len)
        text[len - 1] = '*';
}

const struct listed_name *name_list_next(const struct buffer *list, size_t *at, struct slice *name)
{
    if (*at == list->len)
        return NULL;
    const struct listed_name *listed = (const void *)(list->data + *at);
    *name = (struct slice){ (const uint8_t *)(listed + 1), (size_t)listed->len };
    *at += listed_size(name->len);
    return listed;
}

/* Sixteen bytes of a name's outline, with zeros after its end. It reads into NAME_SLACK_BYTES. */
static ALWAYS_INLINE words2 read_outline(struct slice name, size_t at)
{
    static const uint8_t kept_then_not[2 * OUTLINE_BYTES] = { TIMES_32(ALL_BITS, 0),
                                                              TIMES_16(ALL_BITS, 0) };
    bytes16 text;
    bytes16 kept;
    memcpy(&text, name.data + at, sizeof text);
    memcpy(&kept, kept_then_not + OUTLINE_BYTES - name.len + at, sizeof kept);
    bytes16 digit = text - '0';
    return (words2)((text - (digit & (bytes16)(digit <= 9))) & kept);
}

static ALWAYS_INLINE size_t find_template(struct grouping_batch *b, struct slice name)
{
    struct match match;
    if (name.len > OUTLINE_BYTES) {
        matcher_find(name.len > LONGEST_NAME ? NULL : b->matcher, name, &match);
        return match.index;
    }
    words2 parts[] = { read_outline(name, 0), read_outline(name, 16), read_outline(name, 32) };
    words2 sum = parts[0] + parts[1] + parts[1] - parts[2];
    uint64_t hash = (sum[0] + name.len) * 0x9e3779b97f4a7c15U + sum[1] * 0xc2b2ae3d27d4eb4fU;
    struct outline *known = &b->outlines[hash >> (64 - OUTLINE_CACHE_BITS)];
    words2 differs =
        (parts[0] ^ known->parts[0]) | (parts[1] ^ known->parts[1]) | (parts[2] ^ known->parts[2]);
    if (LIKELY((differs[0] | differs[1] | (known->len_plus_one ^ (name.len + 1))) == 0))
        return known->index;
    matcher_find(b->matcher, name, &match);
    if (match.is_numeric)
        *known = (struct outline){ { parts[0], parts[1], parts[2] },
                                   (uint32_t)name.len + 1,
                                   (uint32_t)match.index };
    return match.index;
}

bool grouping_batch_add(struct grouping_batch *b, const struct key *key)
{
    size_t index = key->bytes < b->large_bytes ? find_template(b, key->name) : MATCH_NONE;
    if (LIKELY(index != MATCH_NONE)) {
        sums_add_key((struct sums *)b->sums.data + index, key);
        return true;
    }
    struct sums sums = { { 0 } };
    sums_add_key(&sums, key);
    name_list_add(&b->aside, key->name, &sums);
    return !b->aside.failed;
}

/* The outlines stay true, since a later matcher only has more templates. */
bool grouping_batch_reset(struct grouping_batch *b, struct matcher *matcher, uint64_t large_bytes)
{
    b->aside.len = b->sums.len = 0;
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
