#include "model/cluster.h"

#include <stdlib.h>

#include "model/rax.h"
#include "sketch/sample.h"

enum { HELD_BYTES = 4 << 20, MOST_HALVINGS = 10, LENGTH_BYTES = 4, SLOT_BYTES = 2 };

/* CRC-16/XMODEM, four bytes a step. Table k has the CRC of a byte with k zeros after it. A CRC is
 * linear, so that is the XOR of the CRCs of the byte's eight bits. */
#define FROM_BITS(x, a, b, c, d, e, f, g, h)                                                       \
    (((x)&1) * (a) ^ ((x) >> 1 & 1) * (b) ^ ((x) >> 2 & 1) * (c) ^ ((x) >> 3 & 1) * (d) ^          \
     ((x) >> 4 & 1) * (e) ^ ((x) >> 5 & 1) * (f) ^ ((x) >> 6 & 1) * (g) ^ ((x) >> 7) * (h))
#define CRC_0(x) FROM_BITS(x, 0x1021, 0x2042, 0x4084, 0x8108, 0x1231, 0x2462, 0x48c4, 0x9188)
#define CRC_1(x) FROM_BITS(x, 0x3331, 0x6662, 0xccc4, 0x89a9, 0x0373, 0x06e6, 0x0dcc, 0x1b98)
#define CRC_2(x) FROM_BITS(x, 0x3730, 0x6e60, 0xdcc0, 0xa9a1, 0x4363, 0x86c6, 0x1dad, 0x3b5a)
#define CRC_3(x) FROM_BITS(x, 0x76b4, 0xed68, 0xcaf1, 0x85c3, 0x1ba7, 0x374e, 0x6e9c, 0xdd38)
#define TABLE(row)                                                                                 \
    {                                                                                              \
        TIMES_32(row, 0), TIMES_32(row, 32), TIMES_32(row, 64), TIMES_32(row, 96),                 \
            TIMES_32(row, 128), TIMES_32(row, 160), TIMES_32(row, 192), TIMES_32(row, 224)         \
    }

static const uint16_t crcs[4][256] = { TABLE(CRC_0), TABLE(CRC_1), TABLE(CRC_2), TABLE(CRC_3) };

static unsigned crc16(struct slice bytes)
{
    unsigned crc = 0;
    size_t i = 0;
    for (const uint8_t *b = bytes.data; bytes.len - i >= 4; i += 4)
        crc = (unsigned)(crcs[3][crc >> 8 ^ b[i]] ^ crcs[2][(crc & 0xff) ^ b[i + 1]] ^
                         crcs[1][b[i + 2]] ^ crcs[0][b[i + 3]]);
    for (; i < bytes.len; i++)
        crc = (crc << 8 & 0xffff) ^ crcs[0][crc >> 8 ^ bytes.data[i]];
    return crc;
}

unsigned cluster_slot(struct slice name)
{
    const uint8_t *open = name.len ? memchr(name.data, '{', name.len) : NULL;
    const uint8_t *close = open ? memchr(open, '}', (size_t)(name.data + name.len - open)) : NULL;
    if (close && close > open + 1)
        name = (struct slice){ open + 1, (size_t)(close - open - 1) };
    return crc16(name) % CLUSTER_SLOTS;
}

static struct slice held_at(const struct slot_names *names, size_t at)
{
    return (struct slice){ names->held.data + at + LENGTH_BYTES, load_le32(names->held.data + at) };
}

/* Whole blocks of 16 slots go or stay, so that those that stay keep their part of the tree, and
 * they are spread over the range, since a node owns only part of it. The first name always stays.
 */
static bool is_kept(const struct slot_names *names, unsigned slot)
{
    return ((slot ^ names->first_slot) >> 4) % (1U << names->halvings) == 0;
}

static void drop_half(struct slot_names *names)
{
    names->halvings++;
    names->count = 0;
    size_t kept = 0;
    for (size_t at = 0, size = 0; at < names->held.len; at += size) {
        struct slice key = held_at(names, at);
        size = LENGTH_BYTES + key.len;
        if (!is_kept(names, (unsigned)key.data[0] << 8 | key.data[1]))
            continue;
        memmove(names->held.data + kept, names->held.data + at, size);
        kept += size;
        names->count++;
    }
    names->held.len = kept;
}

void slot_names_add(struct slot_names *names, unsigned slot, struct slice name)
{
    if (names->seen++ == 0)
        names->first_slot = slot;
    while (names->held.len > HELD_BYTES && names->halvings < MOST_HALVINGS)
        drop_half(names);
    if (!is_kept(names, slot) || names->held.len > HELD_BYTES)
        return;
    uint8_t *room = buffer_extend(&names->held, LENGTH_BYTES + SLOT_BYTES + name.len);
    if (!room)
        return;
    store_le(room, SLOT_BYTES + name.len, LENGTH_BYTES);
    store_be(room + LENGTH_BYTES, slot, SLOT_BYTES);
    memcpy(room + LENGTH_BYTES + SLOT_BYTES, name.data, name.len);
    names->count++;
}

bool slot_names_tree_bytes(const struct slot_names *names, const struct model *m, uint64_t *bytes)
{
    *bytes = 0;
    if (names->count == 0)
        return !names->held.failed;
    struct slice *keys = malloc((size_t)names->count * sizeof *keys);
    if (!keys)
        return false;
    for (size_t i = 0, at = 0; i < names->count; at += LENGTH_BYTES + keys[i++].len)
        keys[i] = held_at(names, at);
    qsort(keys, (size_t)names->count, sizeof *keys, slice_compare_for_qsort);

    struct rax rax = { 0 };
    rax_start(&rax, m, false);
    for (size_t i = 0; i < names->count; i++)
        rax_add(&rax, keys[i]);
    *bytes = sample_scale_by(rax_finish(&rax).bytes, names->count, names->seen);
    bool ok = !rax_failed(&rax) && !names->held.failed;
    rax_free(&rax);
    free(keys);
    return ok;
}
