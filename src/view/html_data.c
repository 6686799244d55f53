/* Copies a document, each member within a budget of bytes, and hands the copy to the JSON writer.
 *
 * Each value is charged what it will take as text. A list ends before the row that overdraws the
 * budget: top keys of 250 bytes each, with 350,000 to spend, give 1,400 rows. An object may
 * overdraw by a little, so that the figures after a list that was cut are kept. */
#include "view/html_data.h"

#include <stdlib.h>

#include "base/text.h"
#include "model/modules/modules.h"
#include "report/advice/rank.h"
#include "report/sections.h"
#include "report/show.h"
#include "text/escape.h"
#include "text/width.h"
#include "view/branches.h"
#include "view/overview.h"
#include "view/selectors.h"
#include "json/json.h"

enum {
    MOST_DEPTH = 6,
    NAME_WIDTH = 200,
    TEXT_WIDTH = 2000,
    MOST_SELECTED_BRANCHES = 5000, /* more than their budget holds */
    OVERDRAFT = 2000,
    LINES_BUDGET = 4000,
    USUAL_BUDGET = 10000,
};

/* These come to 1.3 MB. With USUAL_BUDGET for each other member and LINES_BUDGET for each section,
 * the page stays under 2 MB, as a test checks. */
static const struct page_budget {
    const char *name;
    size_t bytes;
} budgets[] = {
    { "top_keys", 350000 },       { "branches", 300000 }, { "by_prefix", 200000 },
    { "shards", 150000 },         { "by_group", 80000 },  { "advice", 40000 },
    { "warnings", 40000 },        { "by_db", 40000 },     { "by_encoding", 40000 },
    { "expiry_timeline", 30000 }, { "cascade", 30000 },   { "left_compact", 20000 },
};

struct copier {
    size_t spent, budget;
    struct buffer scratch;
};

/* Returns `value`, which holds no other. */
static json_t *charge(struct copier *c, json_t *value)
{
    c->scratch.len = 0;
    json_add_embedded(&c->scratch, value);
    c->spent += c->scratch.len + 1;
    return value;
}

static json_t *printable(struct slice bytes, size_t width)
{
    struct buffer text = { 0 };
    struct buffer fitted = { 0 };
    text_add_printable(&text, bytes);
    width_add_fitted(&fitted, buffer_slice(&text), width);
    json_t *string = text.failed || fitted.failed ? NULL : doc_text(buffer_slice(&fitted));
    buffer_free(&text);
    buffer_free(&fitted);
    return string;
}

static size_t width_for(const char *member)
{
    /* A command that lost its middle would do something else. The budget still bounds it. */
    if (strstr(member, "command") || strcmp(member, "selector") == 0)
        return SIZE_MAX / 8;
    return strcmp(member, "text") == 0 || strcmp(member, "cure") == 0 ||
                   strcmp(member, "why_less") == 0
               ? TEXT_WIDTH
               : NAME_WIDTH;
}

static bool is_unread(const char *member)
{
    return strcmp(member, "header") == 0 || strcmp(member, "top_overhead") == 0 ||
           strcmp(member, "key_hex") == 0;
}

/* NOLINTBEGIN(misc-no-recursion): MOST_DEPTH bounds it. */
static json_t *copy_value(struct copier *c, const json_t *value, size_t width, size_t depth);

static json_t *copy_array(struct copier *c, const json_t *array, size_t depth)
{
    json_t *copy = charge(c, json_array());
    for (size_t i = 0; copy && i < json_array_size(array); i++) {
        size_t before = c->spent;
        json_t *row = copy_value(c, json_array_get(array, i), TEXT_WIDTH, depth);
        if (row && c->spent > c->budget) {
            json_decref(row);
            c->spent = before;
            json_t *cut = json_pack("{so}", "cut", doc_count(json_array_size(array) - i));
            doc_append(&copy, charge(c, cut));
            break;
        }
        doc_append(&copy, row);
    }
    return copy;
}

static json_t *copy_object(struct copier *c, const json_t *object, size_t depth)
{
    json_t *copy = charge(c, json_object());
    for (struct doc_member m = { 0 }; copy && doc_next_member(object, &m);) {
        if (is_unread(m.name))
            continue;
        json_t *name = charge(c, printable(slice_of(m.name), NAME_WIDTH));
        json_t *value = copy_value(c, m.value, width_for(m.name), depth);
        bool fits = c->spent <= c->budget + OVERDRAFT;
        if (fits || !value)
            doc_set(&copy, json_string_value(name), json_incref(value));
        json_decref(name);
        json_decref(value);
        if (!fits)
            return copy;
    }
    const char *title = module_title(doc_string(object, "module"));
    if (title) {
        doc_set(&copy, "module_title", charge(c, json_string(title)));
        c->spent += sizeof "'module_title'";
    }
    return copy;
}

static json_t *copy_value(struct copier *c, const json_t *value, size_t width, size_t depth)
{
    if (json_is_string(value))
        return charge(c, printable(doc_slice(value), width));
    if (!json_is_array(value) && !json_is_object(value))
        return charge(c, json_deep_copy(value));
    if (depth == MOST_DEPTH)
        return charge(c, json_null());
    return (json_is_array(value) ? copy_array : copy_object)(c, value, depth + 1);
}
/* NOLINTEND(misc-no-recursion) */

