#include <criterion/criterion.h>

#include "explain/key_lookup.h"

static struct key_lookup look_up_in(const char *path, const char *server, const char *name,
                                    uint64_t node, size_t batch_bytes)
{
    struct scan_options options = scan_defaults();
    options.model.as = server ? layout_named(server) : NULL;
    options.filter = (struct filter){ .has_name = true, .name = slice_of(name) };
    options.framer.batch_bytes = batch_bytes;
    struct input *input = input_open_path(path, NULL);
    struct key_lookup lookup = { .node = node };
    struct scan *scan = scan_new(input, &options, key_lookup_sink(&lookup));
    cr_assert(scan_run(scan));
    scan_free(scan);
    input_close(input);
    return lookup;
}

#define ALL_TYPES SOURCE_ROOT "/fixtures/good-all-types.rdb"

Test(cost_parts_of, literal_parts)
{
    static const struct {
        const char *server, *name;
        uint64_t parts[PART_COUNT];
    } cases[] = {
        /* Requests of 16 + 3 + 5 + 1, 1 + 13 + 1 and 24 get 32, 16 and 24. */
        { "redis-7.0", "string:embstr", { 16, 15, 24, 5, 4, 8 } },
        { "redis-7.0", "string:expiring", { 16, 17, 48, 4, 4, 7 } },
        { "redis-7.0", "string:int", { 16, 12, 24, 0, 0, 4 } },
        { "redis-7.0", "string:raw", { 16, 12, 24, 120, 4, 8 } },
        { "redis-7.0", "set:int16", { 16, 11, 24, 6, 8, 7 } },
        /* One request of 16 + (1 + 1 + 13 + 1) + (3 + 5 + 1) gets 48. */
        { "valkey-8.1", "string:embstr", { 16, 16, 0, 5, 4, 7 } },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct key_lookup lookup = look_up_in(ALL_TYPES, cases[i].server, cases[i].name, 0, 0);
        for (size_t part = 0; part < PART_COUNT; part++)
            cr_assert_eq(lookup.first.parts.bytes[part], cases[i].parts[part], "case %zu part %zu",
                         i, part);
        cr_assert_not(lookup.first.parts.is_payload_estimated);
        key_lookup_free(&lookup);
    }
}

Test(cost_parts_of, a_plain_node_is_payload)
{
    struct key_lookup lookup = look_up_in(ALL_TYPES, NULL, "list:plain", 1, 0);
    cr_assert_eq(lookup.first.parts.bytes[PART_PAYLOAD], 201);
    cr_assert_eq(lookup.first.nodes, 2);
    cr_assert_eq(lookup.first.blob.len, 0);
    key_lookup_free(&lookup);
}

Test(cost_parts_of, a_key_in_pieces_gives_the_same)
{
    struct key_lookup whole = look_up_in(ALL_TYPES, NULL, "list:nodes", 1, 0);
    struct key_lookup pieces = look_up_in(ALL_TYPES, NULL, "list:nodes", 1, 64);
    cr_assert_eq(pieces.first.nodes, 3);
    cr_assert_eq(pieces.first.parts.bytes[PART_PAYLOAD], 20000);
    cr_assert_eq(pieces.first.blob.len, load_le32(pieces.first.blob.data));
    cr_assert(slice_equal(buffer_slice(&whole.first.blob), buffer_slice(&pieces.first.blob)));
    cr_assert_arr_eq(whole.first.parts.bytes, pieces.first.parts.bytes,
                     sizeof whole.first.parts.bytes);
    key_lookup_free(&whole);
    key_lookup_free(&pieces);
}

/* A part below zero would wrap to more than the whole. */
static bool check_parts(struct part *part, const struct key *key)
{
    struct cost_parts items = cost_parts_of(key, &part->view->pricing, key->data_bytes);
    uint64_t sum = 0;
    for (size_t i = 0; i < PART_COUNT; i++) {
        if (items.bytes[i] > key->bytes)
            return error_set(part->error, RDBLENS_ERR_CORRUPT, 0, "part %zu is negative", i);
        sum += items.bytes[i];
    }
    return sum == key->bytes || error_set(part->error, RDBLENS_ERR_CORRUPT, 0, "wrong sum");
}

Test(cost_parts_of, parts_add_up_on_every_server)
{
    static const char *const paths[] = { ALL_TYPES, SOURCE_ROOT "/fixtures/demo.rdb",
                                         SOURCE_ROOT "/fixtures/good-every-record.rdb",
                                         SOURCE_ROOT "/fixtures/good-odd-names.rdb" };
    struct words servers = layout_names();
    for (size_t i = 0; i < servers.count * COUNT_OF(paths) * ALLOCATOR_CHOICES; i++) {
        struct scan_options options = scan_defaults();
        const void *row = (const char *)servers.rows + i % servers.count * servers.row_size;
        options.model.as = layout_named(*(const char *const *)row);
        options.model.allocator = (enum allocator)(i / servers.count % ALLOCATOR_CHOICES);
        struct input *input = input_open_path(paths[i / servers.count / ALLOCATOR_CHOICES], NULL);
        struct scan *scan = scan_new(
            input, &options, (struct sink){ .second_model = SECOND_UNROUNDED, .key = check_parts });
        cr_assert(scan_run(scan), "%s: %.128s: %s", options.model.as->name,
                  scan_view(scan)->error.key, scan_view(scan)->error.what);
        scan_free(scan);
        input_close(input);
    }
}
