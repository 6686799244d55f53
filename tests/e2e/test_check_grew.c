/* A failed check says which groups grew. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "support/dump.h"
#include "support/shell.h"

#define CHECK "rdblens check --budget b.json "
#define GREW " | jq -c '.rules[].results[] | [.grew[]? | .prefix, .change_bytes, .change_keys]'"

/* In Redis 6.2 each takes 168 bytes: 24 for its entry, 16 for its object, 16 for its name and 112
 * for its value. */
static void add_keys(struct buffer *dump, const char *start, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "%s%u", start, 1000 + i);
        dump_key(dump, 0, name);
        dump_filled(dump, 100);
    }
}

static void save(const char *file, unsigned carts, unsigned jobs, unsigned other_carts)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    add_keys(&dump, "cache:", 2000);
    add_keys(&dump, "cart:", carts);
    add_keys(&dump, "zq<&|:", jobs);
    dump_hex(&dump, "fe 01");
    add_keys(&dump, "cart:", other_carts);
    dump_save(&dump, file);
}

static void save_both(void)
{
    save("old.rdb", 100, 0, 100);
    save("new.rdb", 200, 300, 110);
    shell_ok("echo '{\"rules\": [{\"max\": {\"growth\": \"5%%\", \"keys\": 9999}}, "
             "{\"db\": 1, \"level\": \"warning\", \"max\": {\"keys\": 100}}]}' > b.json");
}

Test(check_grew, names_the_groups_of_each_rule_that_is_over)
{
    static const char want[] = "[]\n[\"zq<&|:*\",50400,300,\"cart:*\",18480,110]\n"
                               "[\"cart:*\",1680,10]\n";
    save_both();
    assert_text(shell(CHECK "new.rdb --baseline old.rdb" GREW).out, want);
    shell_ok(CHECK "old.rdb --baseline old.rdb > old.json");
    assert_text(shell(CHECK "new.rdb --baseline old.json --threads 1" GREW).out, want);
    assert_text(
        shell("jq 'del(.rules[].groups)' old.json | " CHECK "new.rdb --baseline -" GREW).out,
        "[]\n[]\n[]\n");
    assert_contains(shell("jq '.rules[0].groups.by_prefix[0].bytes = -1' old.json | " CHECK
                          "new.rdb --baseline -")
                        .err,
                    "rule 1 has no valid \"groups\"");
}

Test(check_grew, a_rule_for_a_row_names_that_row)
{
    save_both();
    shell_ok("echo '{\"rules\": [{\"row\": \"cart:*\", \"max\": {\"growth\": 0}}]}' > b.json");
    assert_text(shell(CHECK "new.rdb --baseline old.rdb" GREW).out, "[\"cart:*\",18480,110]\n");
}

Test(check_grew, every_format_shows_them)
{
    static const char *const formats[][2] = {
        { "text", "+49.2 KiB  +300  49.2 KiB  zq<&|:*" },
        { "markdown", "| +49.2 KiB | +300 | 49.2 KiB | `zq<&\\|:*` |" },
        { "junit", "\ngrew +49.2 KiB, +300 keys: zq&lt;&amp;|:*\n" },
        { "github", "%0Agrew +49.2 KiB, +300 keys: zq<&|:*%0A" },
    };
    save_both();
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        assert_contains(shell(CHECK "new.rdb --baseline old.rdb -f %s", formats[i][0]).out,
                        formats[i][1]);
}

Test(check_grew, redaction_hides_a_name_and_blames_no_group_for_its_hash)
{
    save_both();
    const char *shown = shell(CHECK "new.rdb --baseline old.rdb --redact").out;
    assert_contains(shown, "\"change_bytes\": 50400");
    cr_assert_null(strstr(shown, "zq"));
    save("old.rdb", 100, 300, 100);
    shell_ok("sed -i 's/5%%/1%%/' b.json");
    for (size_t has_secret = 0; has_secret < 2; has_secret++)
        assert_text(shell("export RDBLENS_REDACT_KEY=%s; " CHECK
                          "old.rdb --baseline old.rdb --redact"
                          " | " CHECK "new.rdb --baseline - --redact" GREW,
                          has_secret ? "secret" : "")
                        .out,
                    "[]\n[\"cart:*\",18480,110]\n[\"cart:*\",1680,10]\n");
}
