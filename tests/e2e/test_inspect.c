#include <criterion/criterion.h>
#include <stdlib.h>

#include "described.h"
#include "support/dump.h"
#include "support/server.h"
#include "json/document.h"

#define DEMO " $FIXTURES/demo.rdb"
#define EXACT "python3 $ROOT/tests/e2e/inspect_exact.py"

/* Pages of JSON, a fifth of them copies; hashes with a long field; and a list of long elements. */
static void fill_server(void)
{
    server_start("");
    server_cli(
        "eval \"local function doc(seed, rows) local out = {} for i = 1, rows do out[i] = "
        "{ id = seed * i, state = 'shipped', token = redis.sha1hex(seed .. i):sub(1, 12) } end "
        "return cjson.encode(out) end "
        "for i = 1, 1500 do redis.call('set', 'page:' .. i, i %% 5 == 0 and doc(0, 40) or doc(i, "
        "10 + i %% 50)) "
        "redis.call('hset', 'user:' .. i, 'display_name', 'lovelace', 'history', doc(-i, 3 + i %% "
        "9), "
        "'item:' .. i * 7, i) "
        "redis.call('hset', 'pad:' .. i, 'n', i, 'blank', string.rep('-', 200 + i)) "
        "redis.call('rpush', 'log', doc(i + 0.5, 6)) end\" 0");
    server_cli("save");
}

Test(inspect, counts_what_an_export_holds)
{
    fill_server();
    shell_ok("rdblens inspect dump.rdb > i.json");
    assert_text(shell_ok("jq -c '[(.contents | (map(.values) | add), (map(.bytes) | add)), "
                         "(.fields | (map(.count) | add), "
                         "(map(.name_bytes) | add)), (.duplicates | .values, .bytes)]' i.json"),
                shell_ok("rdblens export dump.rdb | " EXACT));
    assert_text(
        shell_ok(
            "jq -c '[.fields[].field], (.duplicates.top[0] | [.key[:5], .values, .kind])' i.json"),
        "[\"blank\",\"history\",\"display_name\",\"item:*\",\"n\"]\n[\"page:\",299,\"json\"]");
    shell_ok("for n in 1 5; do cat dump.rdb | rdblens inspect --threads $n | jq -c 'del(.source)' "
             "> $n.json; done; cmp 1.json 5.json");
}

static double used_memory(void)
{
    server_restart("");
    return strtod(shell_ok(REDIS_CLI " info memory | sed -n 's/^used_memory://p'"), NULL);
}

Test(inspect, a_real_server_saves_what_compression_promises)
{
    static const char *const families[] = { "page:*", "user:*", "pad:*", "log" };
    fill_server();
    double before = used_memory();
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        double promised = strtod(shell_ok("rdblens inspect dump.rdb --allocator jemalloc-16 "
                                          "--match '%s' | jq .compression.saves_bytes",
                                          families[i]),
                                 NULL);
        server_cli("eval \"return redis.call('del', unpack(redis.call('keys', '%s')))\" 0",
                   families[i]);
        shell_ok("rdblens export dump.rdb --match '%s' | " EXACT " --resp | " REDIS_CLI " --pipe",
                 families[i]);
        server_cli("save");
        double after = used_memory();
        cr_expect_float_eq(promised, before - after, (before - after) / 10,
                           "%s: promised %.0f, saved %.0f", families[i], promised, before - after);
        before = after;
    }
}

Test(inspect, agrees_with_the_report_and_with_keys_on_every_fixture)
{
    assert_text(
        shell_ok("for f in $FIXTURES/{demo,good-*}.rdb; do rdblens inspect $f > i.json; rdblens $f "
                 "> r.json; "
                 "jq --slurpfile r r.json '.total == $r[0].total and "
                 "(.parts | add) + "
                 ".total.keyspace_bytes == "
                 ".total.bytes and ([.contents[].bytes, .fields[].name_bytes, ($r[0].by_type[] | "
                 "select(.type == \"module\").data_bytes), 0] | add) == .total.data_bytes' i.json; "
                 "done | uniq"),
        "true");
    assert_text(shell_ok("rdblens inspect --match 'user:*'" DEMO
                         " | jq -c '.spread.length | [.p50, .p90, .max]'"),
                shell_ok("rdblens keys --match 'user:*'" DEMO " | jq -sc 'map(.length) | sort | "
                         "[.[(length * 0.5 | ceil) - 1], .[(length * 0.9 | ceil) - 1], last]'"));
    assert_text(shell_ok("rdblens inspect --match queue:invoices" DEMO " | jq -c .parts"),
                shell_ok("rdblens explain" DEMO " queue:invoices -f json | jq -c .parts"));
}

