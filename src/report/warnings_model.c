/* Warnings about what the memory model could not price exactly. */
#include "base/units.h"
#include "report/warnings.h"

void warn_of_model(json_t **warnings, const struct scan_view *view)
{
    const struct model *m = &view->pricing.models[0];
    const struct model_options *chosen = &view->options->model;
    const struct rdb_metadata *metadata = &view->metadata;
    enum server_source source = SERVER_CHOSEN;
    model_writer(metadata, &source);
    bool is_valkey = false;
    bool is_unknown = source != SERVER_NAMED && model_named_version(metadata, &is_valkey).data;
    bool is_fork =
        metadata_field(metadata, "df-ver").data || metadata_field(metadata, "mvcc-tstamp").data;
    int64_t bits = 64;
    if (!chosen->as && (is_unknown || is_fork))
        report_add_warning(warnings, "nearest-layout",
                           doc_format("The model has no layout for the server that wrote the dump, "
                                      "and uses the nearest, %s.",
                                      m->layout->name));
    if (!chosen->as && metadata_number(metadata, "redis-bits", &bits) && bits != 64)
        report_add_warning(warnings, "32-bit",
                           json_string("A 32-bit server wrote the dump. The figures are those of a "
                                       "64-bit one, which needs more."));
    if (chosen->as && !layout_reads(m->layout, metadata->valkey_magic, metadata->version))
        report_add_warning(
            warnings, "cannot-load",
            doc_format("%s does not read RDB version %u, so the data would have to "
                       "reach it another way, such as `rdblens export --format resp`.",
                       m->layout->name, metadata->version));
    if (m->cluster && !m->layout->cluster_has_databases &&
        keyspace_has_other_databases(&view->keyspace))
        report_add_warning(warnings, "cluster-databases",
                           doc_format("In cluster mode %s refuses a dump that has keys outside "
                                      "database 0. They are priced as outside a cluster.",
                                      m->layout->name));
    for (enum setting s = 0; s < SETTING_COUNT; s++)
        if (chosen->settings.given[s] && !model_has_setting(m, s))
            report_add_warning(
                warnings, "unused-setting",
                doc_format("%s has no %s, so that is ignored.", m->layout->name,
                           setting_name(s, s == SETTING_LIST_ENTRIES || s == SETTING_LIST_VALUE
                                               ? CONTAINER_ZIPLIST
                                               : CONTAINER_LISTPACK)));
}

void warn_of_keys(json_t **warnings, const struct scan_view *view)
{
    static const struct {
        const char *id, *text;
    } notes[NOTE_COUNT] = {
        [NOTE_TYPE_UNKNOWN_TO_SERVER] = { "unsupported-type",
                                          "The modelled server cannot hold a type in the dump, "
                                          "which "
                                          "counts as in the first server that can" },
        [NOTE_FIELD_EXPIRY_UNKNOWN_TO_SERVER] = { "unsupported-field-expiry",
                                                  "The modelled server cannot hold fields that "
                                                  "expire, "
                                                  "so their hashes count as plain ones" },
        [NOTE_STREAM_LENGTH] = { "stream-length",
                                 "A stream's stored length is not the count of its "
                                 "entries, and Redis 8.8 refuses to load that" },
        [NOTE_ESTIMATED] = { "estimated", "An index inside a value was too large to hold or out of "
                                          "order, so its cost is an estimate" },
        [NOTE_OVER_LIMITS] = { "raised-limits",
                               "Values are compact beyond the default limits, so the server's were "
                               "raised; give them with --set for advice that starts from them" },
        [NOTE_EMPTY] = { "empty-keys", "Collections with no elements are left out, as a server "
                                       "leaves them out on loading" },
    };
    for (size_t note = 0; note < NOTE_COUNT; note++) {
        if (view->notes[note] == 0 || !notes[note].id)
            continue;
        json_t *text =
            doc_format("%s (keys: %s).", notes[note].text, units_count(view->notes[note]).text);
        json_t *warning = json_pack("{ssso}", "id", notes[note].id, "text", text);
        doc_set(&warning, "keys", doc_count(view->notes[note]));
        doc_append(warnings, warning);
    }
}
