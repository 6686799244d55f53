#include "json/row.h"

#include "base/text.h"
#include "json/json.h"

/* A spreadsheet would run it, after any spaces. A plain negative number is harmless. */
static bool looks_like_formula(struct slice bytes)
{
    size_t at = 0;
    int64_t unused = 0;
    while (at < bytes.len && bytes.data[at] == ' ')
        at++;
    return at < bytes.len && bytes.data[at] && strchr("=+-@", bytes.data[at]) &&
           !number_parse(bytes, &unused);
}

bool csv_add_cell(struct buffer *out, struct slice bytes)
{
    bool is_formula = looks_like_formula(bytes);
    bool is_quoted = false;
    bool is_ascii_text = true;
    for (size_t i = 0; i < bytes.len; i++) {
        /* Some locales' spreadsheets split at a semicolon, and would run what follows it. */
        is_quoted |= bytes.data[i] == ',' || bytes.data[i] == '"' || bytes.data[i] == ';';
        is_ascii_text &= bytes.data[i] - 0x20U < 0x5f;
    }
    if (is_ascii_text && !is_quoted && !is_formula) {
        buffer_add(out, bytes.data, bytes.len);
        return true;
    }
    bool is_exact = !is_formula;
    buffer_add_text(out, is_formula ? "\"'" : "\"");
    while (bytes.len > 0) {
        const uint8_t *quote = memchr(bytes.data, '"', bytes.len);
        struct slice piece = { bytes.data, quote ? (size_t)(quote + 1 - bytes.data) : bytes.len };
        size_t before = out->len;
        text_add_printable(out, piece);
        is_exact &= out->len - before == piece.len;
        if (quote)
            buffer_add_byte(out, '"');
        bytes = (struct slice){ bytes.data + piece.len, bytes.len - piece.len };
    }
    buffer_add_byte(out, '"');
    return is_exact;
}

void row_bytes(struct row *row, const char *name, const char *hex_name, struct slice bytes)
{
    bool is_json = row->format == ROW_JSON;
    if (!row_field(row, name) || (is_json ? json_add_string : csv_add_cell)(row->out, bytes)) {
        row_absent(row, hex_name);
    } else if (row_field(row, hex_name)) {
        buffer_add(row->out, "\"", is_json);
        text_add_hex(row->out, bytes);
        buffer_add(row->out, "\"", is_json);
    }
}
