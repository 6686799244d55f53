/* The result of `rdblens verify` as text or Markdown. */
#include "base/units.h"
#include "verify/verify.h"
#include "view/output_page.h"

static bool has_same_text(const json_t *a, const json_t *b)
{
    return json_equal(json_object_get(a, "text"), json_object_get(b, "text"));
}

static void add_row(struct page *page, const json_t *problem)
{
    const json_t *key = json_object_get(problem, "key");
    if (key) {
        page_name(page, doc_slice(key));
        page_cell(page, "%lld", (long long)doc_integer(problem, "db"));
        page_cell(page, "%lld", (long long)doc_integer(problem, "offset"));
    } else {
        page_cell(page, "(the rest)");
        page_cell(page, "%s", "");
        page_cell(page, "%s", "");
    }
    page_cell(page, "%s", units_count(doc_unsigned(problem, "count")).text);
}

/* Adds the problem at `first` and those like it that follow. Returns the index of the next. */
static size_t add_problem(struct page *page, const json_t *problems, size_t first)
{
    const json_t *problem = json_array_get(problems, first);
    const char *id = doc_string(problem, "id");
    bool is_sum = strcmp(id, "too-new") == 0 || strcmp(id, "needs-module") == 0;
    const json_t *key = json_object_get(problem, "key");
    if (is_sum && key) {
        page_item(page, "%s Keys: %s, the first of them \"%s\".", doc_string(problem, "text"),
                  units_count(doc_unsigned(problem, "count")).text, doc_string(problem, "key"));
        return first + 1;
    }
    page_item(page, "%s", doc_string(problem, "text"));
    if (!key && json_object_get(problem, "offset"))
        return first + 1;
    static const struct page_column columns[] = { { "key", PAGE_LEFT },
                                                  { "db", PAGE_RIGHT },
                                                  { "offset", PAGE_RIGHT },
                                                  { "count", PAGE_RIGHT } };
    page_table(page, columns, COUNT_OF(columns));
    size_t next = first;
    while (next < json_array_size(problems) &&
           has_same_text(problem, json_array_get(problems, next)))
        add_row(page, json_array_get(problems, next++));
    page_table_end(page);
    return next;
}

static void add_command(struct page *page, const char *command)
{
    page_heading(page, "To mend it");
    page_paragraph(page,
                   "This writes a new dump and leaves the old one as it is.%s%s Its warnings count "
                   "whatever the new one lacks.",
                   strstr(command, " --salvage ")
                       ? " Of what comes twice it keeps the first, and it exits with 3."
                       : "",
                   strstr(command, " --to-db ") ? " It joins all databases in database 0." : "");
    page_command(page, "%s", command);
}

void verify_add_page(struct buffer *out, const json_t *result, bool markdown, size_t rows)
{
    (void)rows;
    struct page page = output_page(out, markdown);
    const json_t *problems = json_object_get(result, "problems");
    const json_t *warnings = json_object_get(result, "warnings");
    const char *server = doc_string(result, "server");
    uint64_t keys = doc_unsigned(result, "keys");
    page_title(&page, "%s would %s this dump of %s key%s",
               *server ? server : "The server that saved it",
               json_is_true(json_object_get(result, "loads")) ? "load" : "not load",
               units_count(keys).text, keys == 1 ? "" : "s");
    if (json_array_size(problems) > 0)
        page_paragraph(&page, "That is with its deep checks on (sanitize-dump-payload yes).");
    for (size_t i = 0; i < json_array_size(problems);)
        i = add_problem(&page, problems, i);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        page_alert(&page, "Warning", "%s", doc_string(json_array_get(warnings, i), "text"));
    if (*doc_string(result, "command"))
        add_command(&page, doc_string(result, "command"));
}
