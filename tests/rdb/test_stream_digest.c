/* The one quick walk of a stream node against the two careful ones. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "rdb/stream_node.h"
#include "support/dump.h"
#include "support/random.h"

struct node {
    struct buffer bytes;
    unsigned entries;
    uint64_t *random;
};

static void end_entry(struct node *n, size_t start)
{
    size_t len = n->bytes.len - start;
    if (len > 127)
        buffer_add_byte(&n->bytes, (uint8_t)(len >> 7));
    buffer_add_byte(&n->bytes, (uint8_t)((len & 127) | (len > 127 ? 128 : 0)));
    n->entries++;
}

static void add_integer(struct node *n, int64_t value)
{
    size_t start = n->bytes.len;
    size_t width = 2;
    while (width < 8 && value >> (8 * width - 1) != value >> 63)
        width = width == 4 ? 8 : width + 1;
    if (value >= 0 && value < 128) {
        buffer_add_byte(&n->bytes, (uint8_t)value);
    } else if (value >= -4096 && value < 4096) {
        buffer_add_byte(&n->bytes, (uint8_t)(0xc0 | (value >> 8 & 31)));
        buffer_add_byte(&n->bytes, (uint8_t)value);
    } else {
        buffer_add_byte(&n->bytes, (uint8_t)(width == 8 ? 0xf4 : 0xef + width));
        dump_le(&n->bytes, (uint64_t)value, width);
    }
    end_entry(n, start);
}

static int64_t any_integer(struct node *n)
{
    int64_t bits = (int64_t)random_next(n->random);
    return bits >> random_below(n->random, 64);
}

static void add_strings(struct node *n, int64_t count)
{
    for (; count > 0; count--) {
        size_t start = n->bytes.len;
        size_t len = (size_t)random_below(n->random, count % 3 ? 20 : 200);
        if (len % 4 == 1) {
            add_integer(n, any_integer(n));
            continue;
        }
        if (len >= 64)
            buffer_add_byte(&n->bytes, 0xe0);
        buffer_add_byte(&n->bytes, (uint8_t)(len < 64 ? 0x80 | len : len));
        buffer_printf(&n->bytes, "%*s", (int)len, "");
        end_entry(n, start);
    }
}

static struct buffer make_node(uint64_t *random)
{
    struct node n = { 0 };
    n.random = random;
    int64_t live = (int64_t)random_below(random, 5);
    int64_t deleted = (int64_t)random_below(random, 3);
    int64_t fields = (int64_t)random_below(random, 4);
    dump_le(&n.bytes, 0, 6);
    add_integer(&n, live);
    add_integer(&n, deleted);
    add_integer(&n, fields);
    add_strings(&n, fields);
    add_integer(&n, 0);
    for (int64_t i = 0; i < live + deleted; i++) {
        int64_t own = (int64_t)random_below(random, 3);
        add_integer(&n, (i < deleted) + (own ? 0 : 2));
        add_integer(&n, any_integer(&n));
        add_integer(&n, i);
        if (own)
            add_integer(&n, own);
        add_strings(&n, own ? 2 * own : fields);
        add_integer(&n, own ? 2 * own + 4 : fields + 3);
    }
    buffer_add_byte(&n.bytes, 0xff);
    store_le(n.bytes.data, n.bytes.len, 4);
    store_le(n.bytes.data + 4, n.entries, 2);
    memset(buffer_room(&n.bytes, LZF_SLACK), 1, LZF_SLACK);
    return n.bytes;
}

/* Returns whether the quick walk took the node. */
static bool walks_agree(struct slice node)
{
    struct blob_digest quick = { 0 };
    struct blob_digest careful = { 0 };
    if (!stream_node_digest(node, &quick))
        return false;
    const struct survey *a = &quick.survey;
    const struct survey *b = &careful.survey;
    if (!survey_container(CONTAINER_LISTPACK, node, &careful.survey, NULL) ||
        !stream_node_measure(node, &careful, NULL))
        cr_assert_fail("the quick walk took a damaged node");
    if (quick.elements != careful.elements || quick.data_bytes != careful.data_bytes ||
        quick.largest_element != careful.largest_element || a->bytes != b->bytes ||
        a->entries != b->entries || a->payload_bytes != b->payload_bytes ||
        a->listpack_bytes != b->listpack_bytes ||
        memcmp(a->by_encoding, b->by_encoding, sizeof a->by_encoding) != 0)
        cr_assert_fail("the walks measure a node differently");
    return true;
}

Test(stream_digest, takes_good_nodes_and_no_damaged_one)
{
    uint64_t random = 1;
    size_t refused = 0;
    for (int round = 0; round < 300; round++) {
        struct buffer node = make_node(&random);
        cr_assert(walks_agree(buffer_slice(&node)), "round %d", round);
        for (size_t at = 0; at < node.len; at++) {
            uint8_t was = node.data[at];
            for (int change = 0; change < 2; change++) {
                node.data[at] = (uint8_t)(change ? random_next(&random) : was ^ 1U << round % 8);
                refused += !walks_agree(buffer_slice(&node));
            }
            node.data[at] = was;
        }
        buffer_free(&node);
    }
    cr_assert_gt(refused, 10000);
}
