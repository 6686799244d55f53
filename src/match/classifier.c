/* Runs all patterns side by side, and remembers each move.
 *
 * A pattern is a row of steps, and a state is the set of steps that the bytes so far could have led
 * to. A state's 256 moves are worked out as names first need them; after that a byte is one
 * look-up. A name's class is the state in which it ends. With the prefix "ab" and the glob "a*c":
 *
 *   read    alive (a dot marks the next step)
 *           .ab    .a*c
 *   a       a.b    a.*c  a*.c
 *   ab      ab.    a.*c  a*.c           the class of "ab", "abb" and "abcx"
 *   abc     ab.    a.*c  a*.c  a*c.     the class of "abc" and "abxc"
 *
 * Patterns such as *word* would need a state for each subset of them that has matched. So the first
 * 64 of those are kept out of the class, and each has a bit that is set when a name matches it.
 * If there are still too many states, all are forgotten and made again as needed.
 */
#include "match/classifier.h"

#include "match/glob.h"

enum { STATE_NAME_BYTES = 4 << 20 }; /* past this too, the states are forgotten */

enum step_kind {
    STEP_BYTE,
    STEP_GLOB, /* ?, a class or an escape */
    STEP_STAR,
    STEP_LAST_STAR, /* the pattern has matched, whatever follows */
    STEP_END,
};

struct class_step {
    enum step_kind kind;
    struct slice text;
    uint64_t bit; /* of an end that is reached before a last star */
};

/* The length of the part of a glob that stands for one byte. */
static size_t glob_step_len(struct slice glob)
{
    const uint8_t *p = glob.data;
    if (p[0] != '[')
        return p[0] == '\\' && glob.len > 1 ? 2 : 1;
    size_t i = glob.len > 1 && p[1] == '^' ? 2 : 1;
    for (; i < glob.len && p[i] != ']'; i++)
        if (p[i] == '\\' && i + 1 < glob.len)
            i++;
        else if (i + 2 < glob.len && p[i + 1] == '-')
            i += 2;
    return min_u64(i + 1, glob.len);
}

static void add_step(struct pattern_set *set, enum step_kind kind, struct slice text, uint64_t bit)
{
    buffer_add(&set->steps, &(struct class_step){ kind, text, bit }, sizeof(struct class_step));
}

static uint64_t add_pattern(struct pattern_set *set, struct slice pattern, bool is_glob,
                            bool may_take_bit)
{
    /* A step that any byte ends gives the empty name a class of its own: ** matches all but it. */
    if (set->steps.len == 0) {
        buffer_add(&set->starts, &(uint32_t){ 0 }, sizeof(uint32_t));
        add_step(set, STEP_END, pattern, 0);
    }
    uint32_t start = (uint32_t)(set->steps.len / sizeof(struct class_step));
    bool after_star = false;
    bool has_inner_star = false;
    buffer_add(&set->starts, &start, sizeof start);
    while (pattern.len > 0) {
        struct slice text = { pattern.data, is_glob ? glob_step_len(pattern) : 1 };
        bool is_star = *text.data == '*';
        bool is_plain = !is_glob || (*text.data != '?' && *text.data != '[' && text.len == 1);
        if (after_star && !is_star)
            add_step(set, STEP_STAR, text, 0);
        if (!is_star)
            add_step(set, is_plain ? STEP_BYTE : STEP_GLOB, text, 0);
        has_inner_star |= after_star && !is_star;
        after_star = is_star;
        pattern = (struct slice){ pattern.data + text.len, pattern.len - text.len };
    }
    bool ends_open = after_star || !is_glob;
    bool takes_bit = may_take_bit && ends_open && has_inner_star && set->bit_count < PATTERN_BITS;
    uint64_t bit = takes_bit ? (uint64_t)1 << set->bit_count++ : 0;
    add_step(set, ends_open && !bit ? STEP_LAST_STAR : STEP_END, pattern, bit);
    set->failed = set->steps.failed || set->starts.failed;
    return bit;
}

uint64_t pattern_set_add(struct pattern_set *set, struct slice pattern, bool is_glob)
{
    return add_pattern(set, pattern, is_glob, true);
}

