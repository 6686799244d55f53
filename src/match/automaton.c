/* Sorted, the patterns are a trie: those that start alike are neighbours. A "place" is such a run
 * of patterns, and how far they have been read. Each byte of a name moves a set of places on, and
 * that set stays small, since a place stands for all the patterns that share it:
 *
 *   read      places (a dot marks how far), of user:*  user:*:cart  *:cart
 *             .user:...   *.:cart
 *   user:     user:*....  *.:cart  *:.cart
 *   user:7:   user:*....  user:*:.cart  *.:cart  *:.cart
 *
 * Each set that can occur is a state of a table, in which a byte is one look-up. Stars can multiply
 * the sets, so the table has a limit. A name that leaves it is matched by moving the sets. */
#include "match/automaton.h"

#include <stdlib.h>

#include "base/map.h"

/* A symbol is a byte, or FIRST_STAR plus the number of a star's set of bytes. */
enum { FIRST_STAR = 256, END_OF_PATTERN = -1 };

/* Enough for any one pattern, so that more can be tried one by one. */
enum { MOST_PLACES = LONGEST_PATTERN + 1 };

enum { STATE_DEAD, STATE_OUTSIDE, STATE_START, MOST_STATES = UINT16_MAX };

struct sorted_pattern {
    const uint16_t *symbols;
    uint32_t len, index;
};

struct byte_set {
    uint8_t bits[256 / 8];
};

struct pattern_place {
    uint32_t first, end; /* in `sorted` */
    uint32_t depth;
};

struct place_set {
    size_t count; /* over MOST_PLACES if some were lost */
    struct pattern_place places[MOST_PLACES];
};

struct automaton {
    struct sorted_pattern *sorted;
    size_t count;
    uint16_t *symbols;
    struct map star_sets; /* named by a struct byte_set */

    uint16_t *table;              /* NULL if there is none */
    const uint16_t *columns[256]; /* the next state, by byte and state */
    /* The same, but that NUL changes no state, so that it can pad a name. */
    const uint16_t *padded_columns[256];
    struct buffer lowest; /* size_t: the first pattern that fits in each state */
};

/* Places */

static int symbol_at(const struct automaton *a, uint32_t pattern, uint32_t depth)
{
    return depth < a->sorted[pattern].len ? a->sorted[pattern].symbols[depth] : END_OF_PATTERN;
}

/* The first pattern of the place whose next symbol is this one or a higher. */
static uint32_t first_from(const struct automaton *a, struct pattern_place place, int symbol)
{
    while (place.first < place.end) {
        uint32_t middle = place.first + (place.end - place.first) / 2;
        if (symbol_at(a, middle, place.depth) < symbol)
            place.first = middle + 1;
        else
            place.end = middle;
    }
    return place.first;
}

static void add_place(struct place_set *set, struct pattern_place place, bool may_be_known)
{
    for (size_t i = 0; may_be_known && i < min_u64(set->count, MOST_PLACES); i++)
        if (set->places[i].first == place.first && set->places[i].depth == place.depth)
            return;
    if (set->count < MOST_PLACES)
        set->places[set->count] = place;
    set->count++;
}

/* A star may hold nothing, so each place from `first` on leads at once to those after its stars. */
static void enter_stars(const struct automaton *a, struct place_set *set, size_t first)
{
    for (size_t i = first; i < min_u64(set->count, MOST_PLACES); i++) {
        struct pattern_place rest = set->places[i];
        for (int star = 0; rest.first < rest.end &&
                           (star = symbol_at(a, rest.end - 1, rest.depth)) >= FIRST_STAR;) {
            uint32_t start = first_from(a, rest, star);
            add_place(set, (struct pattern_place){ start, rest.end, rest.depth + 1 }, true);
            rest.end = start;
        }
    }
}

static bool star_holds(const struct automaton *a, size_t star_set, unsigned byte)
{
    return map_name(&a->star_sets, star_set).data[byte / 8] >> byte % 8 & 1;
}

