/* Writes the selected keys as a dump. */
#ifndef EXPORT_RDB_FILE_H
#define EXPORT_RDB_FILE_H

#include "export/export.h"
#include "export/staging.h"
#include "rdb/libraries.h"

/* Records that belong to no key, and lie on one side of the keys. */
struct keyless_records {
    struct staging bytes;
    uint64_t count;
};

enum { BEFORE_KEYS, AFTER_KEYS };

/* Start it zeroed, but for the first group. */
struct rdb_file {
    struct export_job job; /* all but its writer */
    const struct scan_options *options;
    const char *module_types; /* that the server of --as has; or NULL */
    write_fn *write;
    void *write_context;

    /* What was written, once rdb_file_finish is done. */
    uint64_t written_functions, written_module_records;

    /* Known before any key is written. */
    const struct layout *target; /* what --as names, or else a server that writes this version */
    unsigned version;

    struct elements_writer writer;
    bool has_header, has_module_key;
    uint64_t crc64;
    struct keyless_records functions[2], module_records[2];
    struct staging opcode; /* the one that is being read */
    uint64_t opcode_offset;
    struct keyless_records *place; /* where it will go; NULL if it is dropped */
    struct library_names libraries;
    struct buffer key_metadata; /* whole or in part, until its key is read */
    uint64_t key_offset;        /* of that key */
    struct staging keys;        /* while it is not known whether modules' records go first */
};

struct sink rdb_file_sink(struct rdb_file *file);

/* After the scan, also one that met damage: adds what makes the output a whole dump. */
bool rdb_file_finish(struct rdb_file *file, const struct scan_view *view, rdblens_error *error);

void rdb_file_free(struct rdb_file *file);

#endif
