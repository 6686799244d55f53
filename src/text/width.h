/* How many columns of a terminal UTF-8 text takes. wcwidth would depend on the locale. */
#ifndef TEXT_WIDTH_H
#define TEXT_WIDTH_H

#include "base/buffer.h"

size_t width_of(struct slice text);

/* The length in bytes of the longest start of the text that is at most `most` columns wide. */
size_t width_fitting_len(struct slice text, size_t most);

/* Adds the text, with an ellipsis in place of its middle if it is wider than `most`. */
void width_add_fitted(struct buffer *out, struct slice text, size_t most);

#endif
