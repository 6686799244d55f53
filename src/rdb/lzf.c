/* Literals and references alternate in no pattern that a processor can learn, so tokens are decoded
 * from a table, without branches. What then limits the speed is that each token's place depends on
 * the one before; working on several strings in turn hides that wait. */
#include "rdb/lzf.h"

#if DECODE_WITH_LIBLZF
#include <lzf.h>
#endif

enum { LITERAL_LIMIT = 32, LONG_REFERENCE = 7 << 5, WIDE = 16, INFLATE_LANES = 2, CHECK_LANES = 3 };

/* By control byte. */
static const struct token_form {
    uint8_t size, count;
    uint8_t count_mask;  /* for the second byte, which adds to the count */
    uint8_t distance_at; /* the byte that adds to the distance */
    uint16_t distance, if_reference;
} forms[256] = {
/* clang-format off */
#define LITERALS(c) { (c) + 2, (c) + 1, 0, 1, 0, 0 }
#define SHORT(c) { 2, ((c) >> 5) + 2, 0, 1, ((c) & 31) * 256 + 1, UINT16_MAX }
#define LONG(c) { 3, 9, UINT8_MAX, 2, ((c) & 31) * 256 + 1, UINT16_MAX }
    TIMES_32(LITERALS, 0),
    TIMES_32(SHORT, 32), TIMES_32(SHORT, 64), TIMES_32(SHORT, 96),
    TIMES_32(SHORT, 128), TIMES_32(SHORT, 160), TIMES_32(SHORT, 192),
    TIMES_32(LONG, LONG_REFERENCE),
    /* clang-format on */
};

struct token {
    size_t size, count;
    size_t distance, copied_back; /* 0 for literals */
};

/* Reads three bytes, whatever the token's size. */
static ALWAYS_INLINE struct token read_token(const uint8_t *p)
{
    const struct token_form *form = &forms[*p];
    size_t count = form->count + (size_t)(p[1] & form->count_mask);
    size_t distance = form->distance + (size_t)p[form->distance_at];
    return (struct token){ form->size, count, distance & form->if_reference,
                           count & form->if_reference };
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

/* A string under way. */
struct lane {
    const uint8_t *at, *end;
    size_t produced;
    struct lzf_job *job;
};

static ALWAYS_INLINE struct lane lane_for(struct lzf_job *job)
{
    return (struct lane){ job->in.data, job->in.data + job->in.len, 0, job };
}

/* Takes one token. False at the end of the string, or at damage. */
static ALWAYS_INLINE bool step(struct lane *lane, bool inflates)
{
    struct token t = read_token(lane->at);
    if (UNLIKELY(lane->at >= lane->end))
        return false;
    if (UNLIKELY(t.distance > lane->produced))
        return false;
    if (inflates) {
        if (UNLIKELY(lane->produced + t.count > lane->job->len))
            return false;
        uint8_t *to = lane->job->out + lane->produced;
        const uint8_t *sources[] = { to - t.distance, lane->at + 1 };
        /* Literals, or a short reference that does not overlap what it writes. */
        if (LIKELY(t.copied_back <= min_u64(t.distance, WIDE))) {
            copy_wide(to, sources[t.distance == 0]);
            copy_wide(to + WIDE, lane->at + 1 + WIDE);
        } else {
            copy_back(to, t.distance, t.count);
        }
    }
    lane->at += t.size;
    lane->produced += t.count;
    return true;
}

static ALWAYS_INLINE void finish(struct lane lane, bool inflates)
{
    while (step(&lane, inflates))
        ;
    lane.job->is_good = lane.at == lane.end && lane.produced == lane.job->len;
}

/* Steps a lane, and gives it the next job when it is done. False if there is none. */
static ALWAYS_INLINE bool advance(struct lane *lane, struct lzf_job **next,
                                  const struct lzf_job *end, bool inflates)
{
    if (LIKELY(step(lane, inflates)))
        return true;
    if (*next == end)
        return false;
    lane->job->is_good = lane->at == lane->end && lane->produced == lane->job->len;
    *lane = lane_for((*next)++);
    return true;
}

void lzf_inflate_builtin(struct lzf_job *jobs, size_t count)
{
    if (count < INFLATE_LANES) {
        if (count > 0)
            finish(lane_for(jobs), true);
        return;
    }
    struct lane a = lane_for(jobs);
    struct lane b = lane_for(jobs + 1);
    struct lzf_job *next = jobs + INFLATE_LANES;
    while (advance(&a, &next, jobs + count, true) && advance(&b, &next, jobs + count, true))
        ;
    finish(a, true);
    finish(b, true);
}

void lzf_check_all(struct lzf_job *jobs, size_t count)
{
    if (count < CHECK_LANES) {
        for (size_t i = 0; i < count; i++)
            finish(lane_for(jobs + i), false);
        return;
    }
    struct lane a = lane_for(jobs);
    struct lane b = lane_for(jobs + 1);
    struct lane c = lane_for(jobs + 2);
    struct lzf_job *next = jobs + CHECK_LANES;
    while (advance(&a, &next, jobs + count, false) && advance(&b, &next, jobs + count, false) &&
           advance(&c, &next, jobs + count, false))
        ;
    finish(a, false);
    finish(b, false);
    finish(c, false);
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
        struct token t = read_token(piece.data + read);
        if (UNLIKELY(t.size > piece.len - read) && t.distance > 0)
            break;
        broken |= t.distance > produced;
        produced += t.count;
        read += t.size;
    }
    size_t used = min_u64(read, piece.len);
    *gauge = (struct lzf_gauge){ produced, read - used, broken };
    return used;
}
