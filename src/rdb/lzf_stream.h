/* Inflates an LZF string of any size in fixed memory. rdb/lzf.h gives the format. */
#ifndef RDB_LZF_STREAM_H
#define RDB_LZF_STREAM_H

#include "base/buffer.h"

/* Start it zeroed. */
struct lzf_stream {
    struct buffer window; /* what was produced last */
    size_t literals_left;
    bool is_broken;
};

static inline void lzf_stream_start(struct lzf_stream *s)
{
    s->window.len = s->literals_left = 0;
    s->is_broken = false;
}

/* Gives all that `piece` inflates to to `take`, in any number of calls. Only a run of literals may
 * go on in the next piece. Damage ends the output, and is for the caller to find. LZF_SLACK bytes
 * after the piece must be readable. False if memory runs out. */
bool lzf_stream_feed(struct lzf_stream *s, struct slice piece,
                     void (*take)(void *context, struct slice bytes), void *context);

static inline void lzf_stream_free(struct lzf_stream *s)
{
    buffer_free(&s->window);
}

#endif
