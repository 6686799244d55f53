#include <criterion/criterion.h>
#include <inttypes.h>
#include <rdblens/rdblens.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/shell.h"

struct seen {
    struct buffer log;
    uint64_t elements, nodes, stop_at;
};

static bool log_packed(void *context, const rdblens_key *key, const rdblens_packed *packed)
{
    rdblens_ziplist list;
    cr_assert_eq(rdblens_ziplist_open(&list, packed->data, packed->len, NULL), RDBLENS_OK);
    buffer_printf(&((struct seen *)context)->log, "[%s %" PRIu64 " %zu %d]", key->name,
                  packed->node, list.count, packed->has_pairs);
    return packed->is_ziplist;
}

static bool log_element(void *context, const rdblens_key *key, const rdblens_element *e)
{
    struct seen *seen = context;
    buffer_printf(&seen->log, "(%s %.*s=%.*s)", key->type, (int)e->name_len, e->name,
                  (int)e->value_len, e->value);
    return ++seen->elements != seen->stop_at;
}

static bool log_key(void *context, const rdblens_key *key)
{
    buffer_printf(&((struct seen *)context)->log, "%s:%" PRIu64 " ", key->name, key->length);
    return true;
}

static rdblens_status visit(const struct buffer *dump, rdblens_visitor visitor, struct seen *seen)
{
    rdblens_reader *reader = NULL;
    cr_assert_eq(rdblens_open_memory(dump->data, dump->len, &reader, NULL), RDBLENS_OK);
    rdblens_status status = rdblens_visit(reader, &visitor, seen, NULL);
    cr_assert_eq(rdblens_visit(reader, &visitor, seen, NULL), RDBLENS_ERR_ARGUMENT);
    rdblens_close(reader);
    return status;
}

Test(visit, gives_blobs_then_elements_then_the_key)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "00 01 's' c0 07   02 01 't' 02 01 'a' 01 'b'");
    dump_hex(&dump, "0d 01 'h' 10 10000000 0d000000 0200 00 01 'f' 03 f6 ff");
    dump_end(&dump);
    rdblens_visitor all = { log_packed, log_element, log_key };
    struct seen seen = { .stop_at = 0 };
    cr_assert_eq(visit(&dump, all, &seen), RDBLENS_END);
    assert_text(buffer_text(&seen.log),
                "(string =7)s:1 (set a=)(set b=)t:2 [h 0 2 1](hash f=5)h:1 ");
    buffer_free(&seen.log);

    seen = (struct seen){ .stop_at = 2 };
    cr_assert_eq(visit(&dump, all, &seen), RDBLENS_OK);
    assert_text(buffer_text(&seen.log), "(string =7)s:1 (set a=)");
    buffer_free(&seen.log);

    seen = (struct seen){ .stop_at = 0 };
    dump.len -= 12;
    cr_assert_eq(visit(&dump, (rdblens_visitor){ .key = log_key }, &seen), RDBLENS_ERR_TRUNCATED);
    assert_text(buffer_text(&seen.log), "s:1 t:2 ");
    buffer_free(&seen.log);
    buffer_free(&dump);
}

static bool count_node(void *context, const rdblens_key *key, const rdblens_packed *packed)
{
    return packed->node == ((struct seen *)context)->nodes++ && key->name[0] == 'l';
}

static bool count_element(void *context, const rdblens_key *key, const rdblens_element *e)
{
    ((struct seen *)context)->elements++;
    return key->name[0] == 'l' && e->value_len == 1;
}

Test(visit, streams_a_key_that_is_larger_than_a_batch)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_key(&dump, 14, "l");
    dump_length(&dump, 50000);
    for (int i = 0; i < 50000; i++)
        dump_hex(&dump, "10 10000000 0d000000 0200 00 01 'f' 03 f6 ff");
    dump_end(&dump);
    struct seen seen = { .stop_at = 0 };
    cr_assert_eq(visit(&dump, (rdblens_visitor){ count_node, count_element, log_key }, &seen),
                 RDBLENS_END);
    cr_assert(seen.nodes == 50000 && seen.elements == 100000);
    assert_text(buffer_text(&seen.log), "l:100000 ");
    buffer_free(&seen.log);
    buffer_free(&dump);
}

static bool log_entry(void *context, const rdblens_key *key, const rdblens_element *e)
{
    buffer_printf(&((struct seen *)context)->log, "%s %" PRIu64 "-%" PRIu64 " %.*s\n", key->name,
                  e->id_ms, e->id_sequence, (int)e->name_len, e->name);
    return true;
}

Test(visit, gives_the_fields_of_a_stream_with_their_ids)
{
    rdblens_reader *reader = NULL;
    struct seen seen = { .stop_at = 0 };
    cr_assert_eq(rdblens_open(SOURCE_ROOT "/fixtures/good-all-types.rdb", &reader, NULL),
                 RDBLENS_OK);
    cr_assert_eq(rdblens_set(reader, "match", "stream:groups", NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_visit(reader, &(rdblens_visitor){ .element = log_entry }, &seen, NULL),
                 RDBLENS_END);
    rdblens_close(reader);
    assert_text(buffer_text(&seen.log),
                "stream:groups 1-0 f\nstream:groups 3-0 g\nstream:groups 3-0 h\n");
    buffer_free(&seen.log);
}

Test(warnings, come_once_the_dump_is_read)
{
    static const char dump[] = "REDIS0009\0\1a\1x\xff\0\0\0\0\0\0\0\0";
    rdblens_reader *reader = NULL;
    const rdblens_key *key = NULL;
    const rdblens_warning *warning = NULL;
    cr_assert_eq(rdblens_open_memory(dump, sizeof dump - 1, &reader, NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_next_warning(reader, &warning, NULL), RDBLENS_ERR_ARGUMENT);
    while (rdblens_next(reader, &key, NULL) == RDBLENS_OK)
        cr_assert_eq(key->live_bytes, key->bytes);
    cr_assert_eq(rdblens_next_warning(reader, &warning, NULL), RDBLENS_OK);
    assert_text(warning->id, "no-checksum");
    assert_contains(warning->text, "checksum");
    cr_assert_eq(rdblens_next_warning(reader, &warning, NULL), RDBLENS_END);
    cr_assert_null(warning);
    rdblens_close(reader);
}

Test(version, the_macros_match_the_library)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%d.%d.%d", RDBLENS_VERSION_NUMBER / 10000,
                   RDBLENS_VERSION_NUMBER / 100 % 100, RDBLENS_VERSION_NUMBER % 100);
    assert_text(rdblens_version(), text);
}
