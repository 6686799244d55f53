/* A starting budget, from a report. */
#include <inttypes.h>

#include "base/text.h"
#include "check/budget.h"
#include "report/prefixes/rows.h"

enum { PROPOSED_GROUPS = 10, HARMLESS_RUN = 16 };

static uint64_t with_headroom(uint64_t amount)
{
    return amount + (amount + 4) / 5;
}

/* Rounded up to the largest unit of which it takes ten. */
static json_t *round_size(uint64_t bytes)
{
    static const char *const units[] = { "b", "kb", "mb", "gb", "tb" };
    size_t unit = 0;
    for (; bytes >= 10240 && unit + 1 < COUNT_OF(units); unit++)
        bytes = (bytes + 1023) / 1024;
    return doc_format("%" PRIu64 "%s", bytes, units[unit]);
}

/* Rounded up to two digits and zeros. */
static json_t *round_count(uint64_t count)
{
    uint64_t scale = 1;
    for (; count >= 100; scale *= 10)
        count = (count + 9) / 10;
    return doc_count(count * scale);
}

/* Whether a rule with this `prefix`, which ends in a star, may select keys of the group. */
static bool selects(struct slice prefix, const struct group *group)
{
    return patterns_overlap((struct star_pattern){ .text = prefix },
                            (struct star_pattern){ .text = group->pattern });
}

/* A rule for the prefix user:* also selects the group user:*:cart, so the rule names the row
 * instead. Under a filter the groups are not those that `row` means, and the limit allows for both.
 */
static json_t *rule_for_group(const json_t *report, const struct groups *groups,
                              const struct group *group)
{
    struct buffer prefix = { 0 };
    buffer_add(&prefix, group->pattern.data, group->pattern.len);
    buffer_add_byte(&prefix, '*');
    struct sums sums = { { 0 } };
    for (const struct group *other = groups->rows; other < groups->rows + groups->count; other++)
        if (selects(buffer_slice(&prefix), other))
            sums_add(&sums, &other->sums);
    bool is_row = sums.of[SUM_KEYS] > group->sums.of[SUM_KEYS] &&
                  prefix_can_select_row(report, group->prefix);
    if (is_row)
        sums = group->sums;
    json_t *max = prefix.failed
                      ? NULL
                      : json_pack("{so}", "bytes", round_size(with_headroom(sums.of[SUM_BYTES])));
    if (sums.of[SUM_EXPIRING_KEYS] == sums.of[SUM_KEYS])
        doc_set(&max, "keys_without_ttl", json_integer(0));
    buffer_free(&prefix);
    return json_pack("{soso}", is_row ? "row" : "prefix", doc_text(group->pattern), "max", max);
}

/* A redacted prefix would select nothing. */
static bool can_be_typed(const struct group *group)
{
    struct slice pattern = group->pattern;
    return !group->is_catch_all && pattern.len > 0 && pattern.len <= BUDGET_TEXT_LIMIT &&
           !slice_equal(pattern, slice_of("*")) && slice_equal(pattern, group->prefix) &&
           text_is_utf8(pattern) && !memchr(pattern.data, 0, pattern.len);
}

static void add_group_rules(json_t **rules, const json_t *report, const struct groups *groups,
                            uint64_t total_bytes)
{
    for (size_t i = 0, added = 0; i < groups->count && added < PROPOSED_GROUPS; i++) {
        const struct group *group = &groups->rows[i];
        if (group->sums.of[SUM_BYTES] < total_bytes / 100 || !can_be_typed(group))
            continue;
        doc_append(rules, rule_for_group(report, groups, group));
        added++;
    }
}

json_t *budget_propose(const json_t *report, const struct groups *groups)
{
    const json_t *total = json_object_get(report, "total");
    const json_t *biggest = json_array_get(json_object_get(report, "top_keys"), 0);
    uint64_t run = with_headroom(doc_unsigned(json_object_get(report, "cascade"), "longest_run"));

    json_t *max = json_object();
    doc_set(&max, "bytes", round_size(with_headroom(doc_unsigned(total, "bytes"))));
    doc_set(&max, "keys", round_count(with_headroom(doc_unsigned(total, "keys"))));
    doc_set(&max, "key_bytes", round_size(2 * (uint64_t)doc_integer(biggest, "bytes")));
    json_t *rules = json_pack("[{ssso}]", "name", "all data", "max", max);
    add_group_rules(&rules, report, groups,
                    doc_unsigned(total, "bytes") - doc_unsigned(total, "keyspace_bytes"));
    if (doc_integer(json_object_get(report, "ziplist"), "containers") > 0)
        doc_append(&rules, json_pack("{sssss{sI}}", "name", "cascades", "level", "warning", "max",
                                     "cascade_run", (json_int_t)max_u64(run, HARMLESS_RUN)));
    return json_pack("{siso}", "schema", BUDGET_SCHEMA, "rules", rules);
}
