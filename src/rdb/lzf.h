/* LZF, as the servers write it. A token is a control byte c and what follows it:
 *
 *   000nnnnn  data...              n + 1 literal bytes
 *   nnnddddd  dddddddd             n + 2 bytes from d + 1 back, for n from 1 to 6
 *   111ddddd  nnnnnnnn  dddddddd   n + 9 bytes from d + 1 back
 */
#ifndef RDB_LZF_H
#define RDB_LZF_H

#include "base/bytes.h"

enum {
    LZF_MAX_RATIO = 88, /* three bytes stand for 264 at most */
    LZF_SLACK = 64,
};

/* Reads and copies are wide and overshoot, so LZF_SLACK bytes after any input here must be
 * readable, and as many after out + len writable. */
struct lzf_job {
    struct slice in;
    uint8_t *out;
    size_t len;
    bool is_good; /* the result: `in` inflates to exactly `len` bytes */
};

void lzf_inflate_all(struct lzf_job *jobs, size_t count);

/* The built-in decoder, which lzf_inflate_all is unless the build chose liblzf's. */
void lzf_inflate_builtin(struct lzf_job *jobs, size_t count);

/* Finds the same results without producing the bytes. */
void lzf_check_all(struct lzf_job *jobs, size_t count);

/* Follows the tokens of a string of any size, given in pieces, without producing its bytes. */
struct lzf_gauge {
    uint64_t produced;
    size_t literals_left;
    bool broken; /* a reference points before the start */
};

/* Returns the bytes used: all but a reference cut short, which the next piece must start with. */
size_t lzf_gauge_feed(struct lzf_gauge *gauge, struct slice piece);

static inline bool lzf_gauge_gave(const struct lzf_gauge *gauge, uint64_t len)
{
    return !gauge->broken && gauge->literals_left == 0 && gauge->produced == len;
}

#endif
