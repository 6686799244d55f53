/* Seeded data is saved twice, in unlike encodings. Both dumps must have the same digests, and so
 * must what is exported from them for any server, however the work is cut up. */
#include <criterion/criterion.h>
#include <inttypes.h>

#include "packed/append.h"
#include "rewriting.h"
#include "support/dump.h"
#include "support/random.h"
#include "support/scanning.h"

enum { SEEDS = 150, KEYS = 12, MOST_ELEMENTS = 20, AWKWARD_LEN = 16383 - 5 };

#define FAR_MS UINT64_C(4102444800000)

/* `data` decides the contents, and `form` how they are stored. */
struct maker {
    uint64_t data, form;
    bool is_valkey;
    struct buffer dump, text;
    struct builder blob;
};

/* Unlike any other with another `index`, but for the empty string and runs of one letter, which
 * come only where `index` is 0. */
static struct slice make_text(struct maker *m, uint64_t index)
{
    static const size_t lens[] = { 0, 3, 16, 17, 63, 64, 300, AWKWARD_LEN };
    uint64_t roll = random_next(&m->data);
    m->text.len = 0;
    if (roll % 4 == 0) {
        int64_t high = (int64_t)random_next(&m->data) >> (8 + roll / 4 % 56);
        buffer_printf(&m->text, "%" PRId64, high * 32 + (int64_t)index);
        return buffer_slice(&m->text);
    }
    size_t len = lens[roll / 4 % (roll % 64 == 1 ? COUNT_OF(lens) : COUNT_OF(lens) - 1)];
    len = roll % 61 == 1 ? AWKWARD_LEN : len;
    if (index > 0)
        buffer_printf(&m->text, "%llu\xff", (unsigned long long)index);
    while (m->text.len < len)
        buffer_add_byte(&m->text, 'x');
    return buffer_slice(&m->text);
}

static void add_string(struct maker *m, struct slice text)
{
    if (text.len > 20 && text.data[0] == 'x' && random_below(&m->form, 2))
        dump_filled_lzf(&m->dump, text.len);
    else
        dump_string(&m->dump, text);
}

static void add_number(struct maker *m, int64_t number)
{
    uint8_t room[NUMBER_MAX_LEN];
    builder_add(&m->blob, (struct slice){ room, (size_t)(number_put(room, number) - room) });
}

/* The builder writes the wide backlens of the servers that these dumps name. */
static void end_blob(struct maker *m)
{
    cr_assert(builder_finish(&m->blob));
    dump_string(&m->dump, buffer_slice(&m->blob.bytes));
}

static void start_key(struct maker *m, uint8_t type, size_t key)
{
    char name[NUMBER_MAX_LEN];
    (void)snprintf(name, sizeof name, key % 2 ? "%zu" : "key:%zu", key);
    dump_key(&m->dump, type, name);
}

static void make_list(struct maker *m, size_t key, uint64_t count)
{
    static const uint8_t types[] = { 1, 14, 18 };
    uint8_t type = types[random_below(&m->form, COUNT_OF(types))];
    uint64_t in_node = type == 1 ? 1 : 1 + random_below(&m->form, 5);
    start_key(m, type, key);
    dump_length(&m->dump, (count + in_node - 1) / in_node);
    for (uint64_t done = 0; done < count; done += in_node) {
        if (type == 18)
            dump_length(&m->dump, in_node == 1 ? 1 : 2);
        if (in_node == 1 && type != 14) {
            add_string(m, make_text(m, 0));
            continue;
        }
        builder_start(&m->blob, type == 14 ? CONTAINER_ZIPLIST : CONTAINER_LISTPACK);
        for (uint64_t i = done; i < min_u64(count, done + in_node); i++)
            builder_add(&m->blob, make_text(m, 0));
        end_blob(m);
    }
}

static void add_part(struct maker *m, bool is_packed, struct slice text)
{
    if (is_packed)
        builder_add(&m->blob, text);
    else
        add_string(m, text);
}

