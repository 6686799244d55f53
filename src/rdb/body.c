#include "rdb/body.h"

#include <inttypes.h>

#include "rdb/item.h"
#include "rdb/templates.h"

/* Shorter strings may be integers, so they are never passed over. */
enum { PASSED_MIN_BYTES = 64 };

static enum progress pass_string(struct body *body, struct window *w, struct item **items)
{
    struct cursor *c = &w->bytes;
    struct slice piece = { c->data + c->pos, (size_t)min_u64(c->len - c->pos, body->passed.left) };
    bool is_last = piece.len == body->passed.left;
    bool is_lzf = body->passed.item.form == ITEM_LZF;
    size_t used = is_lzf ? lzf_gauge_feed(&body->passed.gauge, piece) : piece.len;
    c->pos += used;
    body->passed.left -= used;
    enum role role = body->passed.item.role;
    if (used > 0 && (role == ROLE_MODULE_FIELD || (role != ROLE_NONE && body->string_pieces)))
        *(*items)++ =
            (struct item){ .data = piece.data,
                           .len = body->passed.item.len,
                           .stored_len = (uint32_t)used,
                           .form = is_lzf ? ITEM_LZF_PIECE : ITEM_PIECE,
                           .role = role == ROLE_MODULE_FIELD ? ROLE_MODULE_FIELD : ROLE_PIECE };
    if (!is_last) {
        w->need = c->len + 1;
        return SHORT;
    }
    struct item *item = *items;
    *item = body->passed.item;
    if (is_lzf && (body->passed.left || !lzf_gauge_gave(&body->passed.gauge, item->len))) {
        item_fail_lzf(w->error, body->passed.offset, item->len);
        return FAILED;
    }
    item->form = ITEM_PASSED;
    body->passing = false;
    return TOOK;
}

/* Reads a string that may be of any size. One that does not fit a window of its own starts to
 * pass: its head is taken, and its item comes later. */
static enum progress take_any_string(struct body *body, struct window *w, struct item *item,
                                     size_t step_start)
{
    if (take_short_string(&w->bytes, item))
        return TOOK;
    if (body->whole_strings && item->role != ROLE_NONE && item->role != ROLE_MODULE_FIELD)
        return take_string(w, item, HELD_BYTES_LIMIT);
    uint64_t stored_len = 0;
    enum progress got = take_string_head(w, item, &stored_len);
    if (got || item->form == ITEM_INTEGER)
        return got;
    item->stored_len = (uint32_t)stored_len;
    got = take_bytes(w, stored_len, &item->data);
    if (got != SHORT || step_start > 0 || stored_len < PASSED_MIN_BYTES)
        return got;

    body->passing = true;
    body->passed.item = *item;
    body->passed.offset = window_offset(w);
    body->passed.left = stored_len;
    body->passed.gauge = (struct lzf_gauge){ 0 };
    item->role = ROLE_NONE;
    return TOOK;
}

static enum progress take_fixed(struct window *w, struct item *item, size_t width)
{
    const uint8_t *p = NULL;
    if (take_bytes(w, width, &p))
        return SHORT;
    item->number = width == 8 ? load_le64(p) : load_le32(p);
    return TOOK;
}

static enum progress fail_tag(struct window *w, size_t step_start, const char *of, uint64_t tag)
{
    return window_fail(w, RDBLENS_ERR_CORRUPT, w->offset + step_start,
                       "%s has the unknown tag %" PRIu64, of, tag);
}

static enum progress take_list_node(struct body *body, struct window *w, struct item *item)
{
    enum { PLAIN = 1, PACKED = 2 };
    size_t start = w->bytes.pos;
    uint64_t tag = 0;
    enum progress got = take_length(w, &tag);
    if (got)
        return got;
    item->role = tag == PLAIN ? ROLE_PLAIN_NODE : ROLE_BLOB;
    if (tag == PLAIN)
        return take_any_string(body, w, item, start);
    return tag == PACKED ? take_string(w, item, HELD_BYTES_LIMIT)
                         : fail_tag(w, start, "a list node", tag);
}

