/* The dump gives the keys, and what a few rules add to them in a running server. The other parts
 * are defaults and guesses, unless there is an INFO to take them from.
 *
 * INFO has no figure for the key tables, but they are what is left of used_memory_overhead
 * (object.c, getMemoryOverheadData). On Redis 7.4, after most of 100,000 keys were deleted:
 *
 *   overhead 2,628,224 - start-up 948,496 - clients 22,400 - scripts 192 = 1,657,136
 *   - 9,500 keys x (a dictEntry and an object, 40) - 9,500 expiries x 24 = 1,049,136 of arrays
 *
 * where 9,500 keys need 262,144. Some of INFO's figures are too high, so the least sure parts come
 * last, and none of them takes more than is left. */
#include "report/live/account.h"

#include "report/live/live.h"
#include "report/summary.h"

enum {
    NOTABLE_PERCENT = 5,     /* of used_memory: less than this needs no explaining */
    HISTOGRAM_BYTES = 24688, /* latency.c: an hdr_histogram, with 3,072 counts */
    SHA1_TEXT_BYTES = 40,
    UNCOUNTED_CLIENT_BYTES = 512, /* of each connection, beyond mem_clients_normal. Measured. */
    /* Lua counts what it asked for. Size classes are up to a quarter apart, so it gets about an
     * eighth more. */
    LUA_ROUNDING_ONE_IN = 8,
    EMPTY_LUA_BYTES = 36 << 10, /* an interpreter with no scripts, which start-up includes */
};

bool account_is_notable(int64_t bytes, uint64_t used)
{
    return (bytes < 0 ? 0 - (uint64_t)bytes : (uint64_t)bytes) > used / 100 * NOTABLE_PERCENT;
}

static uint64_t less(uint64_t bytes, uint64_t taken)
{
    return bytes - min_u64(bytes, taken);
}

/* `bytes` may have wrapped below zero. A header may claim anything, so the sums wrap too. */
static void add_part(struct account *a, enum account_part part, uint64_t bytes)
{
    a->parts[part] = (int64_t)((uint64_t)a->parts[part] + bytes);
    a->left = (int64_t)((uint64_t)a->left - bytes);
}

static void add_at_most(struct account *a, enum account_part part, uint64_t bytes)
{
    add_part(a, part, a->left > 0 ? min_u64(bytes, (uint64_t)a->left) : 0);
}

static uint64_t spare_room(const struct summary *summary, enum key_type type)
{
    uint64_t bytes = 0;
    for (size_t encoding = 0; encoding < ENCODING_COUNT; encoding++) {
        const struct sums *sums = &summary->totals.by_encoding[type][encoding];
        bytes += sums->of[SUM_LIVE_BYTES] - sums->of[SUM_BYTES];
    }
    return bytes;
}

/* rdb.c, rdbPopulateSaveInfo: only a replica, or a primary with a backlog, saves a repl-id. Its
 * size is not in the dump, so this is the default. */
static uint64_t default_backlog(const struct rdb_metadata *metadata, const struct layout *layout)
{
    uint64_t size = (uint64_t)layout->backlog_mib << 20;
    int64_t written = 0;
    if (!metadata_field(metadata, "repl-id").data)
        return 0;
    if (layout->backlog_fills_lazily && metadata_number(metadata, "repl-offset", &written))
        return written < 0 ? 0 : min_u64(size, (uint64_t)written);
    return size;
}

/* To 6.2 a dump with a repl-id holds the cached scripts. Each is an entry of a dict, from its SHA1
 * to a string object, and is priced at their mean length. */
static uint64_t saved_scripts(const struct rdb_metadata *metadata, const struct model *m)
{
    if (metadata->scripts == 0)
        return 0;
    return metadata->scripts * (POINTER_BYTES + model_round(m, DICT_ENTRY_BYTES) + OBJECT_BYTES +
                                model_sds(m, SHA1_TEXT_BYTES).bytes +
                                model_sds(m, metadata->script_bytes / metadata->scripts).bytes);
}

static void add_parts_of_dump(struct account *a, const struct building *b, const struct model *m)
{
    if (!a->was_restarted) {
        add_part(a, PART_STREAM_NODES, spare_room(b->summary, TYPE_STREAM));
        add_part(a, PART_HYPERLOGLOGS, spare_room(b->summary, TYPE_STRING));
        add_part(a, PART_KEY_TABLES, b->live_keyspace_bytes - b->keyspace_bytes);
    }
    add_at_most(a, PART_SCRIPTS, saved_scripts(&b->view->metadata, m));
    add_at_most(a, PART_BACKLOG, default_backlog(&b->view->metadata, m->layout));
}

static bool lua_is_inside(const struct server_info *info, const struct layout *layout)
{
    return layout->lua_is_in_used_memory && !info->uses_libc;
}

uint64_t account_lua_outside(const struct scan_view *view)
{
    const struct server_info *info = &view->options->info;
    enum server_source source = SERVER_CHOSEN;
    return lua_is_inside(info, model_writer(&view->metadata, &source))
               ? 0
               : info->of[INFO_LUA] + info->of[INFO_FUNCTIONS_LUA];
}

/* What the scripts added to Lua's heap, if used_memory has that. */
static uint64_t lua_growth(const struct server_info *info, const struct layout *layout)
{
    return lua_is_inside(info, layout) ? less(info->of[INFO_LUA], EMPTY_LUA_BYTES) +
                                             less(info->of[INFO_FUNCTIONS_LUA], EMPTY_LUA_BYTES)
                                       : 0;
}

