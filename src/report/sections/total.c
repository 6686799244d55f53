/* The sums of all keys. Its `bytes` also has the tables that hold the keys, `keyspace_bytes`. */
#include "report/show.h"
#include "report/sum_table.h"
#include "report/summary.h"

static void build(struct building *b)
{
    struct sums sums = totals_sum(&b->summary->totals);
    sums.of[SUM_BYTES] += b->keyspace_bytes;
    json_t *total = json_object();
    report_set_sums(&total, &sums);
    doc_set(&total, "keyspace_bytes", doc_count(b->keyspace_bytes));
    doc_set(&b->report, "total", total);
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule fields[] = { { "keyspace_bytes", IS_COUNT }, { 0 } };
    struct json_at total = validate_member(report, section->name);
    return validate_sums(&total, SUM_COUNT) && validate_fields(&total, fields);
}

static bool merge_add(struct merging *m, void *state)
{
    json_t **sum = state;
    const json_t *more = json_object_get(m->input, "total");
    if (!*sum && !(*sum = json_object()))
        return error_no_memory(m->error);
    for (size_t i = 0; i < SUM_COUNT; i++)
        if (!merge_count(*sum, more, sum_names[i], m->error))
            return false;
    return merge_count(*sum, more, "keyspace_bytes", m->error);
}

static void show(const struct showing *o)
{
    const json_t *total = show_part(o, "total");
    page_item(o->page, "Data: %s of values, %s of memory. The top-level tables take %s.",
              show_size(total, "data_bytes").text,
              show_share(doc_unsigned(total, "data_bytes"), o->bytes).text,
              show_size(total, "keyspace_bytes").text);
    uint64_t lasting = doc_unsigned(total, "keys") - doc_unsigned(total, "expiring_keys");
    uint64_t lasting_bytes =
        o->bytes - doc_unsigned(total, "keyspace_bytes") - doc_unsigned(total, "expiring_bytes");
    page_item(o->page, "No time to live: %s key%s, %s.", units_count(lasting).text,
              show_plural(lasting), units_size(lasting_bytes).text);
}

const struct section total_section = {
    .name = "total",
    .build = build,
    .validate = validate,
    .merge = { sizeof(json_t *), merge_add, merge_finish_json, merge_free_json },
    .show = show,
};
