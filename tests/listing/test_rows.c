#include <criterion/criterion.h>

#include "base/text.h"
#include "listing/listings.h"
#include "support/dump.h"
#include "support/random.h"
#include "support/shell.h"
#include "json/document.h"
#include "json/json.h"
#include "json/row.h"

Test(rows, jansson_reads_back_any_bytes)
{
    static const char *const pieces[] = {
        "a",        "plain text ",      "\"",   "\\",   "\n", "\x01", "\x7f", "\xc2\x9b",
        "\xc3\xa9", "\xf0\x9f\x98\x80", "\xff", "\xc3", ""
    };
    uint64_t seed = 4;
    for (int round = 0; round < 5000; round++) {
        struct buffer name = { 0 };
        struct buffer line = { 0 };
        for (size_t n = random_below(&seed, 9); n > 0; n--) {
            const char *piece = pieces[random_below(&seed, round % 2 ? 3 : COUNT_OF(pieces))];
            buffer_add(&name, piece, max_u64(strlen(piece), 1));
        }
        int64_t number = (int64_t)random_next(&seed) >> random_below(&seed, 64);
        struct row row = { &line, ROW_JSON, false };
        row_bytes(&row, "key", "key_hex", buffer_slice(&name));
        row_integer(&row, "n", number);
        row_end(&row);

        json_t *want = json_pack("{sI}", "n", (json_int_t)number);
        doc_set_key(&want, buffer_slice(&name));
        json_t *got = json_loads(buffer_text(&line), JSON_ALLOW_NUL, NULL);
        cr_assert(json_equal(got, want), "%s", buffer_text(&line));
        json_add_document(&line, want);
        cr_assert(!strpbrk(buffer_text(&line), "\x01\x7f") &&
                  !strstr(buffer_text(&line), "\xc2\x9b"));
        json_decref(got);
        json_decref(want);
        buffer_free(&name);
        buffer_free(&line);
    }
}

Test(rows, a_csv_cell_stays_text)
{
    static const char *const cases[][2] = {
        { "plain", "plain," },
        { "-12", "-12," },
        { "a,\"b\"", "\"a,\"\"b\"\"\"," },
        { "=1+1", "\"'=1+1\",3d312b31" },
        { " @x", "\"' @x\",204078" },
        { "-1+1", "\"'-1+1\",2d312b31" },
        { "a\n\x1b", "\"a\\x0a\\x1b\",610a1b" },
        { "\xff", "\"\\xff\",ff" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer line = { 0 };
        row_bytes(&(struct row){ &line, ROW_CSV, false }, "key", "key_hex", slice_of(cases[i][0]));
        assert_text(buffer_text(&line), cases[i][1]);
        buffer_free(&line);
    }
}

static const char *list(const char *command)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "fe 02 fc 7b12c5949501 0000 0c 01 'z' 0f 0f000000 0c000000 0200 00f3 02f6 ff");
    dump_save(&dump, "dump.rdb");
    return shell_ok("rdblens %s dump.rdb", command);
}

Test(rows, keys_in_each_format)
{
    assert_text(
        list("keys"),
        "{\"db\":2,\"key\":\"z\",\"type\":\"zset\",\"encoding\":\"ziplist\",\"length\":1,\"data_"
        "bytes\":1,"
        "\"largest_element\":1,\"expires_at_ms\":1741957698171,\"dump_bytes\":28,\"bytes\":88,"
        "\"memory_usage\":63,\"packed_bytes\":15,\"overhead_bytes\":15,\"live_bytes\":88}");
    assert_text(
        list("keys --format csv"),
        "db,key,key_hex,type,module,encoding,length,data_bytes,largest_element,expires_at_ms,"
        "idle_seconds,lfu_counter,dump_bytes,bytes,memory_usage,packed_bytes,overhead_bytes,live_"
        "bytes\r\n"
        "2,z,,zset,,ziplist,1,1,1,1741957698171,,,28,88,63,15,15,88\r");
    assert_text(list("keys --format rdbtools-csv"),
                "database,type,key,size_in_bytes,encoding,num_elements,len_largest_element,expiry\n"
                "2,sortedset,z,88,ziplist,1,1,2025-03-14T13:08:18.171000");
}

