#include "rdb/lzf_batch.h"

enum { INFLATED_BYTES = 1 << 20, MOST_JOBS = 8192, USUAL_GROWTH = 16 };

void batch_prepare_lzf(struct batch *batch)
{
    size_t first = 0;
    while (first < batch->item_count && batch->items[first].form != ITEM_LZF)
        first++;
    if (first == batch->item_count)
        return;
    /* A small dump takes only small blocks. A string that finds no room is inflated when it is
     * read. */
    size_t most_jobs = (size_t)min_u64(batch->item_count, MOST_JOBS);
    size_t most_bytes =
        (size_t)min_u64((uint64_t)USUAL_GROWTH * batch_slice(batch).len, INFLATED_BYTES);
    struct lzf_job *jobs =
        (struct lzf_job *)buffer_room(&batch->lzf_jobs, most_jobs * sizeof *jobs);
    uint8_t *room = buffer_room(&batch->inflated, most_bytes);
    if (!jobs || !room)
        return;
    /* Jobs that inflate fill the array from its start, and those that check from its end. */
    size_t inflating = 0;
    size_t first_check = most_jobs;
    size_t used = 0;
    for (struct item *item = batch->items + first; item < batch->items + batch->item_count;
         item++) {
        if (LIKELY(item->form != ITEM_LZF))
            continue;
        struct lzf_job job = { .in = { item->data, item->stored_len }, .len = (size_t)item->len };
        bool inflates =
            item->role == ROLE_BLOB || item->role == ROLE_NAME || batch->inflates_strings;
        if (inflating == first_check || (inflates && item->len + LZF_SLACK > most_bytes - used))
            continue;
        if (inflates) {
            job.out = room + used;
            used += job.len + LZF_SLACK;
        }
        size_t index = inflates ? inflating++ : --first_check;
        jobs[index] = job;
        item->job = (uint16_t)(index + 1);
    }
    lzf_inflate_all(jobs, inflating);
    lzf_check_all(jobs + first_check, most_jobs - first_check);
}