static void move_on(const struct automaton *a, const struct pattern_place *from, size_t count,
                    uint8_t byte, struct place_set *to)
{
    to->count = 0;
    for (const struct pattern_place *p = from; p < from + count; p++) {
        int last = p->depth ? symbol_at(a, p->first, p->depth - 1) : 0;
        if (last >= FIRST_STAR && star_holds(a, (size_t)(last - FIRST_STAR), byte))
            add_place(to, *p, false);
        struct pattern_place next = { first_from(a, *p, byte), p->end, p->depth };
        if (next.first == next.end || symbol_at(a, next.first, next.depth) != byte)
            continue;
        next.end = first_from(a, next, byte + 1);
        next.depth++;
        add_place(to, next, false);
    }
}

static void step(const struct automaton *a, const struct pattern_place *from, size_t count,
                 uint8_t byte, struct place_set *to)
{
    move_on(a, from, count, byte, to);
    enter_stars(a, to, 0);
}

static void start_at(const struct automaton *a, size_t first, size_t end, struct place_set *set)
{
    set->count = 0;
    if (first < end)
        add_place(set, (struct pattern_place){ (uint32_t)first, (uint32_t)end, 0 }, false);
    enter_stars(a, set, 0);
}

struct pattern_search {
    struct slice name;
    pattern_test_fn *test;
    const void *context;
    size_t best;
};

static void try_ended(const struct automaton *a, const struct pattern_place *places, size_t count,
                      struct pattern_search *s)
{
    for (const struct pattern_place *p = places; p < places + count; p++)
        for (uint32_t i = p->first; i < p->end && a->sorted[i].len == p->depth; i++)
            if (a->sorted[i].index < s->best &&
                (!s->test || s->test(s->context, a->sorted[i].index, s->name)))
                s->best = a->sorted[i].index;
}

/* False if there were too many places. */
static bool search_among(const struct automaton *a, size_t first, size_t end,
                         struct pattern_search *s)
{
    struct place_set sets[2];
    struct place_set *now = sets;
    start_at(a, first, end, now);
    for (size_t i = 0; i < s->name.len && now->count > 0 && now->count <= MOST_PLACES; i++) {
        struct place_set *next = now == sets ? sets + 1 : sets;
        step(a, now->places, now->count, s->name.data[i], next);
        now = next;
    }
    if (now->count > MOST_PLACES)
        return false;
    try_ended(a, now->places, now->count, s);
    return true;
}

/* Building */

static int compare_patterns(const void *a, const void *b)
{
    const struct sorted_pattern *left = a;
    const struct sorted_pattern *right = b;
    for (size_t i = 0; i < left->len && i < right->len; i++)
        if (left->symbols[i] != right->symbols[i])
            return left->symbols[i] - right->symbols[i];
    return (left->len > right->len) - (left->len < right->len);
}

/* False if memory runs out. */
static bool add_pattern(struct automaton *a, const struct star_pattern *pattern, size_t index,
                        uint16_t *symbols)
{
    for (size_t i = 0, star = 0; i < pattern->text.len; i++) {
        symbols[i] = pattern->text.data[i];
        if (symbols[i] != '*')
            continue;
        struct byte_set set;
        memset(&set, pattern->allows ? 0 : UINT8_MAX, sizeof set);
        for (unsigned byte = 0; pattern->allows && byte < 256; byte++)
            set.bits[byte / 8] |=
                (uint8_t)(pattern->allows(pattern->context, star, (uint8_t)byte) << byte % 8);
        size_t number = map_index(&a->star_sets, 0, (struct slice){ set.bits, sizeof set });
        if (number >= UINT16_MAX - FIRST_STAR)
            return false;
        symbols[i] = (uint16_t)(FIRST_STAR + number);
        star++;
    }
    a->sorted[a->count++] =
        (struct sorted_pattern){ symbols, (uint32_t)pattern->text.len, (uint32_t)index };
    return true;
}

