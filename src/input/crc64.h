/* The dump's checksum: CRC-64 Jones, reflected, starting from 0, with no final XOR. */
#ifndef INPUT_CRC64_H
#define INPUT_CRC64_H

#include "base/bytes.h"

/* Continues `crc`, which is 0 at first, over `bytes`. */
uint64_t crc64_update(uint64_t crc, struct slice bytes);

/* What crc64_update does in a build without ISA-L. */
uint64_t crc64_update_by_table(uint64_t crc, struct slice bytes);

#endif
