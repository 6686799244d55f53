/* The memory that expiry will free, in steps that widen with the time after the save. */
#include "report/sum_table.h"
#include "report/summary.h"

enum { MINUTE_MS = 60000, STEP_COUNT = 23, SEARCHED_STEPS = 32 };

/* In minutes after the very moment of the save, as the bands of `expiry` are. */
static const uint32_t step_starts[STEP_COUNT] = {
    0,    1,    2,    5,    10,    15,    30,    60,    120,    180,    360,    720,
    1440, 2880, 4320, 7200, 10080, 20160, 43200, 86400, 129600, 259200, 525600,
};

struct timeline {
    struct share steps[STEP_COUNT];
};

/* A binary search without branches, since neighbours in a dump have unrelated expiries. */
static size_t step_of(int64_t at_ms, int64_t saved_at_ms)
{
    uint64_t minutes =
        at_ms > saved_at_ms ? ((uint64_t)at_ms - (uint64_t)saved_at_ms) / MINUTE_MS : 0;
    size_t step = 0;
    for (size_t stride = SEARCHED_STEPS / 2; stride > 0; stride /= 2) {
        size_t next = (size_t)min_u64(step + stride, STEP_COUNT - 1);
        step = minutes >= step_starts[next] ? next : step;
    }
    return step;
}

static bool gather_keys(void *batch, const struct scan_view *view, const struct key *keys,
                        size_t count)
{
    struct timeline *timeline = batch;
    for (const struct key *key = keys; key < keys + count; key++) {
        if (!key->record->expires)
            continue;
        struct share *step = &timeline->steps[step_of(key->record->expires_at_ms, view->now_ms)];
        step->keys++;
        step->bytes += key->bytes;
    }
    return true;
}

static bool gather_batch(void *whole, void *batch, const struct scan_view *view)
{
    (void)view;
    struct share *sums = ((struct timeline *)whole)->steps;
    struct share *steps = ((struct timeline *)batch)->steps;
    for (size_t i = 0; i < STEP_COUNT; i++) {
        sums[i].keys += steps[i].keys;
        sums[i].bytes += steps[i].bytes;
        steps[i] = (struct share){ 0 };
    }
    return true;
}

static const struct table_kind table = { { "from_minute" },
                                         SUM_BYTES + 1,
                                         .is_numbered = true,
                                         .has_fixed_order = true,
                                         .is_partial = true };

static void build(struct building *b)
{
    const struct timeline *timeline = b->summary->gathered.states[SECTION_expiry_timeline];
    const struct share *steps = timeline->steps;
    json_t *rows = json_array();
    for (size_t i = 0; b->view->has_time && i < STEP_COUNT; i++)
        doc_append(&rows, json_pack("{sIsoso}", "from_minute", (json_int_t)step_starts[i], "keys",
                                    doc_count(steps[i].keys), "bytes", doc_count(steps[i].bytes)));
    doc_set(&b->report, b->section->name, rows);
}

const struct section expiry_timeline_section = {
    .name = "expiry_timeline",
    .is_optional = true,
    .table = &table,
    .gather = { .state_size = sizeof(struct timeline), .add = gather_keys, .reduce = gather_batch },
    .build = build,
    .validate = table_validate,
    .merge = TABLE_MERGER,
};
