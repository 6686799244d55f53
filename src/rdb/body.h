/* Follows the grammar of one record through as many windows as it takes. */
#ifndef RDB_BODY_H
#define RDB_BODY_H

#include "rdb/grammar.h"
#include "rdb/lzf.h"
#include "rdb/tokens.h"

struct body {
    const struct step *step;       /* the next one */
    const struct value_kind *kind; /* NULL for an opcode */
    unsigned depth;
    struct {
        const struct step *first;
        uint64_t left;
    } loops[GRAMMAR_MAX_DEPTH];
    uint64_t kept;
    const uint8_t *template_names; /* those still to come */

    bool whole_strings; /* hold every string that has a role, however large */
    bool string_pieces; /* give the pieces of one that passes */

    /* A string larger than a window, on its way through. */
    bool passing;
    struct {
        struct item item;
        uint64_t offset, left;
        struct lzf_gauge gauge;
    } passed;
};

static inline void body_start(struct body *body, const struct step *grammar,
                              const struct value_kind *kind)
{
    body->step = grammar;
    body->kind = kind;
    body->depth = 0;
    body->passing = false;
}

/* Adds items at *items, at most one for each byte that it takes and one more (twice that for a
 * hash with a template), and moves *items on. TOOK means that the record has ended. After SHORT the
 * window stands at the first byte not used, and a later call goes on from there. */
enum progress body_read(struct body *body, struct window *w, struct item **items);

#endif
