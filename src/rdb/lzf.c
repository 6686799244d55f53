/* Literals and references alternate in no pattern that a processor can learn, so tokens are decoded
 * from tables, without branches. What then limits the speed is that each token's position depends
 * on the one before; working on several strings in turn hides that wait. */
#include "rdb/lzf.h"

#include "rdb/lzf_stream.h"

#if DECODE_WITH_LIBLZF
#include <lzf.h>
#endif

enum { LITERAL_LIMIT = 32, LONG_REFERENCE = 7 << 5, WIDE = 16, LANES = 3 };

/* By control byte. Each field is a table of whole words, so one instruction loads and adds it. */
static const struct {
    size_t size[256];
    size_t literals[256]; /* their count, or 0 for a reference */
    size_t count[256];
    size_t count_mask[256];  /* for the second byte, which adds to the count */
    ptrdiff_t distance[256]; /* the last byte adds to it; for literals, the sum is below 0 */
} forms = {
/* clang-format off */
#define EACH(field) { TIMES_32(field, 0), TIMES_32(field, 32), TIMES_32(field, 64), \
    TIMES_32(field, 96), TIMES_32(field, 128), TIMES_32(field, 160), TIMES_32(field, 192), \
    TIMES_32(field, 224) }
#define SIZE(c) ((c) < LITERAL_LIMIT ? (c) + 2 : (c) < LONG_REFERENCE ? 2 : 3)
#define LITERALS(c) ((c) < LITERAL_LIMIT ? (c) + 1 : 0)
#define COUNT(c) ((c) < LITERAL_LIMIT ? (c) + 1 : ((c) >> 5) + 2)
#define COUNT_MASK(c) ((c) < LONG_REFERENCE ? 0 : UINT8_MAX)
#define DISTANCE(c) ((c) < LITERAL_LIMIT ? -256 : ((c) & 31) * 256 + 1)
    EACH(SIZE), EACH(LITERALS), EACH(COUNT), EACH(COUNT_MASK), EACH(DISTANCE)
    /* clang-format on */
};

struct lzf_token {
    size_t size, count;
    ptrdiff_t distance;
};

/* Reads up to the token's last byte, and at least two. */
static ALWAYS_INLINE struct lzf_token read_token_of_size(const uint8_t *p, size_t size)
{
    return (struct lzf_token){ size, forms.count[*p] + (p[1] & forms.count_mask[*p]),
                               forms.distance[*p] + p[size - 1] };
}

static ALWAYS_INLINE struct lzf_token read_token(const uint8_t *p)
{
    return read_token_of_size(p, forms.size[*p]);
}

static inline void copy_wide(uint8_t *to, const uint8_t *from)
{
    uint8_t held[WIDE];
    memcpy(held, from, WIDE);
    memcpy(to, held, WIDE);
}

/* Copies a reference that is long, or overlaps what it writes. */
static void copy_back(uint8_t *to, size_t distance, size_t count)
{
    const uint8_t *from = to - distance;
    const uint8_t *end = to + count;
    /* Each copy doubles the pattern, until it is as wide as a copy. */
    for (; to - from < WIDE && to < end; to += to - from)
        copy_wide(to, from);
    for (; to < end; to += WIDE, from += WIDE)
        copy_wide(to, from);
}

/* Where a string has got to. This stays in registers, and what it must not pass, in memory. */
struct lane {
    const uint8_t *at;
    size_t produced;
};

struct bounds {
    const uint8_t *end;
    uint8_t *out;
    size_t len;
    struct lzf_job *job;
};

static ALWAYS_INLINE struct lane lane_for(struct lzf_job *job, struct bounds *bounds)
{
    *bounds = (struct bounds){ job->in.data + job->in.len, job->out, job->len, job };
    return (struct lane){ job->in.data, 0 };
}

/* Takes a run of literals, which may be absent, and the reference after it. False at the end of
 * the string, or at damage. A step that starts at the end takes the slack for literals, and drops
 * them. Here alone a token's size is worked out and not looked up, since the next token waits for
 * it. On real dumps' strings that inflates 2 to 11% faster, but would check at half the speed. */
static ALWAYS_INLINE bool inflate_step(struct lane *lane, const struct bounds *bounds)
{
    size_t control = *lane->at;
    size_t size = (control + 2) & (0 - (size_t)(control < LITERAL_LIMIT));
    uint8_t *out = bounds->out;
    copy_wide(out + lane->produced, lane->at + 1);
    copy_wide(out + lane->produced + WIDE, lane->at + 1 + WIDE);
    struct lane next = { lane->at + size, lane->produced + forms.literals[control] };
    if (UNLIKELY(next.at >= bounds->end)) {
        if (next.at == bounds->end)
            *lane = next;
        return false;
    }
    *lane = next;

    struct lzf_token t = read_token_of_size(lane->at, 2 + (size_t)(*lane->at >= LONG_REFERENCE));
    size_t distance = (size_t)t.distance;
    /* More literals come out as too far back, and are left for the next step. */
    if (UNLIKELY(distance > lane->produced))
        return t.distance < 0 && lane->produced <= bounds->len;
    if (UNLIKELY(lane->produced + t.count > bounds->len))
        return false;
    if (LIKELY(t.count <= WIDE && t.count <= distance))
        copy_wide(out + lane->produced, out + lane->produced - distance);
    else
        copy_back(out + lane->produced, distance, t.count);
    lane->at += t.size;
    lane->produced += t.count;
    return true;
}

