#include <criterion/criterion.h>

#include "support/shell.h"
#include "json/document.h"
#include "json/load.h"

#define BYTES(literal) ((struct slice){ (const uint8_t *)(literal), sizeof(literal) - 1 })

static json_t *load(struct slice bytes, rdblens_error *error)
{
    *error = (rdblens_error){ 0 };
    struct input *in = input_open_memory(bytes, error);
    cr_assert_not_null(in);
    json_t *document = load_json(in, 1024, error);
    input_close(in);
    return document;
}

Test(load, reads_each_way_of_saving)
{
    const struct slice forms[] = {
        BYTES("[\"\xc3\xa9\xf0\x9f\x98\x80\"]"),
        BYTES("\xef\xbb\xbf[\r\n\"\xc3\xa9\xf0\x9f\x98\x80\"\r\n]\r\n\x1a"),
        BYTES("[\xc2\xa0\"\xc3\xa9\xf0\x9f\x98\x80\"\r]"),
        BYTES("\xff\xfe[\0\"\0\xe9\0\x3d\xd8\x00\xde\"\0]\0"),
        BYTES("[\0\"\0\xe9\0\x3d\xd8\x00\xde\"\0]\0"),
        BYTES("\xfe\xff\0[\0\"\0\xe9\xd8\x3d\xde\x00\0\"\0]"),
        BYTES("\xff\xfe\0\0[\0\0\0\"\0\0\0\xe9\0\0\0\0\xf6\1\0\"\0\0\0]\0\0\0"),
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        rdblens_error error;
        json_t *document = load(forms[i], &error);
        cr_assert(load_looks_like_json(forms[i]), "form %zu", i);
        cr_assert_not_null(document, "form %zu: %s", i, error.what);
        assert_text(json_string_value(json_array_get(document, 0)), "\xc3\xa9\xf0\x9f\x98\x80");
        json_decref(document);
    }
}

Test(load, leaves_strings_alone)
{
    rdblens_error error;
    json_t *document = load(BYTES("[\"\\\"// #,]'\xe2\x80\x9c\xc2\xa0\\u0000\"]"), &error);
    cr_assert(slice_equal(doc_slice(json_array_get(document, 0)),
                          BYTES("\"// #,]'\xe2\x80\x9c\xc2\xa0\0")));
    json_decref(document);
}

Test(load, names_the_line_and_the_cause)
{
    const struct {
        struct slice text;
        const char *want;
    } cases[] = {
        { BYTES(" \n"), "the file is empty" },
        { BYTES("{\"a\": 1,\r\n\"a\": 2}"),
          "line 2: a field is given twice in one object near '\"a\"'" },
        { BYTES("{\r\r// why\r}"), "line 3: JSON has no comments" },
        { BYTES("/* why */ {}"), "line 1: JSON has no comments" },
        { BYTES("{}\n# why"), "line 2: JSON has no comments" },
        { BYTES("[\n1,\n]"), "line 2: JSON takes no comma before ]" },
        { BYTES("{\n\xe2\x80\x9cz\xe2\x80\x9d: 1}"), "line 2: JSON takes only straight quotes" },
        { BYTES("{\"z\xe2\x80\x9d: 1\n}"), "not curly ones" },
        { BYTES("```json\n{}\n```"), "line 1: a Markdown fence" },
        { BYTES("{'a': 1}"), "line 1: JSON takes only double quotes" },
        { BYTES("[\n<<<<<<< HEAD\n"), "line 2: a merge conflict is not resolved" },
        { BYTES("[1\n2,\n]"), "line 2: not JSON: ']' expected near '2'; is a comma" },
        { BYTES("[\"\\*\"]"), "JSON writes a backslash as \\\\" },
        { BYTES("[\n\"caf\xe9\"]"), "line 2: the text is not UTF-8" },
        { BYTES("[\n1"), "line 2: the file ends before the JSON does" },
        { BYTES("[]\n[]"), "line 2: more follows the end of the JSON" },
        { BYTES("[\0\n\0\x3d\xd8]\0"), "line 2: broken UTF-16" },
        { BYTES("[\0]"), "line 1: broken UTF-16" },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        rdblens_error error;
        cr_assert_null(load(cases[i].text, &error), "case %zu", i);
        cr_assert_eq(error.code, RDBLENS_ERR_CORRUPT);
        assert_contains(error.what, cases[i].want);
    }
}

Test(load, stops_at_its_limits)
{
    uint8_t text[1025];
    rdblens_error error;
    memset(text, '[', sizeof text);
    cr_assert_null(load((struct slice){ text, 1025 }, &error));
    assert_contains(error.what, "larger than 1.00 KiB");
    cr_assert_null(load((struct slice){ text, 129 }, &error));
    cr_assert_eq(error.code, RDBLENS_ERR_LIMIT);
    assert_text(error.what, "line 1: nested more than 128 deep");
    memset(text + 128, ']', 128);
    json_t *document = load((struct slice){ text, 256 }, &error);
    cr_assert_not_null(document);
    json_decref(document);
}

Test(load, tells_json_from_other_text_that_starts_alike)
{
    static const char *const json[] = {
        "{", "{ }", "[{", "{\n  // why\n  \"a\"", "/* a */ // b\n{'a'", "```json\r\n{\u201ca",
    };
    static const char *const text[] = {
        "[section]", "[2026-01-01] log", "/var/lib/redis", "```sh\nls", "{name}", "/* {\"",
    };
    for (size_t i = 0; i < COUNT_OF(json); i++)
        cr_assert(load_looks_like_json(slice_of(json[i])), "%s", json[i]);
    for (size_t i = 0; i < COUNT_OF(text); i++)
        cr_assert_not(load_looks_like_json(slice_of(text[i])), "%s", text[i]);
}

Test(load, does_not_take_a_dump_for_json)
{
    cr_assert_not(load_looks_like_json(BYTES("REDIS0009{")));
    cr_assert_not(load_looks_like_json(BYTES("")));
    cr_assert_not(load_looks_like_json(BYTES("\0\0\0\0{")));
}
