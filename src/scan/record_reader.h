/* Reads and checks one record at any offset of a dump, as strictly as a scan does. */
#ifndef SCAN_RECORD_READER_H
#define SCAN_RECORD_READER_H

#include "input/input.h"
#include "model/meter.h"
#include "rdb/header_footer.h"
#include "rdb/records.h"

/* A key with the opcodes that lead it, any other opcode, or the end of the dump. */
struct record_reading {
    uint64_t start, db;  /* set by the caller: where it is to be read, and in which database */
    uint64_t work_limit; /* likewise; past this it fails. A unit of work is about that of an item */
    bool is_guess; /* likewise: a length may be chance, so a large blob is not worth holding */

    uint64_t head; /* the offset of its type byte or opcode, as far as it was read */
    uint64_t end, db_after, work;
    bool is_key, is_end, is_template;
    bool has_blob; /* whose own header and lengths hold, which other bytes hardly do by chance */
};

enum { NAME_START_BYTES = 8 };

struct record_reader {
    struct input *input;
    uint64_t size;
    struct records records;
    struct batch batch; /* its memory holds the bytes at `batch.offset` */
    struct pricing pricing;
    struct meter meter;
    struct record record;
    struct buffer name;
    struct slice name_start; /* of the last key */
    uint8_t name_room[NAME_START_BYTES + NAME_SLACK_BYTES];
    bool has_summed; /* a checksum can hold only if no damage came before, so it is tried once */
    rdblens_error failure; /* of the system or of memory, after which nothing is to be trusted */
};

/* `input` is seekable, and `magic` is from header_read. NULL if memory runs out. */
struct record_reader *record_reader_new(struct input *input, uint64_t size,
                                        const struct rdb_metadata *magic);

/* At least `want` bytes from `offset`, or all that are left; they last until the next call. */
struct slice record_reader_look(struct record_reader *r, uint64_t offset, size_t want);

/* False if the record is not whole and valid. `damage` then says why. */
bool record_reader_read(struct record_reader *r, struct record_reading *reading,
                        rdblens_error *damage);

void record_reader_free(struct record_reader *r);

#endif
