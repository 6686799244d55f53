#include "packed/cascade.h"

void rdblens_runs_start(rdblens_run_finder *finder, const void *ziplist, size_t len, bool pairs)
{
    *finder = (rdblens_run_finder){
        .data = ziplist,
        .len = len,
        .offset = ZIPLIST_HEADER_BYTES,
        .stride = pairs ? 2 : 1,
    };
}

static bool peek(const rdblens_run_finder *f, rdblens_entry *e)
{
    return ziplist_decode((struct slice){ f->data, f->len }, f->offset, e) == NULL;
}

static void pass(rdblens_run_finder *f, const rdblens_entry *e)
{
    f->recent_sizes[2] = f->recent_sizes[1];
    f->recent_sizes[1] = f->recent_sizes[0];
    f->recent_sizes[0] = e->size;
    f->offset += e->size;
    f->index++;
}

static void count_rewrite(const rdblens_run_finder *f, rdblens_run *run)
{
    run->rewritten++;
    run->growth_bytes += CASCADE_GROWTH_BYTES;
    run->moved_each_bytes += f->len - f->offset;
}

bool rdblens_runs_next(rdblens_run_finder *finder, rdblens_run *run)
{
    rdblens_entry e;
    for (;; pass(finder, &e)) {
        if (!peek(finder, &e))
            return false;
        if (cascade_is_link(&e))
            break;
    }
    *run = (rdblens_run){
        .first_index = finder->index,
        .offset = finder->offset,
        .delete_trigger = finder->index % finder->stride == 0 &&
                          finder->recent_sizes[finder->stride] >= ZIPLIST_WIDE_PREVLEN,
        .moved_once_bytes = finder->len - finder->offset,
    };
    while (peek(finder, &e) && e.link_bytes == 1) {
        count_rewrite(finder, run);
        if (!cascade_is_link(&e))
            break;
        run->entries++;
        pass(finder, &e);
    }
    return true;
}