static enum progress take_array_value(struct body *body, struct window *w, struct item *item)
{
    enum { STRING, INTEGER, REAL, SHORT_STRING };
    size_t start = w->bytes.pos;
    uint64_t tag = 0;
    enum progress got = take_length(w, &tag);
    if (got)
        return got;
    item->role = tag == STRING ? ROLE_ARRAY_STRING : ROLE_ARRAY_INLINE;
    if (tag == STRING || tag == SHORT_STRING)
        return take_any_string(body, w, item, start);
    if (tag != INTEGER && tag != REAL)
        return fail_tag(w, start, "an array's value", tag);
    if (take_fixed(w, item, 8))
        return SHORT;
    item->form = tag == INTEGER ? ITEM_INTEGER : ITEM_REAL;
    item->len = tag == INTEGER ? number_len(item->integer) : 0;
    return TOOK;
}

static enum progress take_module_item(struct body *body, struct window *w, struct item *item,
                                      bool *is_last)
{
    enum { END, SIGNED, UNSIGNED, FLOAT, DOUBLE, STRING };
    size_t start = w->bytes.pos;
    uint64_t tag = 0;
    enum progress got = take_length(w, &tag);
    *is_last = tag == END;
    if (got || tag == END) {
        item->role = ROLE_NONE;
        return got;
    }
    if (tag == SIGNED || tag == UNSIGNED)
        return take_length(w, &item->number);
    if (tag == FLOAT || tag == DOUBLE) {
        if (take_fixed(w, item, tag == FLOAT ? 4 : 8))
            return SHORT;
        item->form = ITEM_REAL;
        if (tag == FLOAT) {
            uint32_t bits = (uint32_t)item->number;
            float narrow;
            memcpy(&narrow, &bits, sizeof narrow);
            item->real = narrow;
        }
        return TOOK;
    }
    return tag == STRING ? take_any_string(body, w, item, start)
                         : fail_tag(w, start, "a module's data", tag);
}

static enum progress take_template_id(struct body *body, struct window *w, struct item *item)
{
    uint64_t at = window_offset(w);
    uint64_t id = 0;
    enum progress got = take_length(w, &id);
    if (got)
        return got;
    const struct hash_template *template = templates_find(body->kind->templates, id, at, w->error);
    if (!template)
        return FAILED;
    item->number = body->kept = template->field_count;
    body->template_names = template_names(body->kind->templates, template);
    return TOOK;
}

static enum progress give_template_field(struct body *body, struct item *item)
{
    struct slice name = template_next_name(&body->template_names);
    item->form = ITEM_BYTES;
    item->data = name.data;
    item->len = name.len;
    return TOOK;
}

static enum progress take_dragonfly_expiry(struct window *w, struct item *item)
{
    enum { EPOCH_SECONDS = 1675209600 }; /* common.h, kMemberExpiryBase */
    uint64_t at = window_offset(w);
    struct item text = { 0 };
    int64_t seconds = 0;
    enum progress got = take_string(w, &text, KEY_BYTES_LIMIT);
    if (got)
        return got;
    if (!string_as_integer(&text, &seconds) || seconds < -1 || seconds > UINT32_MAX)
        return window_fail(w, RDBLENS_ERR_CORRUPT, at, "a member's expiry is not a time");
    item->integer = seconds < 0 ? 0 : (seconds + EPOCH_SECONDS) * 1000;
    return TOOK;
}

static enum progress take_factor(struct body *body, struct window *w)
{
    uint64_t at = window_offset(w);
    uint64_t factor = 0;
    enum progress got = take_length(w, &factor);
    if (!got && __builtin_mul_overflow(body->kept, factor, &body->kept))
        return window_fail(w, RDBLENS_ERR_CORRUPT, at, "a sketch has an impossible size");
    return got;
}

