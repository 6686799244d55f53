/* Adds up the commonest field names of one batch, so that each is grouped once and not once a hash.
 */
#ifndef INSPECT_FIELD_CACHE_H
#define INSPECT_FIELD_CACHE_H

#include "inspect/content.h"

enum { FIELD_SLOT_BITS = 10, FIELD_SLOTS = 1 << FIELD_SLOT_BITS, CACHED_NAME_BYTES = 64 };

struct field_sums {
    uint64_t count, name_bytes, value_bytes;
    uint64_t in_hashes; /* of the count; a stream mostly stores a name once for many entries */
    uint64_t marks;     /* of the hashes and entries that have it */
};

struct cached_field {
    struct end_words words;
    size_t len;
    struct field_sums sums; /* a count of 0 marks a free slot */
    uint8_t name[CACHED_NAME_BYTES];
};

/* Start it zeroed. */
struct field_cache {
    struct cached_field slots[FIELD_SLOTS];
    uint16_t taken[FIELD_SLOTS / 2]; /* the slots in use, in order of arrival */
    size_t count;
};

/* The sums for the caller to add to, with a count of at least 1. NULL if there is no room. */
static ALWAYS_INLINE struct field_sums *field_cache_find(struct field_cache *c, struct slice name)
{
    struct end_words words = end_words_of(name);
    uint64_t hash =
        (words.first * 0x9e3779b97f4a7c15U + words.last + name.len) * 0xd6e8feb86659fd93U;
    size_t at = (size_t)(hash >> (64 - FIELD_SLOT_BITS));
    for (size_t tries = 0; tries < 4 && name.len <= CACHED_NAME_BYTES; tries++) {
        struct cached_field *f = &c->slots[(at + tries) % FIELD_SLOTS];
        if (f->sums.count == 0) {
            if (c->count == COUNT_OF(c->taken))
                break;
            c->taken[c->count++] = (uint16_t)(f - c->slots);
            f->words = words;
            f->len = name.len;
            memcpy(f->name, name.data, name.len);
            return &f->sums;
        }
        if (f->words.first == words.first && f->words.last == words.last && f->len == name.len &&
            (name.len <= 16 || memcmp(f->name, name.data, name.len) == 0))
            return &f->sums;
    }
    return NULL;
}

#endif
