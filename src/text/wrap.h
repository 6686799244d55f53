/* Breaks the result of escape_text into lines. */
#ifndef TEXT_WRAP_H
#define TEXT_WRAP_H

#include "base/buffer.h"

/* Moves as many words from the start of `text` to `out` as fit in `width` columns, and drops the
 * spaces after them. Only a word that is wider than a whole line is broken, which takes a width of
 * 8 or more. Returns the columns added. */
size_t wrap_add_line(struct buffer *out, struct slice *text, size_t width);

/* The fewest columns in which no word of the text is broken. */
size_t wrap_longest_word(struct slice text);

#endif
