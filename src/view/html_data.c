#include "view/html_data.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/text.h"
#include "text/width.h"
#include "view/branches.h"
#include "json/json.h"

enum {
    MOST_DEPTH = 6,
    NAME_WIDTH = 200,
    TEXT_WIDTH = 1000,
    /* The row that crosses its section's budget may take this many bytes more. */
    ROW_BYTES = 8000,
};

/* With the branches, the budgets come to 1.26 MB. Each of the 24 can be passed by ROW_BYTES and by
 * one member, which takes under 14 KB with its name. That leaves 0.2 MB for the page itself. */
static const struct section {
    const char *name;
    size_t budget;
} sections[] = {
    { "kind", 100 },          { "complete", 100 },       { "warnings", 40000 },
    { "source", 2000 },       { "model", 10000 },        { "filters", 10000 },
    { "options", 1000 },      { "old", 10000 },          { "new", 10000 },
    { "total", 2000 },        { "live_server", 2000 },   { "advice", 30000 },
    { "shards", 150000 },     { "by_db", 40000 },        { "by_type", 10000 },
    { "by_encoding", 40000 }, { "by_prefix", 200000 },   { "top_keys", 350000 },
    { "expiry", 2000 },       { "ziplist", 1000 },       { "listpack", 1000 },
    { "cascade", 30000 },     { "left_compact", 20000 },
};

enum { BRANCH_BUDGET = 300000 };

struct level {
    const json_t *container;
    void *member; /* an object's next */
    size_t done;
};

struct writer {
    struct buffer *out;
    size_t end; /* where in `out` the section's budget is spent */
    struct level levels[MOST_DEPTH];
    size_t depth;
};

static void add_string(struct buffer *out, struct slice bytes, size_t width)
{
    struct buffer text = { 0 };
    struct buffer fitted = { 0 };
    text_add_printable(&text, bytes);
    width_add_fitted(&fitted, buffer_slice(&text), width);
    text.len = 0;
    json_add_string(&text, buffer_slice(&fitted));
    for (size_t i = 0; i < text.len; i++) {
        if (text.data[i] == '<')
            buffer_add_text(out, "\\u003c");
        else
            buffer_add_byte(out, text.data[i]);
    }
    out->failed |= text.failed || fitted.failed;
    buffer_free(&text);
    buffer_free(&fitted);
}

/* jansson's iterator wants a pointer to change through, though it changes nothing. */
static json_t *for_iterating(const json_t *object)
{
    union {
        const json_t *fixed;
        json_t *loose;
    } pointer = { object };
    return pointer.loose;
}

/* Writes a plain value, or opens a container. */
static void start_value(struct writer *w, const json_t *value, size_t width)
{
    if (json_is_string(value)) {
        add_string(w->out, doc_slice(value), width);
    } else if (json_is_integer(value)) {
        buffer_printf(w->out, "%" PRId64, (int64_t)json_integer_value(value));
    } else if (json_is_boolean(value)) {
        buffer_add_text(w->out, json_is_true(value) ? "true" : "false");
    } else if ((json_is_array(value) || json_is_object(value)) && w->depth < MOST_DEPTH) {
        buffer_add_byte(w->out, json_is_array(value) ? '[' : '{');
        w->levels[w->depth++] = (struct level){ value, json_object_iter(for_iterating(value)), 0 };
    } else {
        buffer_add_text(w->out, "null");
    }
}

static void step_array(struct writer *w, struct level *level)
{
    size_t left = json_array_size(level->container) - level->done;
    buffer_add_text(w->out, left > 0 && level->done > 0 ? "," : "");
    if (left > 0 && w->out->len < w->end) {
        start_value(w, json_array_get(level->container, level->done++), TEXT_WIDTH);
        return;
    }
    if (left > 0)
        buffer_printf(w->out, "{\"cut\":%zu}", left);
    buffer_add_byte(w->out, ']');
    w->depth--;
}

static void step_object(struct writer *w, struct level *level)
{
    if (!level->member || w->out->len >= w->end + ROW_BYTES) {
        buffer_add_byte(w->out, '}');
        w->depth--;
        return;
    }
    const char *name = json_object_iter_key(level->member);
    const json_t *value = json_object_iter_value(level->member);
    level->member = json_object_iter_next(for_iterating(level->container), level->member);
    if (strcmp(name, "header") == 0 || strcmp(name, "top_overhead") == 0 ||
        strcmp(name, "key_hex") == 0)
        return;
    buffer_add_text(w->out, level->done++ ? "," : "");
    add_string(w->out, slice_of(name), NAME_WIDTH);
    buffer_add_byte(w->out, ':');
    start_value(w, value, strcmp(name, "text") == 0 ? TEXT_WIDTH : NAME_WIDTH);
}

static void add_section(struct buffer *out, const char *name, const json_t *value, size_t budget)
{
    struct writer w = { .out = out, .end = out->len + budget };
    buffer_printf(out, "\"%s\":", name);
    start_value(&w, value, NAME_WIDTH);
    while (w.depth > 0) {
        struct level *level = &w.levels[w.depth - 1];
        (json_is_array(level->container) ? step_array : step_object)(&w, level);
    }
}

/* Largest first. Of equals the earlier place, so a parent comes before its children. */
static int compare_branches(const void *a, const void *b)
{
    const struct branch *left = a;
    const struct branch *right = b;
    if (left->bytes != right->bytes)
        return left->bytes > right->bytes ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

static void add_branches(struct buffer *out, const json_t *report)
{
    struct buffer store = { 0 };
    size_t count = 0;
    struct branch *branches = branches_of(report, &store, &count);
    if (count > 0)
        qsort(branches, count, sizeof *branches, compare_branches);
    buffer_add_text(out, "\"branches\":[");
    size_t done = 0;
    for (size_t end = out->len + BRANCH_BUDGET; done < count && out->len < end; done++) {
        const struct branch *b = &branches[done];
        buffer_printf(out,
                      "%s{\"id\":%zu,\"parent\":%zu,\"keys\":%" PRId64 ",\"bytes\":%" PRIu64
                      ",%s\"name\":",
                      done ? "," : "", b->index, b->parent, doc_integer(b->node, "keys"), b->bytes,
                      json_is_true(json_object_get(b->node, "rest")) ? "\"rest\":true," : "");
        add_string(out, doc_slice(json_object_get(b->node, "name")), NAME_WIDTH);
        buffer_add_byte(out, '}');
    }
    if (done < count)
        buffer_printf(out, ",{\"cut\":%zu}", count - done);
    buffer_add_byte(out, ']');
    out->failed |= store.failed;
    buffer_free(&store);
}

void html_data_add(struct buffer *out, const json_t *document)
{
    buffer_add_byte(out, '{');
    for (size_t i = 0; i < COUNT_OF(sections); i++) {
        const json_t *value = json_object_get(document, sections[i].name);
        if (!value)
            continue;
        add_section(out, sections[i].name, value, sections[i].budget);
        buffer_add_text(out, ",\n");
    }
    add_branches(out, document);
    buffer_add_byte(out, '}');
}
