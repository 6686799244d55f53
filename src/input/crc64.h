/* The dump's checksum: CRC-64 Jones, reflected, starting from 0, with no final XOR. */
#ifndef INPUT_CRC64_H
#define INPUT_CRC64_H

#include "base/bytes.h"

/* Continues `crc`, which is 0 at first, over `bytes`. */
uint64_t crc64_update(uint64_t crc, struct slice bytes);

/* The CRC of two pieces end to end, from the CRC of each. `second` was started from 0. */
uint64_t crc64_combine(uint64_t first, uint64_t second, uint64_t second_len);

/* From the CRC of something that ends in `bytes`, that of what came before them. It goes bit by
 * bit, so it suits only a few bytes. */
uint64_t crc64_undo(uint64_t crc, struct slice bytes);

/* What crc64_update does in a build without ISA-L. */
uint64_t crc64_update_by_table(uint64_t crc, struct slice bytes);

#endif
