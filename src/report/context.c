/* What a document says of its own making: the dump, the model and the filters. */
#include <inttypes.h>

#include "base/text.h"
#include "report/report.h"

static json_t *header_fields(const struct rdb_metadata *metadata)
{
    json_t *fields = json_object();
    struct buffer name = { 0 };
    for (size_t i = 0; i < metadata->field_count; i++) {
        name.len = 0;
        text_add_printable(&name, header_slice(&metadata->fields[i].name));
        const char *text = buffer_text(&name);
        doc_set(&fields, text,
                name.failed ? NULL : doc_text(header_slice(&metadata->fields[i].value)));
    }
    buffer_free(&name);
    return fields;
}

static json_t *named_server(const struct rdb_metadata *metadata)
{
    bool is_valkey = false;
    struct slice version = model_named_version(metadata, &is_valkey);
    if (!version.data)
        return json_null();
    struct buffer name = { 0 };
    buffer_add_text(&name, is_valkey ? "valkey-" : "redis-");
    text_add_printable(&name, version);
    json_t *server = name.failed ? NULL : doc_text(buffer_slice(&name));
    buffer_free(&name);
    return server;
}

json_t *report_source(const struct scan_view *view)
{
    static const char *const checksum_names[] = { "not reached", "ok", "disabled", "absent",
                                                  "wrong" };
    const struct rdb_metadata *metadata = &view->metadata;
    bool at_end = metadata->checksum != CHECKSUM_NOT_REACHED;
    json_t *source = json_pack("{sssi}", "magic", metadata->valkey_magic ? "VALKEY" : "REDIS",
                               "rdb_version", (int)metadata->version);
    doc_set(&source, "server", named_server(metadata));
    doc_set(&source, "saved_at_ms", view->has_time ? json_integer(view->now_ms) : json_null());
    doc_set(&source, "header", header_fields(metadata));
    doc_set(&source, "checksum", json_string(checksum_names[metadata->checksum]));
    doc_set(&source, "crc64", at_end ? doc_format("%016" PRIx64, metadata->crc64) : json_null());
    doc_set(&source, "rdb_bytes", at_end ? doc_count(metadata->rdb_bytes) : json_null());
    doc_set(&source, "later_command_bytes", doc_count(metadata->later_command_bytes));
    doc_set(&source, "functions", doc_count(metadata->functions));
    doc_set(&source, "scripts", doc_count(metadata->scripts));
    doc_set(&source, "module_aux_records", doc_count(metadata->module_aux_records));
    return source;
}

static json_t *settings_section(const struct model *m)
{
    json_t *settings = json_object();
    for (enum setting s = 0; s < SETTING_COUNT; s++) {
        int64_t value = settings_get(&m->settings, s);
        if (!model_has_setting(m, s) || (s == SETTING_MAXMEMORY && !m->settings.given[s]))
            continue;
        doc_set(&settings, setting_name(s, m->layout->container),
                setting_word(s, value) ? json_string(setting_word(s, value)) : json_integer(value));
    }
    return settings;
}

static json_t *server_assumption(const struct scan_view *view)
{
    const char *name = view->pricing.models[0].layout->name;
    enum server_source source = SERVER_CHOSEN;
    if (!view->options->model.as)
        model_writer(&view->metadata, &source);
    if (source == SERVER_CHOSEN)
        return doc_format("Every value is encoded as %s would encode it on loading the dump.",
                          name);
    if (source == SERVER_BY_RDB_VERSION)
        return doc_format("The dump names no release, so the server is taken to be %s, the newest "
                          "that writes RDB version %u.",
                          name, view->metadata.version);
    return doc_format("The server is %s, %s the one that the dump names.", name,
                      source == SERVER_NAMED ? "which is" : "the nearest to");
}

static json_t *assumptions(const struct scan_view *view)
{
    const struct model *m = &view->pricing.models[0];
    const struct model_options *chosen = &view->options->model;
    const bool *given = chosen->settings.given;
    const struct {
        bool applies;
        const char *text;
    } all[] = {
        { m->layout->basis == BASIS_DEVELOPMENT_BUILD,
          "Its layout was checked against a development build, and the release may differ." },
        { chosen->allocator == ALLOCATOR_JEMALLOC,
          "It is a 64-bit build with its bundled jemalloc; for a distribution's package, try "
          "--allocator jemalloc-16." },
        { !chosen->as,
          "A value keeps the encoding that it has in the dump, unless --set gives a limit "
          "of its type. What a dump cannot show, such as the size of a table, is as a "
          "load would build it." },
        { true, "Settings that were not given with --set have their default values." },
        { m->cluster && !given[SETTING_CLUSTER],
          "It is in cluster mode, since the dump has slot information." },
        { !m->cluster && !given[SETTING_CLUSTER] && m->layout->cluster != CLUSTER_UNSUPPORTED,
          "It is not in cluster mode, which a dump from before Redis 7.4 cannot show; if it is, "
          "add "
          "--set cluster-enabled=yes." },
        { m->layout->shares_integers && !m->shares_integers && !given[SETTING_MAXMEMORY],
          "Under an LRU or LFU policy maxmemory is taken to be set, so small integers are not "
          "shared; "
          "if it is not, add --set maxmemory=0." },
        { filter_count(&view->options->filter) > 0,
          "keyspace_bytes is that of a server holding only the selected keys." },
        { true, "Layouts that a server draws at random count at their mean, and expired keys count "
                "too." },
    };
    json_t *list = json_pack("[o]", server_assumption(view));
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (all[i].applies)
            doc_append(&list, json_string(all[i].text));
    return list;
}

json_t *report_model(const struct scan_view *view)
{
    static const char *const basis_names[] = { "release", "development build" };
    const struct model *m = &view->pricing.models[0];
    json_t *reloaded = json_array();
    for (enum key_type type = TYPE_LIST; type <= TYPE_HASH; type++)
        if (m->limits[type].reload)
            doc_append(&reloaded, json_string(key_type_names[type]));
    json_t *model = json_pack("{sssssssbsb}", "layout", m->layout->name, "checked_against",
                              basis_names[m->layout->basis], "allocator",
                              allocator_names[view->options->model.allocator], "cluster",
                              (int)m->cluster, "shared_integers", (int)m->shares_integers);
    doc_set(&model, "settings", settings_section(m));
    doc_set(&model, "reencoded_types", reloaded);
    doc_set(&model, "assumptions", assumptions(view));
    return model;
}

json_t *report_filters(const struct scan_options *options)
{
    json_t *filters = json_array();
    for (enum filter_kind kind = 0; kind < FILTER_KIND_COUNT; kind++) {
        for (size_t i = 0; i < filter_count(&options->filter); i++) {
            const struct condition *c = filter_at(&options->filter, i);
            if (c->kind == kind)
                doc_append(&filters, json_pack("{ssso}", "flag", filter_kind_names[kind], "value",
                                               doc_text(slice_of(c->text))));
        }
    }
    return filters;
}
