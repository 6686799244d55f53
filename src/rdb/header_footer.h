/* The two ends of a dump: its magic, and its checksum with whatever follows. */
#ifndef RDB_HEADER_FOOTER_H
#define RDB_HEADER_FOOTER_H

#include "input/input.h"
#include "rdb/metadata.h"

enum { MAGIC_BYTES = 9, CHECKSUM_BYTES = 8, TRANSFER_MARK_BYTES = 40 };

/* Reads the version from the first bytes of the input, and leaves them there. Otherwise says why
 * the input cannot be read. */
bool header_read(struct input *input, struct rdb_metadata *metadata, rdblens_error *error);

/* Refuses a file of Dragonfly's own format. The error has no offset, since what came before it is
 * no part of a dump that --partial could report. Returns false. */
bool header_refuse_dfs(rdblens_error *error);

/* All that follows the end mark, taken in pieces of any size. */
struct footer {
    size_t checksum_bytes; /* 0 before RDB 5 */
    uint64_t rdb_bytes;
    uint8_t stored[CHECKSUM_BYTES];
    size_t stored_len;

    /* After the checksum. */
    uint64_t len;
    uint8_t start[TRANSFER_MARK_BYTES];
    uint64_t stale_bytes; /* so many may hold anything, and still be padding */
    bool is_padding;
};

/* `offset` is just past the end mark. */
struct footer footer_start(const struct rdb_metadata *metadata, uint64_t offset);

void footer_add(struct footer *footer, struct slice bytes);

/* Once the stored checksum is whole: compares it with `crc64`, unless `accepts_any`. */
bool footer_check_sum(const struct footer *footer, uint64_t crc64, bool accepts_any,
                      struct rdb_metadata *metadata, rdblens_error *error);

/* At the end of the input: notes what followed the dump, or refuses it. */
bool footer_finish(const struct footer *footer, const struct input_metadata *input,
                   struct rdb_metadata *metadata, rdblens_error *error);

#endif
