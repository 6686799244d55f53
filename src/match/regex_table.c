/* Glushkov's automaton, made deterministic. regexec takes 60 to 500 ns for a short name, which is
 * more than all else that a report does with a key, and glibc's also lets in one thread at a time.
 *
 * Each letter, dot, class and anchor of the expression is a position, and so a bit. Parsing finds
 * which positions may follow which. A state is the set of positions that the last byte matched, and
 * position 0, which stands for "a match may start here" and is always in it.
 *
 *   a[0-9]+$     positions  1: a   2: [0-9]   3: $
 *                follow     0 -> 1    1 -> 2    2 -> 2, 3         3 ends a match
 *   "xa12"       states     {0}  x {0}  a {0,1}  1 {0,2}  2 {0,2}, and at the end 3 follows
 *
 * An anchor matches no byte: it joins a state at the start or the end of the name. What a class
 * holds is asked of regexec, so that both agree on it.
 */
#include "match/regex_table.h"

#include <errno.h>
#include <regex.h>
#include <stdlib.h>

enum { POSITION_LIMIT = 64, DEPTH_MOST = 16, CLASS_TEXT_LIMIT = 128, UNBOUNDED = POSITION_LIMIT };

struct regex_automaton {
    const char *at; /* the next byte of the expression */
    unsigned depth, positions;
    bool is_unsupported;
    uint64_t follow[POSITION_LIMIT];
    uint64_t takes[256];   /* the positions that match each byte */
    uint64_t starts, ends; /* the positions of ^ and of $ */
};

/* A part of the expression: the positions that a match of it can start and end with. */
struct term {
    uint64_t first, last;
    bool may_be_empty;
};

static const struct term empty_term = { 0, 0, true };

static struct term unsupported(struct regex_automaton *a)
{
    a->is_unsupported = true;
    return empty_term;
}

static void link_positions(struct regex_automaton *a, uint64_t from, uint64_t to)
{
    for (; from; from &= from - 1)
        a->follow[__builtin_ctzll(from)] |= to;
}

static struct term join(struct regex_automaton *a, struct term left, struct term right)
{
    link_positions(a, left.last, right.first);
    return (struct term){ left.first | (left.may_be_empty ? right.first : 0),
                          right.last | (right.may_be_empty ? left.last : 0),
                          left.may_be_empty && right.may_be_empty };
}

/* With both brackets; 0 for one that holds [.x.], [=x=] or a [ that libraries might read otherwise.
 */
static size_t class_len(const char *open)
{
    const char *at = open + 1 + (open[1] == '^');
    for (at += *at == ']'; *at && *at != ']'; at++) {
        if (at[0] != '[' || !at[1] || !strchr(":.=", at[1]))
            continue;
        if (at[1] != ':' || !(at = strstr(at + 2, ":]")))
            return 0;
        at++;
    }
    return *at ? (size_t)(at + 1 - open) : 0;
}

static bool add_class(struct regex_automaton *a, const char *open, uint64_t position)
{
    char text[CLASS_TEXT_LIMIT] = { 0 };
    size_t len = class_len(open);
    if (len == 0 || len + 1 >= sizeof text)
        return false;
    memcpy(text, open, len);
    text[len] = '+';
    regex_t runs;
    if (regcomp(&runs, text, REG_EXTENDED) != 0)
        return false;
    char all_bytes[257] = { 0 };
    for (unsigned byte = 1; byte < 256; byte++)
        all_bytes[byte] = (char)byte;
    int code = 0;
    regmatch_t run;
    errno = 0;
    for (size_t at = 1; (code = regexec(&runs, all_bytes + at, 1, &run, 0)) == 0;
         at += (size_t)run.rm_eo)
        for (regoff_t i = run.rm_so; i < run.rm_eo; i++)
            a->takes[at + (size_t)i] |= position;
    bool ok = code == REG_NOMATCH && errno != ENOMEM;
    regfree(&runs);
    /* No C string holds a NUL. Of the classes that can be typed, only [:cntrl:] does. */
    a->takes[0] |= (open[1] == '^') != (strstr(text, "[:cntrl:]") != NULL) ? position : 0;
    a->at = open + len;
    return ok;
}

static struct term parse_position(struct regex_automaton *a)
{
    const char *at = a->at++;
    if (a->positions == POSITION_LIMIT || strchr("*+?{", *at))
        return unsupported(a);
    uint64_t position = (uint64_t)1 << a->positions++;
    if (*at == '^') {
        a->starts |= position;
    } else if (*at == '$') {
        a->ends |= position;
    } else if (*at == '.') {
        for (unsigned byte = 1; byte < 256; byte++)
            a->takes[byte] |= position;
    } else if (*at == '[') {
        if (!add_class(a, at, position))
            return unsupported(a);
    } else if (*at != '\\') {
        a->takes[(uint8_t)*at] |= position;
    } else if (at[1] && strchr("^$.[]()|*+?{}\\/-:_@#", at[1])) {
        a->takes[(uint8_t)*a->at++] |= position;
    } else {
        return unsupported(a);
    }
    return (struct term){ position, position, false };
}

static struct term parse_alternatives(struct regex_automaton *a);

/* NOLINTBEGIN(misc-no-recursion): a group holds an expression, to DEPTH_MOST levels. */
static struct term parse_atom(struct regex_automaton *a)
{
    if (*a->at != '(')
        return parse_position(a);
    if (a->depth == DEPTH_MOST)
        return unsupported(a);
    a->at++;
    a->depth++;
    unsigned positions = a->positions;
    struct term group = parse_alternatives(a);
    if (*a->at != ')' || a->positions == positions)
        return unsupported(a);
    a->at++;
    a->depth--;
    return group;
}

