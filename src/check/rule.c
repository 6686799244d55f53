#include "check/rule.h"

#include "match/glob.h"

const struct measure_info measures[MEASURE_COUNT] = {
    [MEASURE_BYTES] = { "bytes", UNIT_BYTES, RANK_BYTES, false },
    [MEASURE_KEYS] = { "keys", UNIT_COUNT, RANK_BYTES, false },
    [MEASURE_KEY_BYTES] = { "key_bytes", UNIT_BYTES, RANK_BYTES, true },
    [MEASURE_KEY_LENGTH] = { "key_length", UNIT_COUNT, RANK_LENGTH, true },
    [MEASURE_KEYS_WITHOUT_TTL] = { "keys_without_ttl", UNIT_COUNT, RANK_BYTES_WITHOUT_TTL, false },
    [MEASURE_OVERHEAD_PERCENT] = { "overhead_percent", UNIT_PERCENT, RANK_OVERHEAD, false },
    [MEASURE_CASCADE_RUN] = { "cascade_run", UNIT_COUNT, RANK_RUN, true },
    [MEASURE_LIVE_BYTES] = { "live_bytes", UNIT_BYTES, RANK_LIVE_BYTES, false },
    [MEASURE_GROWTH] = { "growth", UNIT_BYTES, RANK_BYTES, false },
};

bool selection_holds(const struct selection *s, const struct key *key)
{
    for (size_t i = 0; i < s->exclude_count; i++)
        if (glob_matches(s->excludes[i], key->name))
            return false;
    return (!s->has_db || s->db == key->record->db) && (!s->has_type || s->type == key->type) &&
           glob_prefix_matches(s->prefix, key->name) &&
           (s->match.len == 0 || glob_matches(s->match, key->name));
}
