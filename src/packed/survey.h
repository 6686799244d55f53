/* Validates a ziplist or a listpack and counts what it holds, in one walk. */
#ifndef PACKED_SURVEY_H
#define PACKED_SURVEY_H

#include "base/error.h"
#include "packed/listpack_entry.h"

enum container { CONTAINER_ZIPLIST, CONTAINER_LISTPACK, CONTAINER_COUNT };
enum { ENTRY_ENCODING_COUNT = RDBLENS_INT64 + 1 };

/* At a few sizes of entry, servers disagree on the backlen: see listpack_backlen_may_be_wide. */
enum backlen_form { BACKLEN_WIDE, BACKLEN_NARROW, BACKLEN_FORM_COUNT };

/* A blob is under 4 GiB, so its counts fit 32 bits; its integers as text may not. */
struct survey {
    uint32_t bytes, entries, payload_bytes;
    uint32_t by_encoding[ENTRY_ENCODING_COUNT];
    uint32_t wide_prevlens, needlessly_wide_prevlens;
    uint32_t backlens[BACKLEN_FORM_COUNT]; /* of the entries of those sizes */
    uint32_t cascade_links;                /* entries that belong to some run */
    /* Of the values as text, for the entries at even and at odd indexes. */
    uint32_t longest[2];
    uint64_t text_bytes[2];
    uint64_t listpack_bytes; /* of a listpack that holds the same values */
};

static inline const char *container_name(enum container container)
{
    return container == CONTAINER_ZIPLIST ? "ziplist" : "listpack";
}

static inline size_t container_header_bytes(enum container container)
{
    return container == CONTAINER_ZIPLIST ? ZIPLIST_HEADER_BYTES : LISTPACK_HEADER_BYTES;
}

static inline const char *container_decode(enum container container, struct slice blob,
                                           size_t offset, rdblens_entry *e)
{
    return container == CONTAINER_ZIPLIST ? ziplist_decode(blob, offset, e)
                                          : listpack_decode(blob, offset, e);
}

static inline size_t entry_text_len(const rdblens_entry *e)
{
    return e->text ? e->payload_bytes : number_len(e->integer);
}

/* The value as text, in the blob or in `room`. */
static inline struct slice entry_text(const rdblens_entry *e, uint8_t room[NUMBER_MAX_LEN])
{
    if (e->text)
        return (struct slice){ e->text, e->payload_bytes };
    return (struct slice){ room, (size_t)(number_put(room, e->integer) - room) };
}

/* Holds the header against the walk, and each prevlen or backlen against its entry. The offset
 * of a failure is that of the bad header field or entry in the blob. */
bool survey_container(enum container container, struct slice blob, struct survey *out,
                      rdblens_error *error);

#endif
