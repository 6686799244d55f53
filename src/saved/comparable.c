#include "saved/comparable.h"

#include <stdlib.h>

#include "base/map.h"
#include "report/prefixes/rows.h"
#include "report/report.h"

/* It changes live_bytes alone, and an older report does not record it. */
#define LIVE_ONLY_SETTING "stream-node-max-bytes"

static void add_value(struct buffer *text, const json_t *value)
{
    char *json = value ? json_dumps(value, JSON_ENCODE_ANY) : NULL;
    text->failed |= value && !json;
    buffer_printf(text, "%.100s", json ? json : "none");
    free(json);
}

/* Describes the member if it differs. */
static bool differs(struct buffer *text, const json_t *a, const json_t *b, const char *name)
{
    if (json_equal(json_object_get(a, name), json_object_get(b, name)))
        return false;
    buffer_printf(text, "%.100s ", name);
    add_value(text, json_object_get(a, name));
    buffer_add_text(text, " against ");
    add_value(text, json_object_get(b, name));
    return true;
}

static bool any_member_differs(struct buffer *text, json_t *a, json_t *b)
{
    json_t *const both[] = { a, b };
    for (size_t side = 0; side < COUNT_OF(both); side++)
        for (void *at = json_object_iter(both[side]); at;
             at = json_object_iter_next(both[side], at))
            if (strcmp(json_object_iter_key(at), LIVE_ONLY_SETTING) != 0 &&
                differs(text, a, b, json_object_iter_key(at)))
                return true;
    return false;
}

static bool models_differ(struct buffer *text, const json_t *a, const json_t *b)
{
    return differs(text, a, b, "layout") || differs(text, a, b, "allocator") ||
           differs(text, a, b, "cluster") ||
           any_member_differs(text, json_object_get(a, "settings"),
                              json_object_get(b, "settings")) ||
           differs(text, a, b, "shared_integers") || differs(text, a, b, "reencoded_types");
}

/* The order in which filters were typed does not matter, nor does a repeat. */
static bool filters_differ(struct buffer *text, const json_t *a, const json_t *b)
{
    const json_t *const both[] = { a, b };
    struct map sides = map_new(1);
    struct buffer name = { 0 };
    for (unsigned side = 0; side < COUNT_OF(both); side++) {
        for (size_t i = 0; i < json_array_size(both[side]); i++) {
            const json_t *filter = json_array_get(both[side], i);
            name.len = 0;
            buffer_printf(&name, "--%s %s", doc_string(filter, "flag"),
                          doc_string(filter, "value"));
            uint8_t *seen_in = map_get(&sides, 0, buffer_slice(&name));
            text->failed |= !seen_in || name.failed;
            if (seen_in)
                *seen_in |= (uint8_t)(1U << side);
        }
    }
    size_t at = 0;
    while (at < sides.count && *(uint8_t *)map_row(&sides, at) == 3)
        at++;
    bool found = at < sides.count;
    if (found) {
        bool is_first = *(uint8_t *)map_row(&sides, at) == 1;
        struct slice filter = map_name(&sides, at);
        buffer_printf(text, "only the %s has ", is_first ? "first" : "second");
        buffer_add(text, filter.data, min_u64(filter.len, 100));
    }
    buffer_free(&name);
    map_free(&sides);
    return found;
}

bool comparable_has_same_filters(const json_t *a, const json_t *b, json_t **warnings)
{
    struct buffer text = { 0 };
    bool differ =
        filters_differ(&text, json_object_get(a, "filters"), json_object_get(b, "filters"));
    if (text.failed)
        doc_append(warnings, NULL);
    buffer_free(&text);
    return !differ;
}

static bool prefix_rules_differ(struct buffer *text, const json_t *a, const json_t *b)
{
    /* Where the user gave no --depth, a report now has 0. */
    int64_t depths[] = { doc_integer(a, "depth"), doc_integer(b, "depth") };
    bool are_defaults = min_u64((uint64_t)depths[0], (uint64_t)depths[1]) == 0 &&
                        max_u64((uint64_t)depths[0], (uint64_t)depths[1]) == OLD_DEFAULT_DEPTH;
    return differs(text, a, b, "separator") || (!are_defaults && differs(text, a, b, "depth"));
}

static bool user_groups_differ(struct buffer *text, const json_t *a, const json_t *b)
{
    const json_t *first = json_object_get(a, "groups");
    const json_t *second = json_object_get(b, "groups");
    if (first && second)
        buffer_add_text(text, "their rules are not the same");
    else
        buffer_printf(text, "only the %s has any", first ? "first" : "second");
    return (first || second) && !json_equal(first, second);
}

void comparable_warn(json_t **warnings, struct named_report a, struct named_report b)
{
    static const struct {
        const char *id, *field, *what, *outcome;
        bool (*differ)(struct buffer *, const json_t *, const json_t *);
    } aspects[] = {
        { "different-models", "model", "models", "the same data has different sizes in them",
          models_differ },
        { "different-filters", "filters", "filters", "they do not count the same keys",
          filters_differ },
        { "different-prefixes", "options", "rules for prefixes",
          "a key may have a different prefix in each", prefix_rules_differ },
        { "different-groups", "options", "--group rules", "their groups cannot be compared",
          user_groups_differ },
    };
    for (size_t i = 0; i < COUNT_OF(aspects); i++) {
        struct buffer text = { 0 };
        buffer_printf(&text, "%s and %s used different %s (", a.name, b.name, aspects[i].what);
        if (aspects[i].differ(&text, json_object_get(a.report, aspects[i].field),
                              json_object_get(b.report, aspects[i].field)) ||
            text.failed) {
            buffer_printf(&text, "), so %s.", aspects[i].outcome);
            report_add_warning_text(warnings, aspects[i].id, &text);
        }
        buffer_free(&text);
    }
}
