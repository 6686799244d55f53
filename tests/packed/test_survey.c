/* Holds survey_container, however it is tuned, against a plain walk and plain sums. */
#include "packed/survey.h"
#include "random_blob.h"

enum { MAX_ENTRIES = 66000 };
#define SOUND RDBLENS_NO_OFFSET

static rdblens_entry written[MAX_ENTRIES];

static bool is_string(const rdblens_entry *e)
{
    return rdblens_entry_encoding_name(e->encoding)[0] == 's';
}

static size_t plain_listpack_size(const rdblens_entry *e)
{
    if (is_string(e)) {
        size_t len = e->payload_bytes;
        len += 1 + (len >= 64) + 3 * (size_t)(len >= 4096);
        return len + 1 + (len > 127) + (len >= 16383) + (len >= 2097151);
    }
    static const struct {
        int64_t least, most;
        size_t size;
    } ranges[] = {
        { 0, 127, 2 },
        { -4096, 4095, 3 },
        { -32768, 32767, 4 },
        { -8388608, 8388607, 5 },
        { INT32_MIN, INT32_MAX, 6 },
    };
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (e->integer >= ranges[i].least && e->integer <= ranges[i].most)
            return ranges[i].size;
    return 10;
}

static void plain_count(struct survey *s, bool ziplist, const rdblens_entry *e)
{
    char digits[24];
    size_t len = is_string(e) ? e->payload_bytes
                              : (size_t)snprintf(digits, sizeof digits, "%" PRId64, e->integer);
    size_t side = s->entries % 2;
    s->entries++;
    s->by_encoding[e->encoding]++;
    s->payload_bytes += (uint32_t)e->payload_bytes;
    s->text_bytes[side] += len;
    if (len > s->longest[side])
        s->longest[side] = (uint32_t)len;
    s->listpack_bytes += ziplist ? plain_listpack_size(e) : e->size;
    if (!ziplist)
        return;
    s->wide_prevlens += e->link_bytes == 5;
    s->needlessly_wide_prevlens += e->link_bytes == 5 && e->prevlen < 254;
    s->cascade_links += e->link_bytes == 1 && e->size >= 250 && e->size <= 253;
}

/* Returns the offset of the first fault, or SOUND. */
static uint64_t plain_survey(bool ziplist, struct slice blob, struct survey *s)
{
    size_t header = ziplist ? 10 : 6;
    *s = (struct survey){ .bytes = (uint32_t)blob.len, .listpack_bytes = 7 };
    if (blob.len <= header || load_le32(blob.data) != blob.len)
        return 0;
    rdblens_entry e = { .offset = header };
    for (size_t at = header; at < blob.len - 1; at += e.size) {
        size_t before = e.size;
        if ((ziplist ? ziplist_decode : listpack_decode)(blob, at, &e) ||
            (ziplist && e.prevlen != before))
            return at;
        plain_count(s, ziplist, &e);
    }
    if (ziplist && load_le32(blob.data + 4) != e.offset)
        return 4;
    if (blob.data[blob.len - 1] != 0xff)
        return blob.len - 1;
    size_t stated = load_le16(blob.data + header - 2);
    return stated == 65535 || stated == s->entries ? SOUND : header - 2;
}

static void require_same_survey(const struct survey *got, const struct survey *want)
{
    REQUIRE(got->bytes == want->bytes);
    REQUIRE(got->entries == want->entries);
    REQUIRE(got->payload_bytes == want->payload_bytes);
    for (size_t i = 0; i < ENTRY_ENCODING_COUNT; i++)
        REQUIRE(got->by_encoding[i] == want->by_encoding[i]);
    REQUIRE(got->wide_prevlens == want->wide_prevlens);
    REQUIRE(got->needlessly_wide_prevlens == want->needlessly_wide_prevlens);
    REQUIRE(got->cascade_links == want->cascade_links);
    for (size_t side = 0; side < 2; side++) {
        REQUIRE(got->longest[side] == want->longest[side]);
        REQUIRE(got->text_bytes[side] == want->text_bytes[side]);
    }
    REQUIRE(got->listpack_bytes == want->listpack_bytes);
}

static enum container container_of(bool ziplist)
{
    return ziplist ? CONTAINER_ZIPLIST : CONTAINER_LISTPACK;
}

/* Returns whether the blob is sound. */
static bool require_same_result(bool ziplist, struct blob blob)
{
    struct slice bytes = { blob.data, blob.len };
    struct survey want;
    struct survey got;
    rdblens_error error = { 0 };
    memset(&got, 0xa5, sizeof got);
    uint64_t fault = plain_survey(ziplist, bytes, &want);
    bool sound = survey_container(container_of(ziplist), bytes, &got, &error);
    REQUIRE(sound == (fault == SOUND));
    REQUIRE(error.code == (sound ? RDBLENS_OK : RDBLENS_ERR_CORRUPT));
    if (sound)
        require_same_survey(&got, &want);
    else
        REQUIRE(error.offset == fault);
    return sound;
}

