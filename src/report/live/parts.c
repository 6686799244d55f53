/* Users paste a part's command into a server that is in trouble, so it only ever reads. A cure that
 * changes something says what that costs. */
#include "report/live/parts.h"

enum {
    LEAST_CURED_BYTES = 256 << 10, /* a quarter of an empty server is not worth a change */
    IDLE_CLIENT_BYTES = 64 << 10,  /* more than any release spends on a connection with no backlog
                                      of requests or replies */
};

struct part_words {
    const char *id, *text;
    const char *cure, *command; /* either may be NULL */
};

static const struct part_words usual_words[PART_COUNT] = {
    [PART_START_UP] = { "start-up", "an empty server", NULL, NULL },
    [PART_REENCODING] = { "re-encoding", "what the given limits would save", NULL, NULL },
    [PART_STREAM_NODES] = { "stream-nodes", "spare room in each stream's last node",
                            "A lower stream-node-max-bytes leaves less room in the nodes that are "
                            "made from then on. Long streams then need more nodes.",
                            "redis-cli CONFIG GET stream-node-max-bytes" },
    [PART_HYPERLOGLOGS] = { "hyperloglogs", "spare room in HyperLogLogs", NULL, NULL },
    [PART_KEY_TABLES] = { "key-tables", "key tables that grew key by key", NULL, NULL },
    [PART_BACKLOG] = { "backlog", "the replication backlog",
                       "A lower repl-backlog-size frees it, with no restart. A replica that then "
                       "falls further behind while it is cut off needs a full sync.",
                       "redis-cli CONFIG GET repl-backlog-size" },
    [PART_CLIENTS] = { "clients", "clients' buffers",
                       "Some clients are slow to read their replies, or send large requests. Look "
                       "for a large omem or tot-mem, as a forgotten MONITOR has. CLIENT KILL ID "
                       "closes one, and it loses the replies that it has not read. "
                       "client-output-buffer-limit does the same to any client that passes it.",
                       "redis-cli CLIENT LIST" },
    [PART_SCRIPTS] = { "scripts", "cached Lua scripts",
                       "Many scripts mean that a program puts values in a script's text: pass them "
                       "as arguments. SCRIPT FLUSH frees the scripts and keeps all data, but "
                       "EVALSHA then fails with NOSCRIPT until a client loads its script again. "
                       "First see that your clients do so.",
                       NULL },
    [PART_AOF_BUFFER] = { "aof-buffer", "writes that wait for the AOF",
                          "It empties as the disk takes the writes. See if the disk is full or "
                          "slow, in aof_last_write_status and aof_delayed_fsync.",
                          "redis-cli INFO persistence" },
    [PART_HISTOGRAMS] = { "histograms", "each command's latency histogram", NULL, NULL },
};

static void tell_clients_apart(const struct account *a, struct part_words *words)
{
    const uint64_t *of = a->info->of;
    uint64_t bytes = (uint64_t)a->parts[PART_CLIENTS];
    if (of[INFO_REPLICAS] > bytes / 2) {
        words->text = "replicas' and clients' buffers";
        words->cure = "Most is writes that wait for a replica that is slow or in a full sync, and "
                      "is freed when that catches up. The replica class of "
                      "client-output-buffer-limit caps it, but a replica that passes the cap is "
                      "cut off and may need a full sync.";
        words->command = "redis-cli INFO replication";
    } else if (of[INFO_CLUSTER_LINKS] > bytes / 2) {
        words->text = "the cluster's and clients' buffers";
        words->cure = "Most is messages that wait for a node that is slow. Look for a large "
                      "send-buffer-used.";
        words->command = "redis-cli CLUSTER LINKS";
    } else if (a->clients_are_cut) {
        words->text = "clients' buffers, at most";
    } else if (bytes / IDLE_CLIENT_BYTES < of[INFO_CLIENT_COUNT]) {
        words->cure = "Each connection takes little, but there are many. See which programs hold "
                      "them, and give those smaller pools.";
    }
}

static struct part_words words_of(const struct account *a, enum account_part part)
{
    struct part_words words = usual_words[part];
    if (!a->info) {
        words.cure = part == PART_BACKLOG ? NULL : words.cure; /* its size is only a guess */
    } else if (part == PART_CLIENTS) {
        tell_clients_apart(a, &words);
    } else if (part == PART_KEY_TABLES && a->knows_key_tables) {
        words.text = a->parts[part] > 0 ? "spare room in the key tables" : words.text;
        words.cure = "They are sized for keys that are gone. New keys use the room, and a table "
                     "shrinks by itself once it is under a tenth full.";
    } else if (part == PART_SCRIPTS && a->parts[part] >= LEAST_CURED_BYTES &&
               a->info->of[INFO_FUNCTIONS] > a->info->of[INFO_SCRIPTS] / 2) {
        words.text = "Lua functions and scripts";
        words.cure = "Most is libraries of functions. They are data, and not a cache: delete one "
                     "only if no client calls it.";
        words.command = "redis-cli FUNCTION LIST";
    }
    return words;
}

json_t *live_parts(const struct account *a)
{
    json_t *rows = json_array();
    for (enum account_part part = 0; part < PART_COUNT; part++) {
        int64_t bytes = a->parts[part];
        if (bytes == 0)
            continue;
        struct part_words words = words_of(a, part);
        json_t *row =
            json_pack("{sssIss}", "id", words.id, "bytes", (json_int_t)bytes, "text", words.text);
        if (words.cure && bytes >= LEAST_CURED_BYTES && account_is_notable(bytes, a->used)) {
            doc_set(&row, "cure", json_string(words.cure));
            if (words.command)
                doc_set(&row, "command", json_string(words.command));
        }
        doc_append(&rows, row);
    }
    return rows;
}
