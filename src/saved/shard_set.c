#include "saved/shard_set.h"

#include "report/context.h"
#include "report/warnings/warnings.h"
#include "saved/comparable.h"

/* replication.c: a replica takes its primary's replication ID, and each other server draws its own.
 * Zeros stand for none. */
static const char *replication_id(const json_t *shard)
{
    const json_t *header = json_object_get(json_object_get(shard, "source"), "header");
    const char *id = doc_string(header, "repl-id");
    return id[strspn(id, "0")] ? id : NULL;
}

static void warn_of_same_server(const struct shard_set *set, const json_t *shard, json_t **warnings)
{
    const char *id = replication_id(shard);
    for (size_t i = 0; id && i < json_array_size(set->shards); i++) {
        const json_t *other = json_array_get(set->shards, i);
        const char *other_id = replication_id(other);
        if (doc_unsigned(other, "input") == set->input_count || !other_id ||
            strcmp(id, other_id) != 0 || !comparable_has_same_filters(shard, other, warnings))
            continue;
        struct buffer text = { 0 };
        buffer_printf(&text,
                      "%s and %s have the same repl-id, as a primary and its replica do, so their "
                      "keys count twice. Give one dump for each shard.",
                      doc_string(other, "name"), doc_string(shard, "name"));
        report_add_warning_text(warnings, "same-server", &text);
        return;
    }
}

bool shard_set_add(struct shard_set *set, const char *name, const json_t *report, json_t **warnings)
{
    const json_t *merged = json_object_get(report, "shards");
    if (set->input_count++ == 0)
        set->shards = json_array();
    for (size_t i = 0; i < (merged ? json_array_size(merged) : 1); i++) {
        const json_t *from = merged ? json_array_get(merged, i) : report;
        json_t *shard = json_pack("{sOsO}", "source", json_object_get(from, "source"), "filters",
                                  json_object_get(report, "filters"));
        doc_set(&shard, "name", doc_text(slice_of(merged ? doc_string(from, "name") : name)));
        doc_set(&shard, "input", doc_count(set->input_count));
        warn_of_same_server(set, shard, warnings);
        slot_cover_add(&set->slots, json_object_get(from, "source"));
        doc_append(&set->shards, shard);
    }
    return set->shards && *warnings;
}

void shard_set_free(struct shard_set *set)
{
    json_decref(set->shards);
}

static const json_t *last_shard(const struct scanned_shards *s)
{
    return json_array_get(s->set.shards, json_array_size(s->set.shards) - 1);
}

static void add_warning_of_last(struct scanned_shards *s, json_t *warning)
{
    if (s->names_files)
        doc_set(&warning, "file", json_incref(json_object_get(last_shard(s), "name")));
    doc_append(&s->warnings, warning);
}

void scanned_shards_warn(struct scanned_shards *s, const char *id, json_t *text)
{
    add_warning_of_last(s, json_pack("{ssso}", "id", id, "text", text));
}

static bool add_scan_warnings(struct scanned_shards *s, const struct scan_view *view)
{
    json_t *more = report_warnings(view);
    const char *layout = view->pricing.models[0].layout->name;
    for (size_t i = 0; i < json_array_size(more); i++)
        add_warning_of_last(s, json_incref(json_array_get(more, i)));
    if (strcmp(layout, doc_string(s->model, "layout")) != 0)
        scanned_shards_warn(s, "mixed-servers",
                            doc_format("This dump is priced for %s and the first for %s. Use --as "
                                       "to price all for one server.",
                                       layout, doc_string(s->model, "layout")));
    bool ok = more && s->warnings;
    json_decref(more);
    return ok;
}

bool scanned_shards_add(struct scanned_shards *s, const char *name, const struct scan_view *view,
                        rdblens_error *error)
{
    if (s->set.input_count == 0) {
        s->model = report_model(view);
        s->filters = report_filters(view->options);
        s->warnings = json_array();
    }
    s->is_incomplete |= !view->complete;
    json_t *twins = json_array();
    json_t *document = json_pack("{sO}", "filters", s->filters);
    doc_set(&document, "source", report_source(view));
    bool ok = (document && s->model && shard_set_add(&s->set, name, document, &twins) &&
               add_scan_warnings(s, view)) ||
              error_no_memory(error);
    if (ok && json_array_size(twins) > 0)
        ok = error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET, "%s",
                       doc_string(json_array_get(twins, 0), "text"));
    json_decref(document);
    json_decref(twins);
    return ok;
}

const char *scanned_shards_find_copy(const struct scanned_shards *s)
{
    const json_t *source = json_object_get(last_shard(s), "source");
    for (size_t i = 0; i + 1 < json_array_size(s->set.shards); i++)
        if (json_equal(json_object_get(json_array_get(s->set.shards, i), "source"), source))
            return doc_string(json_array_get(s->set.shards, i), "name");
    return NULL;
}

void scanned_shards_free(struct scanned_shards *s)
{
    shard_set_free(&s->set);
    json_decref(s->model);
    json_decref(s->filters);
    json_decref(s->warnings);
}
