/* Finds the parts of a key's name that vary from key to key: numbers, UUIDs, hashes and tokens.
 * A prefix has `*` in their place, and a redacted name a keyed hash. */
#ifndef GROUPS_PATTERN_H
#define GROUPS_PATTERN_H

#include "base/buffer.h"

enum { DEFAULT_DEPTH = 6, DEPTH_LIMIT = 32, SEPARATOR_LIMIT = 16, REDACTION_KEY_BYTES = 16 };

#define DEFAULT_SEPARATORS ":"
#define PATTERN_REST "**" /* stands for any number of further segments */

struct pattern_rules {
    uint8_t classes[256];
    unsigned depth;
};

/* Whether each is ASCII punctuation or a space, and none is `*`. */
bool pattern_takes_separators(const char *separators);

void pattern_rules_init(struct pattern_rules *rules, const char *separators, unsigned depth);

/* The length of the first segment, with its separator. */
size_t pattern_segment_len(const struct pattern_rules *rules, struct slice name);

/* Adds the name's prefix, which is always UTF-8. It depends on where the name has digits, and
 * never on which. */
void pattern_add(struct buffer *out, const struct pattern_rules *rules, struct slice name);

struct redaction_key {
    uint8_t bytes[REDACTION_KEY_BYTES];
};

struct redaction_key redaction_key_from(struct slice secret);

void pattern_add_redacted(struct buffer *out, const struct pattern_rules *rules,
                          const struct redaction_key *key, struct slice name);

#endif
