#include "check/check_text.h"

#include <stdio.h>

#include "base/words.h"
#include "text/page.h"
#include "view/output_page.h"

enum { MARKDOWN_DETAILS = 20 }; /* results whose keys are shown, so that it fits in a comment */

static const struct {
    const char *title, *unit;
} amounts[RANKING_COUNT] = {
    [RANK_BYTES] = { "size", "bytes" },    [RANK_BYTES_WITHOUT_TTL] = { "size", "bytes" },
    [RANK_LENGTH] = { "length", "count" }, [RANK_OVERHEAD] = { "overhead", "bytes" },
    [RANK_RUN] = { "run", "count" },       [RANK_LIVE_BYTES] = { "live size", "bytes" },
};

static enum ranking ranking_of(const char *limit)
{
    int measure = words_find(WORDS_OF(measures), limit);
    return measure < 0 ? RANK_BYTES : measures[measure].ranking;
}

const char *check_amount_title(const char *limit)
{
    return amounts[ranking_of(limit)].title;
}

struct label check_amount(const char *limit, const json_t *key)
{
    return check_figure(json_object_get(key, "amount"), amounts[ranking_of(limit)].unit, false);
}

bool check_next_result(const json_t *check, struct check_walk *walk)
{
    const json_t *rules = json_object_get(check, "rules");
    for (; walk->rule_at < json_array_size(rules); walk->rule_at++, walk->results_seen = 0) {
        walk->rule = json_array_get(rules, walk->rule_at);
        walk->result = json_array_get(json_object_get(walk->rule, "results"), walk->results_seen++);
        if (walk->result) {
            walk->limit = doc_string(walk->result, "limit");
            walk->status = doc_string(walk->result, "status");
            walk->is_over =
                strcmp(walk->status, "failed") == 0 || strcmp(walk->status, "warned") == 0;
            return true;
        }
    }
    return false;
}

struct headline check_headline(const json_t *check)
{
    static const char *const statuses[] = { "failed", "warned", "unknown", "passed" };
    struct headline out;
    int len = snprintf(out.text, sizeof out.text, "Memory budget %s:",
                       json_is_true(json_object_get(check, "passed")) ? "passed" : "failed");
    for (size_t i = 0, shown = 0; i < COUNT_OF(statuses); i++) {
        int count = (int)doc_integer(json_object_get(check, "summary"), statuses[i]);
        const char *noun = count == 1 ? " rule" : " rules";
        if (count == 0)
            continue;
        len += snprintf(out.text + len, sizeof out.text - (size_t)len, "%s %d%s %s",
                        shown ? "," : "", count, shown ? "" : noun, statuses[i]);
        shown++;
    }
    return out;
}

struct headline check_growth(const json_t *row)
{
    struct headline out;
    int64_t keys = doc_integer(row, "change_keys");
    int len = snprintf(out.text, sizeof out.text, "%s",
                       units_size_change(doc_integer(row, "change_bytes")).text);
    if (keys != 0)
        (void)snprintf(out.text + len, sizeof out.text - (size_t)len, ", %s key%s",
                       check_figure(json_object_get(row, "change_keys"), "count", true).text,
                       keys == 1 || keys == -1 ? "" : "s");
    return out;
}

static void add_grew(struct page *page, const json_t *rows)
{
    static const struct page_column columns[] = { { "grew by", PAGE_RIGHT },
                                                  { "keys", PAGE_RIGHT },
                                                  { "now", PAGE_RIGHT },
                                                  { "group", PAGE_LEFT } };
    page_table(page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        page_cell(page, "%s", units_size_change(doc_integer(row, "change_bytes")).text);
        page_cell(page, "%s",
                  check_figure(json_object_get(row, "change_keys"), "count", true).text);
        page_cell(page, "%s", units_size(doc_unsigned(row, "bytes")).text);
        page_name(page, doc_slice(json_object_get(row, "prefix")));
    }
    page_table_end(page);
}

