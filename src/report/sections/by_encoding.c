/* The sums of each type in each of its encodings. */
#include "report/show.h"
#include "report/sum_table.h"
#include "report/summary.h"

static const struct table_kind table = { .names = { "type", "encoding" }, .sum_count = SUM_COUNT };

static json_t *name_encoding(uint64_t id)
{
    return json_pack("{ssss}", "type", key_type_names[id / ENCODING_COUNT], "encoding",
                     encoding_names[id % ENCODING_COUNT]);
}

static void build(struct building *b)
{
    const struct totals *totals = &b->summary->totals;
    struct numbered_sums rows[TYPE_COUNT * ENCODING_COUNT];
    for (size_t id = 0; id < COUNT_OF(rows); id++)
        rows[id] =
            (struct numbered_sums){ id,
                                    totals->by_encoding[id / ENCODING_COUNT][id % ENCODING_COUNT] };
    doc_set(&b->report, "by_encoding", table_build(rows, COUNT_OF(rows), name_encoding));
}

static void show(const struct showing *o)
{
    page_heading(o->page, "By type and encoding");
    show_sum_table(o, show_part(o, "by_encoding"), "encoding", FEW_ROWS);
}

const struct section by_encoding_section = {
    .name = "by_encoding",
    .table = &table,
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
    .show = show,
};
