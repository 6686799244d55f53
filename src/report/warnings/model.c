/* Warnings about what the memory model could not price exactly. */
#include "report/warnings/model.h"

#include "base/units.h"
#include "report/warnings/warnings.h"

void add_named_keys(struct buffer *text, const struct named_keys *keys)
{
    buffer_printf(text, "%s %s: ", units_count(keys->count).text,
                  keys->count == 1 ? "key" : "keys");
    buffer_add(text, keys->labels.data, keys->labels.len);
    if (keys->count > NAMED_KEYS)
        buffer_printf(text, " and %s more", units_count(keys->count - NAMED_KEYS).text);
}

static void warn_of_backlens(json_t **warnings, const struct scan_view *view)
{
    const struct model *m = &view->pricing.models[0];
    bool is_wide = m->layout->has_narrow_backlens;
    const struct named_keys *keys =
        &view->keyspace.with_backlens[is_wide ? BACKLEN_WIDE : BACKLEN_NARROW];
    /* A server that wrote narrow ones can read them, whatever its row says. */
    if (keys->count == 0 || (!is_wide && m->is_writer))
        return;
    struct buffer text = { 0 };
    buffer_printf(&text, "%s would crash on ", m->layout->name);
    add_named_keys(&text, keys);
    buffer_printf(&text,
                  ". It cannot read a listpack entry of exactly 16,383, 2,097,151 or 268,435,455 "
                  "bytes as %s write it, with a backlen that is one byte %s. " BACKLEN_CURE,
                  is_wide ? "older servers" : "Redis 8.8 and Valkey 9.1",
                  is_wide ? "longer" : "shorter");
    json_t *warning = json_pack("{ssso}", "id", is_wide ? "wide-backlens" : "narrow-backlens",
                                "text", text.failed ? NULL : doc_text(buffer_slice(&text)));
    doc_set(&warning, "keys", doc_count(keys->count));
    doc_append(warnings, warning);
    buffer_free(&text);
}

static void warn_of_settings(json_t **warnings, const struct model *m,
                             const struct settings *chosen)
{
    for (enum setting s = 0; s < SETTING_COUNT; s++) {
        bool is_old = s == SETTING_LIST_ENTRIES || s == SETTING_LIST_VALUE;
        const char *name = setting_name(s, is_old ? CONTAINER_ZIPLIST : CONTAINER_LISTPACK);
        if (!chosen->given[s])
            continue;
        if (!model_has_setting(m, s))
            report_add_warning(
                warnings, "unused-setting",
                doc_format("%s has no %s, so that is ignored.", m->layout->name, name));
        else if (s == SETTING_STREAM_NODE_BYTES && (!m->is_writer || !m->layout->stream_node_room))
            report_add_warning(warnings, "unused-setting",
                               doc_format("%s has no effect here. It changes only live_bytes, from "
                                          "Redis 6.2 on and without --as.",
                                          name));
    }
}

void warn_of_model(json_t **warnings, const struct scan_view *view)
{
    const struct model *m = &view->pricing.models[0];
    const struct model_options *chosen = &view->options->model;
    const struct rdb_metadata *metadata = &view->metadata;
    enum server_source source = SERVER_CHOSEN;
    model_writer(metadata, &source);
    bool is_valkey = false;
    bool is_unknown = (source == SERVER_NEAREST || source == SERVER_BY_RDB_VERSION) &&
                      model_named_version(metadata, &is_valkey).data;
    int64_t bits = 64;
    if (m->is_writer && (is_unknown || metadata->dialect == DIALECT_KEYDB))
        report_add_warning(warnings, "nearest-layout",
                           doc_format("The model has no layout for the server that wrote the dump, "
                                      "and uses the nearest, %s.",
                                      m->layout->name));
    else if (m->layout->basis == BASIS_SOURCE)
        report_add_warning(warnings, "nearest-layout",
                           doc_format("The figures for %s were never checked against a running "
                                      "server. Its new kinds of value are priced from its source "
                                      "code, and all else as in the release before it.",
                                      m->layout->name));
    if (m->is_writer && metadata_number(metadata, "redis-bits", &bits) && bits != 64)
        report_add_warning(warnings, "32-bit",
                           json_string("A 32-bit server wrote the dump. The figures are those of a "
                                       "64-bit one. For small keys they are about 30 to 45% too "
                                       "high, and less for large values."));
    if (chosen->as && !layout_reads(m->layout, metadata->valkey_magic, metadata->version))
        report_add_warning(
            warnings, "cannot-load",
            doc_format("%s cannot load this dump, because it does not read RDB version %u. To move "
                       "the data there, use `rdblens export --format resp --as %s`.",
                       m->layout->name, metadata->version, m->layout->name));
    if (m->cluster && !m->layout->cluster_has_databases &&
        keyspace_has_other_databases(&view->keyspace))
        report_add_warning(warnings, "cluster-databases",
                           doc_format("In cluster mode %s refuses a dump that has keys outside "
                                      "database 0. They are priced as outside a cluster.",
                                      m->layout->name));
    warn_of_settings(warnings, m, &chosen->settings);
    warn_of_backlens(warnings, view);
}

void warn_of_keys(json_t **warnings, const struct scan_view *view)
{
    /* clang-format off */
    static const struct {
        const char *id, *text;
    } notes[NOTE_COUNT] = {
        [NOTE_TYPE_UNKNOWN_TO_SERVER] = { "unsupported-type",
            "The dump has a type that the modelled server cannot hold. Such keys are priced as in "
            "the first server that can" },
        [NOTE_FIELD_EXPIRY_UNKNOWN_TO_SERVER] = { "unsupported-field-expiry",
            "The modelled server cannot hold fields that expire, so their hashes are priced as "
            "plain ones" },
        [NOTE_STREAM_LENGTH] = { "stream-length",
            "A stream's stored length is not the count of its entries, and Redis 8.8 refuses to "
            "load that" },
        [NOTE_ESTIMATED] = { "estimated",
            "The size of some keys is an estimate, because an index inside them was too large to "
            "hold or out of order" },
        [NOTE_OVER_LIMITS] = { "raised-limits",
            "Some values are compact beyond the default limits, so the server's limits were raised. "
            "Give them with --set or --config, or else advice and --as start from the defaults, "
            "under which those values take several times the memory" },
        [NOTE_EMPTY] = { "empty-keys",
            "Collections with no elements are left out, as a server leaves them out on loading" },
    };
    /* clang-format on */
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
