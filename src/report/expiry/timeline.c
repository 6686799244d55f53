/* The memory that expiry will free, in steps that widen with the time after the save. */
#include "report/expiry/peaks.h"
#include "report/sum_table.h"

static const struct table_kind table = { { "from_minute" },
                                         SUM_BYTES + 1,
                                         .is_numbered = true,
                                         .has_fixed_order = true,
                                         .is_partial = true };

static void build(struct building *b)
{
    struct minute steps[EXPIRY_STEP_COUNT];
    expiry_minutes_timeline(summary_expiry_minutes(b->summary), b->view->now_ms, steps);
    json_t *rows = json_array();
    for (size_t i = 0; b->view->has_time && i < EXPIRY_STEP_COUNT; i++)
        doc_append(&rows, json_pack("{sIsoso}", "from_minute", (json_int_t)expiry_steps[i], "keys",
                                    doc_count(steps[i].keys), "bytes", doc_count(steps[i].bytes)));
    doc_set(&b->report, b->section->name, rows);
}

const struct section expiry_timeline_section = {
    .name = "expiry_timeline",
    .is_optional = true,
    .table = &table,
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
};
