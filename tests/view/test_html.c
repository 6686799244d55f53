#include <criterion/criterion.h>

#include "support/shell.h"
#include "view/html_data.h"
#include "view/render.h"

static const char *const section_names[] = {
    "kind",    "complete",    "warnings",  "source",   "model",        "filters",
    "options", "old",         "new",       "total",    "advice",       "live_server",
    "shards",  "by_db",       "by_type",   "expiry",   "ziplist",      "listpack",
    "cascade", "by_encoding", "by_prefix", "top_keys", "left_compact",
};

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
    html_data_add(&out, document);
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
                   "\"unknown\": 1,"
                   " \"prefix_tree\": {\"name\": \"\", \"keys\": 3, \"bytes\": 9, \"children\": ["
                   "  {\"name\": \"a:\", \"keys\": 2, \"bytes\": 7, \"children\": ["
                   "   {\"name\": \"b\", \"keys\": 2, \"bytes\": 7}]},"
                   "  {\"name\": \"(other)\", \"keys\": 1, \"bytes\": 2, \"rest\": true}]}}",
                   0, NULL));
    json_t *want = json_loads(
        "{\"top_keys\": [{\"key\": \"</script><!--\\\\x0a\\\\xe2\\\\x80\\\\xae\"}], \"branches\": ["
        " {\"id\": 0, \"parent\": 0, \"keys\": 3, \"bytes\": 9, \"name\": \"\"},"
        " {\"id\": 1, \"parent\": 0, \"keys\": 2, \"bytes\": 7, \"name\": \"a:\"},"
        " {\"id\": 3, \"parent\": 1, \"keys\": 2, \"bytes\": 7, \"name\": \"b\"},"
        " {\"id\": 2, \"parent\": 0, \"keys\": 1, \"bytes\": 2, \"rest\": true, \"name\": "
        "\"(other)\"}]}",
        0, NULL);
    cr_assert(json_equal(got, want));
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

/* Every section is as wide, as long and as costly to escape as can be. */
Test(html, stays_under_two_megabytes)
{
    json_t *text = repeated("<", 3000);
    json_t *row = json_object();
    json_t *name = repeated("<", 300);
    for (int i = 0; i < 20; i++) {
        struct buffer member = { 0 };
        buffer_printf(&member, "%d%s", i, json_string_value(name));
        json_object_set_new(row, buffer_text(&member), json_pack("{sO}", "text", text));
        buffer_free(&member);
    }
    json_t *node = json_pack("{sOsi}", "name", text, "bytes", 1);
    json_t *document =
        json_pack("{s{siso}}", "prefix_tree", "bytes", 5000, "children", rows_of(node, 5000));
    for (size_t i = 0; i < COUNT_OF(section_names); i++)
        json_object_set_new(document, section_names[i], rows_of(json_incref(row), 1000));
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