Test(rows, a_name_of_any_length_is_written_as_the_general_writer_does)
{
    static struct scan_view view;
    view.pricing.models[0].layout = layout_named("redis-7.0");
    for (enum row_format format = ROW_JSON; format <= ROW_CSV; format++) {
        struct listing listing = { .format = format };
        struct part part = { .view = &view, .context = &listing };
        struct sink sink = listing_of_keys(&listing, &part.out);
        struct buffer want = { 0 };
        for (size_t len = 1; len <= 34; len++) {
            for (size_t i = 0; i < len * 256; i++) {
                uint8_t name[34];
                memset(name, 'k', sizeof name);
                name[i / 256] = (uint8_t)i;
                struct key key = { .record = &(struct record){ .db = i }, .label = { name, len } };
                struct row row = { &want, format, false };
                part.out.len = want.len = 0;
                row_count(&row, "db", i);
                row_bytes(&row, "key", "key_hex", key.label);
                row_word(&row, "type", "string");
                sink.key(&part, &key);
                if (!slice_starts_with(buffer_slice(&part.out), buffer_slice(&want)))
                    cr_assert_fail("%s, not %s", buffer_text(&part.out), buffer_text(&want));
            }
        }
        buffer_free(&want);
        buffer_free(&part.out);
    }
}

Test(rows, entries_in_each_format)
{
    assert_text(
        list("entries --values --format csv"),
        "db,key,key_hex,container,node,index,offset,prevlen,prevlen_bytes,backlen_bytes,encoding,"
        "encoding_bytes,"
        "payload_bytes,overhead_bytes,size,value,value_hex\r\n"
        "2,z,,ziplist,0,0,10,0,1,,int4,1,0,2,2,2,\r\n2,z,,ziplist,0,1,12,2,1,,int4,1,0,2,2,5,\r");
    assert_text(shell_ok("rdblens entries --values --match list-quicklist-2 "
                         "$FIXTURES/good-every-record.rdb | tail -1"),
                "{\"db\":0,\"key\":\"list-quicklist-2\",\"container\":\"listpack\",\"node\":0,"
                "\"index\":1,\"offset\":9,"
                "\"backlen_bytes\":1,\"encoding\":\"str6\",\"encoding_bytes\":1,\"payload_bytes\":"
                "1,\"overhead_bytes\":2,"
                "\"size\":3,\"value\":\"b\"}");
}

Test(rows, a_run_moves_what_its_server_would_move)
{
    /* Three entries of 251 bytes and the end mark: 754, 503 and 252 bytes from each to the end. */
    const char *command =
        "rdblens cascade $FIXTURES/good-odd-names.rdb --format csv %s | cut -d, -f4-";
    assert_text(shell_ok(command, ""), "node,first_index,offset,entries,rewritten,growth_bytes,"
                                       "delete_trigger,moved_bytes,severity\r\n"
                                       "0,0,10,3,3,12,false,754,low\r");
    assert_contains(shell_ok(command, "--as redis-5.0"), ",1509,low");
    assert_text(shell_ok(command, "--as redis-7.0 | wc -l"), "1");
    assert_text(
        shell_ok("rdblens cascade $FIXTURES/demo.rdb --min-run 16 | jq .entries | paste -s"),
        "32\t32\t16");
}

Test(rows, a_reports_key_records_are_those_of_the_listing)
{
    shell_ok(
        "for f in $FIXTURES/good-{every-record,odd-names}.rdb; do "
        "cmp <(rdblens keys $f | jq -cS . | sort) <(rdblens $f --top 99 | jq -cS '.top_keys[]' "
        "| sort) || exit; done");
    shell_ok("cmp <(rdblens cascade $FIXTURES/demo.rdb | jq -c . | sort) <(rdblens "
             "$FIXTURES/demo.rdb | jq -c '.cascade.worst[]' | sort)");
}
