/* The sums of each type. */
#include "report/sum_table.h"
#include "report/summary.h"

static const struct table_kind table = { .names = { "type" }, .sum_count = SUM_COUNT };

static json_t *name_type(uint64_t id)
{
    return json_pack("{ss}", "type", key_type_names[id]);
}

static void build(struct building *b)
{
    struct numbered_sums types[TYPE_COUNT] = { { 0 } };
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        types[type].id = type;
        for (size_t encoding = 0; encoding < ENCODING_COUNT; encoding++)
            sums_add(&types[type].sums, &b->summary->totals.by_encoding[type][encoding]);
    }
    doc_set(&b->report, "by_type", table_build(types, COUNT_OF(types), name_type));
}

const struct section by_type_section = {
    .name = "by_type",
    .table = &table,
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
};
