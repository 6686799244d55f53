/* Opens a value's blob: inflates it, validates it, and measures what it holds. */
#ifndef RDB_BLOB_H
#define RDB_BLOB_H

#include <rdblens/intset.h>
#include <rdblens/zipmap.h>

#include "packed/survey.h"
#include "rdb/item.h"

/* All that is needed of most blobs. It does not point into them. */
struct blob_digest {
    uint64_t elements; /* live entries of a stream, pairs of a hash */
    uint64_t data_bytes, largest_element;
    struct survey survey; /* of an intset or zipmap, only `bytes` */
};

static inline bool blob_is_container(enum blob_form form)
{
    return form == BLOB_ZIPLIST || form == BLOB_LISTPACK;
}

static inline enum container blob_container(enum blob_form form)
{
    return form == BLOB_ZIPLIST ? CONTAINER_ZIPLIST : CONTAINER_LISTPACK;
}

/* *bytes is as from item_text. */
bool blob_open(const struct value_kind *kind, const struct item *item,
               const struct item_source *source, struct buffer *scratch, struct slice *bytes,
               struct blob_digest *digest);

/* Gives the strings of a blob that blob_open accepted, whatever its form. */
struct blob_walk {
    enum blob_form form;
    struct slice bytes;
    size_t at;
    rdblens_zipmap zipmap;
    rdblens_zipmap_pair pair;
    const uint8_t *template_names; /* NULL unless the fields come from a template */
    bool gave_field;
};

struct blob_walk blob_walk_start(enum blob_form form, struct slice bytes);

/* As blob_walk_start, for the strings of the value. They differ for a hash with a template, whose
 * listpack holds that template's id and only the values. */
struct blob_walk blob_walk_value(const struct value_kind *kind, struct slice bytes);

/* Of a template's field, or an intset's or zipmap's entry, only the value is set: text,
 * payload_bytes and integer. */
bool blob_walk_next(struct blob_walk *walk, rdblens_entry *entry);

static inline struct element element_of_entry(const rdblens_entry *e)
{
    return e->text ? element_of_text((struct slice){ e->text, e->payload_bytes })
                   : element_of_integer(e->integer);
}

#endif