static void add_score(struct maker *m, bool is_packed)
{
    static const struct {
        double value;
        const char *text;
    } scores[] = { { 0, "-0" },
                   { -7, "-7" },
                   { 1e300, "1e300" },
                   { 1.1, "1.1000000000000001" },
                   { 0x1p60, "1152921504606846976" },
                   { -__builtin_inf(), "-inf" } };
    size_t i = (size_t)random_below(&m->data, COUNT_OF(scores));
    uint64_t bits = 0;
    memcpy(&bits, &scores[i].value, sizeof bits);
    if (is_packed)
        builder_add(&m->blob, slice_of(scores[i].text));
    else
        dump_le(&m->dump, bits, 8);
}

/* Each element has its own dice, so that the two dumps can have them in opposite orders. */
static void make_table(struct maker *m, size_t key, uint64_t count, enum key_type kind)
{
    static const uint8_t types[TYPE_COUNT][4] = { [TYPE_SET] = { 2, 20, 20, 2 },
                                                  [TYPE_ZSET] = { 5, 12, 17, 5 },
                                                  [TYPE_HASH] = { 4, 13, 16, 22 } };
    size_t form = (size_t)random_below(&m->form, 4);
    uint8_t type = types[kind][form];
    bool is_packed = form == 1 || form == 2;
    bool is_reversed = random_below(&m->form, 2);
    uint64_t seed = random_next(&m->data);
    start_key(m, type, key);
    builder_start(&m->blob, type == 12 || type == 13 ? CONTAINER_ZIPLIST : CONTAINER_LISTPACK);
    if (!is_packed)
        dump_length(&m->dump, count);
    for (uint64_t n = 0; n < count; n++) {
        uint64_t i = is_reversed ? count - 1 - n : n;
        m->data = seed + i * 1000003;
        if (type == 22 && !m->is_valkey)
            dump_length(&m->dump, i % 2 ? FAR_MS : 0);
        add_part(m, is_packed, make_text(m, i));
        if (kind == TYPE_HASH)
            add_part(m, is_packed, make_text(m, 0));
        if (kind == TYPE_ZSET)
            add_score(m, is_packed);
        if (type == 22 && m->is_valkey)
            dump_le(&m->dump, i % 2 ? FAR_MS : UINT64_MAX, 8);
    }
    m->data = ~seed;
    if (is_packed)
        end_blob(m);
}

static void add_raw_id(struct maker *m, uint64_t ms)
{
    dump_le(&m->dump, __builtin_bswap64(ms), 8);
    dump_le(&m->dump, 0, 8);
}

static void add_stream_node(struct maker *m, uint64_t first, uint64_t count)
{
    dump_length(&m->dump, STREAM_ID_BYTES);
    add_raw_id(m, first);
    builder_start(&m->blob, CONTAINER_LISTPACK);
    const int64_t head[] = { (int64_t)count, 0, 1, 77, 0 }; /* the node's one field is "77" */
    for (size_t i = 0; i < COUNT_OF(head); i++)
        add_number(m, head[i]);
    for (uint64_t i = 0; i < count; i++) {
        bool shares_fields = random_below(&m->form, 2);
        const int64_t start[] = { shares_fields ? 2 : 0, (int64_t)i, 0, 1, 77 };
        for (size_t n = 0; n < (shares_fields ? 3 : COUNT_OF(start)); n++)
            add_number(m, start[n]);
        builder_add(&m->blob, make_text(m, 0));
        add_number(m, shares_fields ? 4 : 6);
    }
    end_blob(m);
}