static bool parse_count(struct regex_automaton *a, unsigned *count)
{
    const char *start = a->at;
    for (*count = 0; *a->at >= '0' && *a->at <= '9' && *count < POSITION_LIMIT; a->at++)
        *count = *count * 10 + (unsigned)(*a->at - '0');
    return a->at > start && *count < POSITION_LIMIT;
}

/* Reads *, +, ? or a count in braces. */
static bool parse_repeat(struct regex_automaton *a, unsigned *least, unsigned *most)
{
    char sign = *a->at++;
    *least = sign == '+';
    *most = sign == '?' ? 1 : UNBOUNDED;
    if (sign != '{')
        return true;
    if (!parse_count(a, least))
        return false;
    if (*a->at != ',')
        *most = *least;
    else if (*++a->at != '}' && !parse_count(a, most))
        return false;
    return *most > 0 && *a->at == '}' && a->at++;
}

/* Each further copy of a repeated atom gets its positions by being parsed again. */
static struct term parse_repeated_atom(struct regex_automaton *a)
{
    const char *atom = a->at;
    uint64_t anchors = a->starts | a->ends;
    struct term copy = parse_atom(a);
    unsigned least = 0;
    unsigned most = 0;
    if (a->is_unsupported || !*a->at || !strchr("*+?{", *a->at))
        return copy;
    if (anchors != (a->starts | a->ends) || !parse_repeat(a, &least, &most))
        return unsupported(a);
    const char *after = a->at;
    unsigned copies = most == UNBOUNDED ? least + (least == 0) : most;
    struct term all = empty_term;
    for (unsigned i = 0; i < copies && !a->is_unsupported; i++) {
        a->at = atom;
        copy = i == 0 ? copy : parse_atom(a);
        copy.may_be_empty |= i >= least;
        all = join(a, all, copy);
    }
    if (most == UNBOUNDED)
        link_positions(a, copy.last, copy.first);
    a->at = after;
    return all;
}

static struct term parse_alternatives(struct regex_automaton *a)
{
    struct term any = { 0 };
    for (;; a->at++) {
        struct term branch = empty_term;
        while (!a->is_unsupported && !strchr("|)", *a->at))
            branch = join(a, branch, parse_repeated_atom(a));
        any = (struct term){ any.first | branch.first, any.last | branch.last,
                             any.may_be_empty || branch.may_be_empty };
        if (a->is_unsupported || *a->at != '|')
            return any;
    }
}
/* NOLINTEND(misc-no-recursion) */

static uint64_t followers(const struct regex_automaton *a, uint64_t state)
{
    uint64_t next = 0;
    for (; state; state &= state - 1)
        next |= a->follow[__builtin_ctzll(state)];
    return next;
}

static uint64_t with_anchors(const struct regex_automaton *a, uint64_t state, uint64_t anchors)
{
    for (uint64_t more = 0; (more = followers(a, state) & anchors & ~state) != 0;)
        state |= more;
    return state;
}

struct states {
    uint64_t sets[REGEX_STATE_LIMIT];
    size_t count;
    uint64_t accepting;
    bool is_anchored; /* a match can start only at the start of the name */
};

/* Gives REGEX_STATE_LIMIT if there is no room for it. The first state is never entered again. */
static size_t state_number(struct states *s, uint64_t set)
{
    if (set & s->accepting)
        return REGEX_MATCHED;
    if (set == 1 && s->is_anchored)
        return REGEX_FAILED;
    size_t number = REGEX_START + 1;
    while (number < s->count && s->sets[number] != set)
        number++;
    if (number == s->count && number < REGEX_STATE_LIMIT)
        s->sets[s->count++] = set;
    return number;
}

bool regex_table_build(struct regex_table *table, const char *expression)
{
    struct regex_automaton a = { .at = expression, .positions = 1 };
    if (MB_CUR_MAX > 1) /* a program that links the library has set a locale */
        return false;
    struct term whole = join(&a, (struct term){ 1, 1, false }, parse_alternatives(&a));
    if (a.is_unsupported || *a.at)
        return false;

    struct states s = { .count = REGEX_START + 1,
                        .accepting = whole.last,
                        .is_anchored = !(a.follow[0] & ~a.starts) };
    s.sets[REGEX_START] = with_anchors(&a, 1, a.starts);
    table->matches_at_end[REGEX_FAILED] = false;
    table->matches_at_end[REGEX_MATCHED] = true;
    for (size_t state = REGEX_START; state < s.count; state++) {
        uint64_t set = s.sets[state];
        uint64_t next = followers(&a, set);
        uint64_t anchors = a.ends | (state == REGEX_START ? a.starts : 0);
        table->matches_at_end[state] = (with_anchors(&a, set, anchors) & s.accepting) != 0;
        size_t number = 0;
        for (size_t byte = 0; byte < 256; byte++) {
            if (byte == 0 || a.takes[byte] != a.takes[byte - 1])
                number = set & s.accepting ? REGEX_MATCHED
                                           : state_number(&s, (next & a.takes[byte]) | 1);
            if (number == REGEX_STATE_LIMIT)
                return false;
            table->moves[state][byte] = (uint8_t)number;
        }
    }
    return true;
}
