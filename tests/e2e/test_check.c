#include <criterion/criterion.h>

#include "support/dump.h"
#include "support/shell.h"

#define DEMO " $FIXTURES/demo.rdb"
#define GROWN " $FIXTURES/demo-grown.rdb"
#define CHECK "rdblens check --budget b.json"

/* Writes b.json. The text has ' for each ". */
static void write_rules(const char *rules)
{
    struct buffer text = { 0 };
    buffer_printf(&text, "{'rules': [%s]}", rules);
    for (size_t i = 0; i < text.len; i++)
        text.data[i] = text.data[i] == '\'' ? '"' : text.data[i];
    scratch_file("b.json", buffer_slice(&text));
    buffer_free(&text);
}

static struct outcome assert_exit(int status, const char *command, const char *message)
{
    struct outcome done = shell("%s", command);
    cr_assert_eq(done.status, status, "%s: exit %d: %s", command, done.status, done.err);
    assert_contains(done.err, message);
    return done;
}

Test(check, measures_what_report_and_keys_do)
{
    write_rules("{'max': {'keys': 3969}}, {'match': 'user:*[dt]', 'db': 0, 'max': {'keys': 9999}},"
                "{'prefix': 'queue:', 'type': 'list', 'max': {'cascade_run': 32}}");
    shell_ok(CHECK DEMO " > c.json");
    assert_text(shell_ok("jq .rules[0].measured.bytes c.json"),
                shell_ok("rdblens" DEMO " | jq .total.bytes"));
    assert_text(
        shell_ok("jq -c '[.rules[].measured | .keys, .keys_without_ttl, .cascade_run]' c.json"),
        "[3969,2494,32,705,480,0,3,3,32]");
    assert_text(shell_ok("jq -c '.rules[1].measured | [.bytes, .key_bytes, .key_length, "
                         ".overhead_percent]' c.json"),
                shell_ok("rdblens keys --match 'user:*[dt]'" DEMO " | jq -sc '[(map(.bytes) | add, "
                         "max), (map(.length) | max), (1e6 * (map(.overhead_bytes) | add) / "
                         "(map(.packed_bytes) | add) | round / 1e4)]'"));
    shell_ok(CHECK DEMO " --threads 1 | cmp - c.json");
}

Test(check, fails_one_past_a_limit_and_names_the_keys_over_it)
{
    write_rules("{'type': 'list', 'max': {'cascade_run': 5, 'key_length': 120, 'keys': 115}}");
    assert_exit(1, CHECK DEMO " --output c.json",
                "error: rule 1 (type list): cascade_run is 32, over the limit of 5");
    assert_text(
        shell_ok("jq -c '[.passed, (.rules[0].results[] | .limit, .status, .actual)]' c.json"),
        "[false,\"keys\",\"failed\",116,\"key_length\",\"passed\",120,\"cascade_run\",\"failed\","
        "32]");
    assert_text(shell_ok("jq -c '[.rules[0].results[2].worst_keys[] | .key, .amount]' c.json"),
                "[\"queue:webhooks\",32,\"queue:invoices\",6]");
    assert_exit(1, CHECK DEMO " --top 0", "cascade_run is 32");
}

Test(check, a_warning_leaves_the_status_0)
{
    write_rules("{'level': 'warning', 'max': {'keys': 1}}");
    assert_contains(assert_exit(0, CHECK DEMO, "warning: rule 1 (all keys): keys is 3,969").out,
                    "\"status\": \"warned\"");
}

Test(check, never_passes_having_checked_nothing)
{
    write_rules("{'prefix': 'user:?', 'max': {'keys': 9}}, {'max': {'keys': 9999}}");
    assert_exit(1, CHECK DEMO, "it selects no key; if that is fine");
    write_rules("{'db': 9, 'level': 'warning', 'max': {'keys': 9}}");
    assert_exit(1, CHECK DEMO, "no rule selects a key");
    write_rules("{'prefix': 'debug:', 'allow_empty': true, 'max': {'keys': 0}}");
    assert_exit(0, CHECK DEMO, "");
    assert_exit(1, CHECK " $FIXTURES/good-empty.rdb", "the dump has no keys");
    assert_contains(
        assert_exit(1, CHECK DEMO " --db 9 --format junit", "the filters leave no key").out,
        "errors=\"1\"");
}

