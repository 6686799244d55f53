#include <criterion/criterion.h>
#include <stdlib.h>

#include "rdb/lzf.h"
#include "support/dump.h"
#include "support/random.h"

#if HAVE_LZF
#include <lzf.h>
#endif

/* With exactly the slack that is promised, so that ASan sees any more being used. */
static struct lzf_job job_for(struct slice packed, size_t len)
{
    uint8_t *in = calloc(1, packed.len + LZF_SLACK);
    cr_assert_not_null(in);
    memcpy(in, packed.data, packed.len);
    return (struct lzf_job){ .in = { in, packed.len }, .out = malloc(len + LZF_SLACK), .len = len };
}

static void job_free(const struct lzf_job *job)
{
    free((void *)job->in.data);
    free(job->out);
}

/* Feeds the gauge `step` new bytes at a time, as the framer does with a string that passes. */
static bool gauge_accepts(const struct lzf_job *job, size_t step)
{
    struct lzf_gauge gauge = { 0 };
    size_t used = 0;
    for (size_t given = 0; given < job->in.len;) {
        given = min_u64(given + step, job->in.len);
        used += lzf_gauge_feed(&gauge, (struct slice){ job->in.data + used, given - used });
    }
    return used == job->in.len && lzf_gauge_gave(&gauge, job->len);
}

Test(lzf, follows_the_format)
{
    static const struct {
        const char *packed, *want;
        bool is_good;
    } cases[] = {
        { "", "", true },
        { "02 'abc'", "abc", true },
        { "02 'abc' 20 02", "abcabc", true },
        { "00 'a' c0 00", "aaaaaaaaa", true },
        { "01 'ab' e0 0b 01", "ababababababababababab", true },
        { "02 'abc'", "ab", false },
        { "02 'abc'", "abcd", false },
        { "02 'ab'", "abc", false },
        { "02 'abc' 20 03", "abcabc", false },
        { "02 'abc' 20", "abcccc", false },
        { "00 'a' e0 00", "aaaaaaaaaa", false },
        { "20 00", "aaa", false },
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer packed = { 0 };
        dump_hex(&packed, cases[i].packed);
        struct lzf_job job = job_for(buffer_slice(&packed), strlen(cases[i].want));
        lzf_inflate_all(&job, 1);
        cr_assert_eq(job.is_good, cases[i].is_good, "inflating case %zu", i);
        cr_assert(!job.is_good || memcmp(job.out, cases[i].want, job.len) == 0, "case %zu", i);
        lzf_check_all(&job, 1);
        cr_assert_eq(job.is_good, cases[i].is_good, "checking case %zu", i);
        cr_assert_eq(gauge_accepts(&job, 1), cases[i].is_good, "gauging case %zu", i);
        job_free(&job);
        buffer_free(&packed);
    }
}

#if HAVE_LZF
enum { LONGEST = 3000, MOST_JOBS = 7 };

/* Text with repeats of every distance and length, compressed by liblzf, and sometimes damaged. */
static struct lzf_job random_job(uint64_t *seed)
{
    uint8_t text[LONGEST];
    uint8_t packed[2 * LONGEST];
    size_t len = 1 + random_below(seed, LONGEST);
    for (size_t at = 0; at < len;) {
        size_t back = at && random_below(seed, 2)
                          ? 1 + random_below(seed, min_u64(at, 1U << random_below(seed, 12)))
                          : 0;
        for (size_t n = 1 + random_below(seed, 1U << random_below(seed, 9)); n > 0 && at < len;
             n--, at++)
            text[at] = back ? text[at - back] : (uint8_t)random_next(seed);
    }
    size_t packed_len = lzf_compress(text, (unsigned)len, packed, sizeof packed);
    if (random_below(seed, 3) == 0)
        packed[random_below(seed, packed_len)] = (uint8_t)random_next(seed);
    return job_for((struct slice){ packed, packed_len }, len);
}

Test(lzf, agrees_with_liblzf)
{
    uint64_t seed = 1;
    size_t good = 0;
    size_t bad = 0;
    for (int round = 0; round < 600; round++) {
        struct lzf_job jobs[MOST_JOBS];
        struct lzf_job checked[MOST_JOBS];
        size_t count = random_below(&seed, MOST_JOBS + 1);
        for (size_t i = 0; i < count; i++)
            jobs[i] = checked[i] = random_job(&seed);
        lzf_inflate_builtin(jobs, count);
        lzf_check_all(checked, count);
        for (size_t i = 0; i < count; i++) {
            uint8_t want[LONGEST];
            bool is_good = lzf_decompress(jobs[i].in.data, (unsigned)jobs[i].in.len, want,
                                          (unsigned)jobs[i].len) == jobs[i].len;
            cr_assert_eq(jobs[i].is_good, is_good);
            cr_assert_eq(checked[i].is_good, is_good);
            cr_assert_eq(gauge_accepts(&jobs[i], 1 + random_below(&seed, 50)), is_good);
            cr_assert(!is_good || memcmp(jobs[i].out, want, jobs[i].len) == 0);
            ++*(is_good ? &good : &bad);
            job_free(&jobs[i]);
        }
    }
    cr_assert(good > 1000 && bad > 20, "%zu good, %zu bad", good, bad);
}
#endif
