/* The server that the keys were priced for, and what was assumed about it. */
#include "report/context.h"

static json_t *settings_section(const struct model *m)
{
    json_t *settings = json_object();
    for (enum setting s = 0; s < SETTING_COUNT; s++) {
        int64_t value = settings_get(&m->settings, s);
        /* The first reports lack stream-node-max-bytes, and must still compare as equal. */
        bool is_implied = s == SETTING_DATABASES ||
                          (s == SETTING_MAXMEMORY && !m->settings.given[s]) ||
                          (s == SETTING_STREAM_NODE_BYTES && value == setting_default(s));
        if (!model_has_setting(m, s) || is_implied)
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
    if (source == SERVER_FOR_DRAGONFLY)
        return doc_format("There is no model of Dragonfly's memory, so every value is priced as %s "
                          "would hold it.",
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
        { m->layout->basis == BASIS_SOURCE,
          "Its layout comes from source code, and was never checked against a running server." },
        { m->is_writer && model_names_windows(&view->metadata),
          "It is the port to Windows, and is priced as the same release on Linux." },
        { chosen->allocator == ALLOCATOR_JEMALLOC,
          "It is a 64-bit build with its bundled jemalloc; for a distribution's package, try "
          "--allocator jemalloc-16." },
        { m->is_writer,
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
        { m->settings.given[SETTING_POLICY] && !given[SETTING_POLICY],
          "Its maxmemory-policy is a guess: the dump shows LRU or LFU, but not whether that is "
          "for all keys or only for those that expire." },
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
    static const char *const basis_names[] = { "release", "development build", "source code" };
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

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, report_model(b->view));
}

static const struct field_rule model_fields[] = {
    { "layout", IS_TEXT },           { "checked_against", IS_TEXT },    { "allocator", IS_TEXT },
    { "cluster", IS_BOOLEAN },       { "shared_integers", IS_BOOLEAN }, { "settings", IS_OBJECT },
    { "reencoded_types", IS_ARRAY }, { "assumptions", IS_ARRAY },       { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at model = validate_member(report, section->name);
    return validate_fields(&model, model_fields) &&
           validate_each(&model, "settings", IS_INTEGER | IS_TEXT) &&
           validate_each(&model, "reencoded_types", IS_TEXT) &&
           validate_each(&model, "assumptions", IS_TEXT);
}

const struct section model_section = {
    .name = "model",
    .build = build,
    .validate = validate,
    .merge = { .finish = merge_finish_context },
};