static enum progress take_chunk(struct body *body, struct window *w, struct item *item)
{
    uint64_t at = window_offset(w);
    enum progress got = take_any_string(body, w, item, w->bytes.pos);
    if (got)
        return got;
    if (item->form != ITEM_BYTES || item->len == 0 || item->len > body->kept)
        return window_fail(w, RDBLENS_ERR_CORRUPT, at, "a chunk does not fit its filter");
    body->kept -= item->len;
    return TOOK;
}

static bool opens_loop(const struct step *step)
{
    return step->op == OP_REPEAT || step->op == OP_OPTIONAL || step->op == OP_REPEAT_KEPT;
}

/* The step after this one and, if it opens a loop, after that loop. */
static const struct step *step_over(const struct step *step)
{
    int depth = 0;
    do {
        depth += opens_loop(step) - (step->op == OP_AGAIN);
        step++;
    } while (depth > 0);
    return step;
}

static enum progress open_loop(struct body *body, struct window *w, struct item *item,
                               const struct step **next)
{
    const struct step *step = body->step;
    uint64_t at = window_offset(w);
    item->number = body->kept;
    enum progress got = step->op == OP_REPEAT_KEPT ? TOOK : take_length(w, &item->number);
    if (got)
        return got;
    if (step->op == OP_OPTIONAL && item->number > 1)
        return window_fail(w, RDBLENS_ERR_CORRUPT, at, "a flag is %" PRIu64 ", not 0 or 1",
                           item->number);
    if (item->number == 0) {
        *next = step_over(step);
    } else {
        body->loops[body->depth].first = step + 1;
        body->loops[body->depth++].left = item->number;
    }
    return TOOK;
}

/* Takes the bytes of body->step, and changes *next if that is not the step after it. The body
 * changes only if the outcome is TOOK. */
static enum progress take_step(struct body *body, struct window *w, struct item *item,
                               const struct step **next)
{
    enum progress got = TOOK;
    bool is_last = false;
    *item = (struct item){ .form = ITEM_NUMBER, .role = body->step->role };
    switch ((enum op)body->step->op) {
    case OP_STRING:
        return take_any_string(body, w, item, w->bytes.pos);
    case OP_BLOB:
        return take_string(w, item, HELD_BYTES_LIMIT);
    case OP_LENGTH:
        return take_length(w, &item->number);
    case OP_UINT32:
        return take_fixed(w, item, 4);
    case OP_TIME:
        return take_fixed(w, item, 8);
    case OP_STREAM_ID:
        item->form = ITEM_BYTES;
        item->len = STREAM_ID_BYTES;
        return take_bytes(w, STREAM_ID_BYTES, &item->data);
    case OP_DOUBLE:
        item->form = ITEM_REAL;
        return take_fixed(w, item, 8);
    case OP_TEXT_DOUBLE:
        item->form = ITEM_REAL;
        return take_text_double(w, &item->real);
    case OP_KEPT_LENGTH:
    case OP_KEPT_TIME:
        got =
            body->step->op == OP_KEPT_TIME ? take_fixed(w, item, 8) : take_length(w, &item->number);
        body->kept = item->number;
        return got;
    case OP_EXPIRY_DELTA:
        got = take_length(w, &item->number);
        item->number += item->number ? body->kept - 1 : 0;
        return got;
    case OP_EXPIRY_TIME:
        got = take_fixed(w, item, 8);
        item->integer = item->integer == -1 ? 0 : item->integer;
        return got;
    case OP_LIST_NODE:
        return take_list_node(body, w, item);
    case OP_ARRAY_VALUE:
        return take_array_value(body, w, item);
    case OP_MODULE_BODY:
        got = take_module_item(body, w, item, &is_last);
        *next = body->step + is_last;
        return got;
    case OP_KIND_MODULE:
        item->number = module_id_of(body->kind->module, body->kind->module_version);
        return TOOK;
    case OP_TEMPLATE_NAME:
        return take_string(w, item, TEMPLATE_BYTES_LIMIT);
    case OP_TEMPLATE_ID:
        return take_template_id(body, w, item);
    case OP_TEMPLATE_FIELD:
        return give_template_field(body, item);
    case OP_DRAGONFLY_EXPIRY:
        return take_dragonfly_expiry(w, item);
    case OP_KEPT_FACTOR:
        return take_factor(body, w);
    case OP_KEPT_CHUNKS:
        got = body->kept ? take_chunk(body, w, item) : TOOK;
        *next = body->step + (body->kept == 0);
        return got;
    default:
        return open_loop(body, w, item, next);
    }
}

