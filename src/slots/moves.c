#include "slots/moves.h"

#include <stdlib.h>

#include "base/units.h"
#include "report/warnings/warnings.h"
#include "slots/balance.h"

/* Moves up to 100 keys of slot ARGV[1], by a MIGRATE with the other arguments. It runs in the
 * server because a shell cannot pass on every name. */
#define MIGRATE_SCRIPT                                                                             \
    "local keys = redis.call([[cluster]], [[getkeysinslot]], ARGV[1], 100) "                       \
    "for _, key in ipairs(keys) do table.insert(ARGV, key) end "                                   \
    "if keys[1] then redis.call([[migrate]], unpack(ARGV, 2)) end return #keys"

enum { UNEVEN_PERCENT = 10 }; /* over its share; well past what a plan settles for */

struct mover {
    const struct slots_result *result;
    const struct balance *plan;
    const char *cli;
};

/* A command with this name in it stops at once, where a guess could reach another server. */
static const char *host_of(const struct primary *node)
{
    return node->host[0] ? node->host : "unknown-host.invalid";
}

/* redis-cli.c, clusterManagerComputeReshardTable: it takes the lowest slots of the source. */
static void add_reshard(struct buffer *out, const struct mover *m, const struct slot_move *move,
                        uint64_t slot_count)
{
    const struct primary *from = nodes_at(m->result->nodes, move->from);
    const struct primary *to = nodes_at(m->result->nodes, move->to);
    const struct primary *entry = from->host[0] ? from : to;
    buffer_printf(out,
                  "%s --cluster reshard %s:%u --cluster-from %s --cluster-to %s --cluster-slots %u "
                  "--cluster-yes",
                  m->cli, host_of(entry), entry->port, from->id, to->id, (unsigned)slot_count);
}

/* The steps that reshard takes, for any slots. The shell is a new one, so that -e holds wherever
 * this is pasted: a slot must never change owner while its old one still has keys. */
static void add_steps(struct buffer *out, const struct mover *m, const struct slot_move *move)
{
    const struct primary *from = nodes_at(m->result->nodes, move->from);
    const struct primary *to = nodes_at(m->result->nodes, move->to);
    buffer_printf(out, "sh -ec 'from=\"%s -e -h %s -p %u\" to=\"%s -e -h %s -p %u\"; ", m->cli,
                  host_of(from), from->port, m->cli, host_of(to), to->port);
    buffer_printf(out, "%s --cluster check %s:%u; for slot in", m->cli, host_of(from), from->port);
    for (size_t i = 0; i < move->range_count; i++) {
        struct slot_range range = balance_range(m->plan, move, i);
        buffer_printf(out, " $(seq %u %u)", range.first, range.last);
    }
    buffer_printf(out,
                  "; do $to cluster setslot $slot importing %s; "
                  "$from cluster setslot $slot migrating %s; n=1; until [ \"$n\" = 0 ]; do "
                  "n=$($from eval \"" MIGRATE_SCRIPT "\" 0 $slot %s %u \"\" 0 60000 "
                  "${REDISCLI_AUTH:+auth \"$REDISCLI_AUTH\"} keys); done; "
                  "$to cluster setslot $slot node %s; $from cluster setslot $slot node %s; done'",
                  from->id, to->id, host_of(to), to->port, to->id, to->id);
}

static json_t *move_row(const struct mover *m, const struct slot_move *move)
{
    json_t *ranges = json_array();
    uint64_t slot_count = 0;
    uint64_t keys = 0;
    for (size_t i = 0; i < move->range_count; i++) {
        struct slot_range range = balance_range(m->plan, move, i);
        doc_append(&ranges, json_pack("[ii]", range.first, range.last));
        for (size_t slot = range.first; slot <= range.last; slot++, slot_count++)
            keys += m->result->totals->slots[slot].keys;
    }
    struct buffer command = { 0 };
    if (move->takes_lowest)
        add_reshard(&command, m, move, slot_count);
    else
        add_steps(&command, m, move);
    json_t *row = json_pack("{ssss}", "from", nodes_at(m->result->nodes, move->from)->id, "to",
                            nodes_at(m->result->nodes, move->to)->id);
    doc_set(&row, "slots", ranges);
    doc_set(&row, "keys", doc_count(keys));
    doc_set(&row, "bytes", doc_count(move->bytes));
    doc_set(&row, "command", command.failed ? NULL : doc_text(buffer_slice(&command)));
    buffer_free(&command);
    return row;
}

static struct dump_total node_total(const struct slots_result *r, size_t node)
{
    struct dump_total total = { 0 };
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        if (r->nodes->owners[slot] != node)
            continue;
        total.slots++;
        total.keys += r->totals->slots[slot].keys;
        total.bytes += r->totals->slots[slot].bytes;
    }
    return total;
}

static json_t *node_rows(const struct mover *m)
{
    json_t *rows = json_array();
    for (size_t i = 0; i < nodes_count(m->result->nodes); i++) {
        const struct primary *node = nodes_at(m->result->nodes, i);
        struct dump_total total = node_total(m->result, i);
        json_t *row = json_pack("{ss}", "id", node->id);
        doc_set(&row, "address", doc_format("%s:%u", node->host, node->port));
        doc_set(&row, "failed", json_boolean(node->is_failed));
        doc_set(&row, "slots", doc_count(total.slots));
        doc_set(&row, "keys", doc_count(total.keys));
        doc_set(&row, "bytes", doc_count(total.bytes));
        doc_set(&row, "bytes_after", doc_count(m->plan ? m->plan->loads[i] : total.bytes));
        doc_append(&rows, row);
    }
    return rows;
}

