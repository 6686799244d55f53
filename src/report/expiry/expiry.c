/* The keys by how long they have left to live. */
#include "report/sum_table.h"
#include "report/summary.h"

static const struct table_kind table = { { "ttl" }, SUM_BYTES + 1, .has_fixed_order = true };

static const char *const ttl_band_names[BAND_COUNT] = {
    "none",         "expired",       "under 1 minute", "under 1 hour",   "under 1 day",
    "under 7 days", "under 30 days", "under 1 year",   "1 year or more", "unknown",
};

static json_t *expiry_rows(const struct totals *totals)
{
    json_t *rows = json_array();
    for (size_t band = 0; band < BAND_COUNT; band++)
        if (band != BAND_UNKNOWN || totals->by_ttl[band].keys > 0)
            doc_append(&rows, json_pack("{sssoso}", "ttl", ttl_band_names[band], "keys",
                                        doc_count(totals->by_ttl[band].keys), "bytes",
                                        doc_count(totals->by_ttl[band].bytes)));
    return rows;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, expiry_rows(&b->summary->totals));
}

const struct section expiry_section = {
    .name = "expiry",
    .table = &table,
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
};