Test(check, a_star_in_a_prefix_is_any_bytes)
{
    write_rules("{'prefix': 'session:*', 'allow_empty': true, 'max': {'keys': 0}},"
                "{'prefix': '*:*:c', 'max': {'keys': 9999}}");
    assert_exit(1, CHECK DEMO " --output c.json", "keys is 700, over the limit of 0");
    assert_text(shell_ok("jq .rules[1].measured.keys c.json"),
                shell_ok("rdblens keys --regex ':.*:c'" DEMO " | wc -l"));
}

Test(check, warns_of_a_baseline_that_took_a_star_as_text)
{
    write_rules("{'prefix': 'user:', 'max': {'keys': 9999}}, {'prefix': 'session:*', 'max': "
                "{'keys': 700}}");
    shell_ok(CHECK DEMO " | tee new.json | jq 'del(.prefix_wildcards)' > old.json");
    assert_text(shell_ok(CHECK DEMO " --baseline old.json | jq -r '.warnings[] | .id, .text[:6]'"),
                "baseline-literal-star\nRule 2");
    assert_text(shell_ok(CHECK DEMO " --baseline new.json | jq -c .warnings"), "[]");
}

Test(check, exclude_finds_the_keys_that_no_rule_claims)
{
    write_rules(
        "{'exclude': ['user:*', '*:*[a-z]*', 'user:*'], 'allow_empty': true, 'max': {'keys': 0}},"
        "{'prefix': 'queue:', 'exclude': '*hooks', 'type': 'list', 'max': {'keys': 2}}");
    assert_exit(1, CHECK DEMO " --output old.json",
                "rule 1 (exclude *:*[a-z]* and 1 more): keys is");
    assert_text(shell_ok("jq -c '.rules[0].measured | [.keys, .bytes]' old.json"),
                shell_ok("rdblens keys --exclude 'user:*' --exclude '*:*[a-z]*'" DEMO
                         " | jq -sc '[length, (map(.bytes) | add)]'"));
    write_rules("{'exclude': ['*:*[a-z]*', 'user:*'], 'max': {'growth': 0}}");
    assert_exit(0, CHECK DEMO " --baseline old.json", "");
    write_rules("{'exclude': ['a', 7], 'max': {'keys': 1}}");
    assert_exit(2, CHECK DEMO, "exclude takes text in quotes, not 7");
}

Test(check, limits_live_bytes_even_against_a_baseline_without_them)
{
    write_rules("{'type': 'stream', 'max': {'live_bytes': 1}}, {'max': {'growth': 0}}");
    shell_ok("cp $FIXTURES/saved/check-1.json old.json");
    assert_exit(1, CHECK DEMO " --baseline old.json --output c.json", "live_bytes is");
    assert_text(
        shell_ok("jq -c '[.rules[0].results[0] | .actual, .baseline]' c.json"),
        shell_ok("rdblens" DEMO
                 " | jq -c '[(.by_type[] | select(.type == \"stream\")).live_bytes, null]'"));
    assert_text(shell_ok("jq -c '[.rules[1].status, .rules[1].measured.live_bytes]' c.json"),
                shell_ok("rdblens" DEMO " | jq -c '[\"passed\", .total.live_bytes]'"));
}

Test(check, compares_with_a_dump_or_with_rules_that_select_the_same)
{
    write_rules("{'prefix': 'cart', 'allow_empty': true, 'max': {'keys': 0}},"
                "{'type': 'STRING', 'prefix': 'session:', 'name': 'old', 'max': {'keys': 700}}");
    shell_ok(CHECK DEMO " | iconv -t UTF-16 > old.json");
    /* 700 keys become 798, all of one size. */
    write_rules("{'prefix': 'session:', 'type': 'string', 'max': {'keys': 798, 'growth': '14%'}}");
    assert_text(shell_ok(CHECK GROWN " --baseline old.json | tee c.json | jq -c "
                                     "'[.rules[0].results[] | .actual, .baseline, .change]'"),
                "[798,700,98,14,168000,23520]");
    shell_ok("gzip <" DEMO " | " CHECK GROWN " --baseline - | cmp - c.json");
    write_rules("{'prefix': 'session:', 'type': 'string', 'max': {'growth': '13.9999%'}}");
    assert_exit(1, CHECK GROWN " --baseline old.json", "growth is +14%, just over");
    write_rules("{'prefix': 'session:', 'max': {'growth': 23519}}");
    assert_exit(1, CHECK GROWN " --baseline" DEMO, "growth is +23.0 KiB");
    assert_exit(0, CHECK DEMO " --baseline" GROWN, "");
}

