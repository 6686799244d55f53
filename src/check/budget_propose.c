/* A starting budget, from a report. */
#include <inttypes.h>

#include "check/budget.h"
#include "groups/pattern.h"

enum { PROPOSED_PREFIXES = 10, HARMLESS_RUN = 16 };

static uint64_t with_headroom(int64_t amount)
{
    return (uint64_t)amount + ((uint64_t)amount + 4) / 5;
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

static const json_t *find_row(const json_t *rows, const char *field, const char *start,
                              const char *end)
{
    size_t len = strlen(start);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *text = doc_string(json_array_get(rows, i), field);
        if (strncmp(text, start, len) == 0 && strcmp(text + len, end) == 0)
            return json_array_get(rows, i);
    }
    return NULL;
}

static json_t *rule_for_prefix(const json_t *report, const json_t *node)
{
    const char *prefix = doc_string(node, "name");
    const json_t *row =
        find_row(json_object_get(report, "by_prefix"), "prefix", prefix, PATTERN_REST);
    json_t *max = json_pack("{so}", "bytes", round_size(with_headroom(doc_integer(node, "bytes"))));
    if (doc_integer(row, "expiring_keys") == doc_integer(node, "keys"))
        doc_set(&max, "keys_without_ttl", json_integer(0));
    return json_pack("{ssso}", "prefix", prefix, "max", max);
}

/* The largest first segments that are plain text, and hold a hundredth of the bytes or more. */
static void add_prefix_rules(json_t **rules, const json_t *report)
{
    const json_t *tree = json_object_get(report, "prefix_tree");
    const json_t *nodes = json_object_get(tree, "children");
    const char *separators = doc_string(json_object_get(report, "options"), "separator");
    /* The tree's sums may then be too low. */
    if (find_row(json_object_get(report, "warnings"), "id", "prefixes-folded", ""))
        return;
    size_t added = 0;
    for (size_t i = 0; i < json_array_size(nodes) && added < PROPOSED_PREFIXES; i++) {
        const json_t *node = json_array_get(nodes, i);
        const char *name = doc_string(node, "name");
        size_t len = strlen(name);
        if (len == 0 || len > BUDGET_TEXT_LIMIT || strchr(name, '*') ||
            !strchr(separators, name[len - 1]) ||
            doc_integer(node, "bytes") < doc_integer(tree, "bytes") / 100)
            continue;
        doc_append(rules, rule_for_prefix(report, node));
        added++;
    }
}

json_t *budget_propose(const json_t *report)
{
    const json_t *total = json_object_get(report, "total");
    const json_t *biggest = json_array_get(json_object_get(report, "top_keys"), 0);
    uint64_t run = with_headroom(doc_integer(json_object_get(report, "cascade"), "longest_run"));

    json_t *max = json_object();
    doc_set(&max, "bytes", round_size(with_headroom(doc_integer(total, "bytes"))));
    doc_set(&max, "keys", round_count(with_headroom(doc_integer(total, "keys"))));
    doc_set(&max, "key_bytes", round_size(2 * (uint64_t)doc_integer(biggest, "bytes")));
    json_t *rules = json_pack("[{ssso}]", "name", "all data", "max", max);
    add_prefix_rules(&rules, report);
    if (doc_integer(json_object_get(report, "ziplist"), "containers") > 0)
        doc_append(&rules, json_pack("{sssss{sI}}", "name", "cascades", "level", "warning", "max",
                                     "cascade_run", (json_int_t)max_u64(run, HARMLESS_RUN)));
    return json_pack("{siso}", "schema", BUDGET_SCHEMA, "rules", rules);
}
