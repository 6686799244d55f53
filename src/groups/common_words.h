/* Whether a word looks like a developer's choice. */
#ifndef GROUPS_COMMON_WORDS_H
#define GROUPS_COMMON_WORDS_H

#include "base/bytes.h"

/* True for "orders", "USER2" and "xrefCache": it, or a part of it that starts with a capital,
 * starts with a common word of programs. Only the letters before any other byte count. */
bool word_is_common(struct slice word);

#endif
