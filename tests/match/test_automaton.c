#include <criterion/criterion.h>

#include "match/automaton.h"
#include "match/glob.h"
#include "support/random.h"

enum { PATTERNS = 40, LONGEST = 24 };

static struct slice random_text(uint8_t *room, uint64_t *seed, struct slice alphabet,
                                size_t longest)
{
    size_t len = (size_t)random_below(seed, longest + 1);
    for (size_t i = 0; i < len; i++)
        room[i] = alphabet.data[random_below(seed, alphabet.len)];
    return (struct slice){ room, len };
}

/* With no table, with one that most names leave, and with a whole one. */
Test(automaton, agrees_with_trying_each_pattern)
{
    static const size_t table_bytes[] = { 0, 200, 1 << 20 };
    static uint8_t texts[PATTERNS + NAMES_AT_ONCE][LONGEST + NAME_OVERREAD];
    size_t matches = 0;
    for (uint64_t round = 0, seed = 1; round < 90; round++) {
        struct star_pattern patterns[PATTERNS] = { 0 };
        for (size_t i = 0; i < PATTERNS; i++)
            patterns[i].text = random_text(texts[i], &seed, slice_of("aabb::1*"), 8);
        struct automaton *a = automaton_new(patterns, PATTERNS, table_bytes[round % 3]);
        struct slice names[NAMES_AT_ONCE];
        size_t found[NAMES_AT_ONCE];
        size_t count = 1 + (size_t)random_below(&seed, NAMES_AT_ONCE);
        struct slice alphabet = { (const uint8_t *)"ab:1c", 5 + (round % 5 == 0) /* and NUL */ };
        for (size_t i = 0; i < count; i++)
            names[i] = random_text(texts[PATTERNS + i], &seed, alphabet, LONGEST);
        automaton_find_all(a, names, count, found);
        for (size_t i = 0; i < count; i++) {
            size_t want = 0;
            while (want < PATTERNS &&
                   !glob_split(patterns[want].text, names[i], GLOB_WHOLE, NULL, 0))
                want++;
            want = want < PATTERNS ? want : MATCH_NONE;
            matches += want != MATCH_NONE;
            if (found[i] != want || automaton_find(a, names[i], NULL, NULL) != want)
                cr_assert_fail("they differ on %.*s", (int)names[i].len, names[i].data);
        }
        automaton_free(a);
    }
    cr_expect_gt(matches, 1000);
}