/* Entry i is pending with consumer i % consumers. */
static void add_group(struct maker *m, uint64_t index, uint64_t entries, unsigned revision)
{
    uint64_t consumers = random_below(&m->data, 4);
    uint64_t pending = consumers ? random_below(&m->data, entries + 1) : 0;
    dump_string(&m->dump, make_text(m, index));
    dump_length(&m->dump, pending);
    dump_length(&m->dump, 0);
    if (revision >= 2)
        dump_length(&m->dump, UINT64_MAX);
    dump_length(&m->dump, pending);
    for (uint64_t i = 0; i < pending; i++) {
        add_raw_id(m, i + 1);
        dump_le(&m->dump, random_below(&m->data, FAR_MS), 8);
        dump_length(&m->dump, random_below(&m->data, 20000));
    }
    dump_length(&m->dump, consumers);
    for (uint64_t who = 0; who < consumers; who++) {
        dump_string(&m->dump, make_text(m, who));
        for (unsigned times = revision >= 3 ? 2 : 1; times > 0; times--)
            dump_le(&m->dump, random_below(&m->form, FAR_MS), 8);
        dump_length(&m->dump, (pending + consumers - 1 - who) / consumers);
        for (uint64_t i = who; i < pending; i += consumers)
            add_raw_id(m, i + 1);
    }
    if (revision >= 5)
        dump_length(&m->dump, 0);
}

static void make_stream(struct maker *m, size_t key, uint64_t count)
{
    static const uint8_t types[] = { 15, 19, 21, 26, 27 };
    unsigned revision = 1 + (unsigned)random_below(&m->form, m->is_valkey ? 3 : COUNT_OF(types));
    uint64_t in_node = 1 + random_below(&m->form, 6);
    start_key(m, types[revision - 1], key);
    dump_length(&m->dump, (count + in_node - 1) / in_node);
    for (uint64_t done = 0; done < count; done += in_node)
        add_stream_node(m, done + 1, min_u64(in_node, count - done));
    const uint64_t tail[] = { count, count, 0, count > 0, 0, 0, 0, count };
    for (size_t i = 0; i < (revision >= 2 ? COUNT_OF(tail) : 3); i++)
        dump_length(&m->dump, tail[i]);
    uint64_t groups = random_below(&m->data, 3);
    dump_length(&m->dump, groups);
    for (uint64_t i = 0; i < groups; i++)
        add_group(m, i, count, revision);
    if (revision >= 4)
        dump_hex(&m->dump, "0a 0a 00 00 00");
}

static struct buffer make_dump(uint64_t seed, uint64_t form)
{
    struct maker m = { .data = seed, .form = form };
    m.is_valkey = random_below(&m.form, 2);
    m.dump = dump_start(m.is_valkey ? "VALKEY080" : "REDIS0014", NULL);
    dump_aux(&m.dump, m.is_valkey ? "valkey-ver" : "redis-ver", m.is_valkey ? "9.0.0" : "8.6.0");
    dump_aux(&m.dump, "ctime", "1700000000");
    for (size_t key = 0; key < KEYS; key++) {
        enum key_type type = (enum key_type)random_below(&m.data, TYPE_STREAM + 1);
        uint64_t count = random_below(&m.data, MOST_ELEMENTS);
        if (random_below(&m.data, 5) == 0) {
            buffer_add_byte(&m.dump, 0xfe);
            dump_length(&m.dump, random_below(&m.data, 3));
        }
        if (random_below(&m.data, 3) == 0) {
            buffer_add_byte(&m.dump, 0xfc);
            dump_le(&m.dump, random_below(&m.data, FAR_MS), 8);
        }
        if (type == TYPE_STRING) {
            start_key(&m, 0, key);
            add_string(&m, make_text(&m, 0));
        } else if (type == TYPE_LIST) {
            make_list(&m, key, count + 1);
        } else if (type == TYPE_STREAM) {
            make_stream(&m, key, count);
        } else {
            make_table(&m, key, count + 1, type);
        }
    }
    dump_end(&m.dump);
    buffer_free(&m.text);
    buffer_free(&m.blob.bytes);
    return m.dump;
}

static struct scan_options any_cuts(uint64_t *dice)
{
    static const size_t sizes[] = { 64, 100, 1000, 0 };
    struct scan_options options = scan_defaults();
    options.framer.batch_bytes = sizes[random_below(dice, COUNT_OF(sizes))];
    options.threads = 1 + (random_below(dice, 8) == 0);
    return options;
}

