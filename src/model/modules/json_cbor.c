/* An item (RFC 8949) starts with a head: 3 bits of type and 5 of argument. An argument of 24 to 27
 * means that it is in the next 1, 2, 4 or 8 bytes. An array of numbers is a tag that names their
 * type (RFC 8746), on a string of their bytes.
 *
 *   a2     61 61  19 01 f4   61 62  d8 48   43  01 02 03
 *   map 2  "a"    500        "b"    tag 72  3 bytes: an array of i8
 */
#include "model/modules/json_cbor.h"

#include <math.h>

enum major { UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG, SIMPLE };

enum { FALSE_VALUE = 20, NULL_VALUE = 22, ONE_BYTE = 24, HALF, SINGLE, DOUBLE };

/* 0 for a tag that RedisJSON does not write. Its own tag, 65536, is for bfloat16. */
static unsigned tagged_item_bytes(uint64_t tag)
{
    static const uint8_t by_tag[] = { [64] = 1, [69] = 2, [70] = 4, [71] = 8, [72] = 1, [77] = 2,
                                      [78] = 4, [79] = 8, [84] = 2, [85] = 4, [86] = 8 };
    return tag < COUNT_OF(by_tag) ? by_tag[tag] : tag == 0x10000 ? 2 : 0;
}

/* The sign changes no cost. */
static double size_of_float(unsigned form, uint64_t bits)
{
    if (form == HALF) {
        int exponent = (int)(bits >> 10 & 31);
        return ldexp((double)((bits & 1023) | (exponent ? 1024 : 0)),
                     (exponent ? exponent : 1) - 25);
    }
    uint32_t low = (uint32_t)bits;
    float narrow;
    double wide;
    memcpy(&narrow, &low, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return fabs(form == SINGLE ? narrow : wide);
}

static void take_bytes(struct json_cbor *b, struct json_cost *c, struct cursor *in)
{
    struct slice part = { in->data + in->pos, (size_t)min_u64(b->bytes_left, in->len - in->pos) };
    in->pos += part.len;
    b->bytes_left -= part.len;
    if (b->in_text && b->bytes_left > 0)
        json_cost_string_part(c, part);
    else if (b->in_text)
        json_cost_string(c, part);
}

static void take_item(struct json_cbor *b, struct json_cost *c, struct cursor *in,
                      const uint8_t *head, size_t head_len)
{
    enum major major = head[0] >> 5;
    unsigned form = head[0] & 31;
    uint64_t argument = head_len == 1 ? form : 0;
    for (size_t i = 1; i < head_len; i++)
        argument = argument << 8 | head[i];
    if (!module_require(c->meter, form <= DOUBLE && (major == BYTES) == (b->item_bytes > 0)))
        return;
    switch (major) {
    case UNSIGNED:
    case NEGATIVE:
        if (module_require(c->meter, major == UNSIGNED || argument <= INT64_MAX))
            json_cost_number(c,
                             &(struct json_number){ .is_integer = true,
                                                    .is_negative = major == NEGATIVE,
                                                    .magnitude = argument + (major == NEGATIVE) });
        break;
    case BYTES:
    case TEXT:
        if (major == BYTES &&
            module_require(c->meter, argument % b->item_bytes == 0 && argument < 1ULL << 60))
            json_cost_packed_array(c, argument);
        b->item_bytes = 0;
        b->bytes_left = argument;
        b->in_text = major == TEXT;
        take_bytes(b, c, in);
        break;
    case ARRAY:
    case MAP:
        json_cost_open(c, major == MAP, argument);
        break;
    case TAG:
        b->item_bytes = tagged_item_bytes(argument);
        module_require(c->meter, b->item_bytes > 0);
        break;
    case SIMPLE:
        if (form >= HALF)
            json_cost_number(c, &(struct json_number){ .real = size_of_float(form, argument) });
        else if (module_require(c->meter, form >= FALSE_VALUE && form <= NULL_VALUE))
            json_cost_constant(c);
        break;
    }
}

static size_t head_bytes(uint8_t first)
{
    unsigned form = first & 31;
    return form >= ONE_BYTE && form <= DOUBLE ? 1 + ((size_t)1 << (form - ONE_BYTE)) : 1;
}

static void take_head(struct json_cbor *b, struct json_cost *c, struct cursor *in)
{
    size_t len = head_bytes(b->head_len ? b->head[0] : in->data[in->pos]);
    const uint8_t *head = b->head_len ? NULL : cursor_take(in, len);
    if (UNLIKELY(!head)) {
        b->head[b->head_len++] = in->data[in->pos++];
        if (b->head_len < len)
            return;
        b->head_len = 0;
        head = b->head;
    }
    take_item(b, c, in, head, len);
}

void json_cbor_feed(struct json_cbor *b, struct json_cost *c, struct slice piece)
{
    struct cursor in = { piece.data, piece.len, 0 };
    while (in.pos < in.len && !c->meter->fault) {
        if (b->bytes_left > 0)
            take_bytes(b, c, &in);
        else
            take_head(b, c, &in);
        json_cost_close_full(c);
    }
}

void json_cbor_finish(const struct json_cbor *b, struct json_cost *c)
{
    module_require(c->meter, json_cost_is_whole(c) && b->head_len == 0 && b->item_bytes == 0 &&
                                 b->bytes_left == 0);
}
