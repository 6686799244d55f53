/* Reads JSON text in pieces that may end anywhere, and holds none of it. jansson would build the
 * whole document, which takes several times the size of the text. */
#ifndef MODEL_MODULES_JSON_TEXT_H
#define MODEL_MODULES_JSON_TEXT_H

#include "model/modules/json_cost.h"

enum { JSON_WORD_LIMIT = 1024 }; /* the characters of one number */

/* Start it with json_text_start. */
struct json_text {
    enum json_text_state {
        TEXT_VALUE,
        TEXT_FIRST, /* after [ or {, so the closing bracket may come too */
        TEXT_COLON,
        TEXT_AFTER_VALUE,
        TEXT_IN_STRING,
        TEXT_IN_ESCAPE,
        TEXT_IN_WORD, /* a number, true, false or null */
    } state;
    size_t held_len;
    uint8_t held[JSON_WORD_LIMIT]; /* a word or an escape that a piece has cut */
};

static inline void json_text_start(struct json_text *t)
{
    t->state = TEXT_VALUE;
    t->held_len = 0;
}

/* Anything but JSON sets the meter's fault. */
void json_text_feed(struct json_text *t, struct json_cost *c, struct slice piece);
void json_text_finish(struct json_text *t, struct json_cost *c);

#endif
