/* A thread only notes each key's slot, size and tag. The notes are added up in the order of the
 * dump, so which tags stay in their bounded table does not depend on the threads. */
#include "slots/slot_totals.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* The tag and then the label follow it. */
struct key_note {
    uint64_t bytes;
    uint64_t long_tag_hash; /* tells apart tags that are cut; 0 for a whole one */
    uint16_t slot, tag_len, label_len;
    bool is_outside_db_0;
};

/* cluster.c, keyHashSlot: what lies between the first { and the next }. Empty if there is none. */
static struct slice hash_tag(struct slice name)
{
    const uint8_t *open = name.len ? memchr(name.data, '{', name.len) : NULL;
    const uint8_t *close = open ? memchr(open, '}', (size_t)(name.data + name.len - open)) : NULL;
    return close ? (struct slice){ open + 1, (size_t)(close - open - 1) } : slice_of("");
}

static bool note_key(struct part *part, const struct key *key)
{
    struct buffer *notes = part->state;
    struct slice tag = hash_tag(key->name);
    struct slice label = short_label_part(key->label);
    struct key_note note = {
        .bytes = key->bytes,
        .long_tag_hash = tag.len > TAG_BYTES_LIMIT ? XXH3_64bits(tag.data, tag.len) | 1 : 0,
        .slot = (uint16_t)cluster_slot(key->name),
        .tag_len = (uint16_t)min_u64(tag.len, TAG_BYTES_LIMIT),
        .label_len = (uint16_t)label.len,
        .is_outside_db_0 = key->record->db != 0,
    };
    buffer_add(notes, &note, sizeof note);
    buffer_add(notes, tag.data, note.tag_len);
    buffer_add(notes, label.data, label.len);
    return !notes->failed || error_no_memory(part->error);
}

static void add_to_slot(struct slot_totals *t, const struct key_note *note, struct slice label)
{
    struct slot_total *slot = &t->slots[note->slot];
    slot->keys++;
    slot->bytes += note->bytes;
    t->dump.keys++;
    t->dump.bytes += note->bytes;
    t->keys_outside_db_0 += note->is_outside_db_0;
    if (slot->last_dump != t->dump_count) {
        t->dump.slots++;
        t->dump.shared_slots += slot->last_dump > 0;
        slot->last_dump = t->dump_count;
    }
    if (note->bytes > slot->largest_key_bytes) {
        slot->largest_key_bytes = note->bytes;
        short_label_set(&t->largest_keys[note->slot], label);
    }
}

static bool add_to_tag(struct slot_totals *t, const struct key_note *note, struct slice tag)
{
    struct tag_row *row = heavy_hitters_add(&t->tags, note->long_tag_hash, tag, note->bytes);
    if (!row)
        return false;
    row->slot = note->slot;
    row->is_cut = note->long_tag_hash != 0;
    t->tagged_keys++;
    t->tagged_bytes += note->bytes;
    return true;
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    struct buffer *notes = state;
    struct cursor c = { notes->data, notes->failed ? 0 : notes->len, 0 };
    notes->len = 0;
    while (c.pos < c.len) {
        struct key_note note;
        memcpy(&note, c.data + c.pos, sizeof note);
        struct slice tag = { c.data + c.pos + sizeof note, note.tag_len };
        c.pos += sizeof note + note.tag_len + note.label_len;
        add_to_slot(context, &note, (struct slice){ tag.data + tag.len, note.label_len });
        if (tag.len > 0 && !add_to_tag(context, &note, tag))
            return error_no_memory(error);
    }
    return true;
}

static void *notes_new(void *context)
{
    (void)context;
    return calloc(1, sizeof(struct buffer));
}

static void notes_free(void *notes)
{
    buffer_free(notes);
    free(notes);
}

struct slot_totals *slot_totals_new(void)
{
    struct slot_totals *totals = calloc(1, sizeof *totals);
    if (totals)
        totals->tags = heavy_hitters_new(sizeof(struct tag_row), TAG_ROW_LIMIT);
    return totals;
}

struct sink slot_totals_sink(struct slot_totals *totals)
{
    totals->dump_count++;
    totals->dump = (struct dump_total){ 0 };
    return (struct sink){ .context = totals,
                          .state_new = notes_new,
                          .state_free = notes_free,
                          .key = note_key,
                          .reduce = reduce };
}

void slot_totals_free(struct slot_totals *totals)
{
    if (totals)
        heavy_hitters_free(&totals->tags);
    free(totals);
}
