#include <rdblens/cascade.h>

#include "blobs.h"

/* Each run as "first_index+entries/rewritten", with "!" if a delete sets it off. */
static void expect_runs(const int *sizes, bool pairs, const char *want)
{
    struct blob blob = ziplist_of_sizes(sizes);
    struct buffer got = { 0 };
    rdblens_run_finder finder;
    rdblens_run run;
    rdblens_runs_start(&finder, blob.data, blob.len, pairs);
    while (rdblens_runs_next(&finder, &run))
        buffer_printf(&got, "%s%zu+%zu/%zu%s", got.len ? " " : "", run.first_index, run.entries,
                      run.rewritten, run.delete_trigger ? "!" : "");
    cr_expect_str_eq(buffer_text(&got), want);
    buffer_free(&got);
    free(blob.data);
}

Test(cascade, a_run_is_entries_of_250_to_253_bytes)
{
    expect_runs((int[]){ 0 }, false, "");
    expect_runs((int[]){ 249, 249, 254, 0 }, false, "");
    expect_runs((int[]){ 250, 251, 252, 253, 0 }, false, "0+4/4");
    expect_runs((int[]){ 10, 250, 250, 249, 253, 254, 0 }, false, "1+2/3 4+1/2");
}

Test(cascade, a_wide_prevlen_ends_a_run_and_is_not_rewritten)
{
    expect_runs((int[]){ 250, -252, 250, 250, -10, 0 }, false, "0+1/1 2+2/2");
    expect_runs((int[]){ 300, 252, 250, 0 }, false, "2+1/1!");
}

Test(cascade, a_delete_sets_it_off_if_a_large_entry_comes_next_to_it)
{
    expect_runs((int[]){ 254, 10, 250, 250, 0 }, false, "2+2/2!");
    expect_runs((int[]){ -253, 10, 250, 250, 0 }, false, "2+2/2");
    expect_runs((int[]){ 254, 10, 10, 250, 250, 0 }, false, "3+2/2");
}

Test(cascade, a_hash_deletes_whole_pairs)
{
    expect_runs((int[]){ 10, 300, 10, 10, 250, 250, 0 }, true, "4+2/2!");
    expect_runs((int[]){ 10, 10, 300, 10, 250, 250, 0 }, true, "4+2/2");
    expect_runs((int[]){ 300, 10, 10, 250, 250, 10, 0 }, true, "3+2/3");
}

Test(cascade, counts_the_bytes_that_grow_and_move)
{
    struct blob blob = ziplist_of_sizes((int[]){ 20, 250, 253, 30, 40, 0 });
    rdblens_run_finder finder;
    rdblens_run run;
    rdblens_runs_start(&finder, blob.data, blob.len, false);
    cr_assert(rdblens_runs_next(&finder, &run));
    cr_expect_eq(run.offset, 30);
    cr_expect_eq(run.growth_bytes, 12);
    cr_expect_eq(run.moved_once_bytes, 574);
    cr_expect_eq(run.moved_each_bytes, 574 + 324 + 71);
    cr_expect_not(rdblens_runs_next(&finder, &run));
    free(blob.data);
}

Test(cascade, stops_where_the_blob_is_cut)
{
    struct blob whole = ziplist_of_sizes((int[]){ 250, 250, 250, 0 });
    for (size_t len = 0; len <= whole.len; len++) {
        struct blob cut = blob_copy(whole.data, len);
        rdblens_run_finder finder;
        rdblens_run run = { 0 };
        rdblens_runs_start(&finder, cut.data, cut.len, false);
        cr_assert_eq(rdblens_runs_next(&finder, &run), len >= 261);
        cr_assert_eq(run.entries, len < 11 ? 0 : (len - 11) / 250);
        free(cut.data);
    }
    free(whole.data);
}
