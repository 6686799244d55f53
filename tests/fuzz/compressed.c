/* A gzip or zstd file. No codec uses more bytes than there are, and ISA-L agrees with zlib. */
#include <stdlib.h>

#include "fuzz.h"
#include "input/decoder.h"

enum { MOST_BYTES = 3 * CODEC_STEP_BYTES };

struct answer {
    size_t len;
    rdblens_error error;
};

static struct answer decode(const struct codec *codec, struct slice stored, uint8_t *room)
{
    struct byte_reader *from = calloc(1, sizeof *from);
    REQUIRE(from);
    byte_reader_start_memory(from, stored);
    struct decoder *d = decoder_open(codec, from);
    REQUIRE(d);
    struct answer a = { 0 };
    a.len = decoder_read(d, room, MOST_BYTES, &a.error);
    REQUIRE(from->used_bytes <= stored.len);
    if (a.error.code != RDBLENS_OK) {
        require_explained(&a.error);
        REQUIRE(a.error.offset == a.len);
    }
    decoder_close(d);
    free(from);
    return a;
}

static void decode_gzip(struct slice stored)
{
    static uint8_t rooms[2][MOST_BYTES];
    struct answer zlib = decode(&codec_zlib, stored, rooms[0]);
#if HAVE_ISAL
    struct answer isal = decode(&codec_isal, stored, rooms[1]);
    /* zlib is the stricter about code tables, so either may stop first. */
    REQUIRE(memcmp(rooms[0], rooms[1], min_u64(zlib.len, isal.len)) == 0);
    if (zlib.error.code == RDBLENS_OK && zlib.len < MOST_BYTES)
        REQUIRE(isal.error.code == RDBLENS_OK && isal.len == zlib.len);
    if (strstr(zlib.error.what, "too far back") || strstr(zlib.error.what, " code"))
        REQUIRE(strstr(zlib.error.what, "lengths set") || isal.len <= zlib.len);
#else
    (void)zlib;
#endif
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice stored = { data, size };
    if (size > 0 && codec_may_start_gzip(stored))
        decode_gzip(stored);
#if HAVE_ZSTD
    static uint8_t room[MOST_BYTES];
    if (size > 0 && codec_may_start_zstd(stored))
        (void)decode(&codec_zstd, stored, room);
#endif
    return 0;
}
