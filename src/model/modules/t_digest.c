/* RedisBloom's t-digest. rm_tdigest.c, TDigestRdbLoad. The dump has only the centroids in use, but
 * the server keeps room for all: 610 at the default compression of 100.
 *
 *   compression, min, max, capacity, merged, unmerged, compressions, merged and unmerged weight
 *   a mean for each merged centroid, then a weight for each
 */
#include "model/modules/module_type.h"

enum { TD_HISTOGRAM_BYTES = 80 };

static void take_head(struct module_meter *m)
{
    uint64_t capacity = m->fields[3].integer;
    uint64_t merged = m->fields[4].integer;
    double observations = m->fields[7].real + m->fields[8].real;
    if (!module_require(m, capacity <= INT32_MAX && merged <= capacity && observations >= 0))
        return;
    m->value.length = observations < 0x1p63 ? (uint64_t)observations : INT64_MAX;
    module_allocate(m, TD_HISTOGRAM_BYTES, USAGE_REQUESTED);
    module_allocate(m, sizeof(double) * capacity, USAGE_REQUESTED);
    module_allocate(m, sizeof(int64_t) * capacity, USAGE_REQUESTED);
    module_skip(m, "d", 2 * merged, NULL);
}

static void start(struct module_meter *m)
{
    module_expect(m, "dddiiiidd", take_head);
}

const struct module_type t_digest_type = {
    .name = "TDIS-TYPE",
    .title = "t-digest",
    .versions = MODULE_VERSION(0),
    .start = start,
};
