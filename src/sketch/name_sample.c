/* What a name costs in a rax depends on its neighbours: among doc:0 to doc:999999 each is little
 * more than a leaf, while every hundredth of them alone would need nodes of its own. So a random
 * sample would be too costly. A stretch of the sorted names keeps each one's neighbours.
 *
 * When the memory is full, a name near the middle becomes the bound. It is dropped, with all that
 * sort after it, and so are any such that follow:
 *
 *   room for 4; come e b g a d   ->   a b held, bound d;   come f c   ->   a b c held, of 7 seen */
#include "sketch/name_sample.h"

#include <stdlib.h>

/* A record is this, the name, and the extra bytes. */
struct record_head {
    uint32_t name_len, extra_len, work_bytes;
};

struct sampled_name name_sample_read(const uint8_t *record)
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
    int order = slice_compare(name_sample_read(left).name, name_sample_read(right).name);
    return order ? order : (left > right) - (left < right);
}

const uint8_t **name_sample_sorted(const struct name_sample *s)
{
    if (name_sample_failed(s))
        return NULL;
    const uint8_t **sorted = (const uint8_t **)malloc((s->count + 1) * sizeof *sorted);
    if (!sorted)
        return NULL;
    for (size_t i = 0, at = 0; i < s->count; i++) {
        sorted[i] = s->records.data + at;
        at += record_bytes(name_sample_read(sorted[i]));
    }
    qsort((void *)sorted, s->count, sizeof *sorted, compare_records);
    return sorted;
}

static void count_held(struct name_sample *s, struct sampled_name name)
{
    s->count++;
    s->used_bytes += record_bytes(name) + name.work_bytes + sizeof(uint64_t); /* to sort it by */
}

static bool is_in_bound(const struct name_sample *s, struct slice name)
{
    return !s->has_bound || slice_compare(name, buffer_slice(&s->bound)) < 0;
}

/* To the middle one of a few names from all over the records. */
static void lower_bound(struct name_sample *s)
{
    enum { CANDIDATES = 255 };
    const uint8_t *candidates[CANDIDATES];
    size_t count = 0;
    size_t stride = s->count / CANDIDATES + 1;
    for (size_t i = 0, at = 0; i < s->count; i++) {
        if (i % stride == 0)
            candidates[count++] = s->records.data + at;
        at += record_bytes(name_sample_read(s->records.data + at));
    }
    if (count == 0)
        return;
    qsort((void *)candidates, count, sizeof *candidates, compare_records);
    struct slice bound = name_sample_read(candidates[count / 2]).name;
    s->has_bound = true;
    s->bound.len = 0;
    buffer_add(&s->bound, bound.data, bound.len);
}

/* In place, so that the memory stays in one piece whichever thread does it. */
static void drop_past_bound(struct name_sample *s)
{
    size_t end = s->records.len;
    s->count = s->used_bytes = s->records.len = 0;
    for (size_t at = 0; at < end;) {
        struct sampled_name name = name_sample_read(s->records.data + at);
        if (is_in_bound(s, name.name)) {
            count_held(s, name);
            memmove(s->records.data + s->records.len, s->records.data + at, record_bytes(name));
            s->records.len += record_bytes(name);
        }
        at += record_bytes(name);
    }
}

void name_sample_add(struct name_sample *s, struct sampled_name name)
{
    struct record_head head = { (uint32_t)name.name.len, (uint32_t)name.extra.len,
                                (uint32_t)name.work_bytes };
    s->seen++;
    if (!is_in_bound(s, name.name) || !buffer_room(&s->records, record_bytes(name)))
        return;
    buffer_add(&s->records, &head, sizeof head);
    buffer_add(&s->records, name.name.data, name.name.len);
    buffer_add(&s->records, name.extra.data, name.extra.len);
    count_held(s, name);
    while (s->used_bytes > NAME_SAMPLE_BYTES) {
        lower_bound(s);
        drop_past_bound(s);
    }
}

void name_sample_merge(struct name_sample *s, const struct name_sample *from)
{
    s->records.failed |= name_sample_failed(from);
    s->seen += from->seen - from->count;
    for (size_t at = 0; at < from->records.len;) {
        struct sampled_name name = name_sample_read(from->records.data + at);
        name_sample_add(s, name);
        at += record_bytes(name);
    }
}

void name_sample_clear(struct name_sample *s)
{
    s->seen = s->count = s->used_bytes = s->records.len = 0;
    s->has_bound = false;
}

void name_sample_free(struct name_sample *s)
{
    buffer_free(&s->records);
    buffer_free(&s->bound);
}
