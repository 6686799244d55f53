#include "packed/survey.h"

#include "packed/cascade.h"

/* This walk is most of the work on most dumps. Short strings and integers with a 1-byte link take
 * a quick path that keeps its counts in registers. Anything else, damage included, goes through
 * the entry decoders. */
struct walker {
    size_t at;
    size_t entries;
    /* For the side of the next entry, and for the other: they swap at each entry. */
    uint64_t text_bytes, other_text_bytes;
    uint64_t longest, other_longest;
};

/* By encoding byte. A value is ((next 8 bytes & mask) ^ sign) - sign + base. */
struct integer_form {
    uint64_t mask, sign;
    int32_t base;
    uint8_t payload_bytes;
    uint8_t encoding; /* 0 if the byte is not that of an integer */
};

enum { QUICK_INTEGER_ROOM = 11 }; /* for the widest entry, and the end mark */

/* clang-format off */
#define WIDE(name, bytes) \
    { UINT64_MAX >> (64 - 8 * (bytes)), 1ULL << (8 * (bytes) - 1), 0, bytes, RDBLENS_##name }
#define INT4(n) [0xf1 + (n)] = { 0, 0, n, 0, RDBLENS_INT4 }
#define UINT7(n) [n] = { 0, 0, n, 0, RDBLENS_UINT7 }
#define INT13(n) [0xc0 + (n)] = { 0xff, 0, (((n) ^ 16) - 16) * 256, 1, RDBLENS_INT13 }

static const struct integer_form ziplist_integers[256] = {
    TIMES_4(INT4, 0), TIMES_4(INT4, 4), TIMES_4(INT4, 8), INT4(12),
    [0xfe] = WIDE(INT8, 1), [0xc0] = WIDE(INT16, 2), [0xf0] = WIDE(INT24, 3),
    [0xd0] = WIDE(INT32, 4), [0xe0] = WIDE(INT64, 8),
};

static const struct integer_form listpack_integers[256] = {
    TIMES_32(UINT7, 0), TIMES_32(UINT7, 32), TIMES_32(UINT7, 64), TIMES_32(UINT7, 96),
    TIMES_32(INT13, 0),
    [0xf1] = WIDE(INT16, 2), WIDE(INT24, 3), WIDE(INT32, 4), WIDE(INT64, 8),
};
/* clang-format on */

static inline int64_t read_integer(const struct integer_form *form, const uint8_t *payload)
{
    return (int64_t)(((load_le64(payload) & form->mask) ^ form->sign) - form->sign) + form->base;
}

static ALWAYS_INLINE void pass_entry(struct walker *w, size_t size, uint64_t text_len)
{
    *w = (struct walker){ .at = w->at + size,
                          .entries = w->entries + 1,
                          .text_bytes = w->other_text_bytes,
                          .other_text_bytes = w->text_bytes + text_len,
                          .longest = w->other_longest,
                          .other_longest = max_u64(w->longest, text_len) };
}

/* Derives what the quick path does not count. A short string or an integer with a 1-byte link has
 * 2 bytes of overhead; s->payload_bytes holds what other entries have beyond that. */
static ALWAYS_INLINE void finish_counts(struct survey *s, const struct walker *w,
                                        size_t header_bytes)
{
    size_t next = w->entries & 1;
    uint32_t others = 0;
    for (size_t i = RDBLENS_STR6 + 1; i < ENTRY_ENCODING_COUNT; i++)
        others += s->by_encoding[i];
    s->entries = (uint32_t)w->entries;
    s->by_encoding[RDBLENS_STR6] = s->entries - others;
    s->text_bytes[next] = w->text_bytes;
    s->text_bytes[!next] = w->other_text_bytes;
    s->longest[next] = (uint32_t)w->longest;
    s->longest[!next] = (uint32_t)w->other_longest;
    s->payload_bytes = (uint32_t)(w->at - header_bytes - 2 * w->entries - s->payload_bytes);
}

static inline void count_entry(struct survey *s, const rdblens_entry *e)
{
    s->by_encoding[e->encoding]++;
    s->payload_bytes += e->link_bytes + e->encoding_bytes - 2U;
}

static bool decode_ziplist_entry(struct slice blob, size_t at, size_t prevlen, struct survey *s,
                                 rdblens_entry *e, rdblens_error *error)
{
    const char *fault = ziplist_decode(blob, at, e);
    if (fault)
        return error_set(error, RDBLENS_ERR_CORRUPT, at, "%s", fault);
    if (e->prevlen != prevlen)
        return error_set(error, RDBLENS_ERR_CORRUPT, at,
                         "prevlen is %u, but the ziplist entry before takes %zu bytes", e->prevlen,
                         prevlen);
    count_entry(s, e);
    s->wide_prevlens += e->link_bytes > 1;
    s->needlessly_wide_prevlens += e->link_bytes > ziplist_prevlen_bytes(prevlen);
    s->cascade_links += cascade_is_link(e);
    s->listpack_bytes +=
        (e->text ? listpack_string_bytes(e->payload_bytes) : listpack_integer_bytes(e->integer)) -
        e->size;
    return true;
}

static bool walk_ziplist(struct slice blob, struct survey *s, rdblens_error *error)
{
    struct walker w = { .at = ZIPLIST_HEADER_BYTES };
    size_t prevlen = 0;
    /* A short string takes the same in both, so only the other entries change this. */
    s->listpack_bytes = blob.len - ZIPLIST_HEADER_BYTES + LISTPACK_HEADER_BYTES;
    while (w.at < blob.len - 1) {
        const uint8_t *p = blob.data + w.at;
        size_t room = blob.len - w.at;
        size_t first = p[1];
        bool is_linked = p[0] == prevlen && prevlen < ZIPLIST_WIDE_PREVLEN;
        if (LIKELY(is_linked && first < 0x40 && first + 2 < room)) {
            pass_entry(&w, prevlen = first + 2, first);
        } else if (LIKELY(is_linked && ziplist_integers[first].encoding &&
                          room >= QUICK_INTEGER_ROOM)) {
            const struct integer_form *form = &ziplist_integers[first];
            int64_t integer = read_integer(form, p + 2);
            pass_entry(&w, prevlen = form->payload_bytes + 2U, number_len(integer));
            s->by_encoding[form->encoding]++;
            s->listpack_bytes += listpack_integer_bytes(integer) - prevlen;
        } else {
            rdblens_entry e = { 0 };
            if (!decode_ziplist_entry(blob, w.at, prevlen, s, &e, error))
                return false;
            pass_entry(&w, prevlen = e.size, entry_text_len(&e));
        }
    }
    finish_counts(s, &w, ZIPLIST_HEADER_BYTES);
    if (load_le32(blob.data + 4) != w.at - prevlen)
        return error_set(error, RDBLENS_ERR_CORRUPT, 4,
                         "zltail is %u, but the last ziplist entry is at %zu",
                         load_le32(blob.data + 4), w.at - prevlen);
    return true;
}

static void count_backlen(struct survey *s, const rdblens_entry *e)
{
    size_t len = e->size - e->link_bytes;
    if (UNLIKELY(listpack_backlen_may_be_wide(len)))
        s->backlens[e->link_bytes > listpack_backlen_bytes(len) ? BACKLEN_WIDE : BACKLEN_NARROW]++;
}

static bool walk_listpack(struct slice blob, struct survey *s, rdblens_error *error)
{
    struct walker w = { .at = LISTPACK_HEADER_BYTES };
    s->listpack_bytes = blob.len;
    while (w.at < blob.len - 1) {
        const uint8_t *p = blob.data + w.at;
        size_t room = blob.len - w.at;
        size_t len = p[0] - (size_t)0x80;
        const struct integer_form *form = &listpack_integers[p[0]];
        if (LIKELY(len < 0x40 && len + 2 < room && p[len + 1] == len + 1)) {
            pass_entry(&w, len + 2, len);
        } else if (LIKELY(form->encoding && room >= QUICK_INTEGER_ROOM &&
                          p[form->payload_bytes + 1] == form->payload_bytes + 1)) {
            pass_entry(&w, form->payload_bytes + 2U, number_len(read_integer(form, p + 1)));
            s->by_encoding[form->encoding]++;
        } else {
            rdblens_entry e = { 0 };
            const char *fault = listpack_decode(blob, w.at, &e);
            if (fault)
                return error_set(error, RDBLENS_ERR_CORRUPT, w.at, "%s", fault);
            count_entry(s, &e);
            count_backlen(s, &e);
            pass_entry(&w, e.size, entry_text_len(&e));
        }
    }
    finish_counts(s, &w, LISTPACK_HEADER_BYTES);
    return true;
}

bool survey_container(enum container container, struct slice blob, struct survey *out,
                      rdblens_error *error)
{
    const char *name = container_name(container);
    size_t header = container_header_bytes(container);
    if (blob.len <= header)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0, "%zu bytes are too few for a %s", blob.len,
                         name);
    if (load_le32(blob.data) != blob.len)
        return error_set(error, RDBLENS_ERR_CORRUPT, 0,
                         "the %s's header says %u bytes, but it has %zu", name,
                         load_le32(blob.data), blob.len);

    *out = (struct survey){ .bytes = (uint32_t)blob.len };
    if (!(container == CONTAINER_ZIPLIST ? walk_ziplist : walk_listpack)(blob, out, error))
        return false;
    if (blob.data[blob.len - 1] != PACKED_END)
        return error_set(error, RDBLENS_ERR_CORRUPT, blob.len - 1, "the %s has no end mark", name);
    unsigned count = load_le16(blob.data + header - 2);
    if (count != PACKED_COUNT_UNKNOWN && count != out->entries)
        return error_set(error, RDBLENS_ERR_CORRUPT, header - 2,
                         "the %s's header counts %u entries, but it has %u", name, count,
                         out->entries);
    return true;
}
