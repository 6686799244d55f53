/* LZF tokens, and then 8 bytes that choose how they are cut into strings and what sizes those
 * claim. Our decoder, checker and gauge must each agree with liblzf. */
#include "rdb/lzf.h"

#include <lzf.h>
#include <stdlib.h>

#include "fuzz.h"

enum { MOST_JOBS = 6 };

struct answer {
    uint8_t *in, *out;
    bool is_good;
};

static struct lzf_job prepare(struct slice in, uint64_t *dice, struct answer *want)
{
    want->in = fuzz_copy(in, LZF_SLACK);
    size_t room = in.len * LZF_MAX_RATIO + 1;
    want->out = malloc(room);
    REQUIRE(want->out);
    size_t len = in.len ? lzf_decompress(want->in, (unsigned)in.len, want->out, (unsigned)room) : 0;
    REQUIRE(len < room);
    const size_t claims[] = { len, len, len, len, len + 1, len - (len > 0), len / 2, 2 * in.len };
    size_t claim = claims[fuzz_roll(dice, COUNT_OF(claims))];
    want->is_good = claim == len && (len > 0 || in.len == 0);
    struct lzf_job job = { { want->in, in.len }, malloc(claim + LZF_SLACK), claim, !want->is_good };
    REQUIRE(job.out);
    return job;
}

static bool gauge_in_pieces(const struct lzf_job *job, size_t piece_len)
{
    struct lzf_gauge gauge = { 0 };
    size_t used = 0;
    for (size_t end = 0; end < job->in.len;) {
        end = min_u64(end + piece_len, job->in.len);
        used += lzf_gauge_feed(&gauge, (struct slice){ job->in.data + used, end - used });
        REQUIRE(used <= end && end - used < 3);
    }
    return used == job->in.len && lzf_gauge_gave(&gauge, job->len);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct slice all = { data, size };
    uint64_t dice = fuzz_take_dice(&all);
    size_t count = 1 + fuzz_roll(&dice, MOST_JOBS);
    size_t piece_len = 1 + fuzz_roll(&dice, 64);
    struct lzf_job jobs[MOST_JOBS];
    struct lzf_job checks[MOST_JOBS];
    struct answer wants[MOST_JOBS];
    /* Starts of one string are often valid, and end at different times. */
    for (size_t i = 0; i < count; i++) {
        size_t cut = i ? all.len * fuzz_roll(&dice, 32) / 31 : 0;
        jobs[i] = checks[i] = prepare((struct slice){ data, all.len - cut }, &dice, &wants[i]);
        checks[i].out = NULL;
    }
    lzf_inflate_builtin(jobs, count);
    lzf_check_all(checks, count);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(jobs[i].is_good == wants[i].is_good);
        REQUIRE(checks[i].is_good == wants[i].is_good);
        REQUIRE(gauge_in_pieces(&jobs[i], piece_len) == wants[i].is_good);
        REQUIRE(!wants[i].is_good || memcmp(jobs[i].out, wants[i].out, jobs[i].len) == 0);
        free(jobs[i].out);
        free(wants[i].in);
        free(wants[i].out);
    }
    return 0;
}