static void add_result_row(struct page *page, const struct check_walk *walk, bool has_baseline)
{
    const json_t *result = walk->result;
    const char *unit = doc_string(result, "unit");
    bool is_growth = strcmp(walk->limit, "growth") == 0;
    struct label actual = check_figure(json_object_get(result, "actual"), unit, is_growth);
    page_cell(page, "%s", strcmp(walk->status, "failed") == 0 ? "FAILED" : walk->status);
    page_name(page, doc_slice(json_object_get(walk->rule, "name")));
    page_cell(page, "%s", walk->limit);
    page_cell(page, "%s", check_figure(json_object_get(result, "max"), unit, false).text);
    page_cell(page, "%s", *actual.text ? actual.text : "from nothing");
    if (has_baseline)
        page_cell(
            page, "%s",
            check_figure(json_object_get(result, "change"), is_growth ? "bytes" : unit, true).text);
}

static void add_results(struct page *page, const json_t *check)
{
    static const struct page_column columns[] = {
        { "status", PAGE_LEFT }, { "rule", PAGE_LEFT },    { "limit", PAGE_LEFT },
        { "max", PAGE_RIGHT },   { "actual", PAGE_RIGHT }, { "change", PAGE_RIGHT },
    };
    bool has_baseline = json_is_true(json_object_get(check, "has_baseline"));
    page_table(page, columns, COUNT_OF(columns) - !has_baseline);
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk);)
        if (walk.is_over)
            add_result_row(page, &walk, has_baseline);
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk);)
        if (!walk.is_over)
            add_result_row(page, &walk, has_baseline);
    page_table_end(page);
}

static void add_detail(struct page *page, const struct check_walk *walk)
{
    const struct page_column columns[] = {
        { check_amount_title(walk->limit), PAGE_RIGHT },
        { "db", PAGE_RIGHT },
        { "type", PAGE_LEFT },
        { "encoding", PAGE_LEFT },
        { "worst keys", PAGE_LEFT },
    };
    const json_t *keys = json_object_get(walk->result, "worst_keys");
    page_heading(page, "Rule %zu: %s", walk->rule_at + 1, doc_string(walk->rule, "name"));
    page_paragraph(page, "%s.", doc_string(walk->result, "text"));
    add_grew(page, json_object_get(walk->result, "grew"));
    page_table(page, columns, COUNT_OF(columns));
    for (size_t i = 0; i < min_u64(json_array_size(keys), CHECK_SHOWN_KEYS); i++) {
        const json_t *key = json_array_get(keys, i);
        page_cell(page, "%s", check_amount(walk->limit, key).text);
        page_cell(page, "%lld", (long long)doc_integer(key, "db"));
        page_cell(page, "%s", doc_string(key, "type"));
        page_cell(page, "%s", doc_string(key, "encoding"));
        page_name(page, doc_slice(json_object_get(key, "key")));
    }
    page_table_end(page);
}

static void show_file_warning(struct page *page, const json_t *warning)
{
    const char *file = doc_string(warning, "file");
    page_alert(page, "Warning", "%s%s%s", file, *file ? ": " : "", doc_string(warning, "text"));
}

void check_add_page(struct buffer *out, const json_t *check, bool markdown)
{
    struct page page = output_page(out, markdown);
    const json_t *total = json_object_get(check, "total");
    const json_t *warnings = json_object_get(check, "warnings");
    page_title(&page, "%s", check_headline(check).text);
    size_t dumps = json_array_size(json_object_get(check, "dumps"));
    struct label where = { "" };
    if (dumps > 0)
        (void)snprintf(where.text, sizeof where.text, " of %zu dumps", dumps);
    page_paragraph(&page, "%s keys%s take %s in %s.",
                   units_count((uint64_t)doc_integer(total, "keys")).text, where.text,
                   units_size((uint64_t)doc_integer(total, "bytes")).text,
                   doc_string(json_object_get(check, "model"), "layout"));
    if (*doc_string(check, "failure"))
        page_alert(&page, "Failed", "%s.", doc_string(check, "failure"));
    for (size_t i = 0; i < json_array_size(warnings); i++)
        show_file_warning(&page, json_array_get(warnings, i));
    add_results(&page, check);
    size_t details = 0;
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk);)
        if (walk.is_over && (!markdown || details++ < MARKDOWN_DETAILS))
            add_detail(&page, &walk);
    if (details > MARKDOWN_DETAILS)
        page_paragraph(&page, "The text and JSON formats have the worst keys of %zu more.",
                       details - MARKDOWN_DETAILS);
}
