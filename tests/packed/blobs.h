/* Writes blobs byte by byte, with no help from the code under test. Each is an allocation of
 * exactly its size, so that a sanitizer sees a read past its end. */
#ifndef TESTS_PACKED_BLOBS_H
#define TESTS_PACKED_BLOBS_H

#include <criterion/criterion.h>
#include <inttypes.h>
#include <rdblens/entry.h>
#include <stdio.h>
#include <stdlib.h>

#include "../support/dump.h"

struct blob {
    uint8_t *data;
    size_t len;
};

/* For inner loops: an assertion that holds costs Criterion far more than a branch. */
#define REQUIRE(condition) ((condition) ? (void)0 : require_failed(#condition, __FILE__, __LINE__))

static inline _Noreturn void require_failed(const char *condition, const char *file, int line)
{
    cr_assert_fail("%s:%d: %s", file, line, condition);
    abort();
}

/* A blob, and the offset and words with which it is refused. */
struct damage {
    const char *hex;
    uint64_t offset;
    const char *what;
};

static inline struct blob blob_copy(const uint8_t *data, size_t len)
{
    if (len == 0)
        return (struct blob){ 0 };
    struct blob blob = { malloc(len), len };
    REQUIRE(blob.data && data);
    memcpy(blob.data, data, len);
    return blob;
}

/* Frees the buffer. */
static inline struct blob blob_take(struct buffer *b)
{
    struct blob blob = blob_copy(b->data, b->len);
    buffer_free(b);
    return blob;
}

static inline struct blob blob_hex(const char *hex)
{
    struct buffer b = { 0 };
    dump_hex(&b, hex);
    return blob_take(&b);
}

static inline void add_filler(struct buffer *b, size_t len)
{
    for (size_t i = 0; i < len; i++)
        buffer_add_byte(b, 'x');
}

/* Puts a ziplist's header and end mark around `entries`, and frees them. */
static inline struct blob ziplist_around(struct buffer *entries, size_t last_size, size_t count)
{
    struct buffer b = { 0 };
    dump_le(&b, 11 + entries->len, 4);
    dump_le(&b, 10 + entries->len - last_size, 4);
    dump_le(&b, count, 2);
    buffer_add(&b, entries->data, entries->len);
    buffer_add_byte(&b, 0xff);
    buffer_free(entries);
    return blob_take(&b);
}

static inline struct blob listpack_around(struct buffer *entries, size_t count)
{
    struct buffer b = { 0 };
    dump_le(&b, 7 + entries->len, 4);
    dump_le(&b, count, 2);
    buffer_add(&b, entries->data, entries->len);
    buffer_add_byte(&b, 0xff);
    buffer_free(entries);
    return blob_take(&b);
}

static inline void add_prevlen(struct buffer *b, size_t prevlen, bool wide)
{
    if (wide || prevlen >= 254) {
        buffer_add_byte(b, 0xfe);
        dump_le(b, prevlen, 4);
    } else {
        dump_le(b, prevlen, 1);
    }
}

/* A ziplist of strings whose entries take these sizes, each from 7 to 16000 bytes. A negative
 * size asks for a wide prevlen, needed or not. The list of sizes ends with 0. */
static inline struct blob ziplist_of_sizes(const int *sizes)
{
    struct buffer b = { 0 };
    size_t prevlen = 0;
    size_t count = 0;
    for (; sizes[count]; count++) {
        size_t start = b.len;
        add_prevlen(&b, prevlen, sizes[count] < 0);
        prevlen = (size_t)abs(sizes[count]);
        size_t len = prevlen - (b.len - start) - 2;
        dump_le(&b, 0x40 | len >> 8, 1);
        dump_le(&b, len & 255, 1);
        add_filler(&b, len);
    }
    return ziplist_around(&b, prevlen, count);
}

static inline bool entry_holds(const rdblens_entry *e, struct slice want)
{
    if (e->text)
        return slice_equal((struct slice){ e->text, e->payload_bytes }, want);
    char text[24];
    (void)snprintf(text, sizeof text, "%" PRId64, e->integer);
    return slice_equal(slice_of(text), want);
}

static inline void expect_damage(const struct damage *want, rdblens_status status,
                                 const rdblens_error *error)
{
    cr_expect_eq(status, RDBLENS_ERR_CORRUPT, "%s", want->hex);
    cr_expect_eq(error->code, RDBLENS_ERR_CORRUPT, "%s", want->hex);
    cr_expect_eq(error->offset, want->offset, "%s: at %" PRIu64, want->hex, error->offset);
    cr_expect_not_null(strstr(error->what, want->what), "%s: %s", want->hex, error->what);
}

#endif
