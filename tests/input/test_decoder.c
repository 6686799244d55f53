#include <stdlib.h>
#include <zlib.h>

#include "input/decoder.h"
#include "reading.h"
#include "support/dump.h"

static const struct {
    const char *name;
    size_t checksum_from_end; /* 0 where it is not the last thing */
} formats[] = {
    { "gzip", 8 },
#if HAVE_ZSTD
    { "zstd", 4 },
#endif
#if HAVE_LZMA
    { "xz", 0 },
#endif
#if HAVE_BZIP2
    { "bzip2", 0 },
#endif
#if HAVE_LZ4
    { "lz4", 4 },
#endif
};

Test(decoder, reads_what_the_tools_write)
{
    static const size_t sizes[] = { 0, 1, 4096, 131072, 262145, 700000 };
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        for (size_t i = 0; i < COUNT_OF(sizes); i++) {
            struct slice bytes = sample(sizes[i]);
            struct slice stored = filtered(formats[f].name, bytes);
            struct input *in = input_open_memory(stored, NULL);
            cr_assert(slice_equal(input_peek(in),
                                  (struct slice){ bytes.data, min_u64(bytes.len, 4096) }));
            struct reading r = read_all(in, 262144);
            assert_text(r.compression, formats[f].name);
            cr_assert_eq(r.read_bytes, stored.len);
            assert_gives(r, bytes);
        }
    }
}

static struct slice filtered_with(const char *name, const char *script, struct slice bytes)
{
    char command[256];
    (void)snprintf(command, sizeof command, "z=%s; %s", name, script);
    return filtered(command, bytes);
}

Test(decoder, joins_frames_and_passes_over_padding)
{
    static const char *const scripts[] = {
        "head -c 3 in | $z; $z </dev/null; tail -c +4 in | $z",
        "split -b 9999 --filter=$z in",
        "$z; head -c 1 /dev/zero",
        "$z; head -c 300000 /dev/zero",
        "head -c 3 in | $z; head -c 500 /dev/zero; tail -c +4 in | $z",
        "$z -c in",
    };
    struct slice bytes = sample(300000);
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        for (size_t i = 0; i < COUNT_OF(scripts); i++) {
            struct input *in =
                input_open_memory(filtered_with(formats[f].name, scripts[i], bytes), NULL);
            cr_assert_eq(input_peek(in).len, 4096);
            assert_gives(read_all(in, 70000), bytes);
        }
    }
}

Test(decoder, refuses_other_bytes_after_the_last_frame)
{
    for (size_t f = 0; f < COUNT_OF(formats); f++)
        assert_fails(read_memory(filtered_with(formats[f].name, "$z; echo done", sample(900))),
                     RDBLENS_ERR_CORRUPT, 900, "is followed by bytes that are not");
}

Test(decoder, a_cut_anywhere_inside_a_frame_is_truncation)
{
    struct slice bytes = sample(600);
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        size_t first = filtered_with(formats[f].name, "head -c 300 in | $z", bytes).len;
        struct slice stored = filtered_with(formats[f].name, "split -b 300 --filter=$z in", bytes);
        for (size_t len = 4; len < stored.len; len++) {
            struct reading r = read_memory((struct slice){ stored.data, len });
            cr_assert(slice_starts_with(bytes, buffer_slice(&r.bytes)), "cut at %zu", len);
            if (len == first)
                assert_gives(r, (struct slice){ bytes.data, 300 });
            else
                assert_fails(r, RDBLENS_ERR_TRUNCATED, len + 4 >= stored.len ? 600 : r.bytes.len,
                             "truncated");
        }
    }
}

Test(decoder, a_wrong_checksum_comes_after_all_the_bytes)
{
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        struct slice good = filtered(formats[f].name, sample(300000));
        for (size_t back = 1; back <= formats[f].checksum_from_end; back++) {
            struct buffer bad = { 0 };
            buffer_add(&bad, good.data, good.len);
            bad.data[bad.len - back] ^= 1;
            assert_fails(read_memory(buffer_slice(&bad)), RDBLENS_ERR_CHECKSUM, 300000,
                         "its own checksum does not match");
            buffer_free(&bad);
        }
    }
}

Test(decoder, a_flipped_bit_never_gives_other_bytes_without_a_failure)
{
    struct slice bytes = sample(1000);
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        struct slice good = filtered(formats[f].name, bytes);
        struct buffer bad = { 0 };
        buffer_add(&bad, good.data, good.len);
        for (size_t at = 6; at < bad.len; at++) {
            bad.data[at] ^= 1U << at % 8;
            struct reading r = read_memory(buffer_slice(&bad));
            if (r.error.code == RDBLENS_OK)
                assert_gives(r, bytes);
            else
                assert_fails(r, r.error.code, r.bytes.len, formats[f].name);
            bad.data[at] = good.data[at];
        }
        buffer_free(&bad);
    }
}

