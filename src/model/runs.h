/* Finds the cascade runs of a value as the modelled server holds it. See docs/ziplist.md.
 *
 * A ziplist that a load keeps is searched as it is. One that a load builds never exists here, but
 * its runs follow from the sizes of its entries, which are known as the elements pass:
 *
 *   sizes   20  253  253  253  20      one run, of 3 entries; 4 prevlens would grow
 *   offsets 10  30   283  536  789     the ziplist then turns out to take 810 bytes
 *
 * What a run would move depends on that last figure. So it first holds the sum of its offsets,
 * 1,638, and is settled when the ziplist ends: 4 x 810 - 1,638 = 1,602 bytes. */
#ifndef MODEL_RUNS_H
#define MODEL_RUNS_H

#include "base/buffer.h"
#include "base/spool.h"
#include "model/model.h"
#include "packed/cascade.h"

enum { SHORTEST_REPORTED_RUN = 2 };

struct key_run {
    rdblens_run run;
    uint64_t node;
    uint64_t moved_bytes; /* by the modelled server */
};

/* "none", "low", "medium" or "high". */
const char *run_severity(uint64_t moved_bytes);

/* Start it zeroed, with the first three fields set. It keeps its buffer from one value to the next.
 */
struct runs {
    const struct model *model;
    size_t kept;         /* how many of the worst runs are wanted */
    uint64_t lists_from; /* unless 0, every run of this many entries or more is wanted instead */

    uint64_t count, longest; /* of the runs of SHORTEST_REPORTED_RUN entries or more */
    struct buffer found;     /* struct key_run: at least those that are wanted */
    struct spool earlier;    /* in a list of every run, those that no longer fit `found` */
    rdblens_error error;

    struct built_ziplist {
        unsigned stride;
        bool is_whole_value;
        size_t first_found;     /* the index in `found` of its first run */
        rdblens_run open;       /* if `entries` is not 0 */
        uint64_t after_wide[2]; /* 1 more than the index of each of its last two wide entries */
        uint64_t beaten_length, batch_shortest, batch_count;
    } built;
    uint64_t last_ziplist_bytes;
};

/* Starts a value. `stride` is the entries of one element. */
void runs_start(struct runs *r, unsigned stride, bool has_nodes);

static inline uint64_t runs_shortest_wanted(const struct runs *r)
{
    return r->lists_from == 1 ? 1 : SHORTEST_REPORTED_RUN;
}

/* Takes a valid ziplist that the server keeps as it is. */
void runs_add_ziplist(struct runs *r, struct slice ziplist, uint64_t node);

/* An entry that the server appends to a ziplist. */
struct built_entry {
    uint64_t index, offset, size, previous_size;
};

void runs_examine_entry(struct runs *r, struct built_entry e);

static inline void runs_add_entry(struct runs *r, struct built_entry e)
{
    if (UNLIKELY(e.size + CASCADE_GROWTH_BYTES >= ZIPLIST_WIDE_PREVLEN || r->built.open.entries))
        runs_examine_entry(r, e);
}

/* Ends the ziplist that those entries went into. */
void runs_end_ziplist(struct runs *r, uint64_t node, uint64_t ziplist_bytes);

/* False if memory ran out, or a temporary file failed. */
bool runs_finish(struct runs *r, rdblens_error *error);

typedef bool run_fn(void *context, const struct key_run *run);

/* Gives each run that `lists_from` asked for, in order. Call it once for a value. */
bool runs_replay(struct runs *r, run_fn *take, void *context, rdblens_error *error);

void runs_free(struct runs *r);

#endif