/* Bytes that no pattern tells apart share a column. Gives the first byte of each byte's column. */
static void find_alike_bytes(const struct automaton *a, uint8_t *alike)
{
    bool is_literal[256] = { false };
    for (const struct sorted_pattern *p = a->sorted; p < a->sorted + a->count; p++)
        for (size_t i = 0; i < p->len; i++)
            is_literal[p->symbols[i] % 256] |= p->symbols[i] < FIRST_STAR;
    for (unsigned byte = 0; byte < 256; byte++) {
        alike[byte] = (uint8_t)byte;
        for (unsigned other = 0; !is_literal[byte] && alike[byte] == byte && other < byte;
             other++) {
            bool is_alike = alike[other] == other && !is_literal[other];
            for (size_t set = 0; is_alike && set < a->star_sets.count; set++)
                is_alike = star_holds(a, set, byte) == star_holds(a, set, other);
            alike[byte] = (uint8_t)(is_alike ? other : byte);
        }
    }
}

struct table_builder {
    struct automaton *a;
    struct map states;   /* named by their places */
    size_t limit;        /* of the states */
    struct buffer moves; /* uint16_t: by state, and then by column */
    uint8_t bytes[256];  /* one of each column */
    size_t columns;
    struct place_set from, to;
};

enum { STATE_NAME_BYTES = 1 << 20 }; /* a bound on memory, for states of many places */

static uint16_t state_of(struct table_builder *b, struct place_set *set)
{
    if (set->count == 0)
        return STATE_DEAD;
    if (set->count > MOST_PLACES || b->states.count >= b->limit ||
        b->states.names.len > STATE_NAME_BYTES)
        return STATE_OUTSIDE;
    for (size_t i = 1; i < set->count; i++) { /* so that equal sets have one name */
        struct pattern_place place = set->places[i];
        size_t at = i;
        for (; at > 0 && memcmp(&set->places[at - 1], &place, sizeof place) > 0; at--)
            set->places[at] = set->places[at - 1];
        set->places[at] = place;
    }
    size_t index =
        map_index(&b->states, 0,
                  (struct slice){ (const uint8_t *)set->places, set->count * sizeof *set->places });
    b->moves.failed |= index == MAP_NONE;
    return index == MAP_NONE ? STATE_OUTSIDE : (uint16_t)(STATE_START + index);
}

static void add_state(struct table_builder *b, size_t index)
{
    struct slice name = map_name(&b->states, index);
    size_t count = name.len / sizeof(struct pattern_place);
    memcpy(b->from.places, name.data, name.len);
    struct pattern_search ended = { .best = MATCH_NONE };
    try_ended(b->a, b->from.places, count, &ended);
    buffer_add(&b->a->lowest, &ended.best, sizeof ended.best);
    for (size_t column = 0; column < b->columns; column++) {
        step(b->a, b->from.places, count, b->bytes[column], &b->to);
        uint16_t next = state_of(b, &b->to);
        buffer_add(&b->moves, &next, sizeof next);
    }
}

/* A column is one array, so that a move needs no multiplication. The last changes no state. */
static bool write_table(struct table_builder *b, const uint8_t *alike)
{
    struct automaton *a = b->a;
    size_t states = STATE_START + b->states.count;
    a->table = b->moves.failed || a->lowest.failed
                   ? NULL
                   : calloc((b->columns + 1) * states, sizeof *a->table);
    for (size_t column = 0; a->table && column <= b->columns; column++) {
        uint16_t *next = a->table + column * states;
        for (size_t state = 0; state < states; state++)
            next[state] = state < STATE_START || column == b->columns
                              ? (uint16_t)state
                              : ((const uint16_t *)
                                     b->moves.data)[(state - STATE_START) * b->columns + column];
        for (unsigned byte = 0; column < b->columns && byte < 256; byte++)
            if (alike[byte] == b->bytes[column])
                a->columns[byte] = a->padded_columns[byte] = next;
        a->padded_columns[0] = next;
    }
    return a->table != NULL;
}

