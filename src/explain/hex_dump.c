#include "explain/hex_dump.h"

#include <inttypes.h>

#include "base/text.h"

enum {
    ROW_BYTES = 8,
    SHORT_TEXT_BYTES = 21, /* as shown, so that a row fits in 80 columns */
    FIELD_COLUMN = 17,
    BYTES_COLUMN = FIELD_COLUMN + 10,
    BYTES_WIDTH = 3 * ROW_BYTES + 4,
};

/* As ANSI numbers them. */
enum colour { RED = 31, GREEN, YELLOW, BLUE, MAGENTA, CYAN };

struct dump {
    struct buffer *out;
    const struct blob_view *blob_view;
    const struct edit *edit;
    struct dump_style style;
    bool is_in_run;
    bool starts_entry; /* the next row shows `index` */
    size_t index;
    size_t row_start, row_end; /* the bytes of the last row */
};

static void start_colour(struct dump *d, enum colour colour)
{
    if (d->style.has_colour)
        buffer_printf(d->out, "\x1b[%dm", colour);
}

static void end_colour(struct dump *d)
{
    if (d->style.has_colour)
        buffer_add_text(d->out, "\x1b[0m");
}

static void add_coloured(struct dump *d, enum colour colour, const char *text)
{
    start_colour(d, colour);
    buffer_add_text(d->out, text);
    end_colour(d);
}

/* Writes all of a row but its meaning. */
static void start_row(struct dump *d, const char *field, enum colour colour, size_t offset,
                      size_t len, bool is_hidden)
{
    size_t shown = min_u64(len, ROW_BYTES);
    buffer_printf(d->out, "%7zu", offset);
    if (d->starts_entry)
        buffer_printf(d->out, " %6zu ", d->index);
    else
        buffer_printf(d->out, "%8s", "");
    if (d->is_in_run)
        add_coloured(d, YELLOW, "|");
    buffer_printf(d->out, "%s %-10s", d->is_in_run ? "" : " ", field);
    start_colour(d, colour);
    for (size_t i = 0; i < shown; i++)
        if (is_hidden)
            buffer_add_text(d->out, "-- ");
        else
            buffer_printf(d->out, "%02x ", d->blob_view->bytes.data[offset + i]);
    end_colour(d);
    buffer_printf(d->out, "%-*s", (int)(BYTES_WIDTH - 3 * shown), len > shown ? ".." : "");
    d->starts_entry = false;
    d->row_start = offset;
    d->row_end = offset + shown;
}

static void point_at_damage(struct dump *d)
{
    const rdblens_error *damage = &d->blob_view->damage;
    buffer_printf(d->out, "%*s", BYTES_COLUMN + 3 * (int)(damage->offset - d->row_start), "");
    start_colour(d, RED);
    buffer_printf(d->out, "^^ %s", damage->what);
    end_colour(d);
    buffer_add_byte(d->out, '\n');
}

static void end_row(struct dump *d)
{
    const rdblens_error *damage = &d->blob_view->damage;
    buffer_add_byte(d->out, '\n');
    if (damage->code && damage->offset >= d->row_start && damage->offset < d->row_end)
        point_at_damage(d);
}

static void add_header(struct dump *d)
{
    struct header_field field;
    for (size_t i = 0; blob_view_field(d->blob_view, i, &field); i++) {
        start_row(d, field.name, BLUE, field.offset, field.len, false);
        if (i == 0)
            buffer_printf(d->out, "%u %s in all", field.value, bytes_word(field.value));
        else if (field.len == 4)
            buffer_printf(d->out, "last entry at %u", field.value);
        else if (field.value == PACKED_COUNT_UNKNOWN)
            buffer_add_text(d->out, "too many entries to say");
        else
            buffer_printf(d->out, "%u %s", field.value, entries_word(field.value));
        end_row(d);
    }
}

/* What the edit does to the current entry, or NULL. */
static const char *fate_of(const struct dump *d, enum colour *colour)
{
    const struct edit *edit = d->edit;
    *colour = RED;
    if (!edit)
        return NULL;
    const rdblens_ziplist_edit *effect = &edit->effect;
    if (d->blob_view != &edit->after)
        return !edit->inserts && d->index - edit->position < edit->count ? " <- to delete" : NULL;
    bool is_inserted = edit->inserts && d->index == edit->position;
    if (!is_inserted && d->index - effect->first_index < effect->rewritten)
        return " <- grew by 4";
    *colour = GREEN;
    if (is_inserted)
        return " <- inserted";
    return effect->narrowed && d->index == effect->first_index ? " <- shrank by 4" : NULL;
}

static void add_prevlen(struct dump *d, const rdblens_entry *e)
{
    enum colour colour = RED;
    const char *fate = fate_of(d, &colour);
    start_row(d, "prevlen", MAGENTA, e->offset, e->link_bytes, false);
    if (e->prevlen == 0)
        buffer_add_text(d->out, fate ? "none" : "no entry before");
    else if (e->link_bytes > ziplist_prevlen_bytes(e->prevlen))
        buffer_printf(d->out, fate ? "%u, wide" : "%u, needlessly wide", e->prevlen);
    else
        buffer_printf(d->out, "%u bytes%s", e->prevlen, fate ? "" : " before");
    if (fate)
        add_coloured(d, colour, fate);
    end_row(d);
}

