#include "report/top.h"

#include <stdlib.h>

static bool is_worse(const struct ranked *a, const struct ranked *b)
{
    if (a->rank != b->rank)
        return a->rank < b->rank;
    if (a->second_rank != b->second_rank)
        return a->second_rank < b->second_rank;
    if (a->record.offset != b->record.offset)
        return a->record.offset > b->record.offset;
    return a->run.node != b->run.node ? a->run.node > b->run.node
                                      : a->run.run.offset > b->run.run.offset;
}

static bool has_position(const struct top *top, const struct ranked *r)
{
    return top_count(top) < top->limit || (top->limit > 0 && is_worse(top_at(top, 0), r));
}

/* Takes over the label. The worst is at the root. */
static void sift_in(struct top *top, struct ranked *r)
{
    size_t count = top_count(top);
    size_t at = 0;
    if (count < top->limit) {
        if (!buffer_extend(&top->heap, sizeof *r)) {
            top->failed = true;
            free(r->label);
            return;
        }
        for (at = count; at > 0 && is_worse(r, top_at(top, (at - 1) / 2)); at = (at - 1) / 2)
            *top_at(top, at) = *top_at(top, (at - 1) / 2);
    } else {
        free(top_at(top, 0)->label);
        for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
            child += child + 1 < count && is_worse(top_at(top, child + 1), top_at(top, child));
            if (!is_worse(top_at(top, child), r))
                break;
            *top_at(top, at) = *top_at(top, child);
        }
    }
    *top_at(top, at) = *r;
    if (top_count(top) == top->limit)
        top->floor = max_u64(top->floor, top_at(top, 0)->rank + 1);
}

void top_add(struct top *top, uint64_t rank, const struct key *key, const struct key_run *run)
{
    struct ranked r = { .rank = rank, .record = *key->record, .key = *key };
    if (run) {
        r.run = *run;
        r.second_rank = run->run.entries;
    }
    if (!has_position(top, &r))
        return;
    r.label = malloc(key->label.len + 1);
    if (!r.label) {
        top->failed = true;
        return;
    }
    memcpy(r.label, key->label.data, key->label.len);
    sift_in(top, &r);
}

void top_merge(struct top *top, struct top *later)
{
    for (size_t i = 0; i < top_count(later); i++)
        if (has_position(top, top_at(later, i)))
            sift_in(top, top_at(later, i));
        else
            free(top_at(later, i)->label);
    later->heap.len = 0;
    later->floor = top->limit ? top->floor : UINT64_MAX;
    top->failed |= later->failed;
}

static int compare_ranked(const void *a, const void *b)
{
    return is_worse(a, b) - is_worse(b, a);
}

void top_sort(struct top *top)
{
    if (top_count(top) > 0)
        qsort(top->heap.data, top_count(top), sizeof(struct ranked), compare_ranked);
}

struct key ranked_key(const struct ranked *r)
{
    struct key key = r->key;
    key.record = &r->record;
    key.label.data = r->label;
    key.name = key.label;
    key.detail = NULL;
    return key;
}

void top_free(struct top *top)
{
    for (size_t i = 0; i < top_count(top); i++)
        free(top_at(top, i)->label);
    buffer_free(&top->heap);
}
