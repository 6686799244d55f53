/* Learns, ahead of the output, which text --redact may show. */
#ifndef REDACT_FIXED_TEXT_H
#define REDACT_FIXED_TEXT_H

#include "base/map.h"
#include "groups/matcher.h"

/* For one thread at a time. */
struct fixed_text {
    struct matcher *shown; /* NULL until something is learned */

    const struct pattern_rules *rules;
    struct buffer templates, families; /* a struct family for each template */
    struct map waiting;                /* the names that none fits */
    size_t judged;                     /* of those, how many the learner has seen */
    bool failed;                       /* memory ran out */
};

struct fixed_text fixed_text_new(const struct pattern_rules *rules);

/* Returns whether the name fits no pattern. */
bool fixed_text_add(struct fixed_text *f, struct slice name);

/* Renews `shown`, if enough new names have come to pay for that. */
void fixed_text_learn(struct fixed_text *f);

void fixed_text_free(struct fixed_text *f);

#endif