Test(check, growth_from_nothing_is_over_any_percentage)
{
    write_rules("{'prefix': 'string:', 'max': {'growth': '100000%'}},"
                "{'prefix': 'string:', 'max': {'growth': '1mb'}},"
                "{'prefix': 'none:', 'allow_empty': true, 'max': {'growth': '0%'}}");
    assert_exit(1,
                CHECK " $FIXTURES/good-all-types.rdb --baseline $FIXTURES/good-empty.rdb >c.json",
                "growth is from nothing, over the limit");
    assert_text(shell_ok("jq -c '[.rules[].status, .rules[0, 2].results[0].actual]' c.json"),
                "[\"failed\",\"passed\",\"passed\",null,0]");
}

Test(check, refuses_a_baseline_that_cannot_show_growth)
{
    write_rules("{'max': {'keys': 9999}}");
    shell_ok(CHECK DEMO " > old.json; rdblens" DEMO " > report.json; head -c 99999" DEMO
                        " > cut.rdb;"
                        "jq 'del(.rules[0].measured.bytes)' old.json > edited.json");
    assert_exit(3, CHECK " cut.rdb --partial > part.json", "offset");
    assert_exit(0, CHECK DEMO " --baseline old.json --db 0", "warning: No changes are given");
    write_rules("{'max': {'growth': '5%'}}");
    assert_exit(2, CHECK DEMO, "rule 1 limits growth, which needs --baseline");
    assert_exit(2, CHECK DEMO " --baseline old.json --allocator libc",
                "allocator is jemalloc, not libc");
    assert_exit(2, CHECK DEMO " --baseline old.json --set set-max-intset-entries=1", "settings");
    assert_exit(2, CHECK DEMO " --baseline old.json --db 0", "other filters");
    assert_exit(2, CHECK DEMO " --baseline $FIXTURES/good-all-types.rdb",
                "redis-7.0, not redis-6.2");
    assert_exit(2, CHECK DEMO " --baseline part.json", "incomplete");
    assert_exit(2, CHECK DEMO " --baseline report.json", "that of rdblens report");
    assert_exit(3, ": | " CHECK DEMO " --baseline -", "the file is empty");
    assert_exit(3, CHECK DEMO " --baseline edited.json", "rule 1 has no valid measured.bytes");
    assert_text(assert_exit(3, CHECK DEMO " --baseline cut.rdb --partial", "cut.rdb").out, "");
    write_rules("{'db': 0, 'max': {'growth': '5%'}}");
    assert_exit(2, CHECK DEMO " --baseline old.json", "no rule of this baseline selects the same");
}

Test(check, a_damaged_dump_is_never_a_pass)
{
    write_rules("{'max': {'keys': 9999}}");
    shell_ok("head -c 99999" DEMO " > cut.rdb");
    assert_text(assert_exit(3, CHECK " cut.rdb", "offset").out, "");
    assert_text(
        assert_exit(3, CHECK " cut.rdb --partial | jq -c '[.complete, .passed, .rules[].status]'",
                    "")
            .out,
        "[false,false,\"unknown\"]\n");
    assert_contains(assert_exit(3, CHECK " cut.rdb --partial --format junit", "").out,
                    "errors=\"1\"");
    assert_contains(assert_exit(3, CHECK " cut.rdb --partial --format github", "").out, "::error ");
    assert_contains(assert_exit(3, CHECK " cut.rdb --partial --format text", "").out,
                    "budget failed");
}

