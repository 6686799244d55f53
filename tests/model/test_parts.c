#include <criterion/criterion.h>
#include <math.h>
#include <stdio.h>

#include "model/cluster.h"
#include "model/expiry_index.h"
#include "model/rax.h"
#include "model/score.h"
#include "model/table.h"
#include "packed/append.h"
#include "support/dump.h"
#include "support/random.h"

static const struct model *model_of(const char *server)
{
    static struct model model;
    static const struct rdb_metadata no_metadata;
    model_init(&model, &(struct model_options){ .as = layout_named(server) }, &no_metadata, NULL);
    return &model;
}

Test(allocator, rounds_to_its_classes)
{
    /* request, then jemalloc, jemalloc-16, glibc and jemalloc 3 */
    static const uint64_t cases[][5] = {
        { 1, 8, 8, 24, 8 },
        { 17, 24, 32, 24, 32 },
        { 56, 56, 64, 56, 64 },
        { 65, 80, 80, 72, 80 },
        { 129, 160, 160, 136, 160 },
        { 3585, 4096, 4096, 3592, 4096 },
        { 4097, 5120, 5120, 4104, 8192 },
        { 4200000, 5242880, 5242880, 4202480, 8388608 },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        for (enum allocator a = 0; a <= ALLOCATOR_JEMALLOC_3; a++)
            cr_expect_eq(allocator_round(a, cases[i][0]), cases[i][1 + a], "case %zu, allocator %d",
                         i, a);
}

static uint64_t slots_after(const char *server, enum entry_style style, uint64_t sized_for,
                            uint64_t count)
{
    struct table table = table_new(model_of(server), style);
    if (sized_for)
        table_size_for(&table, sized_for);
    table_insert(&table, count);
    return table.slots + table.old_slots;
}

Test(table, keeps_the_old_array_until_the_rehash_ends)
{
    cr_assert_eq(slots_after("redis-6.2", ENTRY_EACH, 0, 1024), 1024);
    cr_assert_eq(slots_after("redis-6.2", ENTRY_EACH, 0, 1025), 3072);
    cr_assert_eq(slots_after("redis-6.2", ENTRY_EACH, 0, 1660), 3072);
    cr_assert_eq(slots_after("redis-6.2", ENTRY_EACH, 0, 1680), 2048);
    cr_assert_eq(slots_after("redis-6.2", ENTRY_EACH, 1025, 1025), 2048);
    cr_assert_eq(slots_after("valkey-9.0", ENTRY_IN_BUCKET, 0, 7), 1);
    cr_assert_eq(slots_after("valkey-9.0", ENTRY_IN_BUCKET, 0, 8), 3);
    cr_assert_eq(slots_after("valkey-9.0", ENTRY_IN_BUCKET, 0, 9), 2);
}

static struct rax_size rax_of(const char *const *keys, size_t count)
{
    struct rax rax = { 0 };
    rax_start(&rax, model_of("redis-6.2"), true);
    for (size_t i = 0; i < count; i++)
        rax_add(&rax, slice_of(keys[i]));
    struct rax_size size = rax_finish(&rax);
    cr_assert_not(rax.out_of_order);
    rax_free(&rax);
    return size;
}

Test(rax, has_the_shape_that_its_keys_give)
{
    cr_assert_eq(rax_of(NULL, 0).bytes, 8);
    /* "foo", a fork of b and t that ends a key, "ar", "er", and two leaves. */
    struct rax_size size = rax_of((const char *const[]){ "foo", "foobar", "footer", "footer" }, 4);
    cr_assert_eq(size.keys, 3);
    cr_assert_eq(size.nodes, 6);
    cr_assert_eq(size.bytes, 16 + 32 + 16 + 16 + 16 + 16);
}

static uint64_t index_of(const char *server, uint64_t count, uint64_t step_ms)
{
    struct sample times = { 0 };
    for (uint64_t i = 0; i < count; i++)
        sample_add(&times, &(uint64_t){ 4102444800000 + i * step_ms }, sizeof(uint64_t));
    uint64_t bytes = 0;
    cr_assert(expiry_index_bytes(model_of(server), &times, &bytes));
    buffer_free(&times.items);
    return bytes;
}

Test(expiry_index, is_free_while_small_and_chains_equal_times)
{
    cr_assert_eq(index_of("redis-7.4", 16, 1), 0);
    /* The tree's struct, a node of 6 characters and a leaf; a segment, and two more. */
    cr_assert_eq(index_of("redis-7.4", 33, 0), 32 + 24 + 16 + 16 + 2 * 24);
    cr_assert_eq(index_of("valkey-9.0", 1, 1), 0);
    cr_assert_eq(index_of("valkey-9.0", 127, 1), 1024);
}

Test(expiry_index, depends_on_the_order_of_loading_only_in_redis)
{
    /* Each time before all others starts a segment; rising times fill them by halves. */
    uint64_t back = 0 - (uint64_t)10000;
    cr_assert_gt(index_of("redis-7.4", SAMPLE_LIMIT, back),
                 6 * index_of("redis-7.4", SAMPLE_LIMIT, 10000));
    cr_assert_float_eq((double)index_of("valkey-9.0", SAMPLE_LIMIT, back) /
                           (double)index_of("valkey-9.0", SAMPLE_LIMIT, 10000),
                       1, 0.001);
}

Test(expiry_index, scales_a_sample)
{
    double ratio = (double)index_of("redis-7.4", 3ULL * SAMPLE_LIMIT, 1000) /
                   (double)index_of("redis-7.4", SAMPLE_LIMIT, 1000);
    cr_assert_float_eq(ratio, 3, 0.001);
}

Test(cluster, slots_are_those_of_the_specification)
{
    cr_assert_eq(cluster_slot(slice_of("123456789")), 0x31c3);
    cr_assert_eq(cluster_slot(slice_of("foo")), 12182);
    cr_assert_eq(cluster_slot(slice_of("x{foo}{y}")), 12182);
    cr_assert_neq(cluster_slot(slice_of("{}{foo}")), 12182);
}

static uint64_t name_tree_bytes(int count, bool is_sampled)
{
    struct slot_names names = { 0 };
    for (int i = 0; i < count; i++) {
        char name[64];
        (void)snprintf(name, sizeof name, "%d:a-name-that-is-long-enough-to-fill-the-room",
                       i * 7919);
        slot_names_add(&names, cluster_slot(slice_of(name)), slice_of(name));
    }
    uint64_t bytes = 0;
    cr_assert(slot_names_tree_bytes(&names, model_of("redis-6.2"), &bytes));
    cr_assert_eq(names.count < names.seen, is_sampled);
    buffer_free(&names.held);
    return bytes;
}

Test(cluster, a_sample_of_the_slots_stands_for_all)
{
    cr_assert_float_eq((double)name_tree_bytes(75000, true) / (double)name_tree_bytes(68000, false),
                       75.0 / 68, 0.01);
}

Test(score, has_the_length_that_printf_gives)
{
    uint64_t seed = 3;
    for (int round = 0; round < 30000; round++) {
        double scale = pow(10, (double)random_below(&seed, 26) - 6);
        double score = round % 2 ? (double)random_next(&seed) / 0x1p64 * scale
                                 : (double)random_below(&seed, 100000) / 1000;
        score = round % 3 ? score : -score;
        char text[DOUBLE_TEXT_SIZE];
        cr_assert_eq(score_element(score, false).len, number_format_double(text, score, false),
                     "%s", text);
        /* fpconv and printf turn to an exponent at different sizes. */
        if (fabs(score) >= 0.001 && fabs(score) < 1000)
            cr_assert_eq(score_element(score, true).len, number_format_double(text, score, true),
                         "%s", text);
    }
}

Test(score, is_spelled_as_redis_7_2_spells_it)
{
    static const struct {
        double score;
        const char *text;
        bool is_integer;
    } cases[] = {
        { 0.1, "0.1", false },
        { -INFINITY, "-inf", false },
        { 1e22, "1e+22", false },
        { 1e-7, "1e-7", false },
        { 1e17, "100000000000000000", true },
        { 5000000000000001024.0, "5000000000000001000", true },
        { 12345.6789012, "1.23456789012e+4", false },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct element e = score_element(cases[i].score, true);
        cr_expect(e.len == strlen(cases[i].text) && e.is_integer == cases[i].is_integer, "%s",
                  cases[i].text);
    }
}

Test(builder, writes_the_bytes_that_a_server_writes)
{
    static const char *const values[] = { "2", "-1", "5000", "hi" };
    static const char *const wanted[CONTAINER_COUNT] = {
        "18000000 13000000 0400 00f3 02feff 03c08813 0402 'hi' ff",
        "14000000 0400 0201 dfff02 f1881303 82 'hi' 03 ff",
    };
    for (enum container c = 0; c < CONTAINER_COUNT; c++) {
        struct builder builder = { 0 };
        struct buffer want = { 0 };
        builder_start(&builder, c);
        for (size_t i = 0; i < COUNT_OF(values); i++)
            builder_add(&builder, slice_of(values[i]));
        cr_assert(builder_finish(&builder));
        dump_hex(&want, wanted[c]);
        cr_assert(slice_equal(buffer_slice(&builder.bytes), buffer_slice(&want)), "%s",
                  container_name(c));
        buffer_free(&builder.bytes);
        buffer_free(&want);
    }
}
