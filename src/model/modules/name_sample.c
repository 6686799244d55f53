/* What a name costs in a rax depends on its neighbours: among doc:0 to doc:999999 each is little
 * more than a leaf, while every hundredth of them alone would need nodes of its own. So a random
 * sample would be too costly. A stretch of the sorted names keeps each one's neighbours.
 *
 * When the memory is full, the half that sorts last is dropped, and its first name becomes the
 * bound for all that follow:
 *
 *   room for 4; come e b g a d   ->   a b held, bound d;   come f c   ->   a b c held, of 7 seen */
#include "model/modules/name_sample.h"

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

static void hold(struct name_sample *s, struct sampled_name name)
{
    struct record_head head = { (uint32_t)name.name.len, (uint32_t)name.extra.len,
                                (uint32_t)name.work_bytes };
    if (!buffer_room(&s->records, record_bytes(name)))
        return;
    buffer_add(&s->records, &head, sizeof head);
    buffer_add(&s->records, name.name.data, name.name.len);
    buffer_add(&s->records, name.extra.data, name.extra.len);
    s->count++;
    s->used_bytes += record_bytes(name) + name.work_bytes + sizeof(uint64_t); /* to sort it by */
}

static void drop_last_half(struct name_sample *s)
{
    const uint8_t **sorted = name_sample_sorted(s);
    if (!sorted) {
        s->records.failed = true;
        return;
    }
    struct buffer old = s->records;
    size_t last = s->count - 1;
    s->records = (struct buffer){ 0 };
    s->count = s->used_bytes = 0;
    size_t i = 0;
    while (i < last && s->used_bytes < NAME_SAMPLE_BYTES / 2)
        hold(s, name_sample_read(sorted[i++]));
    struct slice bound = name_sample_read(sorted[i]).name;
    s->has_bound = true;
    s->bound.len = 0;
    buffer_add(&s->bound, bound.data, bound.len);
    free((void *)sorted);
    buffer_free(&old);
}

void name_sample_add(struct name_sample *s, struct sampled_name name)
{
    s->seen++;
    if (name_sample_failed(s) ||
        (s->has_bound && slice_compare(name.name, buffer_slice(&s->bound)) >= 0))
        return;
    hold(s, name);
    if (s->used_bytes > NAME_SAMPLE_BYTES)
        drop_last_half(s);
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
