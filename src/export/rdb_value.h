/* Writes a value anew, from its elements, in a form that the target server knows. */
#ifndef EXPORT_RDB_VALUE_H
#define EXPORT_RDB_VALUE_H

#include "export/staging.h"
#include "values/elements.h"

/* A count that is written before it is known. */
struct open_count {
    uint64_t at, count;
    bool is_open;
};

/* The state of rdb_value_writer. */
struct rdb_value {
    struct elements elements;
    const struct layout *target;
    uint8_t type;   /* an enum rdb_type of the target's family */
    uint64_t count; /* of elements or nodes */
    struct staging body;
    size_t element_at;          /* where the last one starts in the body's tail */
    struct buffer pieces, node; /* a string being gathered; a node being mended */

    unsigned revision; /* of the stream being written */
    uint64_t entries;
    struct stream_id first_id;
    struct open_count groups, pending, consumers, owned;
    size_t released_name_len; /* that no consumer of this group has */
    bool has_released;
};

/* Call it before the key's items. `kind` is of a list, set, sorted set, hash or stream. */
void rdb_value_start(struct rdb_value *v, const struct layout *target,
                     const struct value_kind *kind, bool keeps_field_expiry);

/* After the last item: adds all that follows the key's name to the part's output. */
void rdb_value_finish(struct rdb_value *v);

/* It has no `end`, and the caller may give it a larger state. */
extern const struct elements_writer rdb_value_writer;

/* A write_fn that adds to the output of a struct elements, a slice at a time. */
bool rdb_add_output(void *elements, struct slice bytes, rdblens_error *error);

#endif
