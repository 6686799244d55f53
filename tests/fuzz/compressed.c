/* A compressed file or an archive. No codec uses more bytes than there are, ISA-L agrees with zlib,
 * and what is taken from an archive is a dump. */
#include <stdio.h>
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
    struct byte_reader *from = malloc(sizeof *from);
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

/* Mutations would seldom get past a tar header's checksum. */
static void mend_tar_checksums(uint8_t *bytes, size_t len)
{
    for (uint8_t *header = bytes; bytes + len - header >= 512; header += 512) {
        if (memcmp(header + 257, "ustar", 5) != 0)
            continue;
        memset(header + 148, ' ', 8);
        unsigned sum = 0;
        for (size_t i = 0; i < 512; i++)
            sum += header[i];
        (void)snprintf((char *)header + 148, 7, "%06o", sum & 0777777);
    }
}

static void read_through_layers(struct slice stored)
{
    static uint8_t room[MOST_BYTES];
    rdblens_error error = { 0 };
    struct input *in = input_open_memory(stored, &error);
    if (in) {
        struct slice start = input_peek(in);
        REQUIRE(!input_metadata(in)->member || sniff_is_dump(start));
        size_t len = input_read(in, room, sizeof room, &error);
        REQUIRE(slice_starts_with((struct slice){ room, len }, start));
        REQUIRE(input_metadata(in)->read_bytes <= stored.len);
        REQUIRE(!error.code || error.offset == len || error.offset == RDBLENS_NO_OFFSET);
    }
    if (!in || error.code)
        require_explained(&error);
    input_close(in);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *copy = fuzz_copy((struct slice){ data, size }, 0);
    struct slice stored = { copy, size };
    if (size > 0) {
        mend_tar_checksums(copy, size);
        if (codec_may_start_gzip(stored))
            decode_gzip(stored);
    }
    read_through_layers(stored);
    free(copy);
    return 0;
}
