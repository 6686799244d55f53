/* What a key would take as a collection of integers: a set or sorted set whose members are all like
 * user:17, or a bitmap with few bits set. */
#ifndef INSPECT_AS_INTEGERS_H
#define INSPECT_AS_INTEGERS_H

#include "model/key.h"

enum { MEMBER_FORM_BYTES = 62 };

/* A member, and where its only number is. */
struct member_form {
    uint8_t len, number_at, number_len;
    uint8_t text[MEMBER_FORM_BYTES];
};

struct as_integers {
    bool fits; /* so far */
    struct tally tally;
    struct member_form form; /* of the first member */
    struct member member;    /* whose score is yet to come */
    uint64_t bitmap_bytes;   /* so far */
};

void as_integers_start(struct as_integers *a, const struct key *key, const struct model *m);

/* Takes each item of a set or sorted set, while it `fits`. */
void as_integers_add_item(struct as_integers *a, const struct key *key, const struct item *item,
                          struct slice text);

/* Takes the next bytes of a string of `len`, while it `fits`. */
void as_integers_add_bits(struct as_integers *a, struct slice bytes, uint64_t len);

/* Once the key has ended. 0 if it does not fit, or would not be smaller. */
uint64_t as_integers_saving(const struct as_integers *a, const struct key *key);

#endif