/* Takes one token. False as above. */
static ALWAYS_INLINE bool check_step(struct lane *lane, const struct bounds *bounds)
{
    if (UNLIKELY(lane->at >= bounds->end))
        return false;
    struct lzf_token t = read_token(lane->at);
    if (UNLIKELY(t.distance > (ptrdiff_t)lane->produced))
        return false;
    lane->at += t.size;
    lane->produced += t.count;
    return true;
}

static ALWAYS_INLINE bool step(struct lane *lane, const struct bounds *bounds, bool writes)
{
    return writes ? inflate_step(lane, bounds) : check_step(lane, bounds);
}

static ALWAYS_INLINE void judge(struct lane lane, const struct bounds *bounds)
{
    bounds->job->is_good = lane.at == bounds->end && lane.produced == bounds->len;
}

static ALWAYS_INLINE void finish(struct lane lane, const struct bounds *bounds, bool writes)
{
    while (step(&lane, bounds, writes))
        ;
    judge(lane, bounds);
}

struct queue {
    struct lzf_job *next, *end;
};

/* Steps a lane, and gives it the next job when it is done. False if there is none. */
static ALWAYS_INLINE bool go_on(struct lane *lane, struct bounds *bounds, struct queue *queue,
                                bool writes)
{
    if (LIKELY(step(lane, bounds, writes)))
        return true;
    if (queue->next == queue->end)
        return false;
    judge(*lane, bounds);
    *lane = lane_for(queue->next++, bounds);
    return true;
}

static ALWAYS_INLINE void run_jobs(struct lzf_job *jobs, size_t count, bool writes)
{
    struct bounds bounds[LANES];
    if (count < LANES) {
        for (size_t i = 0; i < count; i++)
            finish(lane_for(jobs + i, bounds), bounds, writes);
        return;
    }
    struct queue queue = { jobs + LANES, jobs + count };
    struct lane a = lane_for(jobs, bounds);
    struct lane b = lane_for(jobs + 1, bounds + 1);
    struct lane c = lane_for(jobs + 2, bounds + 2);
    while (go_on(&a, bounds, &queue, writes) && go_on(&b, bounds + 1, &queue, writes) &&
           go_on(&c, bounds + 2, &queue, writes))
        ;
    finish(a, bounds, writes);
    finish(b, bounds + 1, writes);
    finish(c, bounds + 2, writes);
}

void lzf_inflate_builtin(struct lzf_job *jobs, size_t count)
{
    run_jobs(jobs, count, true);
}

void lzf_check_all(struct lzf_job *jobs, size_t count)
{
    run_jobs(jobs, count, false);
}

void lzf_inflate_all(struct lzf_job *jobs, size_t count)
{
#if DECODE_WITH_LIBLZF
    for (struct lzf_job *job = jobs; job < jobs + count; job++)
        job->is_good = job->in.len == 0 || job->len == 0
                           ? job->in.len == job->len
                           : lzf_decompress(job->in.data, (unsigned)job->in.len, job->out,
                                            (unsigned)job->len) == job->len;
#else
    lzf_inflate_builtin(jobs, count);
#endif
}

size_t lzf_gauge_feed(struct lzf_gauge *gauge, struct slice piece)
{
    size_t read = gauge->literals_left;
    uint64_t produced = gauge->produced;
    bool broken = gauge->broken;
    while (read < piece.len) {
        struct lzf_token t = read_token(piece.data + read);
        if (UNLIKELY(t.size > piece.len - read) && t.distance > 0)
            break;
        broken |= t.distance > (int64_t)produced;
        produced += t.count;
        read += t.size;
    }
    size_t used = (size_t)min_u64(read, piece.len);
    *gauge = (struct lzf_gauge){ produced, read - used, broken };
    return used;
}

/* A reference reaches back 8 KiB at most. So a stream's window is filled, handed on, and all but
 * its last 8 KiB dropped. liblzf can only inflate a string whole. */
enum { REACH = 8192, FULL_WINDOW = 64 * 1024, LONGEST_TOKEN = 264 };

static void fill_window(struct lzf_stream *s, struct cursor *in)
{
    struct buffer *window = &s->window;
    while (in->pos < in->len && window->len < FULL_WINDOW && !s->is_broken) {
        struct lzf_token t =
            s->literals_left ? (struct lzf_token){ 0 } : read_token(in->data + in->pos);
        if (t.distance > 0) {
            s->is_broken = !cursor_take(in, t.size) || (size_t)t.distance > window->len;
            if (s->is_broken)
                return;
            copy_back(window->data + window->len, (size_t)t.distance, t.count);
            window->len += t.count;
            continue;
        }
        in->pos += t.count > 0;
        s->literals_left += t.count;
        size_t count = min_u64(s->literals_left, in->len - in->pos);
        memcpy(window->data + window->len, in->data + in->pos, count);
        window->len += count;
        in->pos += count;
        s->literals_left -= count;
    }
}

bool lzf_stream_feed(struct lzf_stream *s, struct slice piece,
                     void (*take)(void *context, struct slice bytes), void *context)
{
    if (!buffer_room(&s->window, FULL_WINDOW + LONGEST_TOKEN + LZF_SLACK - s->window.len))
        return false;
    struct cursor in = { piece.data, piece.len, 0 };
    while (in.pos < in.len && !s->is_broken) {
        size_t start = s->window.len;
        fill_window(s, &in);
        take(context, (struct slice){ s->window.data + start, s->window.len - start });
        if (s->window.len >= FULL_WINDOW) {
            memmove(s->window.data, s->window.data + s->window.len - REACH, REACH);
            s->window.len = REACH;
        }
    }
    return true;
}
