/* What `explain` shows, for a person to read. */
#ifndef OUTPUT_EXPLANATION_TEXT_H
#define OUTPUT_EXPLANATION_TEXT_H

#include "output/hex_dump.h"
#include "report/explanation.h"

void explanation_add_text(struct buffer *out, const struct explanation *x, struct dump_style style);

#endif
