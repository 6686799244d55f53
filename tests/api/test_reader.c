#include <criterion/criterion.h>
#include <fcntl.h>
#include <rdblens/reader.h>
#include <unistd.h>

#include "support/scanning.h"
#include "support/shell.h"
#include "json/document.h"

#define DEMO SOURCE_ROOT "/fixtures/demo.rdb"

Test(reader, gives_each_key_and_then_the_end)
{
    rdblens_reader *reader = NULL;
    const rdblens_key *key = NULL;
    cr_assert_eq(rdblens_open(DEMO, &reader, NULL), RDBLENS_OK);
    size_t count = 0;
    for (; rdblens_next(reader, &key, NULL) == RDBLENS_OK; count++) {
        cr_assert_eq(strlen((const char *)key->name), key->name_len);
        if (strcmp((const char *)key->name, "queue:webhooks") == 0)
            cr_assert(key->length == 80 && key->cascade_runs == 3 && key->longest_run == 32 &&
                      strcmp(key->encoding, "quicklist") == 0);
    }
    cr_assert_eq(count, 3969);
    cr_assert_eq(rdblens_next(reader, &key, NULL), RDBLENS_END);
    cr_assert_null(key);
    cr_assert_eq(rdblens_set(reader, "db", "1", NULL), RDBLENS_ERR_ARGUMENT);
    rdblens_close(reader);
}

Test(reader, makes_the_commands_report)
{
    int fd = open(DEMO, O_RDONLY | O_CLOEXEC);
    rdblens_reader *reader = NULL;
    const char *text = NULL;
    rdblens_error error = { 0 };
    cr_assert_eq(rdblens_open_fd(fd, &reader, NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_set(reader, "as", "valkey-9", &error), RDBLENS_ERR_ARGUMENT);
    assert_contains(error.what, "did you mean valkey-9.0?");
    cr_assert_eq(rdblens_set(reader, "as", "valkey-9.0", NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_set(reader, "type", "hash", NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_report(reader, &text, NULL), RDBLENS_OK);
    json_t *report = json_loads(text, 0, NULL);
    cr_assert(
        json_equal(report, shell_json("rdblens --as valkey-9.0 --type hash $FIXTURES/demo.rdb")));
    cr_assert_eq(rdblens_report(reader, &text, NULL), RDBLENS_ERR_ARGUMENT);
    json_decref(report);
    rdblens_close(reader);
    cr_assert_eq(close(fd), 0);
}

Test(reader, repeats_an_error_after_the_keys_before_it)
{
    static const char dump[] = "REDIS0004\0\1a\1x\0\1b\5x";
    rdblens_reader *reader = NULL;
    const rdblens_key *key = NULL;
    cr_assert_eq(rdblens_open_memory(dump, sizeof dump - 1, &reader, NULL), RDBLENS_OK);
    cr_assert_eq(rdblens_next(reader, &key, NULL), RDBLENS_OK);
    cr_assert_eq(key->name[0], 'a');
    for (int i = 0; i < 2; i++) {
        rdblens_error error = { 0 };
        cr_assert_eq(rdblens_next(reader, &key, &error), RDBLENS_ERR_TRUNCATED);
        cr_assert(error.offset == 19 && error.key[0] == 'b');
    }
    rdblens_close(reader);

    cr_assert_eq(rdblens_open(SOURCE_ROOT "/no such file", &reader, NULL), RDBLENS_ERR_IO);
    cr_assert_null(reader);
    rdblens_close(NULL);
}
