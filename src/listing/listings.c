#include "listing/listings.h"

/* Stand in for a row's subject while the header is written. */
static const struct record no_record;
static const struct key no_key = { .record = &no_record };

static ALWAYS_INLINE struct row start_row(struct buffer *out, enum row_format format,
                                          const struct key *key)
{
    struct row row = { out, format, false };
    row_count(&row, "db", key->record->db);
    row_bytes(&row, "key", "key_hex", key->label);
    return row;
}

static ALWAYS_INLINE void row_count_if(struct row *row, const char *name, bool has, uint64_t value)
{
    if (has)
        row_count(row, name, value);
    else
        row_absent(row, name);
}

struct placed_entry {
    enum container container;
    uint64_t node, index;
    rdblens_entry entry;
};

static void add_entry_row(struct buffer *out, enum row_format format, const struct key *key,
                          const struct placed_entry *placed, bool with_value)
{
    const rdblens_entry *e = &placed->entry;
    bool is_ziplist = placed->container == CONTAINER_ZIPLIST;
    struct row row = start_row(out, format, key);
    row_word(&row, "container", container_name(placed->container));
    row_count(&row, "node", placed->node);
    row_count(&row, "index", placed->index);
    row_count(&row, "offset", e->offset);
    row_count_if(&row, "prevlen", is_ziplist, e->prevlen);
    row_count_if(&row, "prevlen_bytes", is_ziplist, e->link_bytes);
    row_count_if(&row, "backlen_bytes", !is_ziplist, e->link_bytes);
    row_word(&row, "encoding", rdblens_entry_encoding_name(e->encoding));
    row_count(&row, "encoding_bytes", e->encoding_bytes);
    row_count(&row, "payload_bytes", e->payload_bytes);
    row_count(&row, "overhead_bytes", e->size - e->payload_bytes);
    row_count(&row, "size", e->size);
    uint8_t room[NUMBER_MAX_LEN];
    if (with_value)
        row_bytes(&row, "value", "value_hex", entry_text(e, room));
    row_end(&row);
}

static bool list_entries(struct part *part, const struct key *key, const struct item *item,
                         struct slice blob)
{
    const struct listing *listing = part->context;
    if (item->role != ROLE_BLOB)
        return true;
    enum blob_form form = key->record->kind->blob;
    struct placed_entry placed = { .container = blob_container(form), .node = part->node };
    for (struct blob_walk walk = blob_walk_start(form, blob); blob_walk_next(&walk, &placed.entry);
         placed.index++) {
        add_entry_row(&part->out, listing->format, key, &placed, listing->with_values);
        if (!part_spill(part))
            return false;
    }
    return true;
}

static bool has_containers(const struct key *key)
{
    return key->packed_bytes > 0;
}

struct sink listing_of_entries(struct listing *listing, struct buffer *header)
{
    if (listing->format == ROW_CSV)
        add_entry_row(header, ROW_CSV_HEADER, &no_key, &(struct placed_entry){ 0 },
                      listing->with_values);
    return (struct sink){
        .context = listing, .item = list_entries, .blobs_only = true, .wants_items = has_containers
    };
}

static void add_run_row(struct buffer *out, enum row_format format, const struct key *key,
                        const struct key_run *found)
{
    struct row row = start_row(out, format, key);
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

static bool list_runs(struct part *part, const struct key *key, const struct item *item,
                      struct slice blob)
{
    const struct listing *listing = part->context;
    const struct value_kind *kind = key->record->kind;
    if (item->role != ROLE_BLOB || kind->blob != BLOB_ZIPLIST)
        return true;
    struct key_run found = { .node = part->node };
    rdblens_run_finder finder;
    rdblens_runs_start(&finder, blob.data, blob.len, kind->stride == 2);
    while (rdblens_runs_next(&finder, &found.run)) {
        if (found.run.entries < listing->min_run)
            continue;
        found.moved_bytes = run_moved_bytes(&part->view->pricing.models[0], &found.run);
        add_run_row(&part->out, listing->format, key, &found);
        if (!part_spill(part))
            return false;
    }
    return true;
}

static bool has_links(const struct key *key)
{
    return key->detail && key->detail->cascade_links > 0;
}

struct sink listing_of_runs(struct listing *listing, struct buffer *header)
{
    if (listing->format == ROW_CSV)
        add_run_row(header, ROW_CSV_HEADER, &no_key, &(struct key_run){ 0 });
    return (struct sink){
        .context = listing, .item = list_runs, .blobs_only = true, .wants_items = has_links
    };
}