static bool build_table(struct automaton *a, size_t table_bytes)
{
    struct table_builder b = { .a = a, .states = map_new(1) };
    uint8_t alike[256];
    find_alike_bytes(a, alike);
    for (unsigned byte = 0; byte < 256; byte++)
        if (alike[byte] == byte)
            b.bytes[b.columns++] = (uint8_t)byte;
    b.limit =
        (size_t)min_u64(table_bytes / sizeof *a->table / b.columns, MOST_STATES - STATE_START);
    const size_t none[STATE_START] = { MATCH_NONE, MATCH_NONE };
    buffer_add(&a->lowest, none, sizeof none);
    start_at(a, 0, a->count, &b.to);
    bool has_start = state_of(&b, &b.to) == STATE_START;
    for (size_t i = 0; i < b.states.count; i++)
        add_state(&b, i);
    bool ok = has_start ? write_table(&b, alike) : !b.moves.failed && !a->lowest.failed;
    map_free(&b.states);
    buffer_free(&b.moves);
    return ok;
}

struct automaton *automaton_new(const struct star_pattern *patterns, size_t count,
                                size_t table_bytes)
{
    struct automaton *a = calloc(1, sizeof *a);
    if (!a)
        return NULL;
    size_t len = 0;
    for (size_t i = 0; i < count; i++)
        len += (size_t)min_u64(patterns[i].text.len, LONGEST_PATTERN);
    a->star_sets = map_new(1);
    a->sorted = calloc(count + 1, sizeof *a->sorted);
    a->symbols = calloc(len + 1, sizeof *a->symbols);
    bool ok = a->sorted && a->symbols;
    for (size_t i = 0, at = 0; ok && i < count; i++) {
        if (patterns[i].text.len > LONGEST_PATTERN)
            continue;
        ok = add_pattern(a, &patterns[i], i, a->symbols + at);
        at += patterns[i].text.len;
    }
    if (ok)
        qsort(a->sorted, a->count, sizeof *a->sorted, compare_patterns);
    if (ok && (table_bytes == 0 || build_table(a, table_bytes)))
        return a;
    automaton_free(a);
    return NULL;
}

void automaton_free(struct automaton *a)
{
    if (!a)
        return;
    free(a->sorted);
    free(a->symbols);
    map_free(&a->star_sets);
    free(a->table);
    buffer_free(&a->lowest);
    free(a);
}

/* Matching */

static size_t lowest_in(const struct automaton *a, size_t state)
{
    return ((const size_t *)a->lowest.data)[state];
}

size_t automaton_find(const struct automaton *a, struct slice name, pattern_test_fn *test,
                      const void *context)
{
    size_t state = a->table ? STATE_START : STATE_OUTSIDE;
    for (size_t i = 0; i < name.len && state >= STATE_START; i++)
        state = a->columns[name.data[i]][state];
    if (state != STATE_OUTSIDE) {
        size_t lowest = lowest_in(a, state);
        if (lowest == MATCH_NONE || !test || test(context, lowest, name))
            return lowest;
    }
    struct pattern_search s = { name, test, context, MATCH_NONE };
    if (!search_among(a, 0, a->count, &s))
        for (size_t i = 0; i < a->count; i++)
            search_among(a, i, i + 1, &s);
    return s.best;
}

/* Each look-up must wait for the one before, so LANES names are read side by side, a WORD of each
 * at a time. They are sorted by length first, so that few lanes stand idle. */
enum { LANES = 8, WORD = 8, LENGTH_CLASSES = 32 };

/* The name's word from `at`, with NUL after its end. Sets a high bit in *nuls if it has one of its
 * own. */
