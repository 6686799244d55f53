/* --redact and --reveal, through the command. */
#include "../groups/families.h"
#include "support/dump.h"
#include "support/shell.h"

#define DEMO " \"$FIXTURES/demo.rdb\""
#define GROWN " \"$FIXTURES/demo-grown.rdb\""
#define SHAPES " | sed -E 's/[0-9a-f]{16}/#/g' | LC_ALL=C sort -u | paste -sd' '"
#define KEY_SHAPES " | jq -r .key" SHAPES
#define ROW_SHAPES " | jq -r '.by_prefix[].prefix'" SHAPES

static void add_key(struct buffer *dump, const char *name)
{
    buffer_add_byte(dump, 0);
    dump_string(dump, slice_of(name));
    dump_string(dump, slice_of("zorblax"));
}

/* Each # in `form` stands for a number, from 1000 on. */
static void add_keys(struct buffer *dump, const char *form, int count)
{
    for (int i = 0; i < count; i++) {
        struct buffer name = { 0 };
        for (const char *at = form; *at; at++)
            if (*at == '#')
                buffer_printf(&name, "%d", 1000 + i);
            else
                buffer_add_byte(&name, (uint8_t)*at);
        add_key(dump, buffer_text(&name));
        buffer_free(&name);
    }
}

static void save_family(const char *form)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    add_keys(&dump, form, 40);
    dump_save(&dump, "d.rdb");
}

