#include "input/manifest.h"
#include "reading.h"

static void assert_lists(const char *text, struct slice base, struct slice increments)
{
    struct manifest m = { 0 };
    rdblens_error error = { 0 };
    cr_assert(manifest_parse(slice_of(text), &m, &error), "%s: %s", text, error.what);
    cr_assert(slice_equal(buffer_slice(&m.base), base), "%s", text);
    cr_assert(slice_equal(buffer_slice(&m.increments), increments), "%s", text);
    manifest_free(&m);
}

Test(manifest, lists_the_base_and_the_increments)
{
    assert_lists(
        "file a.2.rdb seq 2 type b\nfile a.1.aof seq 1 type h\n"
        "file a.2.aof seq 2 type i startoffset 9 endoffset 90\nfile a.3.aof seq 3 type i\n",
        BYTES("a.2.rdb\0"), BYTES("a.2.aof\0a.3.aof\0"));
    assert_lists("file a seq 1 type i\n", BYTES(""), BYTES("a\0"));
}

Test(manifest, reads_the_same_however_it_was_saved)
{
    static const char *const texts[] = {
        "file a seq 1 type b",
        "\357\273\277file a seq 1 type b\r\n",
        "# it's a note\r\n\r\n  # another\n\tfile \ta  seq 1 type b \n\n",
        "TYPE b Seq 1 \"File\" 'a'\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_lists(texts[i], BYTES("a\0"), BYTES(""));
}

Test(manifest, undoes_quoting)
{
    assert_lists(
        "file \"my \\\"\\xc3\\xA9\\t\\\\\\xzz\" seq 1 type b\nfile 'it\\'s\\n' seq 1 type i",
        BYTES("my \"\xc3\xa9\t\\xzz\0"), BYTES("it's\\n\0"));
}

Test(manifest, names_the_line_and_the_fault)
{
    static const char *const cases[][2] = {
        { "", "lists no files" },
        { "file a seq 1 type h\n", "lists no files" },
        { "\xff\xfe#", "UTF-16" },
        { "#\nfile a seq 1 type", "line 2 of the AOF manifest has a word with no value" },
        { "file a seq 1", "is not like" },
        { "file a type b", "is not like" },
        { "file a seq one type b", "is not like" },
        { "file \"\" seq 1 type b", "is not like" },
        { "file a seq 1 type x", "a type other than" },
        { "file a seq 1 type b\nfile b seq 2 type b",
          "line 2 of the AOF manifest names a second base" },
        { "file \"a seq 1 type b", "unbalanced quotes" },
        { "file \"a\"b seq 1 type b", "unbalanced quotes" },
        { "file \"a\\", "unbalanced quotes" },
        { "file ../a seq 1 type b", "its own folder" },
        { "file /a seq 1 type i", "its own folder" },
        { "file .. seq 1 type b", "its own folder" },
        { "file \"..\\x2fa\" seq 1 type b", "its own folder" },
        { "file \"..\\x00\" seq 1 type b", "its own folder" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct manifest m = { 0 };
        rdblens_error error = { 0 };
        cr_assert_not(manifest_parse(slice_of(cases[i][0]), &m, &error), "%s", cases[i][0]);
        cr_assert_eq(error.code, RDBLENS_ERR_CORRUPT);
        assert_contains(error.what, cases[i][1]);
        manifest_free(&m);
    }
}

Test(manifest, no_change_of_bytes_yields_a_path)
{
    static const char alphabet[] = "\"'\\x2f0/. \n#";
    uint64_t seed = 2;
    int accepted = 0;
    for (int round = 0; round < 20000; round++) {
        uint8_t text[] = "type b seq 1 file \"a\\x2e\\x3f.b\"";
        for (int i = 0; i < 2; i++)
            text[17 + random_below(&seed, sizeof text - 18)] =
                (uint8_t)alphabet[random_below(&seed, sizeof alphabet)];
        struct manifest m = { 0 };
        if (manifest_parse((struct slice){ text, sizeof text - 1 }, &m, NULL)) {
            accepted++;
            cr_assert_eq(strcspn((const char *)m.base.data, "/"), m.base.len - 1);
        }
        manifest_free(&m);
    }
    cr_assert_gt(accepted, 1000);
}
