#include "redact/lookahead.h"

#include "groups/token.h"

enum {
    /* The first batch alone may have too few names to learn from. */
    FIRST_NAMES = 8192,
    FIRST_BYTES = 4 << 20,
    FIRST_BATCHES = 4096,

    /* Only one thread can do this work. So after a while it just samples each batch, and reads all
     * its names only if one is new. */
    THOROUGH_NAMES = 65536,
    SAMPLING_STEP = 16,
};

/* Returns whether any name fits no pattern. A damaged one is left for the worker to find. */
static bool add_names(struct lookahead *l, const struct batch *batch, size_t step)
{
    const struct item *items = batch->items;
    struct item_source source = batch_source(batch, NULL);
    bool has_new = false;
    for (size_t i = 0, next = 0; i < batch->record_count; items += batch->records[i++].item_count) {
        struct slice name;
        if (i < next)
            continue;
        next += step;
        if (batch->records[i].starts && items->len <= LONGEST_NAME &&
            item_text(items, &source, &l->name, &name))
            has_new |= fixed_text_add(&l->fixed, name);
    }
    return has_new;
}

static void study(struct lookahead *l, const struct batch *batch)
{
    if (l->names < THOROUGH_NAMES || add_names(l, batch, SAMPLING_STEP))
        add_names(l, batch, 1);
    l->names += batch->record_count;
}

static void frame_first_batches(struct lookahead *l, struct framer *framer)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < FIRST_BATCHES && l->names < FIRST_NAMES && bytes < FIRST_BYTES; i++) {
        struct batch *batch = buffer_extend(&l->batches, sizeof *batch);
        if (!batch)
            return;
        *batch = (struct batch){ 0 };
        framer_next(framer, batch);
        study(l, batch);
        bytes += batch_slice(batch).len;
        if (batch->is_last)
            return;
    }
}

void lookahead_next(struct lookahead *l, struct framer *framer, struct batch *batch)
{
    if (l->given == 0)
        frame_first_batches(l, framer);
    struct batch *early = (struct batch *)l->batches.data;
    size_t count = l->batches.len / sizeof *batch;
    if (l->given < count) {
        batch_free(batch);
        *batch = early[l->given];
        early[l->given] = (struct batch){ 0 };
    } else {
        /* The framer may still carry bytes in this memory, and does not know that it has moved. */
        if (l->given == count && count > 0) {
            early->memory = batch->memory;
            batch->memory = (struct buffer){ 0 };
        }
        framer_next(framer, batch);
        study(l, batch);
    }
    l->given++;
    fixed_text_learn(&l->fixed);
    if (l->fixed.failed || l->batches.failed || l->name.failed) {
        batch->record_count = 0;
        batch->is_last = true;
        batch->error = (rdblens_error){ 0 };
        error_no_memory(&batch->error);
    }
}

void lookahead_free(struct lookahead *l)
{
    for (size_t i = 0; i < l->batches.len / sizeof(struct batch); i++)
        batch_free((struct batch *)l->batches.data + i);
    buffer_free(&l->batches);
    buffer_free(&l->name);
    fixed_text_free(&l->fixed);
}
