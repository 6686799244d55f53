#include "model/runs.h"

#include <stdlib.h>

enum { HELD_RUNS_BYTES = 1 << 18 };

const char *run_severity(uint64_t moved_bytes)
{
    if (moved_bytes == 0)
        return "none";
    if (moved_bytes < 1U << 20)
        return "low";
    return moved_bytes < 100U << 20 ? "medium" : "high";
}

static size_t found_count(const struct runs *r)
{
    return r->found.len / sizeof(struct key_run);
}

static void start_ziplist(struct runs *r)
{
    r->built = (struct built_ziplist){ .stride = r->built.stride,
                                       .is_whole_value = r->built.is_whole_value,
                                       .first_found = found_count(r) };
}

void runs_start(struct runs *r, unsigned stride, bool has_nodes)
{
    r->count = r->longest = r->found.len = 0;
    if (UNLIKELY(r->earlier.file))
        spool_drop(&r->earlier);
    r->built = (struct built_ziplist){ .stride = stride, .is_whole_value = !has_nodes };
}

/* Counts a run, and says whether it is long enough to keep. */
static bool count_run(struct runs *r, const rdblens_run *run)
{
    if (run->entries >= SHORTEST_REPORTED_RUN) {
        r->count++;
        r->longest = max_u64(r->longest, run->entries);
    }
    return run->entries >= (r->lists_from ? r->lists_from : SHORTEST_REPORTED_RUN);
}

static int compare_worst_first(const void *a, const void *b)
{
    const struct key_run *left = a;
    const struct key_run *right = b;
    const uint64_t ranks[][2] = { { right->moved_bytes, left->moved_bytes },
                                  { right->run.entries, left->run.entries },
                                  { left->node, right->node },
                                  { left->run.offset, right->run.offset } };
    for (size_t i = 0; i < COUNT_OF(ranks); i++)
        if (ranks[i][0] != ranks[i][1])
            return ranks[i][0] < ranks[i][1] ? -1 : 1;
    return 0;
}

static void spill(struct runs *r)
{
    if (r->found.len < HELD_RUNS_BYTES)
        return;
    if (!r->error.code)
        spool_add(&r->earlier, buffer_slice(&r->found), &r->error);
    r->found.len = r->built.first_found = 0;
}

/* Keeps `found` small. Every run in it must be settled. */
static void make_room(struct runs *r)
{
    if (r->lists_from) {
        spill(r);
    } else if (found_count(r) > 2 * r->kept) {
        qsort(r->found.data, found_count(r), sizeof(struct key_run), compare_worst_first);
        r->found.len = r->kept * sizeof(struct key_run);
    }
}

static uint64_t moved_bytes(const struct model *m, const rdblens_run *run)
{
    return m->layout->cascade == CASCADE_MOVES_ONCE ? run->moved_once_bytes : run->moved_each_bytes;
}

void runs_add_ziplist(struct runs *r, struct slice ziplist, uint64_t node)
{
    struct key_run found = { .node = node };
    rdblens_run_finder finder;
    rdblens_runs_start(&finder, ziplist.data, ziplist.len, r->built.stride == 2);
    while (rdblens_runs_next(&finder, &found.run)) {
        if (!count_run(r, &found.run))
            continue;
        found.moved_bytes = moved_bytes(r->model, &found.run);
        buffer_add(&r->found, &found, sizeof found);
        make_room(r);
    }
    start_ziplist(r);
}

/* Runs cannot be ranked until their ziplist ends. But a run moves less than an earlier one that is
 * as long, so once `kept` runs of some length are held, only longer ones can matter. */
static bool may_be_among_worst(struct runs *r, uint64_t length)
{
    struct built_ziplist *z = &r->built;
    if (r->kept == 0 || length <= z->beaten_length)
        return false;
    z->batch_shortest = z->batch_count ? min_u64(z->batch_shortest, length) : length;
    if (++z->batch_count == r->kept) {
        z->beaten_length = z->batch_shortest;
        z->batch_count = 0;
    }
    return true;
}