Test(check, only_a_pass_replaces_the_baseline)
{
    write_rules("{'max': {'growth': '5%'}}");
    shell_ok(CHECK GROWN " --baseline" GROWN " --output old.json; cp old.json was.json");
    assert_exit(0, CHECK DEMO " --baseline old.json --output old.json", "");
    shell_ok("! cmp old.json was.json && cp old.json was.json && ln -s old.json link.json");
    assert_exit(1, CHECK GROWN " --baseline old.json --output link.json", "leaves it as it was");
    assert_exit(1, CHECK GROWN " --baseline - --output old.json < old.json", "leaves it as it was");
    assert_exit(2, CHECK DEMO " --baseline old.json --output old.json --format text",
                "also the baseline");
    assert_exit(2, CHECK DEMO " --baseline old.json --output b.json", "also the budget");
    assert_exit(3, "head -c 999" DEMO " | " CHECK " --baseline old.json --output old.json",
                "offset");
    assert_text(shell_ok("cmp old.json was.json && echo *"), "b.json link.json old.json was.json");
    assert_exit(1, CHECK GROWN " --baseline old.json --format junit --output j.xml", "growth");
    assert_contains(shell_ok("cat j.xml"), "tests=\"1\" failures=\"1\" errors=\"0\"");
}

Test(check, init_writes_a_budget_that_its_dump_passes)
{
    shell_ok("for f in $FIXTURES/*.rdb; do [[ $f = *empty* ]] && continue; rdblens check --init $f "
             "--output b.json && " CHECK " $f | jq -e '.summary.warned == 0' || exit 1; done");
    assert_text(shell_ok("rdblens check --init" DEMO " | tee b.json | jq -c '.rules[0].max.keys, "
                         "(.rules[] | select(.prefix == \"session:*\").max)'"),
                "4800\n{\"bytes\":\"197kb\",\"keys_without_ttl\":0}");
    assert_exit(1, CHECK GROWN, "(prefix product:*): bytes");
    assert_exit(2, "rdblens check --init $FIXTURES/good-empty.rdb", "no key to base a budget on");
    assert_exit(2, CHECK " --init" DEMO, "--init takes no --budget");
    assert_exit(2, "rdblens check" DEMO, "check needs --budget");
    assert_exit(2, "rdblens check --budget - -", "only one of");
}

static void write_odd_dump(void)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    static const char *const names[] = { "a|b", "<b>&]]>", "::error::x", "\x1b[31m\xff",
                                         "x\n::error::%0A##[error]" };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        dump_key(&dump, 0, names[i]);
        dump_filled(&dump, 500 - 100 * i);
    }
    dump_save(&dump, "odd.rdb");
    write_rules("{'name': 'a,b::\\\\\\n<i>\\u0022', 'max': {'key_bytes': 1}}");
}

Test(check, names_stay_text_in_junit)
{
    write_odd_dump();
    const char *out =
        assert_exit(1, CHECK " odd.rdb --format junit --output j.xml; s=$?; cat j.xml; exit $s", "")
            .out;
    assert_contains(out, "name=\"key_bytes of a,b::\\\\x0a&lt;i&gt;&quot;\"");
    assert_contains(out, "string: &lt;b&gt;&amp;]]&gt;\n");
    assert_contains(out, "string: \\x1b[31m\\xff\n");
    assert_contains(out, "string: x\\x0a::error::%0A&#35;&#35;[error]</failure>");
    shell_ok("xmllint --noout j.xml");
}

Test(check, names_stay_text_in_annotations)
{
    write_odd_dump();
    const char *out = assert_exit(1, CHECK " odd.rdb --format github", "").out;
    assert_contains(out, "::error title=a%2Cb%3A%3A\\\\x0a<i>\"::");
    assert_text(strstr(out, "string: x"),
                "string: x\\x0a::error::%250A##[error]\nMemory budget failed: 1 rule failed\n");
    cr_assert_eq(strchr(out, '\n'), strstr(out, "\nMemory"));
}

Test(check, names_stay_text_on_a_page)
{
    write_odd_dump();
    const char *markdown = assert_exit(1, CHECK " odd.rdb --format markdown", "").out;
    assert_contains(markdown, "| `a\\|b` |");
    assert_contains(markdown, "| `<b>&]]>` |");
    const char *text = assert_exit(1, CHECK " odd.rdb --format text", "").out;
    assert_contains(text, "\\x1b[31m\\xff\n");
    cr_assert(!strstr(text, " ::") && !strstr(text, "\n::") && !strstr(text, "##["), "%s", text);
}

