/* Turns a record's items into a measured and priced key.
 *
 * A value may be far larger than memory, so the meter never holds one. It looks at each item once,
 * and keeps only the counts that a price depends on. For a hash that the dump stores as pairs:
 *
 *   items    COUNT 2   "name" "ada"   "age" 36
 *   counts   2 pairs; the longest string has 4 bytes; 18 bytes as listpack entries; 32 as sds
 * strings
 *
 * Only at the end is it known which of those the server would use: here a listpack, of 6 + 18 + 1
 * bytes, in the size class 32. The same counts then price the key under other limits, for advice.
 *
 * The items may come in any number of pieces, and none is looked at after the call that brought it.
 */
#ifndef MODEL_METER_H
#define MODEL_METER_H

#include "model/meter_price.h"

/* `record` and `name` must last until the key is finished with. */
void meter_start(struct meter *m, const struct record *record, struct slice name);

/* Takes items that follow the name. `digests`, unless NULL, holds one for each ROLE_BLOB among
 * them, so that it need not be opened here. */
bool meter_feed(struct meter *m, const struct item *items, size_t count,
                const struct blob_digest *digests, const struct item_source *source);

/* Completes m->key. */
bool meter_finish(struct meter *m, rdblens_error *error);

/* Whether digests are enough for the blobs of this kind. */
bool meter_takes_digests(const struct pricing *pricing, const struct value_kind *kind);

void meter_free(struct meter *m);

/* A short cut that fills `key` for a string whose like has been priced before, and that needs no
 * closer look. If it is false, the key is not complete. */
static ALWAYS_INLINE bool meter_usual_string(const struct meter *m, struct key *key,
                                             const struct record *record, struct slice name,
                                             const struct item *value,
                                             const struct item_source *source)
{
    uint64_t len = value->len;
    uint64_t kind = STRING_KINDS + len;
    int64_t integer = 0;
    if (value->form == ITEM_INTEGER) {
        kind = meter_narrow_integer_kind(value->integer);
    } else if (LIKELY(value->form == ITEM_BYTES)) {
        if (number_parse((struct slice){ value->data, (size_t)len }, &integer))
            kind = integer == (int32_t)integer ? meter_narrow_integer_kind(integer)
                                               : WIDE_INTEGER + len;
    } else if (len <= NUMBER_MAX_LEN || !item_good_job(value, source)) {
        return false;
    }
    if (UNLIKELY((name.len | len) >= LONGEST_REMEMBERED || !m->string_prices ||
                 live_is_sparse_hyperloglog(value)))
        return false;
    *key = (struct key){ .record = record,
                         .name = name,
                         .label = name,
                         .type = TYPE_STRING,
                         .length = len,
                         .data_bytes = len,
                         .largest_element = len };
    uint32_t shape = meter_string_shape(key, kind);
    const struct string_price *price = meter_string_slot(m, shape);
    meter_set_string_price(key, price);
    return LIKELY(price->shape == shape);
}

/* Start, feed and finish for a whole record, whose `items` follow the name. */
static ALWAYS_INLINE bool meter_whole(struct meter *m, const struct record *record,
                                      struct slice name, const struct item *items,
                                      const struct item_source *source)
{
    if (record->kind->type != TYPE_STRING) {
        meter_start(m, record, name);
        return meter_feed(m, items, record->item_count - 1, NULL, source) &&
               meter_finish(m, source->error);
    }
    if (LIKELY(meter_usual_string(m, &m->key, record, name, items, source)))
        return true;
    struct element value;
    m->key = (struct key){ .record = record, .name = name, .label = name, .type = TYPE_STRING };
    if (!item_measure(items, source, &value))
        return false;
    meter_price_string(m, &value, live_is_sparse_hyperloglog(items));
    return true;
}

#endif