static ALWAYS_INLINE void read_word(uint8_t *word, struct slice name, size_t at, uint64_t *nuls)
{
    const uint64_t ones = UINT64_MAX / UINT8_MAX;
    at = (size_t)min_u64(at, name.len);
    size_t half_bits = (size_t)min_u64(name.len - at, WORD) * 4;
    uint64_t past_end = UINT64_MAX << half_bits << half_bits;
    uint64_t bytes = load_le64(name.data + at) | past_end;
    *nuls |= (bytes - ones) & ~bytes & ones << 7;
    store_le(word, bytes ^ past_end, WORD);
}

static ALWAYS_INLINE void run_words(const uint16_t *const *columns, uint8_t words[LANES][WORD],
                                    size_t *states)
{
    for (size_t i = 0; i < WORD; i++) {
#pragma GCC unroll 16
        for (size_t lane = 0; lane < LANES; lane++)
            states[lane] = columns[words[lane][i]][states[lane]];
    }
}

static void run_lanes(const struct automaton *a, const struct slice *names, const uint8_t *chosen,
                      size_t *indexes)
{
    struct slice lanes[LANES];
    size_t states[LANES];
    uint8_t words[LANES][WORD];
    size_t shortest = SIZE_MAX;
    size_t longest = 0;
#pragma GCC unroll 16
    for (size_t lane = 0; lane < LANES; lane++) {
        lanes[lane] = names[chosen[lane]];
        states[lane] = STATE_START;
        shortest = (size_t)min_u64(shortest, lanes[lane].len);
        longest = (size_t)max_u64(longest, lanes[lane].len);
    }
    size_t at = 0;
    for (; at + WORD <= shortest; at += WORD) {
        for (size_t lane = 0; lane < LANES; lane++)
            memcpy(words[lane], lanes[lane].data + at, WORD);
        run_words(a->columns, words, states);
    }
    uint64_t nuls = 0;
    for (; at < longest; at += WORD) {
        for (size_t lane = 0; lane < LANES; lane++)
            read_word(words[lane], lanes[lane], at, &nuls);
        run_words(a->padded_columns, words, states);
    }
#pragma GCC unroll 16
    for (size_t lane = 0; lane < LANES; lane++)
        indexes[chosen[lane]] = nuls ? STATE_OUTSIDE : states[lane];
}

static size_t length_class(struct slice name)
{
    return (size_t)min_u64((name.len + WORD - 1) / WORD, LENGTH_CLASSES - 1);
}

void automaton_find_all(const struct automaton *a, const struct slice *names, size_t count,
                        size_t *indexes)
{
    uint8_t starts[LENGTH_CLASSES + 1] = { 0 };
    uint8_t order[NAMES_AT_ONCE + LANES];
    for (size_t i = 0; i < count; i++)
        starts[length_class(names[i]) + 1]++;
    for (size_t i = 1; i < LENGTH_CLASSES; i++)
        starts[i] = (uint8_t)(starts[i] + starts[i - 1]);
    for (size_t i = 0; i < count; i++)
        order[starts[length_class(names[i])]++] = (uint8_t)i;
    memset(order + count, count ? order[count - 1] : 0, LANES);
    for (size_t i = 0; a->table && i < count; i += LANES)
        run_lanes(a, names, order + i, indexes);
    for (size_t i = 0; i < count; i++)
        indexes[i] = LIKELY(a->table && indexes[i] != STATE_OUTSIDE)
                         ? lowest_in(a, indexes[i])
                         : automaton_find(a, names[i], NULL, NULL);
}

bool automaton_ignores_digits(const struct automaton *a, struct slice name)
{
    size_t state = a->table ? STATE_START : STATE_OUTSIDE;
    for (size_t i = 0; i < name.len && state >= STATE_START; i++) {
        size_t next = a->columns[name.data[i]][state];
        for (uint8_t digit = '0'; name.data[i] >= '0' && name.data[i] <= '9' && digit <= '9';
             digit++)
            if (a->columns[digit][state] != next)
                return false;
        state = next;
    }
    return state != STATE_OUTSIDE;
}
