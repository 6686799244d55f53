#include "verify/findings.h"

/* Only a file that was made for it has more types or modules. */
enum { MOST_DETAILS = 64 };

struct findings findings_new(size_t most_keys)
{
    return (struct findings){ .rows = map_new(sizeof(struct finding)), .most_keys = most_keys };
}

bool findings_add(struct findings *f, const struct finding *finding)
{
    bool is_of_key = finding->cause >= CAUSE_REPEATED_KEY;
    bool is_rest =
        finding->is_rest || f->counts[finding->cause] >= (is_of_key ? f->most_keys : MOST_DETAILS);
    uint64_t which = is_of_key ? finding->offset : finding->detail;
    size_t known = f->rows.count;
    size_t index = map_index(&f->rows, finding->cause,
                             (struct slice){ (const uint8_t *)&which, is_rest ? 0 : sizeof which });
    if (index == MAP_NONE)
        return false;
    struct finding *row = map_row(&f->rows, index);
    if (index < known) {
        row->count += finding->count;
        return true;
    }
    *row = *finding;
    row->is_rest = is_rest;
    f->counts[finding->cause]++;
    return true;
}

bool findings_take(struct findings *findings, struct findings *later)
{
    for (size_t i = 0; i < later->rows.count; i++)
        if (!findings_add(findings, findings_at(later, i)))
            return false;
    map_clear(&later->rows);
    memset(later->counts, 0, sizeof later->counts);
    return true;
}
