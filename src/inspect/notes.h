/* What a thread tells the inspection of the keys in its batch, where the order matters.
 *
 * Notes are the sink's output. So the scan hands them over in the order of the dump, keeps them
 * from piling up, and drops those of a key that turns out to be damaged or too small for
 * --min-bytes. */
#ifndef INSPECT_NOTES_H
#define INSPECT_NOTES_H

#include "base/buffer.h"

enum note_kind {
    NOTE_OF_KEY,    /* a database's number and a label, before the key's first NOTE_OF_VALUE */
    NOTE_OF_VALUE,  /* a struct fingerprint */
    NOTE_OF_CHUNK,  /* a struct value_chunk, and its bytes */
    NOTE_OF_HOLDER, /* a struct holder, after the key's last NOTE_OF_CHUNK */
    NOTE_OF_FIELD,  /* a struct field_sums, and the name */
};

struct note_header {
    uint32_t kind, size;
};

static ALWAYS_INLINE void note_add(struct buffer *out, enum note_kind kind, const void *fixed,
                                   size_t fixed_size, struct slice rest)
{
    struct note_header header = { kind, (uint32_t)(fixed_size + rest.len) };
    uint8_t *room = buffer_extend(out, sizeof header + header.size);
    if (!room)
        return;
    memcpy(room, &header, sizeof header);
    memcpy(room + sizeof header, fixed, fixed_size);
    if (rest.len > 0)
        memcpy(room + sizeof header + fixed_size, rest.data, rest.len);
}

#endif
