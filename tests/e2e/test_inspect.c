#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/dump.h"
#include "support/server.h"
#include "support/shell.h"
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

/* tests/real/test_inspect.py weighs each of these savings on real servers. */
Test(inspect, never_advises_compressing_or_sharing_what_the_server_works_on)
{
    server_start("");
    server_cli("eval \"for i = 1, 20000 do redis.call('setbit', 'dense', math.random(200000), 1) "
               "redis.call('pfadd', 'hll:1', i) redis.call('pfadd', 'hll:2', i) end "
               "for i = 1, 3 do redis.call('setbit', 'sparse:' .. i, 8000000, 1) end "
               "local rows = {} for i = 1, 2000 do rows[i] = { id = i, state = 'shipped' } end "
               "redis.call('set', 'packed', cmsgpack.pack(rows))\" 0");
    server_cli("save");
    static const char ids[] = " | jq -c '[[.advice[].id], .compression.saves_bytes > 0, "
                              "([.advice[].saves_bytes, 0] | max) <= .total.bytes]'";
    assert_text(shell_ok("rdblens inspect dump.rdb --match 'sparse:*'%s", ids),
                "[[\"sparse-bitmaps\"],false,true]");
    assert_text(shell_ok("rdblens inspect dump.rdb --match dense%s", ids), "[[],false,true]");
    assert_text(shell_ok("rdblens inspect dump.rdb --match 'hll:*'%s", ids), "[[],false,true]");
    assert_text(shell_ok("rdblens inspect dump.rdb --match packed%s", ids),
                "[[\"compress\"],true,true]");
    assert_contains(shell_ok("rdblens inspect dump.rdb --match packed"), "KEEPTTL");
}

Test(inspect, members_count_as_integers_only_if_the_number_tells_them_apart)
{
    static const char *const others[] = { "order:1", "user:007", "user:1:2", "user:" };
    server_start("");
    server_cli("eval \"for k = 0, 4 do for i = 1, 100 do redis.call('sadd', k, 'user:' .. i) end "
               "end\" 0");
    for (size_t i = 0; i < COUNT_OF(others); i++)
        server_cli("sadd %zu %s", i + 1, others[i]);
    server_cli("save");
    assert_contains(shell_ok("rdblens inspect dump.rdb | jq -r '.advice[] | select(.id == "
                             "\"integer-members\").text'"),
                    "In 1 set or sorted set ");
}

Test(inspect, lists_the_largest_groups_and_the_ages_of_times)
{
    server_start("");
    server_cli(
        "eval \"local c, now = redis.call, redis.call('time')[1] "
        "for i = 1, 30 do c('xadd', 'zebra', now - 86400 * (31 - i) + 60 .. '000-0', 'n', i) "
        "c('zadd', 'seen', now - 3000 * i, i) c('zadd', 'ranks', i, i) end "
        "for i = 1, 300 do c('xgroup', 'create', 'zebra', 'quagga' .. i, 0) end "
        "c('xreadgroup', 'group', 'quagga99', 'w', 'streams', 'zebra', '>')\" 0");
    server_cli("save");
    assert_text(shell_ok("rdblens inspect dump.rdb --top 2 | jq -c '(.consumer_groups[] | [.key, "
                         ".group, .consumers, .pending, .lag]), [.ages[].elements]'"),
                "[\"zebra\",\"quagga99\",1,30,0]\n[\"zebra\",\"quagga10\",0,0,30]\n[59,31,23,0,0]");
    assert_contains(shell_ok("rdblens inspect dump.rdb -f text"), "Largest consumer groups");
    assert_text(
        shell_ok("rdblens inspect dump.rdb --redact | grep -oE 'zebra|quagga|\"lag' | uniq"),
        "\"lag");
    assert_text(shell_ok("rdblens inspect dump.rdb --match ranks | jq -c .ages"), "[]");
}

Test(inspect, the_sample_of_names_is_the_same_on_any_number_of_threads)
{
    server_start("");
    server_cli("eval \"for i = 1, 40000 do redis.call('set', 'zebra:stripe:count:' .. i, "
               "('x'):rep(i %% 60)) end\" 0");
    server_cli("save");
    shell_ok("for n in 1 4; do rdblens inspect dump.rdb --threads $n > $n.json; done; "
             "cmp 1.json 4.json");
    assert_contains(shell_ok("jq -r '.advice[].text' 1.json"),
                    "\"ze:*\" for \"zebra:stripe:count:*\"");
    assert_text(shell_ok("rdblens inspect dump.rdb --redact | grep -oE 'zebra|ze:|shorten-names'"),
                "shorten-names");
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

Test(inspect, fits_its_schema_which_refuses_other_fields)
{
    static const char validate[] = "/usr/bin/python3 -m jsonschema --base-uri file://$ROOT/docs/ "
                                   "-i i.json $ROOT/docs/inspect.schema.json";
    fill_server();
    server_cli("xadd events 1000000000000-1 n 1");
    server_cli("xgroup create events g 0");
    server_cli("save");
    shell_ok("rdblens inspect dump.rdb > i.json && %s", validate);
    assert_contains(shell("sed -i 's/\"kind\"/\"odd\": 1, &/' i.json; %s", validate).err, "'odd'");
}
