/* The options that the library shares with the command. */
#include <criterion/criterion.h>
#include <fcntl.h>
#include <rdblens/reader.h>
#include <unistd.h>

#include "support/shell.h"

#define DEMO SOURCE_ROOT "/fixtures/demo.rdb"

static rdblens_reader *open_path(const char *path)
{
    rdblens_reader *reader = NULL;
    rdblens_error error = { 0 };
    cr_assert_eq(rdblens_open(path, &reader, &error), RDBLENS_OK, "%s", error.what);
    return reader;
}

static void set(rdblens_reader *reader, const char *name, const char *value)
{
    rdblens_error error = { 0 };
    cr_assert_eq(rdblens_set(reader, name, value, &error), RDBLENS_OK, "%s", error.what);
}

/* Closes the reader. */
static void assert_report(rdblens_reader *reader, rdblens_status status, const char *arguments)
{
    const char *text = NULL;
    cr_assert_eq(rdblens_report(reader, &text, NULL), status);
    assert_text(text, shell_ok("rdblens %s || [ $? = 3 ]", arguments));
    rdblens_close(reader);
}

Test(options, set_wins_over_config_in_either_order)
{
    const char *conf =
        scratch_file("conf", slice_of("hash-max-ziplist-value 512\nhash-max-ziplist-entries 9\n"));
    for (int is_first = 0; is_first < 2; is_first++) {
        rdblens_reader *reader = open_path(DEMO);
        if (is_first)
            set(reader, "config", conf);
        set(reader, "set", "hash-max-ziplist-entries=2000");
        if (!is_first)
            set(reader, "config", conf);
        cr_assert_eq(rdblens_set(reader, "config", "/no/such/file", NULL), RDBLENS_ERR_ARGUMENT);
        assert_report(reader, RDBLENS_OK,
                      DEMO " --config conf --set hash-max-ziplist-entries=2000");
    }
}

Test(options, info_gives_the_commands_report)
{
    const char *info = scratch_file(
        "info",
        slice_of("used_memory:9000000\nused_memory_rss:1\nmem_allocator:libc\nmaxmemory:1"));
    rdblens_reader *reader = open_path(DEMO);
    set(reader, "allocator", "jemalloc");
    set(reader, "info", info);
    cr_assert_eq(rdblens_set(reader, "info", DEMO, NULL), RDBLENS_ERR_ARGUMENT);
    assert_report(reader, RDBLENS_OK, DEMO " --info info --allocator jemalloc");
}

static bool take_element(void *context, const rdblens_key *key, const rdblens_element *element)
{
    return context && key && element;
}

Test(options, redact_hides_names_and_refuses_values)
{
    static const char dump[] = "REDIS0004\0\17acme:kiwi:cache\1x\377";
    rdblens_reader *reader = NULL;
    const rdblens_key *key = NULL;
    cr_assert_eq(rdblens_open_memory(dump, sizeof dump - 1, &reader, NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_set(reader, "redact", "maybe", NULL), RDBLENS_ERR_ARGUMENT);
    set(reader, "redact", "true");
    set(reader, "reveal", "acme");
    const rdblens_visitor visitor = { .element = take_element };
    cr_assert_eq(rdblens_visit(reader, &visitor, NULL, NULL), RDBLENS_ERR_ARGUMENT);
    cr_assert_eq(rdblens_next(reader, &key, NULL), RDBLENS_OK);
    const char *name = (const char *)key->name;
    cr_assert(key->name_len == 27 && strncmp(name, "acme:", 5) == 0 &&
                  strspn(name + 5, "0123456789abcdef") == 16 && strcmp(name + 21, ":cache") == 0,
              "%s", name);
    rdblens_close(reader);

    reader = open_path(DEMO);
    set(reader, "redact", "true");
    set(reader, "group", "people=user:*"); /* which a sanitizer sees freed */
    assert_report(reader, RDBLENS_OK, DEMO " --redact --group 'people=user:*'");
}

Test(options, partial_gives_the_error_and_a_report)
{
    const char *cut = shell_ok("head -c 300000 " DEMO " >cut && realpath cut");
    rdblens_reader *reader = open_path(cut);
    const char *text = "";
    cr_assert_eq(rdblens_report(reader, &text, NULL), RDBLENS_ERR_TRUNCATED);
    cr_assert_null(text);
    rdblens_close(reader);
    reader = open_path(cut);
    set(reader, "partial", "true");
    assert_report(reader, RDBLENS_ERR_TRUNCATED, "cut --partial");
}

Test(options, member_chooses_a_dump_in_an_archive)
{
    if (!HAVE_ARCHIVE)
        cr_skip_test("built without libarchive");
    const char *path = shell_ok("mkdir a b; cp $FIXTURES/good-all-types.rdb a/dump.rdb; cp " DEMO
                                " b/dump.rdb; tar cf two.tar a b; realpath two.tar");
    struct outcome bytes = shell("cat two.tar");
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    rdblens_reader *readers[3] = { open_path(path) };
    cr_assert_eq(rdblens_open_fd(fd, &readers[1], NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_open_memory(bytes.out, bytes.out_len, &readers[2], NULL), RDBLENS_OK);
    for (size_t i = 0; i < COUNT_OF(readers); i++) {
        cr_assert_neq(rdblens_set(readers[i], "member", "c", NULL), RDBLENS_OK);
        set(readers[i], "member", "b/dump.rdb");
        assert_report(readers[i], RDBLENS_OK, "two.tar --member b/dump.rdb");
    }
    cr_assert_eq(close(fd), 0);
}

Test(options, the_report_escapes_del_and_c1)
{
    static const char dump[] = "REDIS0004\0\4a\177\302\233\1x\377";
    rdblens_reader *reader = NULL;
    const char *text = NULL;
    cr_assert_eq(rdblens_open_memory(dump, sizeof dump - 1, &reader, NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_report(reader, &text, NULL), RDBLENS_OK);
    assert_contains(text, "\"a\\u007f\\u009b\"");
    cr_assert_null(strpbrk(text, "\177\302"));
    rdblens_close(reader);
}
