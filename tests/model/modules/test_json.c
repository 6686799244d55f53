/* The sums are of jemalloc's size classes, worked out from each module's source. */
#include "values.h"

static struct priced price_text(const char *server, struct slice text)
{
    struct buffer dump = start_dump(server);
    add_json(&dump, 3, text);
    return price(&dump);
}

Test(module_json, each_layout_prices_the_same_text)
{
    static const char *const servers[] = { "7.4.7", "8.2.0", "8.6.0", "valkey" };
    static const uint64_t roots[] = { 8, 8, 8, 24 };
    static const struct {
        const char *text;
        uint64_t bytes[4];
    } cases[] = {
        { "null", { 0 } },
        { " true ", { 0 } },
        { "\"\"", { 0 } },
        { "{}", { 0 } },
        { "[ ]", { 0 } },
        { "383", { 0 } },
        { "-128", { 0 } },
        { "384", { 8, 0, 0, 0 } },
        { "-8388608", { 8, 0, 0, 0 } },
        { "8388608", { 16, 0, 0, 0 } },
        { "1152921504606846976", { 16, 8, 8, 0 } },
        { "18446744073709551615", { 16, 8, 8, 0 } },
        { "18446744073709551616", { 16, 8, 8, 24 } },
        { "-9223372036854775809", { 16, 8, 8, 24 } },
        { "1.5", { 16, 8, 8, 0 } },
        { "-0.123456789e-10", { 16, 8, 8, 24 } },
        { "[null,false,{},[],null]", { 80, 80, 80, 80 } },
        /* From 8.4 numbers lie bare: i8, i16 after a copy of 5, f16, f32, f64, and mixed. */
        { "[1,2,3,4,5]", { 80, 80, 16, 80 } },
        { "[1,2,3,4,5,300]", { 80, 80, 32, 96 } },
        { "[200,-1]", { 48, 48, 16, 32 } },
        { "[0.5,0.25,1e3]", { 48 + 48, 48 + 24, 16, 48 } },
        { "[0.10000000149011612]", { 48 + 16, 48 + 8, 24, 16 + 24 } },
        { "[0.1]", { 48 + 16, 48 + 8, 40, 16 } },
        { "[0.1,1]", { 48 + 16, 48 + 8, 40 + 8, 32 } },
        { "{\"a\":1,\"b\":{\"a\":\"thirteen bytes\"}}", { 256, 256, 256, 48 + 24 + 16 } },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (size_t k = 0; k < COUNT_OF(servers); k++) {
            struct priced got = price_text(servers[k], slice_of(cases[i].text));
            assert_priced(&got, roots[k] + cases[i].bytes[k], cases[i].text);
        }
    }
}

Test(module_json, a_wide_object_of_valkey_is_a_hash_table)
{
    struct buffer text = { 0 };
    for (int i = 0; i < 65; i++)
        buffer_printf(&text, "%c\"%d\":0", i ? ',' : '{', i);
    buffer_add_byte(&text, '}');
    struct priced got = price_text("valkey", buffer_slice(&text));
    assert_priced(&got, 24 + 2560, "77 slots of 32");
    cr_expect_eq(got.shared.json_strings_bytes, UINT64_C(65) * 16);
    buffer_free(&text);
}

Test(module_json, a_string_is_pooled_once_however_it_is_spelled)
{
    static const struct {
        const char *server;
        uint64_t bytes;
    } cases[] = { { "7.4.7", 24 + 32 + 56 }, { "8.6.0", 24 + 56 }, { "valkey", 16 } };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer dump = start_dump(cases[i].server);
        add_json(&dump, 3, slice_of("{\"id\":\"caf\xc3\xa9 \xe2\x82\xac\\n/\"}"));
        add_json(&dump, 3, slice_of("{\"i\\u0064\":\"caf\\u00E9 \\u20ac\\u000a\\/\"}"));
        cr_expect_eq(price(&dump).shared.json_strings_bytes, cases[i].bytes, "%s", cases[i].server);
    }
}

