/* Splits a key's `bytes` into parts that add up to it. */
#ifndef MODEL_COST_PARTS_H
#define MODEL_COST_PARTS_H

#include "model/meter.h"

enum cost_part {
    PART_OBJECT,
    PART_NAME,
    PART_TABLE_ENTRIES,
    PART_PAYLOAD,
    PART_STRUCTURES,
    PART_ROUNDING,
    PART_COUNT
};

/* As JSON names them, as text does, and what each is in a few words. */
extern const char *const cost_part_names[PART_COUNT];
extern const char *const cost_part_titles[PART_COUNT];
extern const char *const cost_part_meanings[PART_COUNT];

struct cost_parts {
    uint64_t bytes[PART_COUNT];
    bool is_payload_estimated; /* and so the structures; their sum is not */
};

/* What one of the key's ziplists or listpacks adds to `packed_text_bytes` below. */
uint64_t cost_parts_packed_text(const struct key *key, struct slice blob);

/* The key was priced with SECOND_UNROUNDED. `packed_text_bytes` is the share of a list's data_bytes
 * that lies in ziplists and listpacks. */
struct cost_parts cost_parts_of(const struct key *key, const struct pricing *pricing,
                                uint64_t packed_text_bytes);

#endif
