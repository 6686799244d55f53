#include "rdb/item.h"

#include <inttypes.h>

#include "rdb/lzf.h"

bool item_fail_lzf(rdblens_error *error, uint64_t offset, uint64_t len)
{
    return error_set(error, RDBLENS_ERR_CORRUPT, offset,
                     "LZF data does not inflate to the %" PRIu64 " bytes that it claims", len);
}

bool item_expand(const struct item *item, const struct item_source *source, struct buffer *scratch,
                 struct slice *text)
{
    scratch->len = 0;
    uint8_t *out = buffer_room(scratch, (size_t)item->len + DOUBLE_TEXT_SIZE + LZF_SLACK);
    if (!out)
        return error_no_memory(source->error);
    *text = (struct slice){ out, (size_t)item->len };
    if (item->form == ITEM_INTEGER)
        number_put(out, item->integer);
    else if (item->form == ITEM_REAL)
        text->len = number_format_double((char *)out, item->real, true);
    else if (!lzf_inflate((struct slice){ item->data, item->stored_len }, out, text->len))
        return item_fail_lzf(source->error, item_offset(item, source), item->len);
    return true;
}

bool item_measure_lzf(const struct item *item, const struct item_source *source, struct element *e)
{
    struct slice stored = { item->data, item->stored_len };
    *e = (struct element){ .len = item->len };
    if (item->len <= NUMBER_MAX_LEN) {
        uint8_t text[NUMBER_MAX_LEN + LZF_SLACK];
        if (lzf_inflate(stored, text, (size_t)item->len)) {
            *e = element_of_text((struct slice){ text, (size_t)item->len });
            return true;
        }
    } else {
        struct lzf_gauge gauge = { 0 };
        if (lzf_gauge_feed(&gauge, stored) == stored.len && lzf_gauge_gave(&gauge, item->len))
            return true;
    }
    return item_fail_lzf(source->error, item_offset(item, source), item->len);
}