static void warn_of_cluster(json_t **warnings, const struct cluster_nodes *nodes)
{
    for (size_t i = 0; i < nodes_count(nodes); i++)
        if (nodes_at(nodes, i)->is_failed)
            report_add_warning(
                warnings, "failed-primary",
                doc_format("Primary %s has slots and has failed, so the plan leaves it out. No "
                           "slot can be moved until it is back or a replica has taken over. Then "
                           "make the plan again.",
                           nodes_at(nodes, i)->id));
    if (nodes->is_migrating)
        report_add_warning(
            warnings, "migrating-slots",
            doc_format("Slot %u is on its way to another node, and counts for its old one. No "
                       "other can be moved until that has ended. Then make the plan again.",
                       nodes->migrating_slot));
}

static void warn_of_large_slot(json_t **warnings, const struct mover *m, const uint64_t *weights)
{
    const struct cluster_nodes *nodes = m->result->nodes;
    uint64_t all = 0;
    size_t largest = 0;
    for (size_t slot = 0; slot < CLUSTER_SLOTS; slot++) {
        all += weights[slot];
        largest = weights[slot] > weights[largest] ? slot : largest;
    }
    uint64_t share = all / nodes_count(nodes);
    uint64_t fullest = 0;
    for (size_t i = 0; i < nodes_count(nodes); i++)
        fullest = max_u64(fullest, m->plan->loads[i]);
    if (weights[largest] <= share && fullest > share + share / 100 * UNEVEN_PERCENT)
        report_add_warning(
            warnings, "uneven-plan",
            doc_format("These moves leave a primary with %s, where an equal share is "
                       "%s. Its slots are too large to even that out, or cannot be "
                       "moved.",
                       units_size(fullest).text, units_size(share).text));
    if (weights[largest] <= share)
        return;
    report_add_warning(
        warnings, "slot-too-large",
        doc_format("No moves can make the primaries equal: slot %zu alone takes %s, where an equal "
                   "share is %s, and a slot cannot be split. %s",
                   largest, units_size(weights[largest]).text, units_size(share).text,
                   slots_how_to_split(weights[largest],
                                      m->result->totals->slots[largest].largest_key_bytes)));
}

/* With few slots in use, a gap proves nothing. But the files can be counted. */
static bool lacks_a_dump(const struct slots_result *r)
{
    size_t with_slots = 0;
    bool has_one_without_keys = false;
    for (size_t i = 0; i < nodes_count(r->nodes); i++) {
        struct dump_total total = node_total(r, i);
        with_slots += total.slots > 0;
        has_one_without_keys |= total.slots > 0 && total.keys == 0;
    }
    return has_one_without_keys && r->totals->dump_count > 1 && r->totals->dump_count < with_slots;
}

/* A primary whose keys we have not seen looks empty, and a plan would fill it further. */
static const char *why_no_plan(const struct slots_result *r, bool lacks_slots)
{
    if (r->shards.is_incomplete)
        return "a dump is damaged";
    if (r->hides_gaps)
        return "--slots leaves out a part of the cluster";
    return lacks_slots || lacks_a_dump(r) ? "a shard's dump is missing" : NULL;
}

/* Valkey 9 has several databases in a cluster, and only reshard in its own client moves them all.
 */
void moves_set(json_t **document, json_t **warnings, const struct slots_result *r, bool lacks_slots)
{
    bool is_valkey = strncmp(doc_string(r->shards.model, "layout"), "valkey", 6) == 0;
    bool is_filtered = json_array_size(r->shards.filters) > 0;
    const char *obstacle = why_no_plan(r, lacks_slots);
    uint64_t *weights = malloc(CLUSTER_SLOTS * sizeof *weights);
    for (size_t slot = 0; weights && slot < CLUSTER_SLOTS; slot++)
        weights[slot] = r->totals->slots[slot].bytes;
    bool lowest_only = is_valkey && (is_filtered || r->totals->keys_outside_db_0 > 0);
    struct balance *plan =
        weights && !obstacle ? balance_plan(r->nodes, weights, lowest_only) : NULL;
    struct mover m = { r, plan, is_valkey ? "valkey-cli" : "redis-cli" };
    json_t *moves = plan || obstacle ? json_array() : NULL;
    for (size_t i = 0; plan && i < balance_move_count(plan); i++)
        doc_append(&moves, move_row(&m, balance_move(plan, i)));
    doc_set(document, "nodes", node_rows(&m));
    doc_set(document, "moves", moves);
    warn_of_cluster(warnings, r->nodes);
    if (obstacle)
        report_add_warning(warnings, "no-plan",
                           doc_format("No moves are given, since %s. They could fill a primary "
                                      "that only seems to have room.",
                                      obstacle));
    if (plan && is_filtered)
        report_add_warning(warnings, "filtered-plan",
                           json_string("The moves balance only the keys that the filters select, "
                                       "but they take every key of a slot along."));
    if (plan)
        warn_of_large_slot(warnings, &m, weights);
    balance_free(plan);
    free(weights);
}
