#include "diff/cause.h"

#include "base/units.h"
#include "json/document.h"

const char *cause_of_change(const struct sums *old, const struct sums *new)
{
    double old_keys = (double)old->of[SUM_KEYS];
    double change = (double)new->of[SUM_BYTES] - (double)old->of[SUM_BYTES];
    if (old->of[SUM_BYTES] == new->of[SUM_BYTES])
        return NULL;
    if (old->of[SUM_KEYS] == 0 || new->of[SUM_KEYS] == 0)
        return old->of[SUM_KEYS] == 0 ? "new" : "gone";
    /* The change that there would be if the keys had kept their mean size. */
    double by_count =
        ((double)new->of[SUM_KEYS] - old_keys) * (double)old->of[SUM_BYTES] / old_keys;
    if (change > 0)
        return 2 * by_count >= change ? "more-keys" : "bigger-keys";
    return 2 * by_count <= change ? "fewer-keys" : "smaller-keys";
}

static struct label mean_size(const json_t *sums, const char *memory)
{
    return units_size(doc_unsigned(sums, memory) / max_u64(doc_unsigned(sums, "keys"), 1));
}

static void add_reason(struct buffer *text, const json_t *row, const char *memory)
{
    const char *cause = doc_string(row, "cause");
    const json_t *old = json_object_get(row, "old");
    const json_t *new = json_object_get(row, "new");
    uint64_t old_keys = doc_unsigned(old, "keys");
    uint64_t new_keys = doc_unsigned(new, "keys");
    if (strcmp(cause, "new") == 0 && new_keys == 1)
        buffer_add_text(text, " It is new.");
    else if (strcmp(cause, "new") == 0)
        buffer_printf(text, " It is new, with %s keys of about %s each.",
                      units_count(new_keys).text, mean_size(new, memory).text);
    else if (strcmp(cause, "more-keys") == 0)
        buffer_printf(text, " It has more keys: %s, up from %s, of about %s each.",
                      units_count(new_keys).text, units_count(old_keys).text,
                      mean_size(new, memory).text);
    else if (*cause && old_keys == 1 && new_keys == 1)
        buffer_printf(text, " It is one key, which is bigger: %s, up from %s.",
                      mean_size(new, memory).text, mean_size(old, memory).text);
    else if (*cause)
        buffer_printf(text, " It has bigger keys: about %s each, up from %s.",
                      mean_size(new, memory).text, mean_size(old, memory).text);
}

json_t *cause_describe_growth(const json_t *rows, bool by_live)
{
    enum { SHOWN_BYTES = 200 };
    const char *memory = by_live ? "live_bytes" : "bytes";
    json_t *row = NULL;
    int64_t change = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *other = json_array_get(rows, i);
        int64_t more = doc_integer(json_object_get(other, "change"), memory);
        if (more > change && json_object_get(other, "error_bytes")) {
            row = other;
            change = more;
        }
    }
    if (!row)
        return json_null();
    struct slice prefix = doc_slice(json_object_get(row, "prefix"));
    struct buffer text = { 0 };
    buffer_add(&text, prefix.data, (size_t)min_u64(prefix.len, SHOWN_BYTES));
    buffer_printf(&text, "%s grew most, by %s%s%s.", prefix.len > SHOWN_BYTES ? "..." : "",
                  doc_integer(row, "error_bytes") > 0 ? "about " : "",
                  units_size((uint64_t)change).text, by_live ? " in the running server" : "");
    add_reason(&text, row, memory);
    json_t *growth = json_pack("{sOsI}", "prefix", json_object_get(row, "prefix"), "change_bytes",
                               (json_int_t)doc_integer(json_object_get(row, "change"), "bytes"));
    if (json_object_get(row, "cause"))
        doc_set(&growth, "cause", json_incref(json_object_get(row, "cause")));
    doc_set(&growth, "text", text.failed ? NULL : doc_text(buffer_slice(&text)));
    buffer_free(&text);
    return growth;
}
