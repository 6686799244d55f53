#include "model/key.h"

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
        limits->value = collection_value_trial(m, type, trial - TRIAL_VALUE);
        return limits->entries > 0 && limits->value > m->limits[type].value;
    }
    limits->entries = min_u64(limits->entries, LARGEST_TRIED) << (trial - TRIAL_ENTRIES + 1);
    return limits->entries > 0 && limits->entries <= LARGEST_TRIED;
}
