#include "rdb/item.h"

#include <inttypes.h>

bool item_fail_lzf(rdblens_error *error, uint64_t offset, uint64_t len)
{
    return error_set(error, RDBLENS_ERR_CORRUPT, offset,
                     "LZF data does not inflate to the %" PRIu64 " bytes that it claims", len);
}

/* Inflates to `out`, or only checks if that is NULL. */
static bool run_job(const struct item *item, const struct item_source *source, uint8_t *out)
{
    struct lzf_job job = { .in = { item->data, item->stored_len }, .len = (size_t)item->len };
    job.out = out;
    (out ? lzf_inflate_all : lzf_check_all)(&job, 1);
    return job.is_good || item_fail_lzf(source->error, item_offset(item, source), item->len);
}

bool item_expand(const struct item *item, const struct item_source *source, struct buffer *scratch,
                 struct slice *text)
{
    if (item_text_in_batch(item, source, text))
        return true;
    scratch->len = 0;
    uint8_t *out = buffer_room(scratch, (size_t)item->len + DOUBLE_TEXT_SIZE + LZF_SLACK);
    if (!out)
        return error_no_memory(source->error);
    *text = (struct slice){ out, (size_t)item->len };
    if (item->form == ITEM_INTEGER)
        number_put(out, item->integer);
    else if (item->form == ITEM_REAL)
        text->len = number_format_double((char *)out, item->real, true);
    else if (!run_job(item, source, out))
        return false;
    memset(out + text->len, 0, LZF_SLACK);
    return true;
}

bool item_measure_lzf(const struct item *item, const struct item_source *source, struct element *e)
{
    *e = (struct element){ .len = item->len };
    if (item->len > NUMBER_MAX_LEN)
        return item_good_job(item, source) || run_job(item, source, NULL);
    uint8_t text[NUMBER_MAX_LEN + LZF_SLACK] = { 0 };
    if (!run_job(item, source, text))
        return false;
    *e = element_of_text((struct slice){ text, (size_t)item->len });
    return true;
}
