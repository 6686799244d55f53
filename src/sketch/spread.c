#include "sketch/spread.h"

void spread_merge(struct spread *s, struct spread *more)
{
    size_t used = spread_bucket(more->max) + 1;
    for (size_t i = 0; i < used; i++) {
        s->buckets[i].count += more->buckets[i].count;
        s->buckets[i].max = max_u64(s->buckets[i].max, more->buckets[i].max);
    }
    s->max = max_u64(s->max, more->max);
    memset(more->buckets, 0, used * sizeof *more->buckets);
    more->max = 0;
}

uint64_t spread_percentile(const struct spread *s, unsigned percent)
{
    uint64_t count = 0;
    for (size_t i = 0; i < SPREAD_BUCKETS; i++)
        count += s->buckets[i].count;
    uint64_t rank = (count * percent + 99) / 100;
    size_t at = 0;
    for (uint64_t seen = s->buckets[0].count; seen < rank; seen += s->buckets[at].count)
        at++;
    return s->buckets[at].max;
}