static ALWAYS_INLINE bool take_double(struct cursor *c, struct item *item)
{
    const uint8_t *p = cursor_take(c, 8);
    if (!p)
        return false;
    item->number = load_le64(p);
    item->len = 0;
    item->form = ITEM_REAL;
    return true;
}

/* Takes whole turns of a loop of a string and then `second`, which is OP_AGAIN if there is no other
 * step. Stops before a turn that the window cuts. Returns the number of turns left. */
static ALWAYS_INLINE uint64_t take_turns(const struct step *step, enum op second, uint64_t left,
                                         struct cursor *window, struct item **items)
{
    const uint8_t roles[] = { step[0].role, step[1].role };
    struct cursor c = *window;
    struct item *item = *items;
    size_t taken = c.pos;
    for (; left > 0; left--, taken = c.pos) {
        if (!take_held_string(&c, item) ||
            (second == OP_STRING && !take_held_string(&c, item + 1)) ||
            (second == OP_DOUBLE && !take_double(&c, item + 1)))
            break;
        item++->role = roles[0];
        if (second != OP_AGAIN)
            item++->role = roles[1];
    }
    window->pos = taken;
    *items = item;
    return left;
}

/* A short cut for the loops of plain lists, sets, hashes and sorted sets, from the start of a turn.
 * Leaves the body at the start of another, or after the loop. */
static void take_common_loop(struct body *body, struct cursor *window, struct item **items)
{
    const struct step *step = body->step;
    uint64_t *left = &body->loops[body->depth - 1].left;
    if (step[0].op != OP_STRING || step[0].role != ROLE_ELEMENT)
        return;
    size_t steps = step[1].op == OP_AGAIN ? 1 : 2;
    if (steps == 1)
        *left = take_turns(step, OP_AGAIN, *left, window, items);
    else if (step[2].op == OP_AGAIN && step[1].op == OP_STRING)
        *left = take_turns(step, OP_STRING, *left, window, items);
    else if (step[2].op == OP_AGAIN && step[1].op == OP_DOUBLE)
        *left = take_turns(step, OP_DOUBLE, *left, window, items);
    if (*left == 0) {
        body->step += steps + 1;
        body->depth--;
    }
}

enum progress body_read(struct body *body, struct window *w, struct item **items)
{
    for (;;) {
        if (UNLIKELY(body->passing)) {
            enum progress got = pass_string(body, w, items);
            if (got)
                return got;
            *items += (*items)->role != ROLE_NONE;
        }
        const struct step *step = body->step;
        if (step->op == OP_END)
            return TOOK;
        if (step->op == OP_AGAIN) {
            bool goes_round = --body->loops[body->depth - 1].left > 0;
            body->step = goes_round ? body->loops[body->depth - 1].first : step + 1;
            if (goes_round)
                take_common_loop(body, &w->bytes, items);
            else
                body->depth--;
            continue;
        }
        if (step->since && step->since > body->kind->revision) {
            body->step = step_over(step);
            continue;
        }
        size_t start = w->bytes.pos;
        const struct step *next = step + 1;
        enum progress got = take_step(body, w, *items, &next);
        if (got) {
            w->bytes.pos = start;
            return got;
        }
        *items += (*items)->role != ROLE_NONE;
        body->step = next;
    }
}
