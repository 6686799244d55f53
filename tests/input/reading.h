/* What the input tests share: sample bytes, the real compressors, and reading to the end. */
#ifndef TESTS_INPUT_READING_H
#define TESTS_INPUT_READING_H

#include <criterion/criterion.h>
#include <stdio.h>

#include "base/buffer.h"
#include "input/input.h"
#include "support/random.h"
#include "support/shell.h"

#define BYTES(literal) ((struct slice){ (const uint8_t *)(literal), sizeof(literal) - 1 })

/* Shrinks to about half, with both literals and matches. Valid until the next call. */
static inline struct slice sample(size_t len)
{
    static uint8_t bytes[700000];
    uint64_t seed = 7;
    cr_assert_leq(len, sizeof bytes);
    for (size_t at = 0; at < len; at++) {
        bool repeat = at >= 64 && at % 16 < 7;
        bytes[at] = repeat ? bytes[at - 64] : (uint8_t)random_below(&seed, 128);
    }
    return (struct slice){ bytes, len };
}

/* What `command` prints when `bytes` are both its standard input and the file "in". */
static inline struct slice filtered(const char *command, struct slice bytes)
{
    scratch_file("in", bytes);
    struct outcome done = shell("cat in | { %s; }; exit ${PIPESTATUS[1]}", command);
    cr_assert_eq(done.status, 0, "%s: %s", command, done.err);
    return (struct slice){ (const uint8_t *)done.out, done.out_len };
}

struct reading {
    struct buffer bytes;
    rdblens_error error;
    uint64_t size_bytes, read_bytes;
    const char *compression;
};

/* Reads `want` bytes at a time to the end, and closes the input. */
static inline struct reading read_all(struct input *in, size_t want)
{
    cr_assert_not_null(in);
    struct reading r = { 0 };
    for (size_t got = want; got == want; r.bytes.len += got) {
        cr_assert_eq(r.error.code, RDBLENS_OK, "a failure came with a full read");
        got = input_read(in, buffer_room(&r.bytes, want), want, &r.error);
    }
    r.size_bytes = input_metadata(in)->size_bytes;
    r.read_bytes = input_metadata(in)->read_bytes;
    r.compression = input_metadata(in)->compression;
    input_close(in);
    return r;
}

static inline struct reading read_memory(struct slice stored)
{
    return read_all(input_open_memory(stored, NULL), 70000);
}

/* These two free the reading. */
static inline void assert_gives(struct reading r, struct slice want)
{
    cr_assert_eq(r.error.code, RDBLENS_OK, "%s", r.error.what);
    cr_assert(slice_equal(buffer_slice(&r.bytes), want), "%zu bytes for %zu", r.bytes.len,
              want.len);
    buffer_free(&r.bytes);
}

static inline void assert_fails(struct reading r, rdblens_status code, uint64_t offset,
                                const char *part)
{
    cr_assert_eq(r.error.code, code, "%d: %s", r.error.code, r.error.what);
    cr_assert_eq(r.error.offset, offset);
    cr_assert_eq(r.bytes.len, offset);
    assert_contains(r.error.what, part);
    buffer_free(&r.bytes);
}

#endif
