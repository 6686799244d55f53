/* The two ends of a dump: its magic, and its checksum with whatever follows. */
#ifndef RDB_HEADER_FOOTER_H
#define RDB_HEADER_FOOTER_H

#include "input/input.h"
#include "rdb/metadata.h"

enum { MAGIC_BYTES = 9, CHECKSUM_BYTES = 8, FIRST_CHECKSUM_VERSION = 5 };

/* Reads the version from the first bytes of the input, or says why they cannot be read. */
bool header_read(struct slice start, struct rdb_metadata *metadata, rdblens_error *error);

/* Holds the stored checksum against facts->crc64. */
bool footer_check_sum(uint64_t stored, struct rdb_metadata *metadata, rdblens_error *error);

/* Reads the input to its end, after the bytes `held`, and notes what follows the dump. */
bool footer_read_rest(struct input *input, struct slice held, struct rdb_metadata *metadata,
                      rdblens_error *error);

#endif
