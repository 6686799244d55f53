/* A module's value. The first byte chooses its type and the second its version. If the third is
 * 's', the rest is the value's one string, as for JSON; else it is the tagged fields.
 *
 * The price must not depend on where batches end, and whatever jansson reads must be priced. */
#include <jansson.h>
#include <stdlib.h>

#include "fuzz.h"
#include "model/modules/json_text.h"
#include "rdb/framer.h"

enum { HEAD_BYTES = 3, LARGE_BATCH = 2048, CUT_ONE_IN = 8, VERSION_JSON_TEXT = 3 };

struct outcome {
    struct module_value value;
    struct module_shares shares;
    bool is_whole, is_priced;
};

static void add_length(struct buffer *dump, uint64_t length)
{
    uint8_t bytes[9] = { 0x81 };
    store_be(bytes + 1, length, 8);
    buffer_add(dump, bytes, sizeof bytes);
}

static void add_id(struct buffer *dump, const char *name, unsigned version)
{
    static const char letters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    uint64_t id = 0;
    for (; *name; name++)
        id = id << 6 | (uint64_t)(strchr(letters, *name) - letters);
    add_length(dump, id << 10 | version);
}

/* Two models of one family, as a report has. */
static const struct model *models_for(size_t choice)
{
    static const char *const names[] = { "redis-7.4", "redis-8.8",  "redis-8.2",
                                         "redis-8.6", "valkey-8.0", "valkey-9.1" };
    static struct model models[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names) && !models[i].layout; i++)
        model_init(&models[i], &(struct model_options){ .as = layout_named(names[i]) },
                   &(struct rdb_metadata){ .version = 12 }, NULL);
    return &models[choice % 3 * 2];
}

static void finish(struct module_meter *meter, const struct record *record,
                   const struct model *model, struct outcome *got)
{
    struct module_totals *part = NULL;
    struct module_totals *all = NULL;
    const struct module_value *value = module_meter_finish(meter, record);
    REQUIRE(value && module_totals_add(&part, meter) && module_totals_merge(&all, part));
    REQUIRE(module_totals_shared(all, model, &got->shares));
    got->value = *value;
    got->is_whole = true;
    got->is_priced = module_totals_doubts(all, model).unpriced.keys == 0;
    module_totals_free(part);
    module_totals_free(all);
}

/* Reads the dump's first key. */
static struct outcome price(struct slice dump, const struct model *models, size_t batch_bytes)
{
    struct outcome got = { 0 };
    struct input *input = fuzz_input(dump);
    struct framer *framer =
        framer_new(input, (struct framer_options){ .batch_bytes = batch_bytes });
    struct batch batch = { 0 };
    struct module_meter *meter = NULL;
    rdblens_error error = { 0 };
    REQUIRE(framer);
    while (!got.is_whole && !batch.is_last) {
        framer_next(framer, &batch);
        if (batch.record_count == 0)
            continue;
        const struct record *record = batch.records;
        struct item_source source = batch_source(&batch, &error);
        if (!module_meter_feed(&meter, models, 2, batch.items + record->starts,
                               record->item_count - record->starts, &source)) {
            require_explained(&error);
            break;
        }
        if (record->ends)
            finish(meter, record, models, &got);
    }
    module_meter_free(meter);
    batch_free(&batch);
    framer_free(framer);
    input_close(input);
    return got;
}

static bool is_plain_json(struct slice text)
{
    if (text.len >= JSON_WORD_LIMIT || memchr(text.data, 0, text.len))
        return false;
    json_t *document = json_loadb((const char *)text.data, text.len, JSON_DECODE_ANY, NULL);
    bool is_json = document != NULL;
    json_decref(document);
    return is_json;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < HEAD_BYTES)
        return 0;
    const struct module_type *type = module_types[(data[0] & 15) % MODULE_TYPE_COUNT];
    unsigned version = data[1] & 15;
    bool is_string = data[2] == 's';
    struct slice rest = { data + HEAD_BYTES, size - HEAD_BYTES };
    struct buffer dump = { 0 };
    buffer_add_text(&dump, "REDIS0012\x07\x01k");
    add_id(&dump, type->name, version);
    if (is_string) {
        buffer_add_byte(&dump, 5);
        add_length(&dump, rest.len);
    }
    buffer_add(&dump, rest.data, rest.len);
    buffer_add(&dump, "\0\xff\0\0\0\0\0\0\0", 10);

    const struct model *models = models_for(data[0] >> 4);
    struct outcome whole = price(buffer_slice(&dump), models, LARGE_BATCH);
    struct outcome cut = fuzz_is_chosen((struct slice){ data, size }, CUT_ONE_IN)
                             ? price(buffer_slice(&dump), models, 24 + (size_t)(data[1] >> 4))
                             : whole;
    REQUIRE(whole.is_whole == cut.is_whole && whole.is_priced == cut.is_priced);
    REQUIRE(whole.value.length == cut.value.length);
    REQUIRE(whole.shares.json_strings_bytes == cut.shares.json_strings_bytes);
    REQUIRE(whole.shares.label_index_bytes == cut.shares.label_index_bytes);
    for (size_t i = 0; i < MODULE_MODELS; i++) {
        REQUIRE(whole.value.costs[i].bytes == cut.value.costs[i].bytes);
        REQUIRE(whole.value.costs[i].usage == cut.value.costs[i].usage);
        REQUIRE(whole.value.costs[i].bytes < (uint64_t)1 << 40);
    }
    if (type == &json_value_type && version == VERSION_JSON_TEXT && is_string && !whole.is_priced)
        REQUIRE(!is_plain_json(rest));
    buffer_free(&dump);
    return 0;
}
