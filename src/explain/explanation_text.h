/* What `explain` shows, for a person to read. */
#ifndef EXPLAIN_EXPLANATION_TEXT_H
#define EXPLAIN_EXPLANATION_TEXT_H

#include "explain/explanation.h"
#include "explain/hex_dump.h"

void explanation_add_text(struct buffer *out, const struct explanation *x, struct dump_style style);

#endif
