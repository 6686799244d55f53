#include "explain/explanation_text.h"

#include <inttypes.h>

#include "base/text.h"
#include "base/units.h"
#include "model/modules/modules.h"

enum { SHORT_NAME_BYTES = 12 }; /* a longer one gets a line of its own */

static void add_parts(struct buffer *out, const struct found_key *found_key)
{
    uint64_t total = found_key->key.bytes;
    for (size_t i = 0; i < PART_COUNT; i++) {
        uint64_t bytes = found_key->parts.bytes[i];
        uint64_t tenths = (1000 * bytes + total / 2) / max_u64(total, 1);
        bool is_estimated =
            found_key->parts.is_payload_estimated && (i == PART_PAYLOAD || i == PART_STRUCTURES);
        buffer_printf(out, "  %-13s %13s %4" PRIu64 ".%" PRIu64 "%%  %s%s\n", cost_part_titles[i],
                      units_count(bytes).text, tenths / 10, tenths % 10, cost_part_meanings[i],
                      is_estimated ? " (estimated)" : "");
    }
    buffer_printf(out, "  %-13s %13s\n\n", "bytes", units_count(total).text);
}

static void add_type(struct buffer *out, const struct key *key)
{
    char module[MODULE_NAME_SIZE];
    if (key->type != TYPE_MODULE) {
        buffer_printf(out, "%s, encoding %s", key_type_names[key->type],
                      encoding_names[key->encoding]);
        return;
    }
    module_name(key->module_id, module);
    buffer_printf(out, "%s (a module's type)",
                  module_title(module) ? module_title(module) : module);
}

static void add_key(struct buffer *out, const struct explanation *x)
{
    const struct found_key *found_key = &x->lookup->first;
    struct key key = found_key_get(found_key);
    buffer_add_text(out, "Key \"");
    text_add_printable(out, key.label);
    buffer_printf(out, "\" in database %" PRIu64 ":%s", key.record->db,
                  key.label.len > SHORT_NAME_BYTES ? "\n" : " ");
    add_type(out, &key);
    buffer_printf(out, ", length %s\n", units_count(key.length).text);
    buffer_printf(out, "Its memory in %s, with %s:\n\n", x->view->pricing.models[0].layout->name,
                  allocator_names[x->view->options->model.allocator]);
    add_parts(out, found_key);
    if (found_key->nodes == 0)
        buffer_add_text(out, "The dump holds no ziplist or listpack for this key.\n");
    else if (found_key->nodes > 1)
        buffer_printf(out, "Its nodes are 0 to %" PRIu64 "; --node chooses one.\n",
                      found_key->nodes - 1);
    if (found_key->nodes > 0 && !x->blob_view)
        buffer_printf(out, "Node %" PRIu64 " is plain: one element, with no header.\n",
                      x->lookup->node);
}

static void add_blob(struct buffer *out, const struct blob_view *s, const struct edit *edit,
                     struct dump_style style)
{
    size_t entries = 0;
    size_t payload = 0;
    for (rdblens_entry e = { 0 }; blob_view_next(s, &e); entries++)
        payload += e.payload_bytes;
    buffer_printf(out, "a %s%s of %s %s", s->damage.code ? "damaged " : "",
                  container_name(s->container), units_count(s->bytes.len).text,
                  bytes_word(s->bytes.len));
    if (!s->damage.code)
        buffer_printf(out, " with %s %s.\nOf its bytes, %s are payload and %s overhead.",
                      units_count(entries).text, entries_word(entries), units_count(payload).text,
                      units_count(s->bytes.len - payload).text);
    buffer_add_text(out, "\n\n");
    hex_dump_add(out, s, edit, style);
}

static void add_outcome(struct buffer *out, const struct edit *edit, size_t bytes_before)
{
    const rdblens_ziplist_edit *effect = &edit->effect;
    buffer_printf(out, "\n%s %zu %s at index %zu takes the ziplist from %s to %s bytes.\n",
                  edit->inserts ? "Inserting" : "Deleting", edit->count, entries_word(edit->count),
                  edit->position, units_count(bytes_before).text,
                  units_count(edit->after.bytes.len).text);
    if (effect->rewritten > 1)
        buffer_printf(out, "The prevlens of entries %zu to %zu grow from 1 byte to 5: %s bytes.\n",
                      effect->first_index, effect->first_index + effect->rewritten - 1,
                      units_count(effect->growth_bytes).text);
    else if (effect->rewritten == 1 || effect->narrowed)
        buffer_printf(out, "The prevlen of entry %zu %s.\n", effect->first_index,
                      effect->narrowed ? "shrinks from 5 bytes to 1" : "grows from 1 byte to 5");
    else
        buffer_add_text(out, "No prevlen grows.\n");
}

void explanation_add_text(struct buffer *out, const struct explanation *x, struct dump_style style)
{
    if (x->lookup)
        add_key(out, x);
    if (!x->blob_view)
        return;
    if (x->lookup)
        buffer_printf(out, "Node %" PRIu64 " in the dump: ", x->lookup->node);
    else
        buffer_add_text(out, x->edit ? "Before: " : "This is ");
    add_blob(out, x->blob_view, x->edit, style);
    if (!x->edit)
        return;
    buffer_add_text(out, "\nAfter: ");
    add_blob(out, &x->edit->after, x->edit, style);
    add_outcome(out, x->edit, x->blob_view->bytes.len);
}
