/* What changed between two reports. docs/report.md describes the document's fields. */
#ifndef DIFF_DIFF_H
#define DIFF_DIFF_H

#include "redact/redaction.h"
#include "saved/comparable.h"

/* Both reports are valid (see saved.h). `top` raises the rows of by_prefix, as --top does for a
 * report. Unless `key` is NULL, the prefixes are redacted once both sides have the same groups.
 * Returns NULL if memory runs out. */
json_t *diff_build(struct named_report old, struct named_report new, size_t top,
                   const struct redaction_key *key);

#endif
