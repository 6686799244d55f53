#include "model/key.h"

uint64_t run_moved_bytes(const struct model *m, const rdblens_run *run)
{
    if (m->layout->cascade == CASCADE_NEVER)
        return 0;
    return m->layout->cascade == CASCADE_MOVES_ONCE ? run->moved_once_bytes : run->moved_each_bytes;
}

const char *run_severity(uint64_t moved_bytes)
{
    if (moved_bytes == 0)
        return "none";
    if (moved_bytes < 1U << 20)
        return "low";
    return moved_bytes < 100U << 20 ? "medium" : "high";
}

bool trial_limits(const struct model *m, enum key_type type, enum trial trial,
                  struct limits *limits)
{
    enum { LARGEST_TRIED = 4096 };
    *limits = m->limits[type];
    limits->reload = true;
    if (trial == TRIAL_RESTART)
        return true;
    if (trial >= TRIAL_INTSET) {
        limits->intset_entries = min_u64(limits->intset_entries, LARGEST_TRIED)
                                 << (trial - TRIAL_INTSET + 1);
        return limits->intset_entries > 0 && limits->intset_entries <= LARGEST_TRIED;
    }
    if (trial >= TRIAL_VALUE) {
        limits->value = collection_value_trial(m, trial - TRIAL_VALUE);
        return limits->entries > 0 && limits->value > m->limits[type].value;
    }
    limits->entries = min_u64(limits->entries, LARGEST_TRIED) << (trial - TRIAL_ENTRIES + 1);
    /* Where strings can already make runs, more entries would make them longer. */
    bool can_cascade = m->layout->cascade != CASCADE_NEVER && limits->value > CASCADE_SAFE_LEN;
    return limits->entries > 0 && limits->entries <= LARGEST_TRIED && !can_cascade;
}
