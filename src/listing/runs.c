#include "listing/runs.h"

static void add_row(struct buffer *out, enum row_format format, uint64_t db, struct slice label,
                    const struct key_run *found)
{
    struct row row = { out, format, false };
    row_count(&row, "db", db);
    row_bytes(&row, "key", "key_hex", label);
    row_count(&row, "node", found->node);
    row_count(&row, "first_index", found->run.first_index);
    row_count(&row, "offset", found->run.offset);
    row_count(&row, "entries", found->run.entries);
    row_count(&row, "rewritten", found->run.rewritten);
    row_count(&row, "growth_bytes", found->run.growth_bytes);
    row_boolean(&row, "delete_trigger", found->run.delete_trigger);
    row_count(&row, "moved_bytes", found->moved_bytes);
    row_word(&row, "severity", run_severity(found->moved_bytes));
    row_end(&row);
}

struct listed_key {
    struct part *part;
    const struct key *key;
};

static bool list_run(void *context, const struct key_run *found)
{
    const struct listed_key *listed = context;
    const struct listing *listing = listed->part->context;
    add_row(&listed->part->out, listing->format, listed->key->record->db, listed->key->label,
            found);
    return part_spill(listed->part);
}

static bool list_runs(struct part *part, const struct key *key)
{
    struct listed_key listed = { part, key };
    return !key->detail || !key->detail->runs ||
           runs_replay(key->detail->runs, list_run, &listed, part->error);
}

struct sink runs_sink(struct listing *listing, struct buffer *header)
{
    if (listing->format == ROW_CSV)
        add_row(header, ROW_CSV_HEADER, 0, slice_of(""), &(struct key_run){ 0 });
    return (
        struct sink){ .context = listing, .lists_runs_from = listing->min_run, .key = list_runs };
}
