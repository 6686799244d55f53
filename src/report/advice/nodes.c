/* A stream's last node takes all of stream-node-max-bytes at once, so many short streams are mostly
 * spare room. A lower limit frees that, and cuts each longer stream into more nodes:
 *
 *                        a stream of 90 bytes     one of 3,000
 *   at 4,096, now        4,096                    4,096
 *   at 512               512                      7 nodes of 512, each with the field names again
 *
 * Each stream is priced under a few limits, as if its entries were all of one size.
 *
 * list-compress-depth needs no guess. A save compresses each node of a list just as that setting
 * would, so the meter has read the saving from the dump. */
#include "report/advice/nodes.h"

#include <inttypes.h>

#include "report/live/live.h"

/* Mildest first. Below the last, a node holds too few entries to share its field names. */
static const uint64_t node_limits[NODE_LIMIT_TRIALS] = { 1024, 512, 256 };

enum {
    NODE_HEAD_BYTES = 40, /* a listpack's header, a node's counts and a few field names */
    NODE_TREE_BYTES = 48, /* a node's share of the stream's radix tree */
    NODE_ENTRIES = 100,   /* the default of stream-node-max-entries */
};

/* t_stream.c, streamAppendItem: an entry opens a new node if its text would fill the last. */
static uint64_t nodes_bytes(const struct model *m, const struct key *key, uint64_t limit)
{
    uint64_t entries = key->detail->stream.entries.count;
    uint64_t heads = key->detail->packed.containers * NODE_HEAD_BYTES;
    uint64_t entry = max_u64((key->packed_bytes - min_u64(heads, key->packed_bytes)) / entries, 1);
    uint64_t room = limit - min_u64(limit, NODE_HEAD_BYTES + key->data_bytes / entries);
    uint64_t per_node = min_u64(room / entry + 1, NODE_ENTRIES);
    uint64_t full_nodes = (entries - 1) / per_node;
    uint64_t last = NODE_HEAD_BYTES + (entries - full_nodes * per_node) * entry;
    return full_nodes * (model_round(m, NODE_HEAD_BYTES + per_node * entry) + NODE_TREE_BYTES) +
           model_round(m, max_u64(last, limit)) + NODE_TREE_BYTES;
}

static void add_stream(struct node_savings *s, const struct model *m, const struct key *key)
{
    const struct stream_part *entries = &key->detail->stream.entries;
    uint64_t now = entries->bytes + key->live_bytes - key->bytes;
    for (size_t i = 0; i < NODE_LIMIT_TRIALS && entries->count > 0; i++) {
        uint64_t then = nodes_bytes(m, key, node_limits[i]);
        s->limits[i].freed.keys += then < now;
        s->limits[i].freed.bytes += now - min_u64(then, now);
        s->limits[i].added_bytes += then - min_u64(then, now);
    }
}

void node_savings_add(struct node_savings *s, const struct model *m, const struct key *key)
{
    if (key->type == TYPE_STREAM) {
        add_stream(s, m, key);
    } else {
        s->compressed.keys += key->detail->compression_saves > 0;
        s->compressed.bytes += key->detail->compression_saves;
    }
}

void node_savings_merge(struct node_savings *s, struct node_savings *more)
{
    for (size_t i = 0; i < NODE_LIMIT_TRIALS; i++) {
        s->limits[i].freed.keys += more->limits[i].freed.keys;
        s->limits[i].freed.bytes += more->limits[i].freed.bytes;
        s->limits[i].added_bytes += more->limits[i].added_bytes;
    }
    s->compressed.keys += more->compressed.keys;
    s->compressed.bytes += more->compressed.bytes;
    *more = (struct node_savings){ 0 };
}