/* NULL if `value` is, or memory runs out. */
static json_t *copy_within(const json_t *value, size_t budget)
{
    struct copier c = { .budget = budget };
    json_t *copy = copy_value(&c, value, NAME_WIDTH, 0);
    if (c.scratch.failed) {
        json_decref(copy);
        copy = NULL;
    }
    buffer_free(&c.scratch);
    return copy;
}

static void set_copy(json_t **data, const char *name, const json_t *value)
{
    size_t budget = USUAL_BUDGET;
    for (size_t i = 0; i < COUNT_OF(budgets); i++)
        if (strcmp(budgets[i].name, name) == 0)
            budget = budgets[i].bytes;
    doc_set(data, name, copy_within(value, budget));
}

/* Largest first. Of equals the earlier one, so that a parent comes before its children. */
static int compare_branches(const void *a, const void *b)
{
    const struct branch *left = a;
    const struct branch *right = b;
    if (left->bytes != right->bytes)
        return left->bytes > right->bytes ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

static json_t *branch_rows(const struct selecting *s)
{
    struct buffer store = { 0 };
    struct buffer sorted = { 0 };
    size_t count = 0;
    const struct branch *branches = branches_of(s->report, &store, &count);
    buffer_add(&sorted, branches, count * sizeof *branches);
    json_t *rows = store.failed || sorted.failed ? NULL : json_array();
    if (rows)
        qsort(sorted.data, count, sizeof *branches, compare_branches);
    for (size_t i = 0; rows && i < count; i++) {
        const struct branch *b = (const struct branch *)(void *)sorted.data + i;
        json_t *row =
            json_pack("{soso}", "id", doc_count(b->index), "parent", doc_count(b->parent));
        if (i < MOST_SELECTED_BRANCHES)
            selectors_set_of_branch(&row, s, branches, b->index);
        for (struct doc_member m = { 0 }; doc_next_member(b->node, &m);)
            if (strcmp(m.name, "children") != 0 && strcmp(m.name, "selector") != 0 &&
                !json_object_get(row, m.name))
                doc_set(&row, m.name, json_incref(m.value));
        doc_append(&rows, row);
    }
    buffer_free(&store);
    buffer_free(&sorted);
    return rows;
}

static void set_member(json_t **data, const struct selecting *s, const char *name, json_t *value)
{
    if (strcmp(name, "advice") == 0)
        value = advice_ranked(value);
    else if (strcmp(name, "by_prefix") == 0 || strcmp(name, "top_keys") == 0)
        value = selectors_add_to_rows(s, value);
    else
        json_incref(value);
    set_copy(data, name, value);
    json_decref(value);
}

static json_t *lines_of(const json_t *report, const struct section *section)
{
    struct buffer text = { 0 };
    struct page page = { .out = &text, .width = PAGE_PIPE_WIDTH };
    struct showing o = show_start(&page, report, 0);
    if (section->show)
        section->show(&o);
    json_t *lines = json_array();
    for (const char *line = buffer_text(&text); *line;) {
        size_t len = strcspn(line, "\n");
        doc_append(&lines, doc_text((struct slice){ (const uint8_t *)line, len }));
        line += len + (line[len] != 0);
    }
    json_t *copy = text.failed ? NULL : copy_within(lines, LINES_BUDGET);
    json_decref(lines);
    buffer_free(&text);
    return copy;
}

static void set_report(json_t **data, const struct selecting *s)
{
    const json_t *report = s->report;
    json_t *listed = json_array();
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        const struct section *section = sections[i].section;
        json_t *value = json_object_get(report, section->name);
        if (!value)
            continue;
        if (i != SECTION_prefix_tree)
            set_member(data, s, section->name, value);
        doc_append(&listed,
                   json_pack("{ssso}", "name", section->name, "lines", lines_of(report, section)));
    }
    doc_set(data, "sections", listed);
    doc_set(data, "leads_with_live", json_boolean(show_start(NULL, report, 0).leads_with_live));
    doc_set(data, "has_ziplists", json_boolean(show_has_ziplists(report)));
    json_t *branches = branch_rows(s);
    json_t *unknown = overview_unknown_sections(report);
    set_copy(data, "branches", branches);
    set_copy(data, "unknown", unknown);
    json_decref(branches);
    json_decref(unknown);
}

static void set_file(json_t **data, struct html_origin origin)
{
    struct buffer words = { 0 };
    buffer_add_text(&words, origin.file[0] == '-' ? "./" : "");
    escape_shell_word(&words, slice_of(origin.file));
    if (origin.member) {
        buffer_add_text(&words, " --member ");
        escape_shell_word(&words, slice_of(origin.member));
    }
    doc_set(data, "file", words.failed ? NULL : doc_text(buffer_slice(&words)));
    buffer_free(&words);
}

void html_data_add(struct buffer *out, const json_t *document, struct html_origin origin)
{
    bool is_diff = strcmp(doc_string(document, "kind"), "diff") == 0;
    const json_t *options = json_object_get(document, "options");
    struct selecting s = { is_diff ? json_object_get(document, "new") : document,
                           origin.is_redacted ||
                               json_is_true(json_object_get(options, "redacted")) };
    json_t *data =
        json_pack("{sbsb}", "complete", json_is_true(json_object_get(document, "complete")),
                  "redacted", s.is_redacted);
    if (origin.file && !s.is_redacted)
        set_file(&data, origin);
    /* A diff is never read from a file, so its members are few. */
    if (is_diff)
        for (struct doc_member m = { 0 }; doc_next_member(document, &m);)
            set_member(&data, &s, m.name, m.value);
    else
        set_report(&data, &s);
    json_add_embedded(out, data);
    json_decref(data);
}