Test(check, redacts_the_worst_keys)
{
    write_rules("{'prefix': 'user:10000', 'name': 'one user', 'max': {'keys': 99}}");
    const char *names =
        shell_ok(CHECK DEMO " --redact | jq -r '.rules[].results[].worst_keys[].key'");
    assert_contains(names, "user:");
    cr_assert_null(strstr(names, "10000"));
}

Test(check, redacts_selectors_and_still_finds_their_baseline)
{
    write_rules("{'prefix': 'user:10000', 'exclude': '*10000:x', 'max': {'growth': 0}},"
                "{'match': 'user:10001*', 'max': {'keys': 0, 'growth': 0}}");
    shell(CHECK DEMO " --exclude 'a10001' --baseline" DEMO " > plain.json");
    shell(CHECK DEMO " --exclude 'a10001' --redact --baseline plain.json > hidden.json");
    const char *shown =
        shell("for f in json text markdown junit github; do " CHECK DEMO
              " --exclude 'a10001' --redact --baseline hidden.json -f $f; done 2>&1")
            .out;
    assert_contains(shown, "growth is 0 B, within the limit");
    assert_contains(shown, "rule 2 (match (redacted ");
    cr_assert_null(strstr(shown, "user:1000"));
    cr_assert_null(strstr(shown, "10000:x"));
    cr_assert_null(strstr(shown, "a10001"));
}

Test(check, init_proposes_a_rule_for_each_large_group)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (unsigned i = 0; i < 400; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, i % 2 ? "user:%u" : "user:%u:cart", i);
        if (i % 2)
            dump_hex(&dump, "fc 00 00 00 00 00 02 00 00");
        dump_key(&dump, 0, name);
        dump_filled(&dump, i % 2 ? 100 : 1000);
    }
    dump_save(&dump, "d.rdb");
    assert_text(shell_ok("rdblens check --init d.rdb | tee b.json | jq -c '[.rules[1:][] | "
                         ".row, (.max | keys)]'"),
                "[\"user:*:cart\",[\"bytes\"],\"user:*\",[\"bytes\",\"keys_without_ttl\"]]");
    assert_exit(0, CHECK " d.rdb", "");
    shell_ok("rdblens check --init --redact" DEMO " > b.json && " CHECK DEMO
             " && grep -q 'session:' b.json");
}

Test(check, reads_saved_files_of_schema_1_and_refuses_newer_ones)
{
    shell_ok("cp $FIXTURES/saved/budget-1.json b.json; cp $FIXTURES/saved/check-1.json old.json;"
             "jq '.schema = 2' old.json > newer.json");
    assert_exit(0, CHECK DEMO " --baseline old.json", "");
    assert_exit(1, CHECK GROWN " --baseline old.json", "(baseline 1.61 MiB, change +360 KiB)");
    assert_exit(3, CHECK DEMO " --baseline newer.json", "baseline has schema 2");
    assert_exit(2, "jq '.schema = 2' b.json | rdblens check --budget -" DEMO,
                "budget has schema 2");
}

Test(check, the_schema_has_every_field)
{
    shell_ok("{ rdblens check --budget $FIXTURES/saved/budget-1.json --baseline" DEMO DEMO GROWN
             " || true; } > c.json && grep -q change_bytes c.json && "
             "/usr/bin/python3 -m jsonschema -i c.json $ROOT/docs/check.schema.json");
}

#define VALIDATE "/usr/bin/python3 -m jsonschema $ROOT/docs/budget.schema.json -i b.json"

Test(check, the_schema_takes_what_the_command_takes)
{
    static const char *const wrong[] = { "", "{'max': {}}", "{'max': {'bytes': '1.5'}}",
                                         "{'max': {'keys': '1kb'}}",
                                         "{'prefx': 'a', 'max': {'keys': 1}}" };
    shell_ok("rdblens check --init" DEMO " > b.json && " VALIDATE);
    shell_ok("cp $FIXTURES/saved/budget-1.json b.json && " VALIDATE);
    shell_ok("sed -n '/^{\"rules/,/^]}/p' $ROOT/docs/ci.md > b.json && " VALIDATE " && " CHECK DEMO
             " --baseline" DEMO);
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        write_rules(wrong[i]);
        assert_exit(1, VALIDATE " --error-format INVALID", "INVALID");
        assert_exit(2, CHECK DEMO, "b.json: ");
    }
}