Test(module_json, cbor_reserves_what_it_announces)
{
    static const struct {
        const char *hex;
        uint64_t bytes, pool;
    } cases[] = {
        { "f6", 0, 0 },
        { "1b 0fffffffffffffff", 0, 0 },
        { "3b 1000000000000000", 8, 0 },
        { "f9 3e00", 8, 0 },
        { "67 'seventh'", 0, 0 },
        { "68 'an eight'", 0, 16 + 56 },
        { "a1 61 'a' a0", 40, 0 },
        { "a2 61 'a' 1901f4 61 'b' d848 43 010203", 64 + 16, 0 },
        { "d856 50 0000000000000000 0000000000000000", 24, 0 },
        { "da00010000 42 0000", 16, 0 },
        { "d840 40", 0, 0 },
        { "83 f4 80 fb 3fb999999999999a", 32 + 8, 0 },
        /* It starts as an array of i8, and is copied when the string comes. */
        { "82 01 60", 40, 0 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer cbor = { 0 };
        struct buffer dump = start_dump("8.8.0");
        dump_hex(&cbor, cases[i].hex);
        add_json(&dump, 4, buffer_slice(&cbor));
        struct priced got = price(&dump);
        assert_priced(&got, 8 + cases[i].bytes, cases[i].hex);
        cr_expect_eq(got.shared.json_strings_bytes, cases[i].pool, "%s", cases[i].hex);
        buffer_free(&cbor);
    }
}

Test(module_json, older_versions_load_as_the_text_would)
{
    static const struct {
        unsigned version;
        const char *fields;
    } cases[] = {
        { 0, "32 1 128 'a' 64 5 1 2 'a' 4 0.5 8 70000 16 '1'" },
        { 2, "'{\"a\":[null,\"a\",0.5,70000,true]}' 0" },
        { 2, "'{\"a\":[null,\"a\",0.5,70000,true]}' 1 'index' 'field'" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer dump = start_dump("7.4.7");
        add_value(&dump, "ReJSON-RL", cases[i].version, cases[i].fields);
        struct priced got = price(&dump);
        assert_priced(&got, 8 + 128 + 80 + 16 + 8, cases[i].fields);
        cr_expect_eq(got.shared.json_strings_bytes, 24 + 56);
    }
}

Test(module_json, anything_else_is_warned_of_and_pools_nothing)
{
    static const char *const cases[][2] = {
        { "", "" },
        { "'[1,]'", "81" },
        { "'[1 2]'", "01 01" },
        { "'{\"name\"}'", "a1 61 'a'" },
        { "'{\"name\":}'", "a1 01 01" },
        { "'{1:2}'", "41 00" },
        { "'[\"a long one\"}'", "d840 01" },
        { "'1,2'", "d845 41 00" },
        { "'\"open'", "6a 'cut short'" },
        { "'\"\\x\"'", "c1 41 00" },
        { "'\"\\u12g4\"'", "9f ff" },
        { "'nul'", "f7" },
        { "'1.'", "19 01" },
        { "'-'", "3b ffffffffffffffff" },
        { "'1e+'", "d840" },
        { "']'", "9b ffffffffffffffff" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (unsigned version = 3; version <= 4; version++) {
            struct buffer document = { 0 };
            struct buffer dump = start_dump("7.4.7");
            dump_hex(&document, cases[i][version - 3]);
            add_json(&dump, version, buffer_slice(&document));
            struct priced got = price(&dump);
            cr_expect(strstr(got.warnings, "not laid out"), "%s", cases[i][version - 3]);
            cr_expect_eq(got.bytes, 12 + document.len);
            cr_expect_eq(got.shared.json_strings_bytes, 0);
            buffer_free(&document);
        }
    }
}

Test(module_json, nesting_has_a_limit)
{
    for (size_t depth = 512; depth <= 513; depth++) {
        uint8_t text[2 * 513];
        memset(text, '[', depth);
        memset(text + depth, ']', depth);
        struct priced got = price_text("7.4.7", (struct slice){ text, 2 * depth });
        if (depth == 512)
            assert_priced(&got, 8 + 511 * 48, "512 deep");
        else
            assert_warned(&got, "nested too deeply");
    }
}

static void add_lzf_literals(struct buffer *lzf, struct slice bytes)
{
    for (size_t at = 0; at < bytes.len; at += 32) {
        size_t count = (size_t)min_u64(32, bytes.len - at);
        buffer_add_byte(lzf, (uint8_t)(count - 1));
        buffer_add(lzf, bytes.data + at, count);
    }
}

/* An array of 264 copies of `items`, and a null. Each reference reaches back one copy. */
static void add_compressed_array(struct buffer *dump, struct slice items)
{
    struct buffer lzf = { 0 };
    add_lzf_literals(&lzf, slice_of("["));
    add_lzf_literals(&lzf, items);
    for (size_t i = 0; i < items.len; i++) {
        const uint8_t reference[] = { (uint8_t)(0xe0 | (items.len - 1) >> 8), 263 - 9,
                                      (uint8_t)(items.len - 1) };
        buffer_add(&lzf, reference, sizeof reference);
    }
    add_lzf_literals(&lzf, slice_of("null]"));
    start_value(dump, "ReJSON-RL", 3);
    dump_hex(dump, "05 c3");
    dump_length(dump, lzf.len);
    dump_length(dump, 6 + 264 * items.len);
    buffer_add(dump, lzf.data, lzf.len);
    dump_length(dump, TAG_END);
    buffer_free(&lzf);
}

Test(module_json, compressed_text_streams)
{
    struct buffer items = { 0 };
    for (int i = 0; i < 512; i++)
        buffer_printf(&items, "\"%05d\",%d.5,", i, 10000 + i);
    cr_assert_eq(items.len, 8192); /* as far back as LZF reaches */
    struct buffer dump = start_dump("7.4.7");
    add_compressed_array(&dump, buffer_slice(&items));
    struct priced got = price(&dump);
    assert_priced(&got, 8 + (5 << 20) + 264 * 512 * 16, "270,337 items");
    cr_expect_eq(got.shared.json_strings_bytes, 512 * 24 + 10240);
    buffer_free(&items);
}

Test(module_json, a_very_long_string_counts_in_its_key)
{
    static uint8_t text[2 + 300000];
    memset(text, 'x', sizeof text);
    text[0] = text[sizeof text - 1] = '"';
    struct priced got = price_text("7.4.7", (struct slice){ text, sizeof text });
    assert_priced(&got, 8 + 327680, "once");
    cr_expect_eq(got.shared.json_strings_bytes, 56);

    struct buffer dump = start_dump("7.4.7");
    add_json(&dump, 3, (struct slice){ text, sizeof text });
    add_json(&dump, 3, (struct slice){ text, sizeof text });
    text[1] = 'y';
    add_json(&dump, 3, (struct slice){ text, sizeof text });
    got = price(&dump);
    assert_warned(&got, "The total is 320 KiB too high");
}

Test(module_json, a_large_pool_is_estimated)
{
    struct buffer dump = start_dump("7.4.7");
    struct buffer text = { 0 };
    for (unsigned i = 0; i < 600000; i++) {
        unsigned n = i % 400000;
        buffer_printf(&text, "%c\"%0*u\"", text.len ? ',' : '[', n % 100 ? 8 : 1008, n);
        /* The first document alone has more strings than are held. */
        if (i >= 200000 && i % 100 == 99) {
            buffer_add_byte(&text, ']');
            add_json(&dump, 3, buffer_slice(&text));
            text.len = 0;
        }
    }
    struct priced got = price(&dump);
    assert_warned(&got, "json-strings-sampled");
    assert_near(got.shared.json_strings_bytes, 396000 * 24 + 4000 * 1024 + (5 << 20), 1);
    buffer_free(&text);
}

Test(module_json, a_key_that_is_filtered_out_pools_nothing)
{
    struct buffer dump = start_dump("7.4.7");
    add_json(&dump, 3, slice_of("\"small\""));
    add_json(&dump, 3, slice_of("[[[[\"a larger one\"]]]]"));
    dump_end(&dump);
    struct scan_options options = scan_defaults();
    options.filter.min_bytes = 200;
    cr_expect_eq(price_with(buffer_slice(&dump), &options).shared.json_strings_bytes, 32 + 56);
    buffer_free(&dump);
}
