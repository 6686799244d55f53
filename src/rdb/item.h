/* Getting at the content of an item. */
#ifndef RDB_ITEM_H
#define RDB_ITEM_H

#include "base/buffer.h"
#include "base/error.h"
#include "base/number.h"
#include "rdb/lzf.h"
#include "rdb/record.h"

/* Where a run of items lies in the dump, for the offsets in errors. */
struct item_source {
    const uint8_t *data;
    uint64_t offset;        /* of `data` */
    uint64_t record_offset; /* for an item that has no bytes to point at */
    rdblens_error *error;
    const struct lzf_job *jobs; /* see lzf_batch.h */
};

static inline uint64_t item_offset(const struct item *item, const struct item_source *source)
{
    if (item->form != ITEM_BYTES && item->form != ITEM_LZF)
        return source->record_offset;
    return source->offset + (uint64_t)(item->data - source->data);
}

/* What was done for the item ahead of time, if that went well. */
static inline const struct lzf_job *item_good_job(const struct item *item,
                                                  const struct item_source *source)
{
    bool has_job = item->form == ITEM_LZF && item->job && source->jobs;
    return has_job && source->jobs[item->job - 1].is_good ? &source->jobs[item->job - 1] : NULL;
}

/* Gives the item's text if the batch has it ready, where it lasts as long as the batch does. */
static inline bool item_text_in_batch(const struct item *item, const struct item_source *source,
                                      struct slice *text)
{
    if (LIKELY(item->form == ITEM_BYTES)) {
        *text = (struct slice){ item->data, (size_t)item->len };
        return true;
    }
    const struct lzf_job *job = item_good_job(item, source);
    if (!job || !job->out)
        return false;
    *text = (struct slice){ job->out, job->len };
    return true;
}

bool item_expand(const struct item *item, const struct item_source *source, struct buffer *scratch,
                 struct slice *text);

/* The item as text: in the batch, or in `scratch` until that is next used. Either way LZF_SLACK
 * bytes after it are readable. Not for an ITEM_PASSED or an ITEM_NUMBER. */
static inline bool item_text(const struct item *item, const struct item_source *source,
                             struct buffer *scratch, struct slice *text)
{
    if (item->form != ITEM_BYTES)
        return item_expand(item, source, scratch, text);
    *text = (struct slice){ item->data, (size_t)item->len };
    return true;
}

/* A string of a value, as far as its cost depends on it. */
struct element {
    uint64_t len;
    int64_t integer;
    bool is_integer; /* its text is that of `integer` */
};

static inline struct element element_of_integer(int64_t integer)
{
    return (struct element){ number_len(integer), integer, true };
}

static inline struct element element_of_text(struct slice text)
{
    struct element e = { .len = text.len };
    e.is_integer = number_parse(text, &e.integer);
    return e;
}

bool item_measure_lzf(const struct item *item, const struct item_source *source, struct element *e);

/* Measures a string item, and checks it if it is compressed, without inflating it. */
static inline bool item_measure(const struct item *item, const struct item_source *source,
                                struct element *e)
{
    if (item->form == ITEM_LZF)
        return item_measure_lzf(item, source, e);
    if (item->form == ITEM_BYTES)
        *e = element_of_text((struct slice){ item->data, (size_t)item->len });
    else
        *e = (struct element){ item->len, item->integer, item->form == ITEM_INTEGER };
    return true;
}

bool item_fail_lzf(rdblens_error *error, uint64_t offset, uint64_t len);

#endif