static const struct codec *const gzip_codecs[] = {
    &codec_zlib,
#if HAVE_ISAL
    &codec_isal,
#endif
};

static struct reading decode(const struct codec *codec, struct slice stored)
{
    struct byte_reader *from = calloc(1, sizeof *from);
    byte_reader_start_memory(from, stored);
    struct decoder *d = decoder_open(codec, from);
    struct reading r = { 0 };
    r.bytes.len = decoder_read(d, buffer_room(&r.bytes, 99999), 99999, &r.error);
    cr_assert_leq(from->used_bytes, stored.len);
    decoder_close(d);
    free(from);
    return r;
}

/* Holds "hello", with an extra field, a name, a comment and the header's own checksum. */
static void add_member_with_every_field(struct buffer *b)
{
    size_t start = b->len;
    dump_hex(b, "1f8b081e 00000000 0003  0600 'BC' 0200 1234  'dump.rdb' 00 'note' 00");
    dump_le(b, crc32(0, b->data + start, (uInt)(b->len - start)), 2);
    dump_hex(b, "cb48cdc9c90700 86a61036 05000000");
}

Test(gzip, a_member_may_lie_across_the_edge_of_the_read_window)
{
    for (size_t before_edge = 0; before_edge < 56; before_edge++) {
        struct buffer b = { 0 };
        add_member_with_every_field(&b);
        size_t padding = BYTE_READER_WINDOW_BYTES - b.len - before_edge;
        memset(buffer_extend(&b, padding), 0, padding);
        add_member_with_every_field(&b);
        add_member_with_every_field(&b);
        for (size_t c = 0; c < COUNT_OF(gzip_codecs); c++)
            assert_gives(decode(gzip_codecs[c], buffer_slice(&b)), BYTES("hellohellohello"));
        buffer_free(&b);
    }
}

Test(gzip, both_libraries_refuse_a_bad_header_or_block)
{
    static const char *const cases[] = {
        "1f8b0802 00000000 0003 0000 cb48cdc9c90700 86a61036 05000000", /* header checksum */
        "1f8b0820 00000000 0003 cb48cdc9c90700 86a61036 05000000",      /* reserved flag */
        "1f8b0800 00000000 0003 07 0000000000000000",                   /* block type 3 */
        "1f8b0800 00000000 0003 01 0500 0000 'hello' 0000000000000000", /* stored length */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer b = { 0 };
        dump_hex(&b, cases[i]);
        for (size_t c = 0; c < COUNT_OF(gzip_codecs); c++)
            assert_fails(decode(gzip_codecs[c], buffer_slice(&b)), RDBLENS_ERR_CORRUPT, 0,
                         "the gzip data is damaged");
        buffer_free(&b);
    }
}

/* ISA-L has one loop for the last bytes of its input and one for the rest, and writes its first
 * 64 KiB to a buffer of its own. */
Test(gzip, a_refused_copy_yields_no_bytes_wherever_it_lies)
{
    enum { BLOCK = 40000 };
    for (size_t blocks = 0; blocks <= 2; blocks++) {
        struct slice good = sample(blocks * BLOCK);
        for (size_t after = 4; after < 40; after++) {
            struct buffer b = { 0 };
            dump_hex(&b, "1f8b0800 00000000 0003");
            for (size_t i = 0; i < blocks; i++) {
                dump_hex(&b, "00 409c bf63");
                buffer_add(&b, good.data + i * BLOCK, BLOCK);
            }
            dump_hex(&b, "1b7d"); /* 258 bytes from distance code 30, which does not exist */
            memset(buffer_extend(&b, after), 0, after);
            for (size_t c = 0; c < COUNT_OF(gzip_codecs); c++) {
                struct reading r = decode(gzip_codecs[c], buffer_slice(&b));
                cr_assert(slice_starts_with(good, buffer_slice(&r.bytes)), "%zu bytes of %zu",
                          r.bytes.len, good.len);
                assert_fails(r, RDBLENS_ERR_CORRUPT, r.bytes.len, "the gzip data is damaged");
            }
            buffer_free(&b);
        }
    }
}

#if HAVE_ISAL
Test(gzip, isal_gives_no_byte_of_damaged_data_that_zlib_does_not)
{
    uint64_t seed = 11;
    struct slice good = filtered("gzip", sample(80000));
    struct buffer bad = { 0 };
    buffer_add(&bad, good.data, good.len);
    for (int round = 0; round < 600; round++) {
        size_t at = 200 + random_below(&seed, round % 2 ? 3000 : bad.len - 200);
        bad.data[at] ^= 1 + random_below(&seed, 255);
        struct reading zlib = decode(&codec_zlib, buffer_slice(&bad));
        struct reading isal = decode(&codec_isal, buffer_slice(&bad));
        cr_assert_eq(zlib.error.code == RDBLENS_OK, isal.error.code == RDBLENS_OK);
        cr_assert(slice_starts_with(buffer_slice(&zlib.bytes), buffer_slice(&isal.bytes)),
                  "at %zu: %zu bytes (%s) against %zu (%s)", at, isal.bytes.len, isal.error.what,
                  zlib.bytes.len, zlib.error.what);
        buffer_free(&zlib.bytes);
        buffer_free(&isal.bytes);
        bad.data[at] = good.data[at];
    }
    buffer_free(&bad);
}
#endif

