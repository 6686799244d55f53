/* Writes rows by the million, as JSON Lines or CSV, straight into a buffer. One function lists a
 * row's fields for both, and for the CSV header too. */
#ifndef JSON_ROW_H
#define JSON_ROW_H

#include "base/buffer.h"
#include "base/number.h"

enum row_format { ROW_JSON, ROW_CSV, ROW_CSV_HEADER };

struct row {
    struct buffer *out;
    enum row_format format;
    bool has_fields;
};

enum { ROW_FIELD_ROOM = 96 }; /* for a field's name and a number or a word */

/* Starts a field, and returns where its value goes; NULL if there is none to write. */
static ALWAYS_INLINE uint8_t *row_field(struct row *row, const char *name)
{
    uint8_t *at = buffer_room(row->out, ROW_FIELD_ROOM);
    size_t len = strlen(name);
    if (UNLIKELY(!at))
        return NULL;
    if (row->has_fields || row->format == ROW_JSON)
        *at++ = row->has_fields ? ',' : '{';
    row->has_fields = true;
    if (row->format == ROW_JSON)
        *at++ = '"';
    if (row->format != ROW_CSV)
        at = bytes_put(at, name, len);
    if (row->format == ROW_JSON)
        at = bytes_put(at, "\":", 2);
    row->out->len = (size_t)(at - row->out->data);
    return row->format == ROW_CSV_HEADER ? NULL : at;
}

static ALWAYS_INLINE void row_integer(struct row *row, const char *name, int64_t value)
{
    uint8_t *at = row_field(row, name);
    if (at)
        row->out->len += (size_t)(number_put(at, value) - at);
}

static ALWAYS_INLINE void row_count(struct row *row, const char *name, uint64_t value)
{
    uint8_t *at = row_field(row, name);
    if (at)
        row->out->len += (size_t)(number_put_unsigned(at, value) - at);
}

/* One of our own short words, which needs no escaping. */
static ALWAYS_INLINE void row_word(struct row *row, const char *name, const char *word)
{
    uint8_t *at = row_field(row, name);
    if (!at)
        return;
    size_t quoted = row->format == ROW_JSON;
    *at = '"';
    for (at += quoted; *word; word++)
        *at++ = (uint8_t)*word;
    *at = '"';
    row->out->len = (size_t)(at + quoted - row->out->data);
}

static ALWAYS_INLINE void row_boolean(struct row *row, const char *name, bool value)
{
    if (row_field(row, name))
        buffer_add_text(row->out, value ? "true" : "false");
}

/* null in JSON, and an empty cell. */
static ALWAYS_INLINE void row_null(struct row *row, const char *name)
{
    if (row_field(row, name) && row->format == ROW_JSON)
        buffer_add_text(row->out, "null");
}

/* Left out of JSON, and an empty cell. */
static ALWAYS_INLINE void row_absent(struct row *row, const char *name)
{
    if (row->format != ROW_JSON)
        row_field(row, name);
}

/* Any bytes as text and, where the text does not give them back exactly, as hex too. */
void row_bytes(struct row *row, const char *name, const char *hex_name, struct slice bytes);

static inline void row_end(struct row *row)
{
    buffer_add(row->out, row->format == ROW_JSON ? "}\n" : "\r\n", 2);
}

/* Adds an RFC 4180 cell that a spreadsheet and a terminal both take as text. Returns false if that
 * took more than quoting. */
bool csv_add_cell(struct buffer *out, struct slice bytes);

#endif