Test(inspect, the_text_ends_with_the_changes_and_their_savings)
{
    fill_server();
    assert_text(shell_ok("rdblens inspect dump.rdb --match 'page:*' | jq -c '[.advice[].id]'"),
                "[\"compress\",\"deduplicate\"]");
    const char *end = shell_ok(
        "rdblens inspect dump.rdb --match 'page:*' -f text | sed -n '/^Changes worth making/,$p'");
    assert_contains(end, "Saves about");
    assert_contains(end, "Store each repeated value once");
    assert_contains(shell_ok("rdblens inspect dump.rdb -f markdown"), "Compression (estimated)");
    assert_contains(shell_ok("rdblens inspect dump.rdb --match none -f text"), "There is no key");
}

Test(inspect, a_higher_limit_saves_what_a_report_under_it_shows)
{
    json_t *change = shell_json("rdblens inspect --match 'order:*'" DEMO
                                " | jq '.advice[0] + {before: .total.bytes}'");
    json_t *after = shell_json("rdblens --match 'order:*' --set hash-max-ziplist-value=128" DEMO
                               " | jq .total");
    assert_text(doc_string(change, "id"), "hash-max-ziplist-value");
    cr_assert_eq(doc_integer(change, "saves_bytes"),
                 doc_integer(change, "before") - doc_integer(after, "bytes"));
}

Test(inspect, small_strings_would_save_in_hashes_what_it_says)
{
    server_start("");
    server_cli("eval \"for i = 1, 5000 do redis.call('set', 'name:' .. i, 'user ' .. i) end\" 0");
    server_cli("save");
    json_t *before =
        shell_json("rdblens inspect dump.rdb | jq '{bytes: (.parts | add)} + .advice[0]'");
    server_cli("eval \"for i = 1, 5000 do redis.call('hset', 'names:' .. i %% 50, 'name:' .. i, "
               "'user ' .. i) "
               "redis.call('del', 'name:' .. i) end\" 0");
    server_cli("save");
    double saved = json_number_value(json_object_get(before, "bytes")) -
                   strtod(shell_ok("rdblens inspect dump.rdb | jq '.parts | add'"), NULL);
    assert_text(json_string_value(json_object_get(before, "id")), "pack-strings");
    cr_assert_float_eq(json_number_value(json_object_get(before, "saves_bytes")), saved,
                       saved / 10);
}

Test(inspect, redact_shows_no_value_and_no_rare_name)
{
    fill_server();
    server_cli("hset user:1 hopper 1");
    server_cli("save");
    static const char *const secrets[] = { "\"preview\": \"", "hopper", "\"page:5" };
    const char *command = "for f in json text; do rdblens inspect dump.rdb -f $f";
    const char *open = shell_ok("%s; done", command);
    const char *hidden = shell_ok("%s --redact | sed -E 's/[0-9a-f]{16}/HASH/g'; done", command);
    assert_contains(open, secrets[0]);
    assert_contains(open, secrets[1]);
    assert_contains(hidden, "display_name");
    assert_contains(hidden, "\"page:HASH\"");
    for (size_t i = 0; i < COUNT_OF(secrets); i++)
        cr_expect_null(strstr(hidden, secrets[i]), "%s", secrets[i]);
}

Test(inspect, common_names_that_are_data_share_a_row)
{
    server_start("");
    server_cli(
        "eval \"for i = 1, 500 do redis.call('hset', 'user:' .. i, 'email', 'x', 'joined', 1) "
        "for j = 1, 20 do local n = math.random(100) redis.call('hset', 'room:' .. i, "
        "(redis.sha1hex(n):sub(1, 7):gsub('%%d', function(d) return string.char(107 + d) end)), 1) "
        "end end\" 0");
    server_cli("save");
    assert_text(shell_ok("rdblens inspect dump.rdb --redact | jq -c '[.fields[].field]'"),
                "[\"*\",\"joined\",\"email\"]");
}

Test(inspect, does_not_hold_a_huge_string)
{
    if (command_is_sanitized())
        cr_skip_test("a sanitizer cannot start under a cap on memory");
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (size_t i = 0; i < 2; i++) {
        dump_key(&dump, 0, i ? "b" : "a");
        dump_filled_lzf(&dump, 100 << 20);
    }
    dump_save(&dump, "huge.rdb");
    assert_text(shell_ok("(ulimit -d 65536; rdblens inspect huge.rdb --threads 1) | jq -c "
                         "'[.duplicates.bytes, .contents[].values]'"),
                "[104857600,2]");
}

Test(inspect, the_schema_and_the_manual_have_every_field)
{
    fill_server();
    assert_schema_holds("inspect", "rdblens inspect dump.rdb");
}