static struct buffer digests_of(struct slice dump, uint64_t *dice, const struct changes *changes,
                                const struct layout *loaded_by)
{
    struct buffer out = { 0 };
    struct scan_options options = any_cuts(dice);
    rdblens_error error = list_digests(&out, dump, &options, changes, loaded_by);
    cr_assert_eq(error.code, RDBLENS_OK, "%s", error.what);
    return out;
}

static void assert_same_and_free(struct buffer got, struct buffer want, uint64_t seed)
{
    cr_assert_gt(want.len, (size_t)KEYS * DIGEST_BYTES);
    cr_assert(slice_equal(buffer_slice(&got), buffer_slice(&want)), "seed %llu",
              (unsigned long long)seed);
    buffer_free(&got);
    buffer_free(&want);
}

static const struct changes no_changes;

Test(rdb_round_trip, a_digest_depends_on_no_encoding)
{
    for (uint64_t seed = 0, dice = 1; seed < SEEDS; seed++) {
        struct buffer a = make_dump(seed, random_next(&dice));
        struct buffer b = make_dump(seed, random_next(&dice));
        assert_same_and_free(digests_of(buffer_slice(&a), &dice, &no_changes, NULL),
                             digests_of(buffer_slice(&b), &dice, &no_changes, NULL), seed);
        buffer_free(&a);
        buffer_free(&b);
    }
}

Test(rdb_round_trip, any_server_gets_the_same_keys_in_forms_that_it_knows)
{
    static const char *const servers[] = { "redis-5.0", "redis-6.2",  "redis-7.0",  "redis-7.4",
                                           "redis-8.8", "valkey-8.0", "valkey-9.1", "none" };
    for (uint64_t seed = 0, dice = 2; seed < SEEDS; seed++) {
        struct buffer dump = make_dump(seed, random_next(&dice));
        struct export_job job = { .repeated = &(struct repeated){ 0 } };
        struct changes *changes = &job.elements.changes;
        *changes = (struct changes){ .prefix = slice_of(random_below(&dice, 2) ? "1" : ""),
                                     .has_db = random_below(&dice, 4) == 0,
                                     .db = 70,
                                     .expiry = (enum expiry_change)random_below(&dice, 3),
                                     .now_ms = 1800000000000 };
        struct scan_options options = any_cuts(&dice);
        options.model.as = layout_named(servers[seed % COUNT_OF(servers)]);
        struct buffer new = { 0 };
        cr_assert_eq(rewrite(&new, buffer_slice(&dump), &options, &job).code, RDBLENS_OK);
        assert_same_and_free(digests_of(buffer_slice(&new), &dice, &no_changes, options.model.as),
                             digests_of(buffer_slice(&dump), &dice, changes, NULL), seed);
        buffer_free(&dump);
        buffer_free(&new);
    }
}

static struct buffer rewritten(struct slice dump, size_t batch_bytes)
{
    struct buffer new = { 0 };
    struct scan_options options = scan_defaults();
    options.framer.batch_bytes = batch_bytes;
    struct export_job job = { .repeated = &(struct repeated){ 0 } };
    cr_assert_eq(rewrite(&new, dump, &options, &job).code, RDBLENS_OK);
    return new;
}

/* Small batches part opcodes from their keys, and add selectors, which a second export removes. */
Test(rdb_round_trip, opcodes_survive_any_seam)
{
    static const char *const names[] = { "good-every-record.rdb", "good-dragonfly.rdb",
                                         "good-keydb.rdb", "good-redis-8.10.rdb" };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct buffer dump = fixture_bytes(names[i]);
        struct buffer want = rewritten(buffer_slice(&dump), 0);
        for (size_t size = 16; size < 100; size++) {
            struct buffer once = rewritten(buffer_slice(&dump), size);
            struct buffer twice = rewritten(buffer_slice(&once), 0);
            cr_assert(slice_equal(buffer_slice(&twice), buffer_slice(&want)),
                      "%s in batches of %zu", names[i], size);
            buffer_free(&once);
            buffer_free(&twice);
        }
        buffer_free(&want);
        buffer_free(&dump);
    }
}
