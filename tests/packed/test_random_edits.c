/* Holds random edits against a plain array, and each run's forecast against the edit itself. */
#include <rdblens/cascade.h>
#include <rdblens/ziplist.h>

#include "../support/random.h"
#include "blobs.h"

enum { MAX_VALUES = 40, LARGE_LEN = 300 };

struct array {
    char values[MAX_VALUES][LARGE_LEN + 1];
    size_t count;
};

struct seen {
    size_t runs, longest_run, delete_triggers[2], narrowings;
};

static void random_value(uint64_t *seed, char out[LARGE_LEN + 1])
{
    static const size_t least[] = { 0, 0, 243, 247, 247, 247, 247, 247, 251, LARGE_LEN - 3 };
    size_t kind = random_below(seed, COUNT_OF(least) + 2);
    if (kind >= COUNT_OF(least)) {
        int64_t number = (int64_t)random_next(seed);
        (void)snprintf(out, LARGE_LEN, "%" PRId64, number >> random_below(seed, 64));
        return;
    }
    size_t len = least[kind] + random_below(seed, 4);
    memset(out, 'a' + (int)random_below(seed, 26), len);
    out[len] = 0;
}

static rdblens_ziplist_edit edit_at_random(uint64_t *seed, rdblens_ziplist_editor *editor,
                                           struct array *a)
{
    rdblens_ziplist_edit edit;
    bool inserts = a->count == 0 || (a->count < MAX_VALUES && random_below(seed, 4) > 0);
    size_t at = random_below(seed, a->count + inserts);
    int64_t index = (int64_t)at - (at < a->count && random_below(seed, 2) ? (int64_t)a->count : 0);
    if (inserts) {
        memmove(a->values + at + 1, a->values + at, (a->count++ - at) * sizeof a->values[0]);
        random_value(seed, a->values[at]);
        REQUIRE(rdblens_ziplist_insert(editor, index, a->values[at], strlen(a->values[at]), &edit,
                                       NULL) == RDBLENS_OK);
    } else {
        size_t count = 1 + random_below(seed, 3);
        REQUIRE(rdblens_ziplist_delete_range(editor, index, count, &edit, NULL) == RDBLENS_OK);
        count = min_u64(count, a->count - at);
        a->count -= count;
        memmove(a->values + at, a->values + at + count, (a->count - at) * sizeof a->values[0]);
    }
    REQUIRE(edit.first_index == at + inserts);
    return edit;
}

static void check_walks(const rdblens_ziplist *view, const struct array *a)
{
    rdblens_ziplist list;
    REQUIRE(rdblens_ziplist_open(&list, view->data, view->len, NULL) == RDBLENS_OK);
    REQUIRE(list.count == a->count && view->count == a->count);
    REQUIRE(list.tail_offset == view->tail_offset && list.header_count == view->header_count);
    rdblens_entry e;
    size_t i = 0;
    for (bool more = rdblens_ziplist_first(&list, &e); more; more = rdblens_ziplist_next(&list, &e))
        REQUIRE(i < a->count && entry_holds(&e, slice_of(a->values[i++])));
    REQUIRE(i == a->count);
    for (bool more = rdblens_ziplist_last(&list, &e); more;
         more = rdblens_ziplist_previous(&list, &e))
        REQUIRE(i > 0 && entry_holds(&e, slice_of(a->values[--i])));
    REQUIRE(i == 0);
}

/* On a copy, deletes the `deleted` entries before the run, or if that is 0 puts a large entry
 * there. Says whether the run went off, and then it must have done so as forecast. */
static bool goes_off(const rdblens_ziplist *list, const rdblens_run *run, size_t deleted)
{
    static const uint8_t large[LARGE_LEN];
    rdblens_ziplist_editor *copy = NULL;
    rdblens_ziplist_edit edit;
    rdblens_entry e;
    int64_t index = (int64_t)(run->first_index - deleted);
    REQUIRE(rdblens_ziplist_editor_copy(&copy, list->data, list->len, NULL) == RDBLENS_OK);
    REQUIRE((deleted ? rdblens_ziplist_delete_range(copy, index, deleted, &edit, NULL)
                     : rdblens_ziplist_insert(copy, index, large, LARGE_LEN, &edit, NULL)) ==
            RDBLENS_OK);
    const rdblens_ziplist *after = rdblens_ziplist_editor_view(copy);
    REQUIRE(rdblens_ziplist_get(after, (int64_t)edit.first_index, &e));
    size_t growth = (after->len - e.offset) - (list->len - run->offset);
    rdblens_ziplist_editor_free(copy);
    REQUIRE(edit.growth_bytes == growth);
    REQUIRE(growth == (growth ? run->growth_bytes : 0));
    REQUIRE(edit.rewritten == (growth ? run->rewritten : 0));
    return growth > 0;
}

static void check_forecasts(const rdblens_ziplist *list, bool pairs, struct seen *seen)
{
    size_t stride = pairs ? 2 : 1;
    rdblens_run_finder finder;
    rdblens_run run;
    rdblens_runs_start(&finder, list->data, list->len, pairs);
    while (rdblens_runs_next(&finder, &run)) {
        bool follows_element = run.first_index > 0 && run.first_index % stride == 0;
        REQUIRE(goes_off(list, &run, 0));
        REQUIRE(run.delete_trigger == (follows_element && goes_off(list, &run, stride)));
        seen->runs++;
        seen->longest_run = max_u64(seen->longest_run, run.entries);
        seen->delete_triggers[pairs] += run.delete_trigger;
    }
}

Test(random_edits, match_an_array_and_the_forecasts)
{
    struct seen seen = { 0 };
    uint64_t seed = 1;
    for (int round = 0; round < 60; round++) {
        struct array array = { 0 };
        rdblens_ziplist_editor *editor = NULL;
        REQUIRE(rdblens_ziplist_editor_new(&editor, NULL) == RDBLENS_OK);
        const rdblens_ziplist *list = rdblens_ziplist_editor_view(editor);
        for (int step = 0; step < 100; step++) {
            seen.narrowings += edit_at_random(&seed, editor, &array).narrowed;
            check_walks(list, &array);
            check_forecasts(list, step % 2, &seen);
        }
        rdblens_ziplist_editor_free(editor);
    }
    cr_expect_gt(seen.runs, 1000);
    cr_expect_geq(seen.longest_run, 5);
    cr_expect_gt(seen.delete_triggers[0], 100);
    cr_expect_gt(seen.delete_triggers[1], 100);
    cr_expect_gt(seen.narrowings, 10);
}
