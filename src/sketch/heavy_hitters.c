/* Lossy counting. Every name gets a row until the table is full. Then the lighter half is dropped,
 * and the heaviest dropped weight is remembered: a name that comes back may have lost that much.
 *
 *   room for 4:  a 90, b 5, c 3, d 40      e comes: b and c go, and dropped = 5
 *   then b 2:    a 90, d 40, e, b 2        a and d are exact; b weighs from 2 to 7
 *
 * A name that is heavy from the start is never dropped, so its row stays exact.
 */
#include "sketch/heavy_hitters.h"

#include <stdlib.h>

enum { NAME_BYTES_LIMIT = 4 << 20, MEDIAN_SAMPLES = 255 };

struct heavy_hitters heavy_hitters_new(size_t row_size, size_t row_limit)
{
    return (struct heavy_hitters){ .rows = map_new(row_size), .row_limit = row_limit };
}

static int compare_ranks(const void *a, const void *b)
{
    const struct heavy_rank *left = a;
    const struct heavy_rank *right = b;
    if (left->weight != right->weight)
        return left->weight > right->weight ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

void heavy_ranks_sort(struct heavy_rank *ranks, size_t count)
{
    qsort(ranks, count, sizeof *ranks, compare_ranks);
}

static uint64_t most_weight(const struct heavy_hitters *h, size_t index)
{
    const struct heavy_row *row = map_row(&h->rows, index);
    return row->weight + row->missed;
}

/* Its name and its row follow it. */
struct kept_row {
    uint64_t tag;
    size_t name_len;
};

/* It reuses its memory, since each thread's heap would otherwise keep a freed copy of the table. */
static bool drop_lighter_half(struct heavy_hitters *h)
{
    struct heavy_rank samples[MEDIAN_SAMPLES];
    for (size_t i = 0; i < MEDIAN_SAMPLES; i++)
        samples[i] = (struct heavy_rank){ most_weight(h, i * h->rows.count / MEDIAN_SAMPLES), i };
    heavy_ranks_sort(samples, MEDIAN_SAMPLES);
    h->dropped = max_u64(h->dropped, samples[MEDIAN_SAMPLES / 2].weight);

    struct buffer *kept = &h->spare;
    kept->len = 0;
    for (size_t i = 0; i < h->rows.count; i++) {
        struct kept_row header = { map_tag(&h->rows, i), map_name(&h->rows, i).len };
        if (most_weight(h, i) <= h->dropped)
            continue;
        buffer_add(kept, &header, sizeof header);
        buffer_add(kept, map_name(&h->rows, i).data, header.name_len);
        buffer_add(kept, map_row(&h->rows, i), h->rows.row_size);
    }
    map_clear(&h->rows);
    for (size_t at = 0; at < kept->len && !kept->failed; at += h->rows.row_size) {
        struct kept_row header;
        memcpy(&header, kept->data + at, sizeof header);
        at += sizeof header + header.name_len;
        void *row = map_get(&h->rows, header.tag,
                            (struct slice){ kept->data + at - header.name_len, header.name_len });
        if (!row)
            return false;
        memcpy(row, kept->data + at, h->rows.row_size);
    }
    return !kept->failed;
}

void *heavy_hitters_add(struct heavy_hitters *h, uint64_t tag, struct slice name, uint64_t weight)
{
    bool is_full = h->rows.count >= h->row_limit || h->rows.names.len > NAME_BYTES_LIMIT;
    if (is_full && !drop_lighter_half(h))
        return NULL;
    struct heavy_row *row = map_get(&h->rows, tag, name);
    if (!row)
        return NULL;
    if (row->count++ == 0)
        row->missed = h->dropped;
    row->weight += weight;
    return row;
}

struct heavy_rank *heavy_hitters_ranks(const struct heavy_hitters *h)
{
    struct heavy_rank *ranks = calloc(h->rows.count + 1, sizeof *ranks);
    if (!ranks)
        return NULL;
    for (size_t i = 0; i < h->rows.count; i++)
        ranks[i] =
            (struct heavy_rank){ ((const struct heavy_row *)map_row(&h->rows, i))->weight, i };
    heavy_ranks_sort(ranks, h->rows.count);
    return ranks;
}

void heavy_hitters_free(struct heavy_hitters *h)
{
    map_free(&h->rows);
    buffer_free(&h->spare);
}
