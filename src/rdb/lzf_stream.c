/* A reference reaches back 8 KiB at most. So the window is filled, handed on, and all but its last
 * 8 KiB dropped. liblzf can only inflate a string whole. */
#include "rdb/lzf_stream.h"

enum { REACH = 8192, FULL = 64 * 1024, LONGEST_TOKEN = 264, LITERAL_LIMIT = 32, LONG_COUNT = 7 };

/* `control` has been taken from `in`. */
static void copy_reference(struct lzf_stream *s, struct cursor *in, unsigned control)
{
    size_t count = control >> 5;
    size_t size = count == LONG_COUNT ? 2 : 1;
    const uint8_t *rest = cursor_take(in, size);
    size_t distance = rest ? ((control & 31) << 8 | rest[size - 1]) + 1 : SIZE_MAX;
    if (!rest || distance > s->window.len) {
        s->is_broken = true;
        return;
    }
    count += 2 + (count == LONG_COUNT ? (size_t)rest[0] : 0);
    uint8_t *to = s->window.data + s->window.len;
    const uint8_t *from = to - distance;
    s->window.len += count;
    /* Where it overlaps what it writes, each copy doubles the pattern. */
    while (count > 0) {
        size_t step = (size_t)min_u64(count, (size_t)(to - from));
        memcpy(to, from, step);
        to += step;
        count -= step;
    }
}

static void fill_window(struct lzf_stream *s, struct cursor *in)
{
    while (in->pos < in->len && s->window.len < FULL && !s->is_broken) {
        if (s->literals_left == 0) {
            unsigned control = in->data[in->pos++];
            if (control >= LITERAL_LIMIT) {
                copy_reference(s, in, control);
                continue;
            }
            s->literals_left = control + 1;
        }
        size_t count = (size_t)min_u64(s->literals_left, in->len - in->pos);
        memcpy(s->window.data + s->window.len, in->data + in->pos, count);
        s->window.len += count;
        in->pos += count;
        s->literals_left -= count;
    }
}

bool lzf_stream_feed(struct lzf_stream *s, struct slice piece,
                     void (*take)(void *context, struct slice bytes), void *context)
{
    if (!buffer_room(&s->window, FULL + LONGEST_TOKEN - s->window.len))
        return false;
    struct cursor in = { piece.data, piece.len, 0 };
    while (in.pos < in.len && !s->is_broken) {
        size_t start = s->window.len;
        fill_window(s, &in);
        take(context, (struct slice){ s->window.data + start, s->window.len - start });
        if (s->window.len >= FULL) {
            memmove(s->window.data, s->window.data + s->window.len - REACH, REACH);
            s->window.len = REACH;
        }
    }
    return true;
}