static void add_encoding(struct dump *d, const rdblens_entry *e, size_t at)
{
    bool hides = d->style.hides_values;
    start_row(d, "encoding", CYAN, at, e->encoding_bytes, hides && entry_encoding_shows_value(e));
    buffer_printf(d->out, "%s: ", rdblens_entry_encoding_name(e->encoding));
    if (e->text)
        buffer_printf(d->out, "%zu-byte string", e->payload_bytes);
    else if (e->payload_bytes > 0 || hides)
        buffer_add_text(d->out, "an integer");
    else
        buffer_printf(d->out, "the integer %" PRId64, e->integer);
    end_row(d);
}

static void add_quoted(struct dump *d, struct slice text, size_t most)
{
    size_t len = 0;
    buffer_add_byte(d->out, '"');
    for (size_t start = d->out->len, step = 0; len < text.len; len += step) {
        size_t before = d->out->len;
        step = (size_t)max_u64(text_char_len((struct slice){ text.data + len, text.len - len }), 1);
        text_add_printable(d->out, (struct slice){ text.data + len, step });
        if (d->out->len - start > most) {
            d->out->len = before;
            break;
        }
    }
    buffer_add_text(d->out, len < text.len ? "\".." : "\"");
}

static void add_payload(struct dump *d, const rdblens_entry *e, size_t at)
{
    bool hides = d->style.hides_values;
    size_t step = d->style.is_full && !hides ? ROW_BYTES : e->payload_bytes;
    for (size_t done = 0; done < e->payload_bytes; done += step) {
        size_t len = min_u64(e->payload_bytes - done, step);
        start_row(d, done ? "" : "payload", GREEN, at + done, len, hides);
        if (hides)
            buffer_add_text(d->out, "redacted");
        else if (e->text)
            add_quoted(d, (struct slice){ e->text + done, len },
                       d->style.is_full ? SIZE_MAX : SHORT_TEXT_BYTES);
        else
            buffer_printf(d->out, "%" PRId64, e->integer);
        end_row(d);
    }
}

static void add_entry(struct dump *d, const rdblens_entry *e)
{
    bool is_ziplist = d->blob_view->container == CONTAINER_ZIPLIST;
    size_t at = e->offset + (is_ziplist ? e->link_bytes : 0);
    d->starts_entry = true;
    if (is_ziplist)
        add_prevlen(d, e);
    add_encoding(d, e, at);
    add_payload(d, e, at + e->encoding_bytes);
    if (is_ziplist)
        return;
    size_t len = e->size - e->link_bytes;
    start_row(d, "backlen", MAGENTA, at + len, e->link_bytes, false);
    buffer_printf(d->out, "%zu %s back", len, bytes_word(len));
    end_row(d);
}

static void add_run_note(struct dump *d, const rdblens_run *run)
{
    buffer_printf(d->out, "%*s", FIELD_COLUMN - 2, "");
    start_colour(d, YELLOW);
    buffer_printf(
        d->out,
        "+ a run of %zu: an insert of 254 bytes or more before it\n%*s| widens %zu prevlens%s",
        run->entries, FIELD_COLUMN - 2, "", run->rewritten,
        run->delete_trigger ? ", and so can a delete" : "");
    end_colour(d);
    buffer_add_byte(d->out, '\n');
}

static void add_entries(struct dump *d)
{
    rdblens_run_finder finder = blob_view_runs(d->blob_view);
    rdblens_run run = { 0 };
    bool has_run = blob_view_next_run(&finder, &run);
    for (rdblens_entry e = { 0 }; blob_view_next(d->blob_view, &e); d->index++) {
        if (has_run && d->index == run.first_index + run.entries)
            has_run = blob_view_next_run(&finder, &run);
        d->is_in_run = has_run && d->index >= run.first_index;
        if (has_run && d->index == run.first_index)
            add_run_note(d, &run);
        add_entry(d, &e);
    }
    d->is_in_run = false;
}

/* Shows from the last sound field through the bad byte, and a little beyond. */
static void add_damaged_part(struct dump *d, size_t at)
{
    const struct blob_view *s = d->blob_view;
    size_t bad = (size_t)s->damage.offset;
    if (at < bad) {
        start_row(d, "?", RED, at, bad - at, d->style.hides_values);
        buffer_add_text(d->out, "the damaged part starts");
        end_row(d);
    }
    start_row(d, "?", RED, bad, s->bytes.len - bad, d->style.hides_values);
    buffer_add_text(d->out, bad < s->bytes.len ? "not read" : "the bytes end here");
    buffer_add_byte(d->out, '\n');
    point_at_damage(d);
}

void hex_dump_add(struct buffer *out, const struct blob_view *s, const struct edit *edit,
                  struct dump_style style)
{
    struct dump d = { .out = out, .blob_view = s, .edit = edit, .style = style };
    buffer_printf(out, " offset  entry   %-10s%-*smeaning\n", "field", BYTES_WIDTH, "bytes");
    add_header(&d);
    size_t at = s->bytes.len <= container_header_bytes(s->container) ? d.row_end : s->entries_end;
    add_entries(&d);
    if (at == s->entries_end && at < s->bytes.len && s->bytes.data[at] == PACKED_END &&
        !(s->damage.code && s->damage.offset == at)) {
        start_row(&d, s->container == CONTAINER_ZIPLIST ? "zlend" : "end", BLUE, at++, 1, false);
        buffer_add_text(out, "the end mark");
        end_row(&d);
    }
    if (s->damage.code && s->damage.offset >= at)
        add_damaged_part(&d, at);
}
