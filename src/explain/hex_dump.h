/* A ziplist or a listpack as a table with a row for each field:
 *
 *   offset  entry  field     bytes                    meaning
 *       10      0  prevlen   00                       no entry before
 *       11         encoding  f3                       int4: the integer 2
 */
#ifndef EXPLAIN_HEX_DUMP_H
#define EXPLAIN_HEX_DUMP_H

#include "base/buffer.h"
#include "explain/blob_view.h"

struct dump_style {
    bool has_colour;
    bool is_full; /* long payloads are not shortened */
    bool hides_values;
};

/* `edit`, unless NULL, is one that `s` is the start or the outcome of. */
void hex_dump_add(struct buffer *out, const struct blob_view *s, const struct edit *edit,
                  struct dump_style style);

static inline const char *entries_word(uint64_t count)
{
    return count == 1 ? "entry" : "entries";
}

static inline const char *bytes_word(uint64_t count)
{
    return count == 1 ? "byte" : "bytes";
}

#endif
