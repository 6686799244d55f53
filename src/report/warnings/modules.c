#include "report/warnings/modules.h"

#include "base/units.h"

static void add_unpriced_row(struct buffer *text, const struct unpriced_module *row)
{
    static const char *const reasons[] = {
        [MODULE_UNKNOWN_TYPE] = "a module that rdblens does not know",
        [MODULE_UNKNOWN_VERSION] = "a version that rdblens does not know",
        [MODULE_BAD_LAYOUT] = "not laid out as that version should be",
        [MODULE_TOO_DEEP] = "nested too deeply",
    };
    char name[MODULE_NAME_SIZE];
    module_name(row->id, name);
    const char *title = module_title(name);
    buffer_add_text(text, name);
    if (title)
        buffer_printf(text, " (%s)", title);
    if (module_version(row->id) == MODULE_BUILT_IN)
        buffer_add_text(text, ", which is built into the server");
    else
        buffer_printf(text, " version %u, %s", module_version(row->id), reasons[row->fault]);
    buffer_printf(text, " (keys: %s)", units_count(row->keys).text);
}

static void warn_of_unpriced(json_t **warnings, const struct unpriced_modules *unpriced)
{
    struct buffer text = { 0 };
    uint64_t unnamed = unpriced->keys;
    buffer_add_text(&text, "A module's value counts at its size in the dump, uncompressed, which "
                           "may be far from its size in memory: ");
    for (size_t i = 0; i < unpriced->count; i++) {
        buffer_add_text(&text, i > 0 ? "; " : "");
        add_unpriced_row(&text, &unpriced->rows[i]);
        unnamed -= unpriced->rows[i].keys;
    }
    if (unnamed > 0)
        buffer_printf(&text, "; and others (keys: %s)", units_count(unnamed).text);
    buffer_add_byte(&text, '.');
    json_t *warning = json_pack("{ssso}", "id", "module-values", "text",
                                text.failed ? NULL : doc_text(buffer_slice(&text)));
    doc_set(&warning, "keys", doc_count(unpriced->keys));
    doc_append(warnings, warning);
    buffer_free(&text);
}

void warn_of_modules(json_t **warnings, const struct scan_view *view)
{
    struct module_doubts doubts =
        module_totals_doubts(view->keyspace.modules, &view->pricing.models[0]);
    if (doubts.unpriced.keys > 0)
        warn_of_unpriced(warnings, &doubts.unpriced);
    if (view->metadata.search_indexes > 0)
        report_add_warning(
            warnings, "search-index",
            json_string("The dump defines a search index, which is not counted and may be larger "
                        "than the data. On the server, FT._LIST names each index and FT.INFO gives "
                        "its size."));
    if (doubts.json_strings_are_sampled)
        report_add_warning(warnings, "json-strings-sampled",
                           json_string("The JSON documents have too many different strings to "
                                       "hold, so the cost of those is estimated from a sample."));
    if (doubts.repeated_string_bytes > 0)
        report_add_warning(
            warnings, "json-strings-repeated",
            doc_format("The total is %s too high, because JSON documents repeat a very long "
                       "string. The server holds it once, but here it counts in each key.",
                       units_size(doubts.repeated_string_bytes).text));
    if (doubts.labels_are_sampled)
        report_add_warning(warnings, "labels-sampled",
                           json_string("The time series have too many labels to hold, so the cost "
                                       "of their index is estimated from a sample."));
}
