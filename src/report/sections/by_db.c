/* The sums of each database. */
#include <stdlib.h>

#include "report/show.h"
#include "report/sum_table.h"
#include "report/summary.h"

static const struct table_kind table = { { "db" }, SUM_COUNT, .is_numbered = true };

static json_t *name_db(uint64_t id)
{
    return json_pack("{so}", "db", doc_count(id));
}

static json_t *db_rows(const struct map *by_db)
{
    struct numbered_sums *groups = calloc(by_db->count + 1, sizeof *groups);
    if (!groups)
        return NULL;
    for (size_t i = 0; i < by_db->count; i++)
        groups[i] =
            (struct numbered_sums){ map_tag(by_db, i), *(const struct sums *)map_row(by_db, i) };
    json_t *rows = table_build(groups, by_db->count, name_db);
    free(groups);
    return rows;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, db_rows(&b->summary->by_db));
}

static void show(const struct showing *o)
{
    if (json_array_size(show_part(o, "by_db")) < 2 || o->page->markdown)
        return;
    page_heading(o->page, "By database");
    show_sum_table(o, show_part(o, "by_db"), "db", FEW_ROWS);
}

const struct section by_db_section = {
    .name = "by_db",
    .table = &table,
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
    .show = show,
};
