#include "groups/sums.h"

const char *const sum_names[SUM_COUNT] = {
    "keys",          "bytes",          "data_bytes",     "dump_bytes",
    "expiring_keys", "expiring_bytes", "overhead_bytes", "cascade_runs",
    "compact_keys",  "expanded_keys",  "live_bytes",
};
