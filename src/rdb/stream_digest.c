/* Checks a stream node's listpack and its structure together, in one walk.
 *
 * The structure says where a number must come, and that is nearly always one of 7 bits. So an
 * entry's flags, ID and closing count each take one comparison:
 *
 *   02 01   05 01   00 01      83 "ann" 04   07 01   05 01
 *   flags   ms      sequence   two values            five items
 *
 * The walk never says what is wrong. It marks itself as failed and stays where it is, which the
 * loops notice. */
#include "rdb/stream_node.h"

struct node_walk {
    const uint8_t *at, *end; /* `end` is the end mark, and `at` is no further */
    uint32_t small_integers;
    bool has_failed;
    struct survey *survey; /* counts the rest but for short strings, with their extra overhead */
};

struct lengths {
    uint64_t sum, longest;
};

/* Any entry with a backlen of one or two bytes. Its `size` is 0 if there is none. */
static rdblens_entry decode_rare(const uint8_t *at, const uint8_t *end, struct survey *survey)
{
    rdblens_entry e = { 0 };
    if (listpack_decode((struct slice){ at, (size_t)(end - at) + 1 }, 0, &e) ||
        e.encoding_bytes + e.payload_bytes >= 16383)
        return (rdblens_entry){ 0 };
    survey->by_encoding[e.encoding]++;
    survey->payload_bytes += e.link_bytes + e.encoding_bytes - 2U;
    return e;
}

/* False, with nothing taken, unless an integer comes next. */
static ALWAYS_INLINE bool try_integer(struct node_walk *w, int64_t *value)
{
    const uint8_t *p = w->at;
    size_t room = (size_t)(w->end - p);
    if (LIKELY(p[0] < 0x80 && p[1] == 1 && room >= 2)) {
        *value = p[0];
        w->small_integers++;
        w->at += 2;
        return true;
    }
    if (p[0] >> 5 == 6 && p[2] == 2 && room >= 3) {
        *value = (((p[0] & 31) << 8 | p[1]) ^ 4096) - 4096;
        w->survey->by_encoding[RDBLENS_INT13]++;
        w->at += 3;
        return true;
    }
    unsigned form = p[0] - 0xf1U;
    unsigned width = form == 3 ? 8 : form + 2;
    if (form > 3 || p[width + 1] != width + 1 || room < width + 2)
        return false;
    *value = (int64_t)(load_le64(p + 1) << (64 - 8 * width)) >> (64 - 8 * width);
    w->survey->by_encoding[RDBLENS_INT16 + form]++;
    w->at += width + 2;
    return true;
}

static ALWAYS_INLINE uint64_t take_number(struct node_walk *w)
{
    int64_t value = 0;
    w->has_failed |= !try_integer(w, &value);
    return (uint64_t)value;
}

static ALWAYS_INLINE void take_strings(struct node_walk *w, uint64_t count, struct lengths *lengths)
{
    for (; count > 0; count--) {
        size_t len = w->at[0] - (size_t)0x80;
        int64_t integer = 0;
        if (LIKELY(len < 0x40 && len + 2 <= (size_t)(w->end - w->at) &&
                   w->at[len + 1] == len + 1)) {
            w->at += len + 2;
        } else if (try_integer(w, &integer)) {
            len = number_len(integer);
        } else {
            rdblens_entry e = decode_rare(w->at, w->end, w->survey);
            if (e.size == 0) {
                w->has_failed = true;
                return;
            }
            len = e.payload_bytes;
            w->at += e.size;
        }
        lengths->sum += len;
        lengths->longest = max_u64(lengths->longest, len);
    }
}

static bool finish_survey(struct survey *s, struct slice bytes, uint64_t entries)
{
    unsigned counted = load_le16(bytes.data + 4);
    uint32_t others = 0;
    for (size_t i = 0; i < ENTRY_ENCODING_COUNT; i++)
        others += s->by_encoding[i];
    s->entries = (uint32_t)entries;
    s->by_encoding[RDBLENS_STR6] = s->entries - others;
    s->listpack_bytes = s->bytes = (uint32_t)bytes.len;
    s->payload_bytes = s->bytes - LISTPACK_HEADER_BYTES - 1 - 2 * s->entries - s->payload_bytes;
    return counted == entries || counted == PACKED_COUNT_UNKNOWN;
}

bool stream_node_digest(struct slice bytes, struct blob_digest *digest)
{
    if (bytes.len <= LISTPACK_HEADER_BYTES || load_le32(bytes.data) != bytes.len ||
        bytes.data[bytes.len - 1] != PACKED_END)
        return false;
    struct survey survey = { 0 };
    struct node_walk w = { bytes.data + LISTPACK_HEADER_BYTES, bytes.data + bytes.len - 1, 0, false,
                           &survey };
    uint64_t live = take_number(&w);
    uint64_t deleted = take_number(&w);
    uint64_t field_count = take_number(&w);
    struct lengths fields = { 0 };
    take_strings(&w, field_count, &fields);
    w.has_failed |= take_number(&w) != 0;

    uint64_t entries = 4 + field_count;
    uint64_t live_seen = 0;
    struct lengths total = { 0 };
    while (w.at < w.end && !w.has_failed) {
        uint64_t flags = take_number(&w);
        take_number(&w);
        take_number(&w);
        bool shares_fields = flags & STREAM_ITEM_FLAG_SAMEFIELDS;
        uint64_t pairs = shares_fields ? field_count : take_number(&w);
        uint64_t strings = shares_fields ? pairs : 2 * pairs;
        uint64_t items = strings + (shares_fields ? 3 : 4);
        struct lengths own = shares_fields ? fields : (struct lengths){ 0 };
        take_strings(&w, strings, &own);
        w.has_failed |= take_number(&w) != items || pairs > bytes.len;
        entries += items + 1;
        if (flags & STREAM_ITEM_FLAG_DELETED) {
            deleted--;
        } else {
            live_seen++;
            total = (struct lengths){ total.sum + own.sum, max_u64(total.longest, own.longest) };
        }
    }
    survey.by_encoding[RDBLENS_UINT7] = w.small_integers;
    if (w.has_failed || live != live_seen || deleted != 0 ||
        !finish_survey(&survey, bytes, entries))
        return false;
    *digest = (struct blob_digest){ .elements = live,
                                    .data_bytes = total.sum,
                                    .largest_element = total.longest,
                                    .survey = survey };
    return true;
}