/* What the arrays of the key and expiry tables take, by the sum at the top of this file. */
static uint64_t key_arrays_by_info(const struct server_info *info, const struct model *m,
                                   const json_t *total)
{
    const uint64_t *of = info->of;
    bool has_counts = info->has[INFO_KEYS];
    uint64_t keys = has_counts ? of[INFO_KEYS] : doc_unsigned(total, "keys");
    uint64_t expiring = has_counts ? of[INFO_EXPIRING_KEYS] : doc_unsigned(total, "expiring_keys");
    uint64_t entry = m->layout->key_entries == ENTRY_EACH           ? DICT_ENTRY_BYTES
                     : m->layout->key_entries == ENTRY_ON_COLLISION ? DICT_ENTRY_NO_VALUE_BYTES
                                                                    : 0;
    uint64_t links = m->cluster && m->layout->cluster == CLUSTER_LINKS ? 2 * POINTER_BYTES : 0;
    uint64_t lua = m->layout->lua_is_in_overhead ? of[INFO_LUA] + of[INFO_FUNCTIONS_LUA] : 0;
    return less(of[INFO_OVERHEAD], of[INFO_START_UP] + of[INFO_BACKLOG] + of[INFO_CLIENTS] +
                                       of[INFO_REPLICAS] + of[INFO_CLUSTER_LINKS] +
                                       of[INFO_AOF_BUFFER] + of[INFO_SCRIPTS] + lua +
                                       keys * (OBJECT_BYTES + entry + links) + expiring * entry);
}

static void add_key_tables(struct account *a, const struct building *b, const struct model *m)
{
    a->knows_key_tables = a->info->has[INFO_OVERHEAD] && a->info->has[INFO_CLIENTS];
    if (a->knows_key_tables || !a->was_restarted)
        add_part(a, PART_KEY_TABLES, b->live_keyspace_bytes - b->keyspace_bytes);
    if (!a->knows_key_tables)
        return;
    uint64_t real = key_arrays_by_info(a->info, m, json_object_get(b->report, "total"));
    uint64_t priced = keyspace_live_arrays(&b->view->keyspace, m);
    if (real < priced)
        add_part(a, PART_KEY_TABLES, real - priced);
    else
        add_at_most(a, PART_KEY_TABLES, real - priced);
}

static void add_parts_of_info(struct account *a, const struct building *b, const struct model *m)
{
    const struct server_info *info = a->info;
    const uint64_t *of = info->of;
    uint64_t lua = lua_growth(info, m->layout);
    add_part(a, PART_BACKLOG, of[INFO_BACKLOG]);
    add_part(a, PART_AOF_BUFFER, of[INFO_AOF_BUFFER]);
    add_part(a, PART_CLIENTS, of[INFO_REPLICAS] + of[INFO_CLUSTER_LINKS]);
    add_key_tables(a, b, m);
    add_at_most(a, PART_HISTOGRAMS, of[INFO_HISTOGRAMS] * HISTOGRAM_BYTES);
    add_at_most(a, PART_SCRIPTS,
                of[INFO_SCRIPTS] + lua + of[INFO_SCRIPT_COUNT] * m->layout->uncounted_script_bytes);

    /* Valkey 9 counts a reply that only points at a value as if it were a copy, so its figure for
     * clients can pass used_memory. One that fits is surer than the keys' spare room, which a
     * restart may have taken. */
    a->clients_are_cut = (int64_t)of[INFO_CLIENTS] > a->left;
    if (!a->clients_are_cut)
        add_part(a, PART_CLIENTS, of[INFO_CLIENTS]);
    add_at_most(a, PART_SCRIPTS, lua / LUA_ROUNDING_ONE_IN);
    if (!a->was_restarted) {
        add_at_most(a, PART_STREAM_NODES, spare_room(b->summary, TYPE_STREAM));
        add_at_most(a, PART_HYPERLOGLOGS, spare_room(b->summary, TYPE_STRING));
    }
    add_at_most(a, PART_CLIENTS,
                (a->clients_are_cut ? of[INFO_CLIENTS] : 0) +
                    of[INFO_CLIENT_COUNT] * UNCOUNTED_CLIENT_BYTES);
    if (!info->has[INFO_BACKLOG])
        add_at_most(a, PART_BACKLOG, default_backlog(&b->view->metadata, m->layout));
}

struct account account_make(const struct building *b)
{
    const struct scan_view *view = b->view;
    const struct model *m = &view->pricing.models[0];
    const struct server_info *info = &view->options->info;
    const json_t *total = json_object_get(b->report, "total");
    struct account a = { .bytes = doc_unsigned(total, "bytes"),
                         .live_bytes = doc_unsigned(total, "live_bytes") };
    int64_t saved = 0;
    if (info_is_given(info)) {
        a.info = info;
        a.used = info->of[INFO_USED];
    } else if (metadata_number(&view->metadata, "used-mem", &saved) && saved > 0) {
        a.used = (uint64_t)saved; /* Redis for Windows writes 0 */
    }
    a.was_restarted = m->is_writer && report_live_differs(b->report) && a.used < a.live_bytes;
    a.is_comparable =
        a.used > 0 && view->complete && filter_count(&view->options->filter) == 0 && m->is_writer;
    if (!a.is_comparable)
        return a;

    uint64_t start_up_kb =
        m->layout->start_up_kb + (m->cluster ? m->layout->cluster_start_up_kb : 0U);
    a.left = (int64_t)(a.used - a.bytes);
    add_part(&a, PART_START_UP,
             info->has[INFO_START_UP] ? info->of[INFO_START_UP] : start_up_kb * 1000);
    add_part(&a, PART_REENCODING, b->summary->totals.reencoding_saves);
    (a.info ? add_parts_of_info : add_parts_of_dump)(&a, b, m);
    return a;
}
