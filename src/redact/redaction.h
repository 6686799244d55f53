/* The one door through which names leave under --redact. The scan passes every key's name through
 * it and gives the result as `key.label`, and groups_redact() does the same for `group.prefix`. So
 * a command that prints only those two has nothing more to do. */
#ifndef REDACT_REDACTION_H
#define REDACT_REDACTION_H

#include "groups/groups.h"
#include "redact/vocabulary.h"

enum { REDACTION_KEY_BYTES = 16 };

struct redaction_key {
    uint8_t bytes[REDACTION_KEY_BYTES];
    struct slice revealed; /* from name_words_reveal(); not owned */
    struct vocabulary vocabulary;
};

struct redaction_key redaction_key_from(struct slice secret);

/* Adds 16 hex digits. */
void redaction_add_hash(struct buffer *out, const struct redaction_key *key, struct slice bytes);

/* Adds a few hex digits that stand for what the user typed. They are the same for every dump, so
 * two reports can be compared, and too few to confirm a guess at a long name. `secret` may be NULL.
 */
void redaction_add_mark(struct buffer *out, const char *secret, struct slice typed);

struct census_findings;

struct redaction {
    const struct pattern_rules *rules;
    const struct redaction_key *key;
    /* For a key's name. NULL for a group's prefix, which is all fixed text but for its stars. */
    const struct census_findings *findings;
};

void redaction_add_name(struct buffer *out, const struct redaction *r, struct slice name);

/* Redacts the prefixes, and drops the examples. Does nothing if `key` is NULL. False if memory runs
 * out. */
bool groups_redact(struct groups *groups, const struct pattern_rules *rules,
                   const struct redaction_key *key);

#endif
