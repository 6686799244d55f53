#include <criterion/criterion.h>

#include "report/sections.h"
#include "support/shell.h"
#include "view/html_data.h"
#include "view/render.h"

static json_t *repeated(const char *text, size_t times)
{
    struct buffer b = { 0 };
    while (times-- > 0)
        buffer_add_text(&b, text);
    json_t *string = json_string(buffer_text(&b));
    buffer_free(&b);
    return string;
}

/* Takes over `row`. */
static json_t *rows_of(json_t *row, size_t count)
{
    json_t *rows = json_array();
    while (count-- > 0)
        json_array_append(rows, row);
    json_decref(row);
    return rows;
}

/* Takes over the document. */
static json_t *html_data_of(json_t *document)
{
    struct buffer out = { 0 };
    html_data_add(&out, document, (struct html_origin){ 0 });
    cr_assert_null(strchr(buffer_text(&out), '<'));
    json_t *html_data = json_loads(buffer_text(&out), 0, NULL);
    cr_assert_not_null(html_data, "not JSON: %.2000s", buffer_text(&out));
    buffer_free(&out);
    json_decref(document);
    return html_data;
}

Test(html, embeds_names_as_printable_text_and_the_tree_as_a_list)
{
    json_t *got = html_data_of(
        json_loads("{\"top_keys\": [{\"key\": \"</script><!--\\n\\u202e\", \"key_hex\": \"00\"}], "
                   " \"options\": {\"separator\": \":\"},"
                   " \"prefix_tree\": {\"name\": \"\", \"keys\": 3, \"bytes\": 9, \"children\": ["
                   "  {\"name\": \"a:\", \"keys\": 2, \"bytes\": 7, \"children\": ["
                   "   {\"name\": \"b\", \"keys\": 2, \"bytes\": 7}]},"
                   "  {\"name\": \"(other)\", \"keys\": 1, \"bytes\": 2, \"rest\": true}]}}",
                   0, NULL));
    json_t *want = json_loads(
        "{\"top_keys\": [{\"key\": \"</script><!--\\\\x0a\\\\xe2\\\\x80\\\\xae\"}], \"branches\": ["
        " {\"id\": 0, \"parent\": 0, \"keys\": 3, \"bytes\": 9, \"name\": \"\"},"
        " {\"id\": 1, \"parent\": 0, \"keys\": 2, \"bytes\": 7, \"name\": \"a:\", "
        "  \"selector\": \"--match 'a:*'\"},"
        " {\"id\": 3, \"parent\": 1, \"keys\": 2, \"bytes\": 7, \"name\": \"b\", "
        "  \"selector\": \"--match a:b\"},"
        " {\"id\": 2, \"parent\": 0, \"keys\": 1, \"bytes\": 2, \"rest\": true, \"name\": "
        "\"(other)\"}]}",
        0, NULL);
    cr_assert(json_equal(json_object_get(got, "top_keys"), json_object_get(want, "top_keys")));
    cr_assert(json_equal(json_object_get(got, "branches"), json_object_get(want, "branches")));
    json_decref(got);
    json_decref(want);
}

Test(html, counts_the_rows_that_it_cuts)
{
    json_t *html_data = html_data_of(
        json_pack("{so}", "top_keys", rows_of(json_pack("{sssi}", "key", "k", "db", 0), 100000)));
    const json_t *rows = json_object_get(html_data, "top_keys");
    size_t kept = json_array_size(rows) - 1;
    cr_assert_gt(kept, 1000);
    cr_assert_eq(kept +
                     (size_t)json_integer_value(json_object_get(json_array_get(rows, kept), "cut")),
                 100000);
    json_decref(html_data);
}

Test(html, keeps_a_long_command_whole_and_names_a_module)
{
    json_t *command = repeated("x", 5000);
    json_t *got = html_data_of(json_pack("{s[{sO}]s[{ss}]}", "advice", "command", command,
                                         "top_keys", "module", "MBbloom--"));
    cr_assert(json_equal(
        json_object_get(json_array_get(json_object_get(got, "advice"), 0), "command"), command));
    assert_text(doc_string(json_array_get(json_object_get(got, "top_keys"), 0), "module_title"),
                "Bloom filter");
    json_decref(got);
    json_decref(command);
}

Test(html, carries_the_text_of_each_section_and_names_the_unknown_ones)
{
    json_t *got = html_data_of(json_pack("{s[{ss}]s[]sisi}", "advice", "text", "Do this.", "later",
                                         "prefix_error_bytes", 0, "schema", 1));
    json_t *want = json_pack("[{sss[ss]}]", "name", "advice", "lines", "Advice", "  - Do this.");
    json_t *unknown = json_pack("[s]", "later");
    cr_assert(json_equal(json_object_get(got, "sections"), want));
    cr_assert(json_equal(json_object_get(got, "unknown"), unknown));
    json_decref(got);
    json_decref(want);
    json_decref(unknown);
}

/* Every section is longer than its budget, and as costly to escape as can be. */
Test(html, stays_under_two_megabytes)
{
    json_t *text = repeated("<", 100);
    json_t *name = repeated("<", 300);
    json_t *row = json_pack("{sOsOsO}", "text", text, "key", text, "prefix", text);
    json_t *node = json_pack("{sOsi}", "name", text, "bytes", 1);
    json_t *document =
        json_pack("{s{siso}}", "prefix_tree", "bytes", 5000, "children", rows_of(node, 5000));
    for (size_t i = 0; i < SECTION_COUNT; i++)
        if (i != SECTION_prefix_tree)
            json_object_set_new(document, sections[i].section->name,
                                rows_of(json_incref(row), 1000));
    for (int i = 0; i < 1000; i++) {
        struct buffer member = { 0 };
        buffer_printf(&member, "%d%s", i, json_string_value(name));
        json_object_set(document, buffer_text(&member), row);
        buffer_free(&member);
    }
    struct buffer out = { 0 };
    render_html(&out, document);
    cr_assert_gt(out.len, 1200000);
    cr_assert_lt(out.len, 2000000);
    json_decref(html_data_of(document));
    buffer_free(&out);
    json_decref(row);
    json_decref(name);
    json_decref(text);
}
