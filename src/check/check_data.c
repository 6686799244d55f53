/* Adds up the dumps of a check. Each is scanned into totals of its own, so that a key's rank among
 * the worst does not depend on how the threads shared out an earlier dump. */
#include "check/check.h"

bool check_data_init(struct check_data *data, const struct budget *budget,
                     const struct scan_options *options, size_t dump_count)
{
    *data = (struct check_data){ .options = options,
                                 .shards.names_files = dump_count > 1,
                                 .dumps = json_array() };
    return rule_totals_init(&data->totals, budget->rules, budget->rule_count, options->top) &&
           data->dumps;
}

/* The worst keys have no run, so its place holds the number of their dump, and breaks ties. */
static bool add_rule(struct rule_total *whole, struct rule_total *part, size_t dump)
{
    bool ok = true;
    amounts_add(&whole->amounts, &part->amounts);
    for (size_t r = 0; r < RANKING_COUNT; r++) {
        for (size_t i = 0; i < top_count(&part->worst[r]); i++)
            top_at(&part->worst[r], i)->run.node = dump;
        top_merge(&whole->worst[r], &part->worst[r]);
        ok &= !whole->worst[r].failed;
    }
    return ok;
}

static bool add_tables(struct check_data *data, const struct scan_view *view,
                       struct key_tables *tables)
{
    const struct model *model = &view->pricing.models[0];
    bool is_estimated = false;
    if (!keyspace_bytes(&view->keyspace, model, &tables->bytes, &is_estimated) ||
        !keyspace_live_bytes(&view->keyspace, model, &tables->live_bytes))
        return false;
    if (is_estimated)
        scanned_shards_warn(&data->shards, "keyspace-estimated",
                            json_string("Part of keyspace_bytes was priced from a sample."));
    data->tables.bytes += tables->bytes;
    data->tables.live_bytes += tables->live_bytes;
    return true;
}

bool check_data_add(struct check_data *data, const char *name, const struct scan_view *view,
                    struct rule_totals *totals, rdblens_error *error)
{
    if (!scanned_shards_add(&data->shards, name, view, error))
        return false;
    /* Empty shards can be the same to the byte. */
    const char *copy = totals->all.keys > 0 ? scanned_shards_find_copy(&data->shards) : NULL;
    if (copy)
        return error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                         "%.150s and %.150s are the same snapshot, which would count twice", copy,
                         name);
    struct key_tables tables = { 0 };
    bool ok = add_tables(data, view, &tables);
    amounts_add(&data->totals.all, &totals->all);
    for (size_t i = 0; i < totals->rule_count; i++)
        ok &= add_rule(&data->totals.of_rule[i], &totals->of_rule[i], json_array_size(data->dumps));
    json_t *row = json_pack("{so}", "file", doc_text(slice_of(name)));
    doc_set(&row, "keys", doc_count(totals->all.keys));
    doc_set(&row, "bytes", doc_count(totals->all.bytes + tables.bytes));
    doc_append(&data->dumps, row);
    return (ok && data->dumps) || error_no_memory(error);
}

void check_data_free(struct check_data *data)
{
    scanned_shards_free(&data->shards);
    rule_totals_free(&data->totals);
    check_groups_free(&data->groups);
    json_decref(data->dumps);
}
