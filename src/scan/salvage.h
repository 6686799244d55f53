/* Finds the parts of a damaged dump that a scan must pass over to read the rest. */
#ifndef SCAN_SALVAGE_H
#define SCAN_SALVAGE_H

#include "rdb/framer.h"

/* At this many, the last goes on to the end of the file. */
enum { SKIP_LIMIT = 65536 };

/* Start it zeroed. */
struct salvage {
    struct buffer skips;  /* of struct skip, in order */
    rdblens_error damage; /* the first that was met */
};

/* Reads the whole dump once, and leaves the input ready for a scan. A dump that is compressed or
 * comes from a pipe is copied to $TMPDIR. False only if the system fails, never for damage. */
bool salvage_find_skips(struct salvage *salvage, struct input *input, rdblens_error *error);

static inline size_t salvage_skip_count(const struct salvage *salvage)
{
    return salvage->skips.len / sizeof(struct skip);
}

static inline const struct skip *salvage_skips(const struct salvage *salvage)
{
    return (const struct skip *)salvage->skips.data;
}

#endif
