/* Finds the rows of ziplist entries that one edit can make grow in turn. See docs/ziplist.md. */
#ifndef RDBLENS_CASCADE_H
#define RDBLENS_CASCADE_H

#include <rdblens/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A maximal row of entries that each take 250 to 253 bytes and have a 1-byte prevlen. */
typedef struct {
    size_t first_index, offset, entries;
    size_t rewritten;          /* entries, and the one after them if its prevlen is 1 byte */
    size_t growth_bytes;       /* 4 for each one rewritten */
    bool delete_trigger;       /* removing the element before the run sets it off */
    uint64_t moved_once_bytes; /* shifted by one pass: Redis 6.2 */
    uint64_t moved_each_bytes; /* shifted by a pass for each entry: Redis 6.0 and older */
} rdblens_run;

/* The state of a search. Its fields are private. */
typedef struct {
    const uint8_t *data;
    size_t len, offset, index, stride;
    size_t recent_sizes[3];
} rdblens_run_finder;

/* Starts a search of a ziplist, which must outlive it. `pairs` says that an element is two
 * entries, as in a hash or a sorted set. The search stops at damage, and does not report it. */
RDBLENS_API void rdblens_runs_start(rdblens_run_finder *finder, const void *ziplist, size_t len,
                                    bool pairs);

/* Gives the next run, of any length, or returns false after the last. */
RDBLENS_API bool rdblens_runs_next(rdblens_run_finder *finder, rdblens_run *run);

#ifdef __cplusplus
}
#endif
#endif
