/* Sorts a set of names into families. Patterns may be among them, each with the weight of its keys,
 * so that the same rules also join the rows of several reports. */
#ifndef GROUPS_LEARN_H
#define GROUPS_LEARN_H

#include "base/map.h"
#include "groups/token.h"
#include "groups/traits.h"

struct name_sample {
    struct name_text name;
    uint64_t weight, bytes;
    struct mean_traits traits;
    uint16_t values_end; /* where the last token that varies ends, or 0 */
    bool has_at_sign;
    bool has_id;      /* it, or a name that it stands for, has a value that is more than a number */
    bool is_repeated; /* it is one name that comes often, as a field of many hashes does */
    bool is_binary;   /* it, or a name that it stands for, is not all text */
    size_t family;    /* the result: an index in the map */
};

struct family {
    uint64_t weight, bytes;
    uint32_t text_stars; /* as in struct name_text */
    uint64_t binary_weight;
    struct traits traits;
};

/* `example` is a name that `text` stands for, or `text` itself. The weight is 1 for a
 * name, and the number of keys for a pattern. */
struct name_sample name_sample_of(const struct pattern_rules *rules, struct slice text,
                                  uint32_t text_stars, struct slice example,
                                  const struct sums *sums);

/* Makes a map of struct family, named by pattern, which the caller frees. Each pattern is UTF-8,
 * and fits its samples. One with no weight has none. False if memory runs out. */
bool learn_families(const struct pattern_rules *rules, struct name_sample *samples, size_t count,
                    struct map *families);

/* The samples of one family, by their indexes. */
struct family_list {
    size_t family, count;
    size_t *samples;
};

/* Lists the samples, in order. The longest list is first, and an empty one last. The
 * caller frees them all by the first. NULL if memory runs out. */
struct family_list *list_families(const struct name_sample *samples, size_t count,
                                  size_t family_count);

#endif