static void require_decoded_as_written(bool ziplist, struct blob blob, const rdblens_entry *want)
{
    rdblens_entry e;
    REQUIRE(!container_decode(container_of(ziplist), (struct slice){ blob.data, blob.len },
                              want->offset, &e));
    REQUIRE(e.size == want->size && e.payload_bytes == want->payload_bytes);
    REQUIRE(e.link_bytes == want->link_bytes && e.prevlen == want->prevlen);
    REQUIRE(e.encoding == want->encoding && e.encoding_bytes == want->encoding_bytes);
    REQUIRE(e.integer == want->integer && (e.text != NULL) == is_string(want));
}

/* Mostly short; some overflow a counter of 8 bits, and the first few one of 16. */
static size_t count_for_round(uint64_t *seed, int round)
{
    if (round < 4)
        return MAX_ENTRIES;
    return random_below(seed, round % 50 < 2 ? 3000 : 24);
}

Test(survey, counts_what_was_written)
{
    uint64_t seed = 1;
    struct survey all = { 0 };
    for (int round = 0; round < 4000; round++) {
        bool ziplist = round % 2;
        size_t count = count_for_round(&seed, round);
        struct blob blob = random_blob(&seed, ziplist, written, count);
        struct survey want = { .bytes = (uint32_t)blob.len, .listpack_bytes = 7 };
        struct survey got;
        for (size_t i = 0; i < count; i++) {
            require_decoded_as_written(ziplist, blob, &written[i]);
            plain_count(&want, ziplist, &written[i]);
            plain_count(&all, ziplist, &written[i]);
        }
        memset(&got, 0xa5, sizeof got);
        REQUIRE(survey_container(container_of(ziplist), (struct slice){ blob.data, blob.len }, &got,
                                 NULL));
        require_same_survey(&got, &want);
        free(blob.data);
    }
    for (size_t i = 0; i < ENTRY_ENCODING_COUNT; i++)
        cr_expect_gt(all.by_encoding[i], 1000);
    cr_expect_gt(all.cascade_links, 100);
    cr_expect_gt(all.needlessly_wide_prevlens, 100);
    cr_expect_gt(all.wide_prevlens, all.needlessly_wide_prevlens + 100);
}

/* Aims at the first and last bytes of an entry, since damage to a payload changes nothing. */
static size_t random_spot(uint64_t *seed, size_t count, size_t len)
{
    if (count == 0 || random_below(seed, 4) == 0)
        return random_below(seed, len);
    size_t start = written[random_below(seed, count)].offset;
    return (start - 3 + random_below(seed, 10)) % len;
}

static uint8_t random_change(uint64_t *seed, uint8_t byte)
{
    static const uint8_t marks[] = { 0x00, 0x3f, 0x40, 0x7f, 0x80, 0xc0,
                                     0xe0, 0xf0, 0xf4, 0xfe, 0xff };
    switch (random_below(seed, 4)) {
    case 0:
        return marks[random_below(seed, COUNT_OF(marks))];
    case 1:
        return (uint8_t)(byte ^ 1U << random_below(seed, 8));
    case 2:
        return (uint8_t)(byte + (random_below(seed, 2) ? 1 : -1));
    default:
        return (uint8_t)random_next(seed);
    }
}

/* The first `len` bytes, with a size and an end mark that fit, so that the walk meets the cut. */
static struct blob cut_short(struct blob whole, size_t len)
{
    struct blob cut = blob_copy(whole.data, len);
    if (len > 4) {
        store_le(cut.data, len, 4);
        cut.data[len - 1] = 0xff;
    }
    return cut;
}

Test(survey, judges_random_damage_as_a_plain_walk_does)
{
    uint64_t seed = 2;
    size_t outcomes[2] = { 0 };
    for (int round = 0; round < 3000; round++) {
        bool ziplist = round % 2;
        size_t count = random_below(&seed, round % 50 < 2 ? 400 : 16);
        struct blob whole = random_blob(&seed, ziplist, written, count);
        for (int trial = 0; trial < 30; trial++) {
            size_t len = trial % 5 ? whole.len : 1 + random_spot(&seed, count, whole.len);
            struct blob blob = cut_short(whole, len);
            for (int changes = trial % 3 + (len == whole.len); changes > 0; changes--) {
                uint8_t *byte = &blob.data[random_spot(&seed, count, len)];
                *byte = random_change(&seed, *byte);
            }
            outcomes[require_same_result(ziplist, blob)]++;
            free(blob.data);
        }
        free(whole.data);
    }
    cr_expect_gt(outcomes[false], 50000);
    cr_expect_gt(outcomes[true], 5000);
}

Test(survey, judges_every_value_of_every_byte_and_every_cut)
{
    uint64_t seed = 3;
    for (int blobs = 0; blobs < 24;) {
        bool ziplist = blobs % 2;
        struct blob blob = random_blob(&seed, ziplist, written, 1 + (size_t)blobs / 2);
        bool small = blob.len <= 120;
        for (size_t at = 0; small && at < blob.len; at++) {
            struct blob cut = cut_short(blob, at);
            require_same_result(ziplist, cut);
            free(cut.data);
            for (int step = 1; step <= 256; step++) {
                blob.data[at]++;
                REQUIRE(require_same_result(ziplist, blob) || step < 256);
            }
        }
        blobs += small;
        free(blob.data);
    }
}
