#include "model/array.h"

enum {
    ARRAY_BYTES = 80,
    SLICE_SPAN = 4096,
    SLICE_HEADER_BYTES = 32,
    SPARSE_MAX_ITEMS = 10,
    SPARSE_ITEM_BYTES = 10, /* a pointer and an offset */
    BLOCK_SLICES = 2048,
    BLOCK_ENTRY_BYTES = 24,
    LONG_STRING_LEN = 32768,
};

static void add(struct array *a, uint64_t request)
{
    a->bytes += model_round(a->model, request);
}

static void close_slice(struct array *a)
{
    uint64_t items = a->slice_items;
    a->slice_items = 0;
    if (items > SPARSE_MAX_ITEMS) {
        uint64_t span = (a->last_index - a->first_index) % SLICE_SPAN + 1;
        add(a, SLICE_HEADER_BYTES + POINTER_BYTES * number_power_of_two(span));
    } else if (items > 0) {
        uint64_t room = min_u64(number_power_of_two(max_u64(items, 4)), SPARSE_MAX_ITEMS);
        add(a, (SLICE_HEADER_BYTES + SPARSE_ITEM_BYTES * room + 7) & ~7ULL);
    }
}

void array_start(struct array *a, const struct model *m)
{
    *a = (struct array){ .model = m };
    add(a, ARRAY_BYTES);
}

void array_add_index(struct array *a, uint64_t index)
{
    uint64_t slice = index / SLICE_SPAN;
    uint64_t last_slice = a->last_index / SLICE_SPAN;
    a->out_of_order |= a->blocks > 0 && index <= a->last_index;
    a->blocks += a->blocks == 0 || slice / BLOCK_SLICES != last_slice / BLOCK_SLICES;
    if (slice != last_slice)
        close_slice(a);
    if (a->slice_items++ == 0)
        a->first_index = index;
    a->last_index = index;
}

void array_add_string(struct array *a, uint64_t len)
{
    add(a, len + (len < LONG_STRING_LEN ? 2 : 8));
}

struct cost array_finish(struct array *a)
{
    close_slice(a);
    uint64_t slices = a->last_index / SLICE_SPAN + 1;
    if (slices <= BLOCK_SLICES) {
        add(a, POINTER_BYTES * number_power_of_two(slices));
    } else {
        add(a, BLOCK_ENTRY_BYTES * number_power_of_two(max_u64(a->blocks, 4)));
        a->bytes += a->blocks * model_round(a->model, (uint64_t)POINTER_BYTES * BLOCK_SLICES);
    }
    return (struct cost){ a->bytes, a->bytes, ENCODING_SLICED_ARRAY };
}
