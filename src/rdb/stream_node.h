/* Walks the entries of a stream node. Its listpack holds:
 *
 *   live count, deleted count, field count, the fields, 0
 *   then for each entry: flags, ms and sequence (as offsets from the node's ID),
 *       a value for each of the node's fields, or a count and that many fields and values,
 *       and the number of items that the entry took so far
 */
#ifndef RDB_STREAM_NODE_H
#define RDB_STREAM_NODE_H

#include "rdb/blob.h"

enum { STREAM_ITEM_FLAG_DELETED = 1, STREAM_ITEM_FLAG_SAMEFIELDS = 2 };

struct stream_node {
    struct slice bytes;
    size_t at;
    rdblens_error *error;
    uint64_t live_left, deleted_left;
    uint64_t field_count;
    size_t fields_at;
    uint64_t fields_bytes, longest_field;
};

struct stream_entry {
    int64_t ms_offset, sequence_offset;
    bool deleted;
    uint64_t pairs;
    uint64_t data_bytes, largest_element;
    size_t fields_at; /* where the node's fields start, or 0 if the entry has its own */
    size_t values_at; /* where its values start, or its fields and values in turn */
};

/* `bytes` is a valid listpack. A failure's offset is in the listpack. */
bool stream_node_open(struct stream_node *node, struct slice bytes, rdblens_error *error);

/* RDBLENS_OK, RDBLENS_END after the last entry, or RDBLENS_ERR_CORRUPT. */
rdblens_status stream_node_next(struct stream_node *node, struct stream_entry *entry);

/* Checks the whole node, and adds its live entries to the digest. */
bool stream_node_measure(struct slice bytes, struct blob_digest *digest, rdblens_error *error);

/* Does the work of survey_container and stream_node_measure in one walk, on bytes that are not yet
 * checked, with LZF_SLACK after them. It leaves out the survey's `longest` and `text_bytes`. For a
 * node that is damaged or unusual it returns false and changes nothing: those two then judge it. */
bool stream_node_digest(struct slice bytes, struct blob_digest *digest);

#endif
