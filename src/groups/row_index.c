#include "groups/row_index.h"

#include <stdlib.h>

#include "groups/template.h"
#include "groups/thresholds.h"
#include "match/glob.h"

enum { STARS_KEPT = 32 };

enum tier { TIER_NAME, TIER_PATTERN, TIER_CATCH_ALL };

struct indexed_row {
    struct slice pattern;
    size_t row;
    uint32_t number_stars; /* a bit for each star that starts with a number */
    enum tier tier;
};

static enum tier tier_of(struct slice pattern)
{
    if (pattern_start(pattern).len == pattern.len)
        return TIER_NAME;
    return pattern_is_catch_all(pattern) ? TIER_CATCH_ALL : TIER_PATTERN;
}

static bool is_of_kind(uint8_t byte, uint64_t kinds)
{
    return byte_kinds[byte] & kinds;
}

/* So few letters are cut from a word only where a number follows them. That keeps the hash
 * c3f9... out of c*, the row of c1 and c2. */
static uint32_t find_number_stars(struct slice pattern)
{
    uint32_t bits = 0;
    for (size_t i = 0, star = 0, letters = 0; i < pattern.len && star < STARS_KEPT; i++) {
        if (pattern.data[i] == '*')
            bits |= (uint32_t)(letters > 0 && letters < SHORTEST_STEM) << star++;
        letters = is_of_kind(pattern.data[i], KIND_LETTER | KIND_HEX_LETTER) ? letters + 1 : 0;
    }
    return bits;
}

static bool starts_with_number(struct slice text)
{
    size_t len = 0;
    while (len < text.len && is_of_kind(text.data[len], KIND_DIGIT))
        len++;
    return len == text.len || !is_of_kind(text.data[len], KIND_LETTER | KIND_HEX_LETTER);
}

static bool takes(const void *entries, size_t index, struct slice name)
{
    const struct indexed_row *entry = (const struct indexed_row *)entries + index;
    struct slice stars[STARS_KEPT];
    if (entry->number_stars && !glob_split(entry->pattern, name, GLOB_WHOLE, stars, STARS_KEPT))
        return false;
    for (uint32_t bits = entry->number_stars; bits; bits &= bits - 1)
        if (!starts_with_number(stars[__builtin_ctz(bits)]))
            return false;
    return true;
}

void row_index_add(struct row_index *index, struct slice pattern, size_t row)
{
    struct indexed_row entry = { pattern, row, find_number_stars(pattern), tier_of(pattern) };
    buffer_add(&index->entries, &entry, sizeof entry);
}

/* Whole names come first, in the order of their bytes. */
static int compare_entries(const void *a, const void *b)
{
    const struct indexed_row *left = a;
    const struct indexed_row *right = b;
    if (left->tier != right->tier)
        return left->tier < right->tier ? -1 : 1;
    return left->tier == TIER_NAME ? slice_compare(left->pattern, right->pattern)
                                   : pattern_compare_ranks(left->pattern, right->pattern);
}

bool row_index_finish(struct row_index *index)
{
    struct indexed_row *entries = (struct indexed_row *)index->entries.data;
    size_t count = index->entries.len / sizeof *entries;
    struct star_pattern *patterns =
        index->entries.failed ? NULL : calloc(count + 1, sizeof *patterns);
    if (!patterns)
        return false;
    if (count > 0)
        qsort(entries, count, sizeof *entries, compare_entries);
    for (size_t i = 0; i < count; i++) {
        patterns[i].text = entries[i].pattern;
        index->plain_count += entries[i].tier == TIER_NAME;
    }
    index->automaton = automaton_new(patterns + index->plain_count, count - index->plain_count, 0);
    free(patterns);
    return index->automaton != NULL;
}

size_t row_index_named(const struct row_index *index, struct slice pattern)
{
    struct indexed_row wanted = { .pattern = pattern, .tier = tier_of(pattern) };
    size_t count =
        wanted.tier == TIER_NAME ? index->plain_count : index->entries.len / sizeof wanted;
    const struct indexed_row *found =
        count ? bsearch(&wanted, index->entries.data, count, sizeof wanted, compare_entries) : NULL;
    return found ? found->row : MATCH_NONE;
}

size_t row_index_find(const struct row_index *index, struct slice name)
{
    size_t row = tier_of(name) == TIER_NAME ? row_index_named(index, name) : MATCH_NONE;
    if (row != MATCH_NONE || !index->automaton || index->entries.len == 0)
        return row;
    const struct indexed_row *entries =
        (const struct indexed_row *)index->entries.data + index->plain_count;
    size_t found = automaton_find(index->automaton, name, takes, entries);
    if (found == MATCH_NONE)
        found = automaton_find(index->automaton, name, NULL, NULL);
    return found == MATCH_NONE ? found : entries[found].row;
}

void row_index_free(struct row_index *index)
{
    buffer_free(&index->entries);
    automaton_free(index->automaton);
    *index = (struct row_index){ 0 };
}
