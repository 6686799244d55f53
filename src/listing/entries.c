/* A row for each entry of a ziplist or listpack. */
#include "listing/listings.h"

static ALWAYS_INLINE void row_count_if(struct row *row, const char *name, bool has, uint64_t value)
{
    if (has)
        row_count(row, name, value);
    else
        row_absent(row, name);
}

struct located_entry {
    enum container container;
    uint64_t node, index;
    rdblens_entry entry;
};

static void add_entry_row(struct buffer *out, enum row_format format, const struct key *key,
                          const struct located_entry *located, bool with_value)
{
    const rdblens_entry *e = &located->entry;
    bool is_ziplist = located->container == CONTAINER_ZIPLIST;
    struct row row = { out, format, false };
    row_count(&row, "db", key->record->db);
    row_bytes(&row, "key", "key_hex", key->label);
    row_word(&row, "container", container_name(located->container));
    row_count(&row, "node", located->node);
    row_count(&row, "index", located->index);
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
    struct located_entry located = { .container = blob_container(form), .node = part->node };
    for (struct blob_walk walk = blob_walk_start(form, blob); blob_walk_next(&walk, &located.entry);
         located.index++) {
        add_entry_row(&part->out, listing->format, key, &located, listing->with_values);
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
        add_entry_row(header, ROW_CSV_HEADER, &(struct key){ .record = &(struct record){ 0 } },
                      &(struct located_entry){ 0 }, listing->with_values);
    return (struct sink){
        .context = listing, .item = list_entries, .blobs_only = true, .wants_items = has_containers
    };
}
