/* What a name costs in a rax depends on its neighbours: among doc:0 to doc:999999 each is little
 * more than a leaf, while every hundredth of them alone would need nodes of its own. So a random
 * sample would be too costly. A stretch of the sorted names keeps each one's neighbours.
 *
 * When the memory is full, a name near the middle becomes the bound. It is dropped, with all that
 * sort after it, and so are any such that follow:
 *
 *   room for 4; come e b g a d   ->   a b held, bound d;   come f c   ->   a b c held, of 7 seen */
#include "sketch/sample.h"

/* A record is this, the name, and the extra bytes. */
struct record_head {
    uint32_t name_len, extra_len, work_bytes;
};

struct sampled_name sample_read_name(const uint8_t *record)
{
    struct record_head head;
    memcpy(&head, record, sizeof head);
    const uint8_t *name = record + sizeof head;
    return (struct sampled_name){ { name, head.name_len },
                                  { name + head.name_len, head.extra_len },
                                  head.work_bytes };
}

static size_t record_bytes(struct sampled_name name)
{
    return sizeof(struct record_head) + name.name.len + name.extra.len;
}

/* Equal names stay in the order in which they came. */
static int compare_records(const void *a, const void *b)
{
    const uint8_t *left = *(const uint8_t *const *)a;
    const uint8_t *right = *(const uint8_t *const *)b;
    int order = slice_compare(sample_read_name(left).name, sample_read_name(right).name);
    return order ? order : (left > right) - (left < right);
}

const uint8_t **sample_sorted_names(const struct sample *s)
{
    if (s->items.failed)
        return NULL;
    const uint8_t **sorted = (const uint8_t **)malloc((s->count + 1) * sizeof *sorted);
    if (!sorted)
        return NULL;
    for (size_t i = 0, at = 0; i < s->count; i++) {
        sorted[i] = s->items.data + at;
        at += record_bytes(sample_read_name(sorted[i]));
    }
    qsort((void *)sorted, s->count, sizeof *sorted, compare_records);
    return sorted;
}

static void count_held(struct sample *s, struct sampled_name name)
{
    s->count++;
    s->used_bytes += record_bytes(name) + name.work_bytes + sizeof(uint64_t); /* to sort it by */
}

static bool is_in_bound(const struct sample *s, struct slice name)
{
    return !s->bound || slice_compare(name, (struct slice){ s->bound, s->bound_len }) < 0;
}

/* To the middle one of a few names from all over the records. */
static void lower_bound(struct sample *s)
{
    enum { CANDIDATES = 255 };
    const uint8_t *candidates[CANDIDATES];
    size_t count = 0;
    size_t stride = s->count / CANDIDATES + 1;
    for (size_t i = 0, at = 0; i < s->count; i++) {
        if (i % stride == 0)
            candidates[count++] = s->items.data + at;
        at += record_bytes(sample_read_name(s->items.data + at));
    }
    if (count == 0)
        return;
    qsort((void *)candidates, count, sizeof *candidates, compare_records);
    struct slice bound = sample_read_name(candidates[count / 2]).name;
    free(s->bound);
    s->bound = malloc(bound.len + 1);
    s->bound_len = bound.len;
    s->items.failed |= !s->bound;
    if (s->bound)
        memcpy(s->bound, bound.data, bound.len);
}

/* In place, so that the memory stays in one piece whichever thread does it. */
static void drop_past_bound(struct sample *s)
{
    size_t end = s->items.len;
    s->count = s->used_bytes = s->items.len = 0;
    for (size_t at = 0; at < end;) {
        struct sampled_name name = sample_read_name(s->items.data + at);
        if (is_in_bound(s, name.name)) {
            count_held(s, name);
            memmove(s->items.data + s->items.len, s->items.data + at, record_bytes(name));
            s->items.len += record_bytes(name);
        }
        at += record_bytes(name);
    }
}

void sample_add_name(struct sample *s, struct sampled_name name)
{
    struct record_head head = { (uint32_t)name.name.len, (uint32_t)name.extra.len,
                                (uint32_t)name.work_bytes };
    s->seen++;
    if (s->items.failed || !is_in_bound(s, name.name) ||
        !buffer_room(&s->items, record_bytes(name)))
        return;
    buffer_add(&s->items, &head, sizeof head);
    buffer_add(&s->items, name.name.data, name.name.len);
    buffer_add(&s->items, name.extra.data, name.extra.len);
    count_held(s, name);
    while (s->used_bytes > SAMPLE_NAME_BYTES && !s->items.failed) {
        lower_bound(s);
        drop_past_bound(s);
    }
}

void sample_merge_names(struct sample *s, const struct sample *from)
{
    s->items.failed |= from->items.failed;
    s->seen += from->seen - from->count;
    for (size_t at = 0; at < from->items.len;) {
        struct sampled_name name = sample_read_name(from->items.data + at);
        sample_add_name(s, name);
        at += record_bytes(name);
    }
}

void sample_free(struct sample *s)
{
    buffer_free(&s->items);
    free(s->bound);
}
