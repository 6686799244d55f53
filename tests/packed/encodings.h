/* The edges of each encoding, in the bytes that a server writes. */
#ifndef TESTS_PACKED_ENCODINGS_H
#define TESTS_PACKED_ENCODINGS_H

#include "blobs.h"

/* The value is `text` and then `filler` bytes. `hex` leaves out the filler and the link. */
struct encoding_case {
    const char *text, *hex, *name;
    size_t filler, payload_bytes;
};

static const struct encoding_case ziplist_encodings[] = {
    { "0", "f1", "int4", 0, 0 },
    { "12", "fd", "int4", 0, 0 },
    { "13", "fe 0d", "int8", 0, 1 },
    { "-1", "fe ff", "int8", 0, 1 },
    { "127", "fe 7f", "int8", 0, 1 },
    { "-128", "fe 80", "int8", 0, 1 },
    { "128", "c0 8000", "int16", 0, 2 },
    { "-129", "c0 7fff", "int16", 0, 2 },
    { "32767", "c0 ff7f", "int16", 0, 2 },
    { "-32768", "c0 0080", "int16", 0, 2 },
    { "32768", "f0 008000", "int24", 0, 3 },
    { "-32769", "f0 ff7fff", "int24", 0, 3 },
    { "8388607", "f0 ffff7f", "int24", 0, 3 },
    { "-8388608", "f0 000080", "int24", 0, 3 },
    { "8388608", "d0 00008000", "int32", 0, 4 },
    { "-8388609", "d0 ffff7fff", "int32", 0, 4 },
    { "2147483647", "d0 ffffff7f", "int32", 0, 4 },
    { "-2147483648", "d0 00000080", "int32", 0, 4 },
    { "2147483648", "e0 0000008000000000", "int64", 0, 8 },
    { "-2147483649", "e0 ffffff7fffffffff", "int64", 0, 8 },
    { "9223372036854775807", "e0 ffffffffffffff7f", "int64", 0, 8 },
    { "-9223372036854775808", "e0 0000000000000080", "int64", 0, 8 },
    { "9223372036854775808", "13 '9223372036854775808'", "str6", 0, 19 },
    { "-0", "02 '-0'", "str6", 0, 2 },
    { "+1", "02 '+1'", "str6", 0, 2 },
    { "007", "03 '007'", "str6", 0, 3 },
    { "1 ", "02 3120", "str6", 0, 2 },
    { "", "00", "str6", 0, 0 },
    { "", "3f", "str6", 63, 63 },
    { "", "4040", "str14", 64, 64 },
    { "", "7fff", "str14", 16383, 16383 },
    { "", "80 00004000", "str32", 16384, 16384 },
};

static const struct encoding_case listpack_encodings[] = {
    { "0", "00", "uint7", 0, 0 },
    { "127", "7f", "uint7", 0, 0 },
    { "128", "c0 80", "int13", 0, 1 },
    { "-1", "df ff", "int13", 0, 1 },
    { "4095", "cf ff", "int13", 0, 1 },
    { "-4096", "d0 00", "int13", 0, 1 },
    { "4096", "f1 0010", "int16", 0, 2 },
    { "-4097", "f1 ffef", "int16", 0, 2 },
    { "32767", "f1 ff7f", "int16", 0, 2 },
    { "-32768", "f1 0080", "int16", 0, 2 },
    { "32768", "f2 008000", "int24", 0, 3 },
    { "8388607", "f2 ffff7f", "int24", 0, 3 },
    { "-8388608", "f2 000080", "int24", 0, 3 },
    { "-8388609", "f3 ffff7fff", "int32", 0, 4 },
    { "2147483647", "f3 ffffff7f", "int32", 0, 4 },
    { "-2147483648", "f3 00000080", "int32", 0, 4 },
    { "2147483648", "f4 0000008000000000", "int64", 0, 8 },
    { "9223372036854775807", "f4 ffffffffffffff7f", "int64", 0, 8 },
    { "-9223372036854775808", "f4 0000000000000080", "int64", 0, 8 },
    { "", "80", "str6", 0, 0 },
    { "", "bf", "str6", 63, 63 },
    { "", "e040", "str12", 64, 64 },
    { "", "efff", "str12", 4095, 4095 },
    { "", "f0 00100000", "str32", 4096, 4096 },
};

static inline struct buffer encoding_value(const struct encoding_case *t)
{
    struct buffer b = { 0 };
    buffer_add_text(&b, t->text);
    add_filler(&b, t->filler);
    return b;
}

static inline struct buffer encoding_bytes(const struct encoding_case *t, const char *before)
{
    struct buffer b = { 0 };
    dump_hex(&b, before);
    dump_hex(&b, t->hex);
    add_filler(&b, t->filler);
    return b;
}

static inline void expect_encoding(const rdblens_entry *e, const struct encoding_case *t)
{
    struct buffer value = encoding_value(t);
    cr_expect(entry_holds(e, buffer_slice(&value)), "%s", t->hex);
    cr_expect_str_eq(rdblens_entry_encoding_name(e->encoding), t->name);
    cr_expect_eq(e->text != NULL, t->name[0] == 's', "%s", t->hex);
    cr_expect_eq(e->payload_bytes, t->payload_bytes, "%s", t->hex);
    cr_expect_eq(e->size, e->link_bytes + e->encoding_bytes + e->payload_bytes, "%s", t->hex);
    buffer_free(&value);
}

#endif
