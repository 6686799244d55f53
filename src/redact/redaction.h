/* Hides all of a name but what is known to be the fixed text of a group of many keys. */
#ifndef REDACT_REDACTION_H
#define REDACT_REDACTION_H

#include "groups/groups.h"
#include "groups/matcher.h"

enum { REDACTION_KEY_BYTES = 16 };

struct redaction_key {
    uint8_t bytes[REDACTION_KEY_BYTES];
};

struct redaction_key redaction_key_from(struct slice secret);

/* Adds 16 hex digits. */
void redaction_add_hash(struct buffer *out, const struct redaction_key *key, struct slice bytes);

/* Adds a few hex digits that stand for what the user typed. They are the same for every dump, so
 * two reports can be compared, and too few to confirm a guess at a long name. `secret` may be NULL.
 */
void redaction_add_mark(struct buffer *out, const char *secret, struct slice typed);

struct redaction {
    const struct pattern_rules *rules;
    const struct redaction_key *key;
    const struct matcher *shown; /* the patterns whose fixed text may show; NULL for none */
};

void redaction_add_name(struct buffer *out, const struct redaction *r, struct slice name);

/* Redacts the prefixes, and drops the examples. A prefix shows whole if its row has many keys; with
 * `needs_shown`, only if it is also a pattern of `shown`. False if memory runs out. */
bool groups_redact(struct groups *groups, const struct pattern_rules *rules,
                   const struct redaction_key *key, const struct matcher *shown, bool needs_shown);

#endif
