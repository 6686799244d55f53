#include "report/key_rows.h"

#include <stdlib.h>

json_t *report_key_name(const struct key *key)
{
    json_t *row = json_pack("{so}", "db", doc_count(key->record->db));
    doc_set_key(&row, key->label);
    return row;
}

json_t *report_key(const struct key *key, const struct model *model)
{
    const struct record *record = key->record;
    json_t *row = report_key_name(key);
    doc_set(&row, "type", json_string(key_type_names[key->type]));
    if (key->type == TYPE_MODULE) {
        char name[MODULE_NAME_SIZE];
        module_name(key->module_id, name);
        doc_set(&row, "module", json_string(name));
    }
    doc_set(&row, "encoding", json_string(encoding_names[key->encoding]));
    doc_set(&row, "length", doc_count(key->length));
    doc_set(&row, "data_bytes", doc_count(key->data_bytes));
    doc_set(&row, "largest_element", doc_count(key->largest_element));
    doc_set(&row, "expires_at_ms",
            record->expires ? json_integer(record->expires_at_ms) : json_null());
    if (record->has_idle)
        doc_set(&row, "idle_seconds", doc_count(record->idle_seconds));
    if (record->has_lfu)
        doc_set(&row, "lfu_counter", doc_count(record->lfu_counter));
    doc_set(&row, "dump_bytes", doc_count(record->dump_bytes));
    doc_set(&row, "bytes", doc_count(key->bytes));
    doc_set(&row, "live_bytes", doc_count(key->live_bytes));
    doc_set(&row, "memory_usage",
            model->layout->usage.exists ? doc_count(key->memory_usage) : json_null());
    doc_set(&row, "packed_bytes", doc_count(key->packed_bytes));
    doc_set(&row, "overhead_bytes", doc_count(key->overhead_bytes));
    return row;
}

json_t *report_key_rows(struct top *top, const struct model *model)
{
    top_sort(top);
    json_t *rows = json_array();
    for (size_t i = 0; i < top_count(top); i++) {
        struct key key = ranked_key(top_at(top, i));
        doc_append(&rows, report_key(&key, model));
    }
    return rows;
}

static const struct field_rule key_fields[] = {
    KEY_NAME_FIELDS,
    { "type", IS_TEXT },
    { "module", IS_TEXT | IS_ABSENT },
    { "encoding", IS_TEXT },
    { "length", IS_INTEGER },
    { "data_bytes", IS_COUNT },
    { "largest_element", IS_COUNT },
    { "expires_at_ms", IS_INTEGER | IS_NULL },
    { "idle_seconds", IS_INTEGER | IS_ABSENT },
    { "lfu_counter", IS_COUNT | IS_ABSENT },
    { "dump_bytes", IS_COUNT },
    { "bytes", IS_COUNT },
    { "live_bytes", IS_COUNT | IS_ABSENT },
    { "memory_usage", IS_COUNT | IS_NULL },
    { "packed_bytes", IS_COUNT },
    { "overhead_bytes", IS_COUNT },
    { 0 },
};

bool validate_key_rows(const struct json_at *holder, const char *name)
{
    const struct field_rule list[] = { { name, IS_ARRAY }, { 0 } };
    return validate_fields(holder, list) && validate_rows(holder, name, key_fields);
}

struct candidate {
    json_t *row;
    uint64_t ranks[2];
    size_t arrival;
};

static int compare_candidates(const void *a, const void *b)
{
    const struct candidate *left = a;
    const struct candidate *right = b;
    for (size_t i = 0; i < COUNT_OF(left->ranks); i++)
        if (left->ranks[i] != right->ranks[i])
            return left->ranks[i] > right->ranks[i] ? -1 : 1;
    int order = strcmp(doc_string(left->row, "shard"), doc_string(right->row, "shard"));
    return order ? order : (left->arrival > right->arrival) - (left->arrival < right->arrival);
}

/* Leaves the best `top` of both in `kept`. False if memory runs out. */
static bool add_list(json_t *kept, json_t *more, const char *rank, const char *second_rank,
                     size_t top)
{
    size_t count = json_array_size(kept) + json_array_size(more);
    struct candidate *all = calloc(count + 1, sizeof *all);
    if (!all || json_array_extend(kept, more) != 0) {
        free(all);
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        json_t *row = json_incref(json_array_get(kept, i));
        all[i] = (struct candidate){
            row, { (uint64_t)doc_integer(row, rank), (uint64_t)doc_integer(row, second_rank) }, i
        };
    }
    qsort(all, count, sizeof *all, compare_candidates);
    bool ok = json_array_clear(kept) == 0;
    for (size_t i = 0; i < count; i++) {
        ok = ok && (i >= top || json_array_append(kept, all[i].row) == 0);
        json_decref(all[i].row);
    }
    free(all);
    return ok;
}

bool merge_key_rows(struct merging *m, json_t *kept, json_t *more, const char *rank,
                    const char *second_rank)
{
    for (size_t i = 0; m->shard && i < json_array_size(more); i++)
        if (!merge_set(json_array_get(more, i), "shard", doc_text(slice_of(m->shard)), m->error))
            return false;
    size_t top = (size_t)doc_integer(json_object_get(m->context, "options"), "top");
    return (kept && add_list(kept, more, rank, second_rank, top)) || error_no_memory(m->error);
}