#if HAVE_ZSTD
Test(zstd, passes_over_skippable_frames)
{
    const char *script = "s() { printf '\\x5a\\x2a\\x4d\\x18\\3\\0\\0\\0abc'; }; s; zstd; s; s";
    assert_gives(read_memory(filtered(script, sample(5000))), sample(5000));
}

Test(zstd, takes_the_window_of_long_mode_and_no_more)
{
    struct slice bytes = sample(5000);
    assert_gives(read_memory(filtered("zstd --long", bytes)), bytes);
    assert_fails(read_memory(filtered("zstd --long=28", bytes)), RDBLENS_ERR_LIMIT, 0,
                 "128 MiB; try: zstd -dc --long=31 FILE | rdblens -");
}

Test(zstd, says_when_a_dictionary_is_needed)
{
    assert_fails(read_memory(BYTES("\x28\xb5\x2f\xfd\x21\x07\x01\x09\0\0x")),
                 RDBLENS_ERR_UNSUPPORTED, 0, "needs a dictionary");
}
#else
Test(zstd, is_refused_with_the_command_that_helps)
{
    rdblens_error error = { 0 };
    cr_assert_null(input_open_memory(BYTES("\x28\xb5\x2f\xfd\x20\x01\x09\0\0x"), &error));
    cr_assert_eq(error.code, RDBLENS_ERR_UNSUPPORTED);
    assert_contains(error.what, "zstd -dc FILE | rdblens -");
}
#endif

#if HAVE_LZMA
/* A header that claims a dictionary needs no memory to write, as the real thing would. */
static struct reading read_xz_claiming(uint8_t dictionary_code)
{
    enum { BLOCK_AT = 12, CODE_AT = 4, CRC_AT = 8 };
    struct slice good = filtered("xz -T1 -0", sample(500));
    struct buffer b = { 0 };
    buffer_add(&b, good.data, good.len);
    uint8_t *block = b.data + BLOCK_AT;
    block[CODE_AT] = dictionary_code;
    uint32_t crc = (uint32_t)crc32(0, block, CRC_AT);
    for (size_t i = 0; i < 4; i++)
        block[CRC_AT + i] = (uint8_t)(crc >> 8 * i);
    struct reading r = read_memory(buffer_slice(&b));
    buffer_free(&b);
    return r;
}

Test(xz, takes_a_dictionary_of_128_mib_and_no_more)
{
    assert_gives(read_xz_claiming(30), sample(500));
    assert_fails(read_xz_claiming(31), RDBLENS_ERR_LIMIT, 0, "128 MiB; try: xz -dc FILE");
    assert_fails(read_xz_claiming(40), RDBLENS_ERR_LIMIT, 0, "128 MiB");
}
#endif

#if HAVE_LZ4
Test(lz4, reads_every_size_and_kind_of_block)
{
    static const char *const commands[] = { "lz4 -B4 -BD", "lz4 -B7 -BX --no-frame-crc",
                                            "lz4 -B5 -c --content-size in" };
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        assert_gives(read_memory(filtered(commands[i], sample(700000))), sample(700000));
}

Test(lz4, reads_valkeys_file_but_no_other_version_or_kind)
{
    struct slice bytes = sample(5000);
    assert_gives(read_memory(filtered("printf 'VCS\\1\\1\\0\\1'; lz4", bytes)), bytes);
    static const char *const others[] = { "printf 'VCS\\2\\1\\0\\1'; lz4",
                                          "printf 'VCS\\1\\1\\1\\1'; lz4",
                                          "printf 'VCS\\1\\1\\0\\2'; lz4" };
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        struct slice stored = filtered(others[i], bytes);
        assert_gives(read_memory(stored), stored);
    }
}
#endif

Test(decoder, undoes_five_layers_and_no_more)
{
    struct slice bytes = sample(5000);
    assert_gives(read_memory(filtered("gzip | gzip | gzip | gzip | gzip", bytes)), bytes);
    rdblens_error error = { 0 };
    cr_assert_null(
        input_open_memory(filtered("gzip | gzip | gzip | gzip | gzip | gzip", bytes), &error));
    cr_assert_eq(error.code, RDBLENS_ERR_LIMIT);
}
