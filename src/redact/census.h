/* Learns, while a dump is read, at which places in key names the words are data. */
#ifndef REDACT_CENSUS_H
#define REDACT_CENSUS_H

#include "base/map.h"
#include "rdb/batch.h"
#include "redact/name_words.h"
#include "redact/redaction.h"

enum { CENSUS_BITS = 1 << 16 };

/* What has been learned so far. Each batch gets a copy, so that threads share nothing. */
struct census_findings {
    uint8_t crowded[CENSUS_BITS / 8]; /* a bit for the hash of a place */
    uint8_t common[CENSUS_BITS / 8];  /* and for that of a place and a word */
};

/* Where a word stands: a hash of the known words and signs before it. Start it zeroed. */
struct census_place {
    uint64_t before;
    size_t at;         /* in the name */
    bool after_hidden; /* the last word was not in the vocabulary, and no colon has come since */
    bool is_in_data;   /* a known word was taken for data, and no colon has come since */
};

/* Whether the current word is fixed text that may show. Call it for each word in turn. */
bool census_shows(const struct census_findings *findings, struct census_place *place,
                  const struct name_words *words);

/* Start it zeroed. */
struct census {
    struct census_findings findings;
    struct map counts;
    uint64_t names;
    struct buffer name;
};

/* False if memory runs out. */
bool census_add(struct census *census, const struct batch *batch, const struct redaction_key *key);

void census_free(struct census *census);

#endif
