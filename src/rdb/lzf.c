/* Literals and references alternate in no pattern that a processor can learn, so tokens are decoded
 * from a table, without branches. What then limits the speed is that each token's position depends
 * on the one before; working on several strings in turn hides that wait. */
#include "rdb/lzf.h"

#if DECODE_WITH_LIBLZF
#include <lzf.h>
#endif

enum { LITERAL_LIMIT = 32, LONG_REFERENCE = 7 << 5, WIDE = 16, INFLATE_LANES = 2, CHECK_LANES = 3 };

/* By control byte. A token's last byte adds to its distance. */
static const struct token_form {
    uint8_t size, count;
    uint8_t count_mask;              /* for the second byte, which adds to the count */
    uint8_t literals, literals_size; /* count and size again, but 0 for a reference */
    int8_t if_reference;             /* all bits or none */
    uint16_t distance;
} forms[256] = {
/* clang-format off */
#define LITERALS(c) { (c) + 2, (c) + 1, 0, (c) + 1, (c) + 2, 0, 0 }
#define SHORT(c) { 2, ((c) >> 5) + 2, 0, 0, 0, -1, ((c) & 31) * 256 + 1 }
#define LONG(c) { 3, 9, UINT8_MAX, 0, 0, -1, ((c) & 31) * 256 + 1 }
    TIMES_32(LITERALS, 0),
    TIMES_32(SHORT, 32), TIMES_32(SHORT, 64), TIMES_32(SHORT, 96),
    TIMES_32(SHORT, 128), TIMES_32(SHORT, 160), TIMES_32(SHORT, 192),
    TIMES_32(LONG, LONG_REFERENCE),
    /* clang-format on */
};

struct token {
    size_t size, count;
    size_t distance; /* 0 for literals */
};

/* Reads up to the token's last byte, and at least two. */
static ALWAYS_INLINE struct token read_token(const uint8_t *p)
{
    const struct token_form *form = &forms[*p];
    size_t distance = form->distance + (size_t)p[form->size - 1];
    size_t mask = (size_t)(ptrdiff_t)form->if_reference;
    return (struct token){ form->size, (size_t)form->count + ((size_t)p[1] & form->count_mask),
                           distance & mask };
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

/* A string being inflated. */
struct lane {
    const uint8_t *at, *end;
    uint8_t *to, *start, *limit;
    struct lzf_job *job;
};

static ALWAYS_INLINE struct lane lane_for(struct lzf_job *job)
{
    return (struct lane){ job->in.data, job->in.data + job->in.len, job->out,
                          job->out,     job->out + job->len,        job };
}

/* Takes a run of literals, which may be absent, and the reference after it. False at the end of
 * the string, or at damage. */
static ALWAYS_INLINE bool inflate_step(struct lane *lane)
{
    if (UNLIKELY(lane->at >= lane->end))
        return false;
    size_t literals = forms[*lane->at].literals;
    copy_wide(lane->to, lane->at + 1);
    copy_wide(lane->to + WIDE, lane->at + 1 + WIDE);
    lane->at += forms[*lane->at].literals_size;
    lane->to += literals;
    if (UNLIKELY(lane->at >= lane->end || *lane->at < LITERAL_LIMIT))
        return lane->to <= lane->limit;

    const struct token_form *form = &forms[*lane->at];
    size_t count = form->count + (size_t)(lane->at[1] & form->count_mask);
    size_t distance = form->distance + (size_t)lane->at[form->size - 1];
    if (UNLIKELY(distance > (size_t)(lane->to - lane->start) ||
                 (ptrdiff_t)count > lane->limit - lane->to))
        return false;
    if (LIKELY(count <= WIDE && count <= distance))
        copy_wide(lane->to, lane->to - distance);
    else
        copy_back(lane->to, distance, count);
    lane->at += form->size;
    lane->to += count;
    return true;
}

static ALWAYS_INLINE void judge(const struct lane *lane)
{
    lane->job->is_good = lane->at == lane->end && lane->to == lane->limit;
}

static void inflate_rest(struct lane lane)
{
    while (inflate_step(&lane))
        ;
    judge(&lane);
}

/* Steps a lane, and gives it the next job when it is done. False if there is none. */
static ALWAYS_INLINE bool inflate_on(struct lane *lane, struct lzf_job **next,
                                     const struct lzf_job *end)
{
    if (LIKELY(inflate_step(lane)))
        return true;
    judge(lane);
    if (*next == end)
        return false;
    *lane = lane_for((*next)++);
    return true;
}

void lzf_inflate_builtin(struct lzf_job *jobs, size_t count)
{
    if (count < INFLATE_LANES) {
        if (count > 0)
            inflate_rest(lane_for(jobs));
        return;
    }
    struct lane a = lane_for(jobs);
    struct lane b = lane_for(jobs + 1);
    struct lzf_job *next = jobs + INFLATE_LANES;
    bool a_goes_on = true;
    while ((a_goes_on = inflate_on(&a, &next, jobs + count)) && inflate_on(&b, &next, jobs + count))
        ;
    inflate_rest(a_goes_on ? a : b);
}

/* A string being checked. */
struct trail {
    const uint8_t *at, *end;
    size_t produced;
    struct lzf_job *job;
};

static ALWAYS_INLINE struct trail trail_for(struct lzf_job *job)
{
    return (struct trail){ job->in.data, job->in.data + job->in.len, 0, job };
}

/* Takes one token. At the end of the string, or at damage, says which and is false. */
static ALWAYS_INLINE bool check_step(struct trail *trail)
{
    if (LIKELY(trail->at < trail->end)) {
        struct token t = read_token(trail->at);
        if (LIKELY(t.distance <= trail->produced)) {
            trail->at += t.size;
            trail->produced += t.count;
            return true;
        }
    }
    trail->job->is_good = trail->at == trail->end && trail->produced == trail->job->len;
    return false;
}

static void check_rest(struct trail trail)
{
    while (check_step(&trail))
        ;
}

/* As inflate_on. */
static ALWAYS_INLINE bool check_on(struct trail *trail, struct lzf_job **next,
                                   const struct lzf_job *end)
{
    if (LIKELY(check_step(trail)))
        return true;
    if (*next == end)
        return false;
    *trail = trail_for((*next)++);
    return true;
}

void lzf_check_all(struct lzf_job *jobs, size_t count)
{
    if (count < CHECK_LANES) {
        for (size_t i = 0; i < count; i++)
            check_rest(trail_for(jobs + i));
        return;
    }
    struct trail a = trail_for(jobs);
    struct trail b = trail_for(jobs + 1);
    struct trail c = trail_for(jobs + 2);
    struct lzf_job *next = jobs + CHECK_LANES;
    while (check_on(&a, &next, jobs + count) && check_on(&b, &next, jobs + count) &&
           check_on(&c, &next, jobs + count))
        ;
    check_rest(a);
    check_rest(b);
    check_rest(c);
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
    size_t used = (size_t)min_u64(read, piece.len);
    *gauge = (struct lzf_gauge){ produced, read - used, broken };
    return used;
}