static void end_run(struct runs *r)
{
    struct key_run found = { .run = r->built.open };
    r->built.open.entries = 0;
    if (!count_run(r, &found.run) ||
        (!r->lists_from && !may_be_among_worst(r, found.run.rewritten)))
        return;
    buffer_add(&r->found, &found, sizeof found);
    if (r->lists_from && r->built.is_whole_value)
        spill(r);
}

void runs_examine_entry(struct runs *r, struct built_entry e)
{
    struct built_ziplist *z = &r->built;
    bool is_link = cascade_size_is_link(ziplist_prevlen_bytes(e.previous_size), e.size);
    if (is_link && z->open.entries == 0) {
        /* Removing the element before the run would put it right after a wide entry. */
        uint64_t removed = e.index - z->stride;
        bool meets_wide =
            e.index > z->stride && (z->after_wide[0] == removed || z->after_wide[1] == removed);
        z->open = (rdblens_run){ .first_index = (size_t)e.index,
                                 .offset = (size_t)e.offset,
                                 .delete_trigger = e.index % z->stride == 0 && meets_wide };
    }
    if (is_link || z->open.entries > 0) {
        z->open.rewritten++;
        z->open.growth_bytes += CASCADE_GROWTH_BYTES;
        z->open.moved_each_bytes += e.offset;
        z->open.entries += is_link;
        if (!is_link)
            end_run(r);
    }
    if (e.size >= ZIPLIST_WIDE_PREVLEN) {
        z->after_wide[1] = z->after_wide[0];
        z->after_wide[0] = e.index + 1;
    }
}

/* A run that is not yet settled has no moved_bytes. */
static void settle(const struct runs *r, struct key_run *found)
{
    rdblens_run *run = &found->run;
    run->moved_once_bytes = r->last_ziplist_bytes - run->offset;
    run->moved_each_bytes = run->rewritten * r->last_ziplist_bytes - run->moved_each_bytes;
    found->moved_bytes = moved_bytes(r->model, run);
}

void runs_end_ziplist(struct runs *r, uint64_t node, uint64_t ziplist_bytes)
{
    if (r->built.open.entries > 0)
        end_run(r);
    r->last_ziplist_bytes = ziplist_bytes;
    for (size_t i = r->built.first_found; i < found_count(r); i++) {
        struct key_run *found = (struct key_run *)r->found.data + i;
        found->node = node;
        settle(r, found);
    }
    make_room(r);
    start_ziplist(r);
}

bool runs_finish(struct runs *r, rdblens_error *error)
{
    if (r->error.code)
        return error_set(error, r->error.code, RDBLENS_NO_OFFSET, "%s", r->error.what);
    return !r->found.failed || error_no_memory(error);
}

struct replay {
    const struct runs *runs;
    run_fn *take;
    void *context;
    struct key_run next;
    size_t filled; /* bytes of `next` */
};

static bool replay_bytes(void *context, struct slice bytes, rdblens_error *error)
{
    struct replay *replay = context;
    (void)error;
    for (size_t at = 0; at < bytes.len;) {
        size_t len = (size_t)min_u64(bytes.len - at, sizeof replay->next - replay->filled);
        memcpy((uint8_t *)&replay->next + replay->filled, bytes.data + at, len);
        at += len;
        replay->filled += len;
        if (replay->filled < sizeof replay->next)
            break;
        replay->filled = 0;
        if (replay->next.moved_bytes == 0)
            settle(replay->runs, &replay->next);
        if (!replay->take(replay->context, &replay->next))
            return false;
    }
    return true;
}

bool runs_replay(struct runs *r, run_fn *take, void *context, rdblens_error *error)
{
    struct replay replay = { .runs = r, .take = take, .context = context };
    return spool_release(&r->earlier, replay_bytes, &replay, error) &&
           replay_bytes(&replay, buffer_slice(&r->found), error);
}

void runs_free(struct runs *r)
{
    buffer_free(&r->found);
    spool_drop(&r->earlier);
}
