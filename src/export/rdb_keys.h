/* Writes the record of each key. Private to rdb_file.c. */
#ifndef EXPORT_RDB_KEYS_H
#define EXPORT_RDB_KEYS_H

#include "export/rdb_file.h"

/* In a batch's `sink_bytes`, before each opcode of key metadata, in the order of their keys. */
struct key_metadata_head {
    uint64_t key_offset;
    size_t len;
};

struct sink rdb_keys_sink(struct rdb_file *file);

/* Whether the new dump may have an opcode that the old one has. */
bool rdb_file_takes(const struct rdb_file *file, uint8_t opcode);

/* The same for a module's data, of which `stored` is the start. */
bool rdb_file_takes_module(const struct rdb_file *file, struct slice stored);

#endif
