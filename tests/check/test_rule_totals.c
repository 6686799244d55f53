/* Holds the grouping of keys to the plain way: each rule tried on each key. */
#include <criterion/criterion.h>

#include "check/rule_totals.h"
#include "support/dump.h"
#include "support/random.h"

enum { RULES = 70, KEYS = 4000, TOP = 3 };

struct plain {
    const struct rule *rules;
    uint64_t keys[RULES], bytes[RULES], expiring[RULES];
    uint64_t longest[RULES][TOP];
};

static bool add_plainly(struct part *part, const struct key *key)
{
    struct plain *p = part->context;
    for (size_t i = 0; i < RULES; i++) {
        if (!selection_holds(&p->rules[i].selection, key))
            continue;
        p->keys[i]++;
        p->bytes[i] += key->bytes;
        p->expiring[i] += key->record->expires;
        uint64_t length = key->length;
        for (size_t at = 0; at < TOP; at++) {
            uint64_t held = p->longest[i][at];
            p->longest[i][at] = max_u64(held, length);
            length = min_u64(held, length);
        }
    }
    return true;
}

static struct slice random_text(uint64_t *r, char *room, const char *alphabet, size_t most)
{
    size_t len = random_below(r, most + 1);
    for (size_t i = 0; i < len; i++)
        room[i] = alphabet[random_below(r, strlen(alphabet))];
    room[len] = 0;
    return slice_of(room);
}

static struct buffer random_dump(uint64_t *r, const char *alphabet, size_t name_len)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (size_t i = 0; i < KEYS; i++) {
        char name[64];
        bool is_set = random_below(r, 3) == 0;
        if (i % 1000 == 0)
            buffer_add(&dump, (uint8_t[]){ 0xfe, (uint8_t)(i / 1000 % 3) }, 2);
        if (random_below(r, 2))
            dump_hex(&dump, "fc 00 00 00 00 00 02 00 00");
        random_text(r, name, alphabet, name_len);
        dump_key(&dump, is_set ? 2 : 0, name);
        if (is_set)
            dump_length(&dump, 1);
        dump_filled(&dump, 1 + random_below(r, 300));
    }
    dump_end(&dump);
    return dump;
}

static void scan_into(struct slice dump, struct sink sink, unsigned threads, size_t batch_bytes)
{
    rdblens_error error = { 0 };
    struct scan_options options = scan_defaults();
    options.threads = threads;
    options.framer.batch_bytes = batch_bytes;
    struct input *in = input_open_memory(dump, &error);
    struct scan *scan = scan_new(in, &options, sink);
    cr_assert(scan_run(scan), "%s", scan_view(scan)->error.what);
    scan_free(scan);
    input_close(in);
}

/* Returns how many of the rules select some keys and not all. */
static size_t assert_agrees(struct slice dump, const struct rule *rules, size_t batch_bytes)
{
    struct plain plain = { .rules = rules };
    struct rule_totals rule_totals;
    size_t telling = 0;
    cr_assert(rule_totals_init(&rule_totals, rules, RULES, TOP));
    scan_into(dump, (struct sink){ .context = &plain, .key = add_plainly }, 1, 1 << 20);
    scan_into(dump, rule_totals_sink(&rule_totals), 3, batch_bytes);
    cr_assert_eq(rule_totals.all.keys, KEYS);
    for (size_t i = 0; i < RULES; i++) {
        const struct amounts *got = &rule_totals.of_rule[i].amounts;
        struct top *worst = &rule_totals.of_rule[i].worst[RANK_LENGTH];
        cr_assert_eq(got->keys, plain.keys[i], "rule %zu", i);
        cr_assert_eq(got->bytes, plain.bytes[i]);
        cr_assert_eq(got->expiring_keys, plain.expiring[i]);
        cr_assert_eq(got->key_length, plain.longest[i][0]);
        cr_assert_eq(top_count(worst), min_u64(got->keys, TOP));
        top_sort(worst);
        for (size_t at = 0; at < top_count(worst); at++)
            cr_assert_eq(top_at(worst, at)->rank, plain.longest[i][at]);
        telling += got->keys > 0 && got->keys < KEYS;
    }
    rule_totals_free(&rule_totals);
    return telling;
}

Test(rule_totals, agrees_with_trying_each_rule_on_each_key)
{
    uint64_t r = 5;
    struct buffer dump = random_dump(&r, "aab-]*\\\xff", 5);
    size_t telling = 0;
    for (size_t round = 0; round < 10; round++) {
        struct rule rules[RULES] = { 0 };
        char texts[RULES][4][8];
        struct slice excludes[RULES][2];
        for (size_t i = 0; i < RULES; i++) {
            rules[i].limits[MEASURE_KEY_LENGTH].is_set = true;
            rules[i].selection = (struct selection){
                .has_db = round % 2 && random_below(&r, 4) == 0,
                .db = random_below(&r, 3),
                .has_type = random_below(&r, 4) == 0,
                .type = random_below(&r, 2) ? TYPE_SET : TYPE_STRING,
                .prefix = random_text(&r, texts[i][0], "ab**\\", i % 5),
                .match = random_text(&r, texts[i][1], "aab****?[[]]^-\\", i % 4 ? 7 : 0),
                .excludes = excludes[i],
                .exclude_count = round < 5 ? 0 : random_below(&r, 3),
            };
            for (size_t x = 0; x < 2; x++)
                excludes[i][x] = random_text(&r, texts[i][2 + x], "ab**?", 4);
        }
        telling += assert_agrees(buffer_slice(&dump), rules, round == 0 ? 64 : 16384);
    }
    cr_assert_gt(telling, 250);
    buffer_free(&dump);
}

/* "The 16th byte from the end is an a" takes 65,536 states. */
Test(rule_totals, stays_exact_when_it_runs_out_of_classes)
{
    uint64_t r = 6;
    struct buffer dump = random_dump(&r, "ab", 40);
    struct rule rules[RULES] = { 0 };
    static const char glob[] = "*a???????????????";
    for (size_t i = 0; i < RULES; i++) {
        rules[i].limits[MEASURE_KEY_LENGTH].is_set = true;
        rules[i].selection.match =
            i == 7 ? slice_of("*abba*") : (struct slice){ (const uint8_t *)glob, 2 + i % 16 };
    }
    cr_assert_eq(assert_agrees(buffer_slice(&dump), rules, 16384), RULES);
    buffer_free(&dump);
}

Test(rule_totals, takes_more_inner_words_than_it_has_bits)
{
    uint64_t r = 7;
    struct buffer dump = random_dump(&r, "0123456789", 12);
    struct rule rules[RULES] = { 0 };
    uint8_t globs[RULES][4];
    for (size_t i = 0; i < RULES; i++) {
        memcpy(globs[i], (uint8_t[]){ '*', (uint8_t)('0' + i / 10), (uint8_t)('0' + i % 10), '*' },
               4);
        rules[i].limits[MEASURE_KEY_LENGTH].is_set = true;
        rules[i].selection.match = (struct slice){ globs[i], 4 };
    }
    cr_assert_eq(assert_agrees(buffer_slice(&dump), rules, 16384), RULES);
    buffer_free(&dump);
}
