/* Reads a dump once, front to back: key by key, with its values, or into a report. See
 * docs/library.md.
 *
 * A reader belongs to one thread at a time. Every `error` may be NULL. */
#ifndef RDBLENS_READER_H
#define RDBLENS_READER_H

#include <rdblens/common.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rdblens_reader rdblens_reader;

/* The fields of `rdblens keys`. Later releases may add more at the end. */
typedef struct {
    uint64_t db;
    const uint8_t *name; /* any bytes, followed by a NUL that name_len does not count */
    size_t name_len;
    const char *type;     /* "string", "list", ... */
    const char *encoding; /* "embstr", "ziplist", ... */
    char module[10];      /* "" unless the type is "module" */
    bool expires, has_idle_seconds, has_lfu_counter, has_memory_usage;
    uint8_t lfu_counter;
    int64_t expires_at_ms;
    uint64_t idle_seconds;
    uint64_t length, data_bytes, largest_element;
    uint64_t dump_bytes, bytes, memory_usage;
    uint64_t packed_bytes, overhead_bytes;
    uint64_t cascade_runs, longest_run; /* of two entries or more */
    uint64_t live_bytes;                /* from 0.2 */
} rdblens_key;

/* One ziplist or listpack of a key, inflated and checked, as it is in the dump. */
typedef struct {
    const uint8_t *data; /* for rdblens_ziplist_open or rdblens_listpack_open */
    size_t len;
    uint64_t node;   /* its index among the key's nodes; only a list or a stream has several */
    bool is_ziplist; /* and not a listpack */
    bool has_pairs;  /* an element is two entries: for rdblens_runs_start */
} rdblens_packed;

/* One element of a value, whatever its encoding. Numbers are given as text.
 *
 *   type     name      value
 *   string   -         all of it
 *   list     -         the element
 *   set      member    -
 *   zset     member    score
 *   hash     field     value
 *   stream   field     value, with the entry's ID in id_ms and id_sequence
 *   array    index     value
 *   pathhash field     value, with its path in `path`
 *
 * Later releases may add fields at the end. A part that is not there has length 0. A module's value
 * has no elements. */
typedef struct {
    const uint8_t *name, *value; /* any bytes, not terminated */
    size_t name_len, value_len;
    uint64_t id_ms, id_sequence;
    const uint8_t *path;
    size_t path_len;
} rdblens_element;

/* What rdblens_visit calls for each key: `packed` and `element` for its parts, and then `key`. Any
 * may be NULL. Each returns false to stop, and must not use the reader. What it is given lasts
 * only for the call. Until `key`, only the name, `db`, `type`, the expiry, `idle_seconds` and
 * `lfu_counter` of the key are set. */
typedef struct {
    bool (*packed)(void *context, const rdblens_key *key, const rdblens_packed *packed);
    bool (*element)(void *context, const rdblens_key *key, const rdblens_element *element);
    bool (*key)(void *context, const rdblens_key *key);
} rdblens_visitor;

/* Something to know before trusting the figures. docs/report.md lists the ids. */
typedef struct {
    const char *id, *text;
} rdblens_warning;

/* These take what the command takes, compressed or not. The descriptor and the memory stay the
 * caller's, and must outlive the reader. A failure sets *reader to NULL. */
RDBLENS_API rdblens_status rdblens_open(const char *path, rdblens_reader **reader,
                                        rdblens_error *error);
RDBLENS_API rdblens_status rdblens_open_fd(int fd, rdblens_reader **reader, rdblens_error *error);
RDBLENS_API rdblens_status rdblens_open_memory(const void *data, size_t len,
                                               rdblens_reader **reader, rdblens_error *error);

/* Before reading, sets what the command's flag of this name sets: a filter such as "match", or
 * "allocator", "as", "config", "info", "set", "top", "top-by", "separator", "depth", "group",
 * "groups", "redact", "reveal", "member", "partial" or "threads". "redact" and "partial" take
 * "true" or "false". "member" opens the archive again, which a pipe does not allow. A mistake in a
 * value is RDBLENS_ERR_ARGUMENT, and changes nothing. */
RDBLENS_API rdblens_status rdblens_set(rdblens_reader *reader, const char *name, const char *value,
                                       rdblens_error *error);

/* Reads one key, on the caller's thread. *key is the reader's, valid until the next call on it.
 * Returns RDBLENS_OK, RDBLENS_END after the last key and a good checksum, or an error that every
 * later call repeats. */
RDBLENS_API rdblens_status rdblens_next(rdblens_reader *reader, const rdblens_key **key,
                                        rdblens_error *error);

/* Reads the whole dump, in place of rdblens_next, on the caller's thread. It holds one node or one
 * string at a time, and never a collection. Returns RDBLENS_END after the last key and a good
 * checksum, RDBLENS_OK if a callback stopped it, or an error. */
RDBLENS_API rdblens_status rdblens_visit(rdblens_reader *reader, const rdblens_visitor *visitor,
                                         void *context, rdblens_error *error);

/* Once reading has reached the end or an error, gives the warnings one at a time. *warning is the
 * reader's, valid until the next call on it. Returns RDBLENS_OK, or RDBLENS_END after the last. */
RDBLENS_API rdblens_status rdblens_next_warning(rdblens_reader *reader,
                                                const rdblens_warning **warning,
                                                rdblens_error *error);

/* Reads the whole dump, in place of rdblens_next, and gives the report as JSON text, which is the
 * reader's until it is closed. A failure sets *json to NULL, except that with "partial" a
 * damaged dump gives both its error and a report of the keys before the damage. */
RDBLENS_API rdblens_status rdblens_report(rdblens_reader *reader, const char **json,
                                          rdblens_error *error);

/* Accepts NULL. */
RDBLENS_API void rdblens_close(rdblens_reader *reader);

#ifdef __cplusplus
}
#endif
#endif
