#include <criterion/criterion.h>
#include <stdio.h>

#include "scan/scan.h"
#include "support/dump.h"
#include "support/random.h"

enum { KEYS = 1500, HOLE_BYTES = 4096, SECOND_DB_FROM = 1000 };

#define EXPIRY UINT64_C(2000000000000)

struct found_key {
    uint64_t offset, db;
    bool expires;
};

struct sample_dump {
    struct buffer bytes;
    struct found_key keys[KEYS];
    size_t starts[KEYS + 1]; /* with the expiry */
};

/* Strings, tables, and hashes whose fields read as string keys; a third of them expire. */
static void add_value(struct buffer *b, const char *name, uint64_t *seed)
{
    uint64_t kind = random_below(seed, 40);
    dump_key(b, kind == 0 ? 24 : kind < 8 ? 4 : 0, name);
    if (kind >= 8) {
        dump_filled(b, 1 + random_below(seed, 200));
        return;
    }
    uint64_t fields = kind == 0 ? 300 : 10;
    if (kind == 0)
        dump_le(b, EXPIRY, 8);
    dump_length(b, fields);
    for (uint64_t i = 0; i < fields; i++) {
        char field[16];
        (void)snprintf(field, sizeof field, "field-%u", (unsigned)i);
        if (kind == 0)
            dump_length(b, i == 0);
        dump_text(b, field);
        dump_text(b, "some text");
    }
}

static struct sample_dump *sample_dump(void)
{
    static struct sample_dump d;
    uint64_t seed = 1;
    d.bytes = dump_start("REDIS0012", "7.4.7");
    for (unsigned i = 0; i < KEYS; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "user:%u", i);
        if (i == SECOND_DB_FROM)
            dump_hex(&d.bytes, "fe03 fb0000");
        d.starts[i] = d.bytes.len;
        if (i % 3 == 0) {
            dump_hex(&d.bytes, "fc");
            dump_le(&d.bytes, EXPIRY, 8);
        }
        d.keys[i] = (struct found_key){ d.bytes.len, i < SECOND_DB_FROM ? 0 : 3, i % 3 == 0 };
        add_value(&d.bytes, name, &seed);
    }
    d.starts[KEYS] = d.bytes.len;
    dump_end(&d.bytes);
    return &d;
}

static bool note_key(struct part *part, const struct key *key)
{
    struct found_key found = { key->record->offset, key->record->db, key->record->expires };
    buffer_add(&part->out, &found, sizeof found);
    return true;
}

static bool collect(void *keys, struct slice bytes, rdblens_error *error)
{
    (void)error;
    buffer_add(keys, bytes.data, bytes.len);
    return true;
}

struct salvaged {
    struct buffer keys;
    size_t key_count, skip_count;
    struct skip first;
    rdblens_error error;
};

static struct salvaged salvage(struct slice dump)
{
    struct salvaged result = { 0 };
    struct scan_options options = scan_defaults();
    options.salvage = options.partial = true;
    options.framer.batch_bytes = 3000; /* so that a skip spans batches */
    struct input *input = input_open_memory(dump, NULL);
    struct sink sink = { .key = note_key, .write = collect, .write_context = &result.keys };
    struct scan *scan = scan_new(input, &options, sink);
    scan_run(scan);
    result.error = scan_view(scan)->error;
    result.key_count = result.keys.len / sizeof(struct found_key);
    result.skip_count = scan_view(scan)->skip_count;
    if (result.skip_count > 0)
        result.first = scan_view(scan)->skips[0];
    scan_free(scan);
    input_close(input);
    return result;
}

/* Asserts that each key is a real one that the hole missed. Returns how many of those are lost. */
static size_t count_lost(const struct sample_dump *d, const struct salvaged *s, size_t hole)
{
    const struct found_key *got = (const struct found_key *)s->keys.data;
    size_t selector = d->starts[SECOND_DB_FROM];
    bool lost_selector = hole < selector && hole + HOLE_BYTES + 5 > selector;
    size_t matched = 0;
    size_t lost = 0;
    for (size_t i = 0; i < KEYS; i++) {
        bool is_hit = d->starts[i + 1] > hole && d->starts[i] < hole + HOLE_BYTES;
        if (matched == s->key_count || got[matched].offset != d->keys[i].offset) {
            lost += !is_hit;
            continue;
        }
        if (is_hit || got[matched].expires != d->keys[i].expires ||
            (got[matched].db != d->keys[i].db && !lost_selector))
            cr_assert_fail("hole at %zu: key %zu is wrong", hole, i);
        matched++;
    }
    cr_assert_eq(matched, s->key_count, "hole at %zu: a key was invented", hole);
    return lost;
}

Test(salvage, a_hole_costs_the_keys_in_it_and_one_on_each_side)
{
    const struct sample_dump *d = sample_dump();
    uint64_t seed = 2;
    unsigned unseen = 0;
    for (unsigned trial = 0; trial < 60; trial++) {
        struct buffer damaged = { 0 };
        buffer_add(&damaged, d->bytes.data, d->bytes.len);
        size_t hole = 2000 + (size_t)random_below(&seed, damaged.len - HOLE_BYTES - 2000);
        for (size_t i = 0; i < HOLE_BYTES; i++)
            damaged.data[hole + i] = trial % 2 ? (uint8_t)random_next(&seed) : 0;
        struct salvaged s = salvage(buffer_slice(&damaged));
        if (s.skip_count == 0) { /* A random length may lead to the start of a later record. */
            cr_assert(s.error.code == RDBLENS_ERR_CHECKSUM && ++unseen <= 2, "hole at %zu", hole);
        } else {
            cr_assert(s.error.code && s.skip_count == 1, "hole at %zu: %s", hole, s.error.what);
            cr_assert(s.first.from <= hole && s.first.to >= hole + HOLE_BYTES, "hole at %zu", hole);
            cr_assert_leq(count_lost(d, &s, hole), 2, "hole at %zu", hole);
        }
        buffer_free(&s.keys);
        buffer_free(&damaged);
    }
}

Test(salvage, a_whole_dump_loses_nothing_and_a_cut_one_only_its_last_key)
{
    struct sample_dump *d = sample_dump();
    struct salvaged whole = salvage(buffer_slice(&d->bytes));
    cr_assert(whole.key_count == KEYS && whole.skip_count == 0 && !whole.error.code);

    struct salvaged cut = salvage((struct slice){ d->bytes.data, d->starts[700] + 2 });
    cr_assert(cut.key_count == 700 && cut.error.code == RDBLENS_ERR_TRUNCATED);
    cr_assert(cut.first.from == d->starts[700] && cut.first.to == d->starts[700] + 2);

    d->bytes.data[d->starts[5] - 1] ^= 1;
    struct salvaged flipped = salvage(buffer_slice(&d->bytes));
    cr_assert(flipped.key_count == KEYS && flipped.skip_count == 0);
    cr_assert_eq(flipped.error.code, RDBLENS_ERR_CHECKSUM);
    buffer_free(&whole.keys);
    buffer_free(&cut.keys);
    buffer_free(&flipped.keys);
}
