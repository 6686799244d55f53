#include "view/selectors.h"

#include <ctype.h>
#include <inttypes.h>

#include "report/advice/adviser.h"
#include "report/prefixes/rows.h"
#include "report/sum_table.h"
#include "text/escape.h"

enum {
    MOST_ROWS = 2000,          /* more than the page has room for */
    LONGEST_NAME_BYTES = 1000, /* a longer one would use up that room */
    HASH_DIGITS = 16,
};

static bool has_hash(struct slice name)
{
    size_t run = 0;
    for (size_t i = 0; i < name.len && run < HASH_DIGITS; i++)
        run = isxdigit(name.data[i]) ? run + 1 : 0;
    return run == HASH_DIGITS;
}

/* What --redact has hidden would select nothing. */
static bool can_select(const struct selecting *s, struct slice name)
{
    bool is_filtered = json_array_size(json_object_get(s->report, "filters")) > 0;
    return name.len > 0 && name.len <= LONGEST_NAME_BYTES &&
           !(s->is_redacted && (is_filtered || has_hash(name)));
}

static void add_flag(struct buffer *out, const char *flag, struct slice value)
{
    buffer_printf(out, "%s--%s ", out->len ? " " : "", flag);
    escape_shell_word(out, value);
}

/* A second --match would widen the first, so the report's own is left out. */
static void add_glob(struct buffer *out, const struct selecting *s, struct slice name,
                     bool is_prefix)
{
    struct buffer glob = { 0 };
    adviser_add_glob(&glob, name, is_prefix);
    add_flag(out, "match", buffer_slice(&glob));
    out->failed |= glob.failed;
    buffer_free(&glob);
    const json_t *filters = json_object_get(s->report, "filters");
    for (size_t i = 0; is_prefix && i < json_array_size(filters); i++) {
        const json_t *filter = json_array_get(filters, i);
        const char *flag = doc_string(filter, "flag");
        bool is_word = strspn(flag, "abcdefghijklmnopqrstuvwxyz-") == strlen(flag);
        if (is_word && strcmp(flag, "match") != 0)
            add_flag(out, flag, slice_of(doc_string(filter, "value")));
    }
}

static void set_selector(json_t **row, struct buffer *flags)
{
    if (flags->len > 0 || flags->failed)
        doc_set(row, "selector", flags->failed ? NULL : doc_text(buffer_slice(flags)));
    buffer_free(flags);
}

static void add_row_flags(struct buffer *out, const struct selecting *s, const json_t *row)
{
    struct slice prefix = doc_slice(json_object_get(row, "prefix"));
    struct slice key = doc_slice(json_object_get(row, "key"));
    if (can_select(s, prefix) && !table_is_rest(row) && !json_object_get(row, "keyspace")) {
        if (prefix_can_select_row(s->report, prefix))
            add_flag(out, "row", prefix);
        else
            add_glob(out, s, prefix, true);
    } else if (can_select(s, key) && !json_object_get(row, "key_hex") &&
               !memchr(key.data, 0, key.len)) {
        buffer_printf(out, "--db %" PRId64, doc_integer(row, "db"));
        add_glob(out, s, key, false);
    }
}

json_t *selectors_add_to_rows(const struct selecting *s, const json_t *rows)
{
    json_t *copies = json_array();
    for (size_t i = 0; copies && i < min_u64(json_array_size(rows), MOST_ROWS); i++) {
        json_t *row = json_array_get(rows, i);
        struct buffer flags = { 0 };
        add_row_flags(&flags, s, row);
        json_t *copy = json_object();
        /* A saved report is untrusted, and must not bring a command of its own. */
        for (struct doc_member m = { 0 }; doc_next_member(row, &m);)
            if (strcmp(m.name, "selector") != 0)
                doc_set(&copy, m.name, json_incref(m.value));
        set_selector(&copy, &flags);
        doc_append(&copies, copy);
    }
    for (size_t i = MOST_ROWS; i < json_array_size(rows); i++)
        doc_append(&copies, json_incref(json_array_get(rows, i)));
    return copies;
}

static struct slice name_of(const struct branch *branch)
{
    return doc_slice(json_object_get(branch->node, "name"));
}

static void add_path(struct buffer *out, const struct branch *branches, size_t index)
{
    size_t len = 0;
    for (size_t at = index; at != 0; at = branches[at].parent)
        len += name_of(&branches[at]).len;
    uint8_t *path = len > 0 && len <= LONGEST_NAME_BYTES ? buffer_extend(out, len) : NULL;
    for (size_t at = index; path && at != 0; at = branches[at].parent) {
        struct slice name = name_of(&branches[at]);
        len -= name.len;
        memcpy(path + len, name.data, name.len);
    }
}

void selectors_set_of_branch(json_t **row, const struct selecting *s, const struct branch *branches,
                             size_t index)
{
    struct buffer path = { 0 };
    if (!table_is_rest(branches[index].node))
        add_path(&path, branches, index);
    struct buffer flags = { .failed = path.failed };
    if (can_select(s, buffer_slice(&path))) {
        /* A name that ends in a separator has keys under it, even if the tree leaves them out. */
        const char *separators = doc_string(json_object_get(s->report, "options"), "separator");
        if (path.data[path.len - 1] && strchr(separators, path.data[path.len - 1]))
            buffer_add_byte(&path, '*');
        flags.failed |= path.failed;
        add_glob(&flags, s, buffer_slice(&path), true);
    }
    set_selector(row, &flags);
    buffer_free(&path);
}