Test(redact, cuts_words_at_signs_digits_and_changes_of_case)
{
    static const char *const cases[][3] = {
        /* the names, their row, and how `keys` lists them */
        { "user:#:cart", "user:*:cart", "user:#:cart" },
        { "acme-corp:USER_cache:#", "#:USER_cache:*", "#:USER_cache:#" },
        { "api:v1:oauth2:#", "api:v1:oauth2:*", "api:v1:oauth2:#" },
        { "api:v123:#:users", "api:v#:*:users", "api:v#:#:users" },
        { "acmeUserCache:#", "#UserCache:*", "#UserCache:#" },
        { "HTTPServer/#/status", "HTTPServer/*/status", "HTTPServer/#/status" },
        { "{user:#}:zo\xc3\xab", "{user:*}:#", "{user:#}:#" },
        { "rl:2001:db8:dead:#::1", "rl:*", "rl:#" },
        { "{acme}:job:#", "{#}:job:*", "{#}:job:#" },
        { "x7IdUser9Qp:job:#", "#:job:*", "#:job:#" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        save_family(cases[i][0]);
        const char *row = shell_ok("rdblens d.rdb --redact" ROW_SHAPES);
        /* Whether odd text that never varies gets a star is the grouping's choice. */
        if (!strstr(cases[i][0], "x7") && !strstr(cases[i][0], "v123"))
            assert_text(row, cases[i][1]);
        cr_expect(!strstr(row, "Id") && !strstr(row, "123"), "%s", row);
        assert_text(shell_ok("rdblens keys d.rdb --redact" KEY_SHAPES), cases[i][2]);
    }
}

Test(redact, reveal_adds_words_in_any_case)
{
    save_family("Acme:zedShop:kiwi:#");
    const char *flags = "d.rdb --redact --reveal acme --reveal ZedShop";
    assert_text(shell_ok("rdblens %s" ROW_SHAPES, flags), "Acme:zedShop:#:*");
    assert_text(shell_ok("rdblens keys %s" KEY_SHAPES, flags), "Acme:zedShop:#:#");
    assert_text(shell_ok("rdblens d.rdb >a.json && rdblens diff a.json" DEMO " --redact --reveal "
                         "acme | jq -r '.by_prefix[].prefix' | grep Acme" SHAPES),
                "Acme:#Shop:#:*");
    assert_contains(shell("rdblens d.rdb --reveal acme").err, "no effect without --redact");
    cr_assert_eq(shell("rdblens d.rdb --redact --reveal ::").status, 2);
}

Test(redact, hides_a_known_word_that_is_data)
{
    struct buffer names = { 0 };
    add_families(&names, 1, 300, TEMPLATES("inbox:<user>"));
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    add_key(&dump, "inbox:manager");
    add_key(&dump, "inbox:password");
    for (struct listed_name l = { 0 }; name_list_next(&names, &l);) {
        buffer_add_byte(&dump, 0);
        dump_string(&dump, l.name);
        dump_filled(&dump, 1);
    }
    buffer_free(&names);
    add_key(&dump, "user:7");
    add_key(&dump, "queue:mail");
    dump_save(&dump, "d.rdb");
    assert_text(shell_ok("rdblens keys d.rdb --redact" KEY_SHAPES), "inbox:# queue:mail user:#");
    assert_text(shell_ok("rdblens keys d.rdb --redact | jq .key | sort -u | wc -l"),
                shell_ok("rdblens keys d.rdb | jq .key | sort -u | wc -l"));
}

static void save_private_dump(const char *file, int day)
{
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    dump_hex(&dump, "fa 05 'ctime' 0a");
    buffer_printf(&dump, "%d", 1700000000 + day * 86400);
    add_keys(&dump, "zorblax:orders:#", 300 + day);
    add_keys(&dump, "{zorblax}:#", 30);
    dump_hex(&dump, "0d 07 'zorblax' 1d 1d000000 13000000 0200 00 07 'zorblax' 09 07 'zorblax' ff");
    dump_save(&dump, file);
}

/* A command that is added later is tried too, and fails here until it hides names or refuses. */
Test(redact, holds_for_every_command_and_format)
{
    save_private_dump("d.rdb", 0);
    save_private_dump("e.rdb", 1);
    save_private_dump("f.rdb", 2);
    shell_ok(
        "echo '{\"rules\": [{\"prefix\": \"zorblax\", \"max\": {\"key_bytes\": 1}}]}' >b.json");
    const char *faults = shell_ok(
        "for c in $(rdblens --help | sed -n '/^Commands/,/^$/s/^  \\([a-z]\\+\\) .*/\\1/p'); do "
        "  case $c in diff | merge) more=e.rdb ;; trend) more='e.rdb f.rdb' ;; "
        "    check) more='--budget b.json' ;; explain) more='--key zorblax' ;; "
        "    entries) more=--values ;; prune) more='--delete --match zorblax:*' ;; *) more= ;; "
        "esac; "
        "  formats=$(rdblens $c --help | sed -n 's/^Formats: //p' | sed 's/([^)]*)//g; s/[,.]\\| "
        "or / /g'); "
        "  for f in $formats; do "
        "    rdblens $c d.rdb $more -f $f --redact >out 2>&1; status=$?; echo $c $f >>tried; "
        "    [ $status -lt 2 ] || grep -q -e --redact out || echo $c $f fails; "
        "    ! grep -qai 'zorblax\\|7a6f72626c' out || echo $c $f leaks; "
        "  done; "
        "done");
    assert_text(faults, "");
    shell_ok("grep -qx 'report ncdu' tried && grep -qx 'export resp' tried");
}

Test(redact, diff_hides_what_an_earlier_release_left_in_a_redacted_report)
{
    save_private_dump("d.rdb", 0);
    save_private_dump("e.rdb", 9);
    const char *diff = shell_ok("rdblens d.rdb | jq '.options.redacted = true' >old.json && "
                                "rdblens diff old.json e.rdb --redact");
    assert_contains(diff, ":orders:*");
    cr_assert_null(strstr(diff, "zorblax"));
}

Test(redact, marks_filters_so_that_reports_can_be_compared)
{
    save_private_dump("d.rdb", 0);
    save_private_dump("e.rdb", 1);
    shell_ok("rdblens d.rdb --redact --match 'zorblax:*' >a.json && ! grep zorblax a.json && "
             "rdblens e.rdb --redact --match 'zorblax:*' >same.json && "
             "rdblens d.rdb --redact --match 'zorblax:o*' >b.json");
    assert_text(shell_ok("jq -c '[.by_prefix[] | has(\"example\")] | any' a.json"), "false");
    assert_contains(shell("rdblens diff a.json b.json").err, "different filters");
    cr_assert_null(strstr(shell("rdblens diff a.json same.json").err, "different filters"));
}

Test(redact, one_id_has_one_hash_and_a_secret_fixes_it)
{
    const char *listing = "rdblens keys --redact --match 'user:10000*'" DEMO " | jq -r .key | sort";
    const char *names = shell_ok("%s", listing);
    assert_text(shell_ok("%s | cut -d: -f2 | uniq | wc -l", listing), "1");
    cr_assert_str_neq(shell_ok("export RDBLENS_REDACT_KEY=a; %s", listing), names);
    const char *one = "RDBLENS_REDACT_KEY=a rdblens keys --redact --match user:10000";
    assert_text(shell_ok("%s" DEMO " | jq -r .key", one),
                shell_ok("%s" GROWN " | jq -r .key", one));
    assert_text(shell_ok("rdblens entries --values --redact" DEMO " | jq 'has(\"value\")' | uniq"),
                "false");
    assert_text(shell_ok("rdblens keys --redact --depth 1 --match 'user:*'" DEMO
                         " | jq -r .key | sed -E 's/[0-9a-f]{16}/#/' | sort -u"),
                "user:#");
}

Test(redact, holds_in_an_error)
{
    struct outcome done = shell("printf 'REDIS0004\\0\\12user:alice\\5ab' | rdblens --redact");
    assert_contains(done.err, "key \"");
    cr_assert_null(strstr(done.err, "alice"));
}