void pattern_set_add_without_bit(struct pattern_set *set, struct slice pattern, bool is_glob)
{
    add_pattern(set, pattern, is_glob, false);
}

void pattern_set_free(struct pattern_set *set)
{
    buffer_free(&set->steps);
    buffer_free(&set->starts);
}

void classifier_init(struct classifier *c, const struct pattern_set *set)
{
    c->set = set;
    c->states = map_new(256 * sizeof(uint32_t));
}

static const struct class_step *step_at(const struct classifier *c, uint32_t at)
{
    return (const struct class_step *)c->set->steps.data + at;
}

static uint32_t number_at(struct slice numbers, size_t offset)
{
    uint32_t number = 0;
    memcpy(&number, numbers.data + offset, sizeof number);
    return number;
}

/* Steps come in rising order, so only the last ones can be repeats. A star may match nothing. */
static void make_alive(struct classifier *c, uint32_t at)
{
    for (uint32_t last = at + (step_at(c, at)->kind == STEP_STAR); at <= last; at++)
        if (c->alive.len == 0 || at > number_at(buffer_slice(&c->alive), c->alive.len - sizeof at))
            buffer_add(&c->alive, &at, sizeof at);
}

/* The move to the state in which `alive` are alive; 0 if memory runs out. */
static uint32_t move_to_alive(struct classifier *c)
{
    struct slice alive = buffer_slice(&c->alive);
    size_t state = c->alive.failed ? MAP_NONE : map_index(&c->states, 0, alive);
    if (state == MAP_NONE)
        return 0;
    bool goes_on = false;
    c->bits[state] = 0;
    for (size_t i = 0; i < alive.len; i += sizeof(uint32_t)) {
        const struct class_step *step = step_at(c, number_at(alive, i));
        goes_on |= step->kind != STEP_LAST_STAR;
        c->bits[state] |= step->bit;
    }
    return (uint32_t)state << 8 | (goes_on ? MOVE_GOES_ON : MOVE_SETTLES);
}

static uint32_t make_move(struct classifier *c, size_t state, uint8_t byte)
{
    struct slice before = map_name(&c->states, state);
    c->alive.len = 0;
    for (size_t i = 0; i < before.len; i += sizeof(uint32_t)) {
        uint32_t at = number_at(before, i);
        const struct class_step *step = step_at(c, at);
        if (step->kind == STEP_STAR || step->kind == STEP_LAST_STAR)
            make_alive(c, at);
        else if ((step->kind == STEP_BYTE && *step->text.data == byte) ||
                 (step->kind == STEP_GLOB && glob_matches(step->text, (struct slice){ &byte, 1 })))
            make_alive(c, at + 1);
    }
    /* One state is kept free for the first. */
    if (c->states.count + 1 >= CLASS_LIMIT || c->states.names.len > STATE_NAME_BYTES) {
        map_clear(&c->states);
        c->first_move = 0;
        c->has_forgotten = true;
        return move_to_alive(c);
    }
    uint32_t move = move_to_alive(c);
    ((uint32_t *)map_row(&c->states, state))[byte] = move;
    return move;
}

struct name_class classifier_learn(struct classifier *c, struct slice name)
{
    if (!c->first_move) {
        struct slice starts = buffer_slice(&c->set->starts);
        c->alive.len = 0;
        for (size_t i = 0; i < starts.len; i += sizeof(uint32_t))
            make_alive(c, number_at(starts, i));
        c->first_move = move_to_alive(c);
    }
    uint32_t move = c->first_move;
    uint64_t bits = 0;
    for (size_t i = 0; i < name.len && move & MOVE_GOES_ON; i++) {
        uint32_t known = ((const uint32_t *)map_row(&c->states, move >> 8))[name.data[i]];
        move = known ? known : make_move(c, move >> 8, name.data[i]);
        bits |= c->bits[move >> 8];
    }
    return (struct name_class){ move ? move >> 8 : CLASS_NONE, bits };
}

void classifier_free(struct classifier *c)
{
    map_free(&c->states);
    buffer_free(&c->alive);
}
