/* Writes modules' values into dumps, and prices them. */
#ifndef TESTS_MODEL_MODULES_VALUES_H
#define TESTS_MODEL_MODULES_VALUES_H

#include <criterion/criterion.h>
#include <inttypes.h>
#include <stdlib.h>

#include "report/warnings/modules.h"
#include "support/dump.h"

enum { TAG_END, TAG_UNSIGNED = 2, TAG_DOUBLE = 4, TAG_STRING };
enum { WRAPPER = 16 }; /* around every value */

static inline struct buffer start_dump(const char *server)
{
    bool is_valkey = strcmp(server, "valkey") == 0;
    struct buffer dump =
        dump_start(is_valkey ? "VALKEY080" : "REDIS0012", is_valkey ? NULL : server);
    if (is_valkey)
        dump_aux(&dump, "valkey-ver", "9.1.0");
    return dump;
}

static inline void add_module_id(struct buffer *dump, const char *type, unsigned version)
{
    static const char letters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    uint64_t id = 0;
    for (; *type; type++)
        id = id << 6 | (uint64_t)(strchr(letters, *type) - letters);
    dump_length(dump, id << 10 | version);
}

static inline void start_value(struct buffer *dump, const char *type, unsigned version)
{
    dump_key(dump, 7, "k");
    add_module_id(dump, type, version);
}

/* Words: 12 is an integer, 0.5 a double, 'text' a string, s100 a string of 100 bytes, and z100
 * the same as LZF. */
static inline void add_fields(struct buffer *dump, const char *words)
{
    for (const char *at = words; *at; at += strspn(at, " ")) {
        size_t len = strcspn(at, " ");
        if (*at == '\'') {
            dump_length(dump, TAG_STRING);
            dump_string(dump, (struct slice){ (const uint8_t *)at + 1, len - 2 });
        } else if (*at == 's' || *at == 'z') {
            dump_length(dump, TAG_STRING);
            (*at == 's' ? dump_filled : dump_filled_lzf)(dump, strtoul(at + 1, NULL, 10));
        } else if (memchr(at, '.', len)) {
            double real = strtod(at, NULL);
            uint64_t bits;
            memcpy(&bits, &real, sizeof bits);
            dump_length(dump, TAG_DOUBLE);
            dump_le(dump, bits, 8);
        } else {
            dump_length(dump, TAG_UNSIGNED);
            dump_length(dump, strtoull(at, NULL, 0));
        }
        at += len;
    }
}

static inline void add_value(struct buffer *dump, const char *type, unsigned version,
                             const char *words)
{
    start_value(dump, type, version);
    add_fields(dump, words);
    dump_length(dump, TAG_END);
}

static inline void add_json(struct buffer *dump, unsigned version, struct slice document)
{
    start_value(dump, "ReJSON-RL", version);
    dump_length(dump, TAG_STRING);
    dump_string(dump, document);
    dump_length(dump, TAG_END);
}

/* Summed over a dump's values, without their keys. */
struct priced {
    uint64_t bytes, usage, length, estimated_keys;
    struct module_shares shared;
    char warnings[2048]; /* as JSON */
};

static inline void *new_priced(void *context)
{
    (void)context;
    return calloc(1, sizeof(struct priced));
}

static inline bool add_priced_key(struct part *part, const struct key *key)
{
    struct priced *sum = part->state;
    const struct model *model = &part->view->pricing.models[0];
    struct cost entry = key_entry_cost(model, key->name.len, false);
    struct cost object = key_object_cost(model, key->name.len, false);
    sum->bytes += key->bytes - entry.bytes - object.bytes;
    sum->usage += key->memory_usage;
    sum->length += key->length;
    sum->estimated_keys += key->notes >> NOTE_ESTIMATED & 1;
    return true;
}

static inline bool reduce_priced(void *context, void *state, const struct scan_view *view,
                                 rdblens_error *error)
{
    (void)view;
    (void)error;
    struct priced *sum = context;
    struct priced *part = state;
    sum->bytes += part->bytes;
    sum->usage += part->usage;
    sum->length += part->length;
    sum->estimated_keys += part->estimated_keys;
    memset(part, 0, sizeof *part);
    return true;
}

static inline struct priced price_with(struct slice dump, const struct scan_options *options)
{
    struct priced sum = { 0 };
    struct input *input = input_open_memory(dump, NULL);
    struct scan *scan = scan_new(input, options,
                                 (struct sink){ .context = &sum,
                                                .second_model = SECOND_FOR_ADVICE,
                                                .state_new = new_priced,
                                                .state_free = free,
                                                .key = add_priced_key,
                                                .reduce = reduce_priced });
    const struct scan_view *view = scan_view(scan);
    cr_assert(scan_run(scan), "%s", view->error.what);
    cr_assert(module_totals_shared(view->keyspace.modules, &view->pricing.models[0], &sum.shared));
    json_t *warnings = json_array();
    warn_of_modules(&warnings, view);
    json_dumpb(warnings, sum.warnings, sizeof sum.warnings - 1, JSON_COMPACT);
    json_decref(warnings);
    scan_free(scan);
    input_close(input);
    return sum;
}

/* Ends the dump and frees it. The answer must not depend on the threads, or on where batches end.
 */
static inline struct priced price(struct buffer *dump)
{
    dump_end(dump);
    struct scan_options options = scan_defaults();
    options.threads = 1;
    struct priced whole = price_with(buffer_slice(dump), &options);
    options.threads = 3;
    options.framer.batch_bytes = dump->len < 50000 ? 67 : 10007;
    struct priced cut = price_with(buffer_slice(dump), &options);
    cr_assert(memcmp(&whole, &cut, sizeof whole) == 0, "%" PRIu64 " %s, but cut %" PRIu64 " %s",
              whole.bytes, whole.warnings, cut.bytes, cut.warnings);
    buffer_free(dump);
    return whole;
}

static inline struct priced price_value(const char *type, unsigned version, const char *words)
{
    struct buffer dump = start_dump("8.8.0");
    add_value(&dump, type, version, words);
    return price(&dump);
}

static inline void assert_priced(const struct priced *got, uint64_t bytes, const char *what)
{
    cr_expect_str_eq(got->warnings, "[]", "%s: %s", what, got->warnings);
    cr_expect_eq(got->bytes, WRAPPER + bytes, "%s: %" PRIu64 ", not %" PRIu64, what,
                 got->bytes - WRAPPER, bytes);
}

static inline void assert_warned(const struct priced *got, const char *text)
{
    cr_expect(strstr(got->warnings, text), "no \"%s\" in %s", text, got->warnings);
}

static inline void assert_near(uint64_t got, uint64_t want, double percent)
{
    double error = 100 * ((double)got / (double)want - 1);
    cr_expect(error <= percent && -error <= percent, "%" PRIu64 " is %+.2f%% from %" PRIu64, got,
              error, want);
}

#endif