/* 0 where the longer streams, whose price is the less sure, would take much of the saving back. */
static uint64_t net_saving(const struct adviser *a, const struct node_savings *s, size_t trial)
{
    enum { LEAST_FREED_PER_ADDED = 3 };
    uint64_t limit = (uint64_t)settings_get(&a->model->settings, SETTING_STREAM_NODE_BYTES);
    uint64_t freed = s->limits[trial].freed.bytes;
    uint64_t added = s->limits[trial].added_bytes;
    bool is_lower = limit == 0 || node_limits[trial] < limit;
    return is_lower && added <= freed / LEAST_FREED_PER_ADDED ? freed - added : 0;
}

static void advise_stream_nodes(struct adviser *a, const struct node_savings *s)
{
    uint64_t best = 0;
    for (size_t i = 0; i < NODE_LIMIT_TRIALS; i++)
        best = max_u64(best, net_saving(a, s, i));
    size_t trial = 0;
    while (trial + 1 < NODE_LIMIT_TRIALS &&
           !adviser_is_near_best((int64_t)net_saving(a, s, trial), (int64_t)best))
        trial++;
    uint64_t saves = net_saving(a, s, trial);
    if (!a->model->layout->stream_node_room || !report_leads_with_live(a->report) ||
        !adviser_is_worth_a_restart(a, saves))
        return;
    struct buffer text = { 0 };
    buffer_printf(&text,
                  "Lower stream-node-max-bytes from %" PRId64 " to %" PRIu64
                  ": each stream takes that much for its last node, however short it is. That "
                  "saves about %s in %s streams, as new ones replace them. It costs long streams "
                  "memory, since they get more nodes",
                  settings_get(&a->model->settings, SETTING_STREAM_NODE_BYTES), node_limits[trial],
                  units_size(saves).text, units_count(s->limits[trial].freed.keys).text);
    if (s->limits[trial].added_bytes > 0)
        buffer_printf(&text, ": %s here, which the saving allows for",
                      units_size(s->limits[trial].added_bytes).text);
    buffer_add_text(&text, ". Use CONFIG SET, and change the config file too.");
    json_t *advice =
        advice_new("stream-node-max-bytes", advice_text(&text), 0, s->limits[trial].freed.keys,
                   adviser_flags_with(a, SETTING_STREAM_NODE_BYTES, (int64_t)node_limits[trial]));
    advice_set_stake(&advice, saves);
    doc_set(&advice, "saves_live_bytes", doc_count(saves));
    adviser_insert(a, advice);
}

/* Whether the server used so much less than its data that it must compress its lists already. */
static bool compresses_already(const struct adviser *a, uint64_t saves)
{
    const json_t *server = json_object_get(a->report, "live_server");
    for (size_t i = 0; i < json_array_size(a->warnings); i++)
        if (strcmp(doc_string(json_array_get(a->warnings, i), "id"), "compressed-lists") == 0)
            return true;
    return doc_integer(server, "unexplained_bytes") < -(int64_t)(saves / 2);
}

/* The time is from tests/bench/advice_costs.py. */
static void advise_list_nodes(struct adviser *a, struct share saving)
{
    if (!adviser_is_worth_a_restart(a, saving.bytes) || compresses_already(a, saving.bytes))
        return;
    json_t *text = doc_format(
        "Set list-compress-depth to 1, if it is 0, and restart: %s list%s compressed but for "
        "each end, saving about %s. Pushes and pops stay fast. It costs CPU in between: LINDEX, "
        "LSET and LRANGE take about 20 microseconds for each 8 KiB node, where they took "
        "1." IN_CONFIG_FILE RESTART_SAFELY,
        units_count(saving.keys).text, saving.keys == 1 ? " is" : "s are",
        units_size(saving.bytes).text);
    json_t *flags = HAVE_LZF ? adviser_flags_with(a, SETTING_LIST_COMPRESS_DEPTH, 1) : json_array();
    adviser_insert(a, advice_new("list-compress-depth", text, saving.bytes, saving.keys, flags));
}

void advise_on_nodes(struct adviser *a, const struct node_savings *s)
{
    if (a->view->options->filter.min_bytes > 0)
        return;
    advise_stream_nodes(a, s);
    advise_list_nodes(a, s->compressed);
}
