/* Runs of records that are written once and then read in order. Any number of piles share one
 * temporary file, and each holds a single block in memory. A pile that never fills its block never
 * touches the file. */
#ifndef SKETCH_PILE_H
#define SKETCH_PILE_H

#include "base/spool.h"

enum { PILE_BLOCK_BYTES = 16 << 10, PILE_RECORD_LIMIT = 4 << 10 };

/* Start both zeroed. */
struct pile_file {
    struct spool spool;
    uint64_t blocks; /* given out so far; they are numbered from 1 */
};

struct pile {
    struct pile_block *block;
    uint64_t first, place; /* in the file: its first block, and the one in memory; or 0 */
    size_t read;           /* of the block in memory */
};

/* Room for one record of up to PILE_RECORD_LIMIT bytes, for the caller to fill. NULL on failure. */
uint8_t *pile_add(struct pile *pile, struct pile_file *file, size_t len, rdblens_error *error);

/* Ends the writing, and goes back to the first record. */
bool pile_rewind(struct pile *pile, struct pile_file *file, rdblens_error *error);

/* The next record, which lasts until the next call. Its data is NULL after the last. */
bool pile_next(struct pile *pile, struct pile_file *file, struct slice *record,
               rdblens_error *error);

/* Leaves it zeroed. */
void pile_free(struct pile *pile);

void pile_file_free(struct pile_file *file);

#endif
