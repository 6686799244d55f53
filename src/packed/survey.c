#include "packed/survey.h"

#include "packed/cascade.h"

static void count_entry(struct survey *s, const rdblens_entry *e)
{
    size_t len = entry_text_len(e);
    unsigned side = s->entries++ & 1;
    s->by_encoding[e->encoding]++;
    s->payload_bytes += (uint32_t)e->payload_bytes;
    s->text_bytes[side] += len;
    s->longest[side] = (uint32_t)max_u64(s->longest[side], len);
}

static bool walk_ziplist(struct slice blob, struct survey *s, rdblens_error *error)
{
    size_t last = ZIPLIST_HEADER_BYTES;
    size_t prevlen = 0;
    s->listpack_bytes = LISTPACK_HEADER_BYTES + 1;
    for (size_t at = last; at < blob.len - 1; at += prevlen) {
        rdblens_entry e;
        const char *fault = ziplist_decode(blob, at, &e);
        if (fault)
            return error_set(error, RDBLENS_ERR_CORRUPT, at, "%s", fault);
        if (e.prevlen != prevlen)
            return error_set(error, RDBLENS_ERR_CORRUPT, at,
                             "prevlen is %u, but the ziplist entry before takes %zu bytes",
                             e.prevlen, prevlen);
        count_entry(s, &e);
        s->wide_prevlens += e.link_bytes > 1;
        s->needlessly_wide_prevlens += e.link_bytes > ziplist_prevlen_bytes(prevlen);
        s->cascade_links += cascade_is_link(&e);
        s->listpack_bytes +=
            e.text ? listpack_string_bytes(e.payload_bytes) : listpack_integer_bytes(e.integer);
        last = at;
        prevlen = e.size;
    }
    if (load_le32(blob.data + 4) != last)
        return error_set(error, RDBLENS_ERR_CORRUPT, 4,
                         "zltail is %u, but the last ziplist entry is at %zu",
                         load_le32(blob.data + 4), last);
    return true;
}

static bool walk_listpack(struct slice blob, struct survey *s, rdblens_error *error)
{
    s->listpack_bytes = blob.len;
    for (size_t at = LISTPACK_HEADER_BYTES; at < blob.len - 1;) {
        rdblens_entry e;
        const char *fault = listpack_decode(blob, at, &e);
        if (fault)
            return error_set(error, RDBLENS_ERR_CORRUPT, at, "%s", fault);
        count_entry(s, &e);
        at += e.size;
    }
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
