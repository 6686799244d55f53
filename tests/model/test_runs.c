/* Holds the runs that come from entries' sizes against a search of the ziplist that has them. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "support/random.h"

#include "model/runs.h"
#include "packed/append.h"

static struct model model_of(const char *name)
{
    return (struct model){ .layout = layout_named(name) };
}

/* Appends strings that are mostly near the sizes that cascade, to both. */
static void build(struct builder *ziplist, struct runs *runs, uint64_t *seed, uint64_t entries)
{
    static const size_t lengths[] = { 1, 243, 246, 247, 248, 249, 250, 250, 247, 251, 300 };
    uint8_t text[300];
    memset(text, 'x', sizeof text);
    builder_start(ziplist, CONTAINER_ZIPLIST);
    uint64_t previous = 0;
    for (uint64_t index = 0; index < entries; index++) {
        size_t offset = ziplist->bytes.len;
        builder_add(ziplist,
                    (struct slice){ text, lengths[random_below(seed, COUNT_OF(lengths))] });
        uint64_t size = ziplist->bytes.len - offset;
        runs_add_entry(runs, (struct built_entry){ index, offset, size, previous });
        previous = size;
    }
    cr_assert(builder_finish(ziplist));
    runs_end_ziplist(runs, 0, ziplist->bytes.len);
}

struct search {
    rdblens_run_finder finder;
    uint64_t runs, delete_triggers;
};

static bool check_next(void *context, const struct key_run *found)
{
    struct search *search = context;
    rdblens_run want;
    cr_assert(rdblens_runs_next(&search->finder, &want));
    const rdblens_run *got = &found->run;
    cr_assert(got->first_index == want.first_index && got->offset == want.offset &&
                  got->entries == want.entries && got->rewritten == want.rewritten &&
                  got->growth_bytes == want.growth_bytes &&
                  got->delete_trigger == want.delete_trigger &&
                  got->moved_once_bytes == want.moved_once_bytes &&
                  found->moved_bytes == want.moved_each_bytes,
              "the run at index %zu differs", want.first_index);
    search->runs++;
    search->delete_triggers += want.delete_trigger;
    return true;
}

Test(runs, sizes_give_the_runs_that_the_ziplist_has)
{
    struct model model = model_of("redis-6.0");
    struct runs runs = { .model = &model, .lists_from = 1 };
    struct builder ziplist = { 0 };
    struct search search = { 0 };
    rdblens_error error = { 0 };
    uint64_t seed = 1;
    for (unsigned round = 0; round < 200; round++) {
        unsigned stride = 1 + round % 2;
        runs_start(&runs, stride, false);
        build(&ziplist, &runs, &seed, round == 0 ? 40000 : 2 * random_below(&seed, 30));
        cr_assert_eq(runs.earlier.file != NULL, round == 0);
        rdblens_runs_start(&search.finder, ziplist.bytes.data, ziplist.bytes.len, stride == 2);
        cr_assert(runs_finish(&runs, &error) && runs_replay(&runs, check_next, &search, &error));
        rdblens_run extra;
        cr_assert_not(rdblens_runs_next(&search.finder, &extra));
    }
    cr_expect_gt(search.runs, 5000);
    cr_expect_gt(search.delete_triggers, 100);
    runs_free(&runs);
    buffer_free(&ziplist.bytes);
}

static int compare_moved(const void *a, const void *b)
{
    uint64_t left = ((const struct key_run *)a)->moved_bytes;
    uint64_t right = ((const struct key_run *)b)->moved_bytes;
    return (left < right) - (left > right);
}

static const struct key_run *worst_first(struct runs *runs)
{
    qsort(runs->found.data, runs->found.len / sizeof(struct key_run), sizeof(struct key_run),
          compare_moved);
    return (const struct key_run *)runs->found.data;
}

Test(runs, the_worst_are_kept_before_the_size_of_the_ziplist_is_known)
{
    static const char *const servers[] = { "redis-6.0", "redis-6.2" };
    struct builder ziplist = { 0 };
    uint64_t seed = 2;
    for (size_t round = 0; round < 20; round++) {
        struct model model = model_of(servers[round % 2]);
        struct runs built = { .model = &model, .kept = 1 + round };
        struct runs searched = built;
        runs_start(&built, 2, false);
        runs_start(&searched, 2, false);
        build(&ziplist, &built, &seed, 2000);
        runs_add_ziplist(&searched, buffer_slice(&ziplist.bytes), 0);
        cr_assert(built.count == searched.count && built.count > 5 * built.kept);
        cr_assert_eq(built.longest, searched.longest);
        const struct key_run *got = worst_first(&built);
        const struct key_run *want = worst_first(&searched);
        for (size_t i = 0; i < built.kept; i++)
            cr_assert_eq(got[i].moved_bytes, want[i].moved_bytes);
        runs_free(&built);
        runs_free(&searched);
    }
    buffer_free(&ziplist.bytes);
}
