/* The bounds are wide, so the largest one says little. A cause is taken to be as likely to add any
 * amount up to its bound. So of those that can fill the gap, the tightest is the likeliest. For a
 * gap of 15 MB:
 *
 *   a backlog of up to 46 MB, then strings with room for up to 900 MB, then clients, which have no
 *   bound, and last key tables of up to 1 MB, which can't be all of it
 */
#include "report/live/causes.h"

#include <inttypes.h>

#include "base/units.h"
#include "report/prefixes/by_prefix.h"
#include "report/show.h"
#include "report/summary.h"
#include "text/escape.h"

#define UNBOUNDED UINT64_MAX

enum {
    LEAST_PERCENT = 1,        /* a bound is left out if it could not fill this much of the gap */
    FILLS_PERCENT = 80,       /* one that reaches this much could be all of it */
    MOST_ROUNDING_ONE_IN = 2, /* a short name's 8 bytes become 16, and an entry's 24 become 32 */
};

struct suspect {
    const struct group *group; /* NULL if there is none */
    struct key key;            /* one of its keys, under its real name */
};

struct gap_cause {
    const char *id, *title;
    uint64_t most_bytes;
    const char *why, *check;
    const char *command; /* NULL for MEMORY USAGE of the suspect's key */
    struct suspect suspect;
};

/* The group that has the largest share of a sample. */
static struct suspect find_suspect(struct history *h, enum history_kind kind,
                                   const struct groups *groups)
{
    const struct group *of_key[HISTORY_SAMPLE_KEYS];
    uint64_t shares[HISTORY_SAMPLE_KEYS];
    size_t count = history_sort(h, kind);
    for (size_t i = 0; i < count; i++)
        of_key[i] = groups_find(groups, history_key(h, kind, i, &shares[i]).name);

    struct suspect best = { 0 };
    uint64_t best_share = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t share = 0;
        for (size_t j = i; of_key[i] && j < count; j++)
            share += of_key[j] == of_key[i] ? shares[j] : 0;
        if (share > best_share) {
            best = (struct suspect){ of_key[i], history_key(h, kind, i, &shares[i]) };
            best_share = share;
        }
    }
    return best;
}

static const struct group *with_most_keys(const struct groups *groups)
{
    const struct group *best = NULL;
    for (size_t i = 0; i < groups->count; i++)
        if (!best || groups->rows[i].sums.of[SUM_KEYS] > best->sums.of[SUM_KEYS])
            best = &groups->rows[i];
    return best;
}

/* Adds the command that asks the server about one key, and says what it would answer otherwise. */
static void ask_of_key(struct buffer *text, struct buffer *command, const struct scan_view *view,
                       const struct suspect *suspect)
{
    const struct key *key = &suspect->key;
    buffer_add_text(command, "redis-cli ");
    if (!suspect->group || view->options->redact || memchr(key->name.data, 0, key->name.len)) {
        buffer_add_text(text, " To confirm, see if a key takes more in the server than its "
                              "memory_usage in `rdblens keys`.");
        buffer_add_text(command, "MEMORY USAGE KEY SAMPLES 0");
        return;
    }
    buffer_printf(text, " To confirm, see if this key takes more than %s bytes in the server.",
                  units_count(key->memory_usage).text);
    if (key->record->db > 0)
        buffer_printf(command, "-n %" PRIu64 " ", key->record->db);
    buffer_add_text(command, "MEMORY USAGE ");
    escape_shell_word(command, key->name);
    buffer_add_text(command, " SAMPLES 0");
}

static json_t *cause_row(const struct scan_view *view, const struct gap_cause *cause)
{
    const struct group *group = cause->suspect.group;
    struct buffer text = { 0 };
    struct buffer command = { 0 };
    buffer_add_text(&text, cause->title);
    if (cause->most_bytes != UNBOUNDED)
        buffer_printf(&text, ": up to %s", units_size(cause->most_bytes).text);
    if (group) {
        buffer_add_text(&text, ", most likely in ");
        buffer_add(&text, group->prefix.data, group->prefix.len);
    }
    buffer_printf(&text, ". %s", cause->why);
    if (cause->command) {
        buffer_printf(&text, " To confirm, %s.", cause->check);
        buffer_add_text(&command, cause->command);
    } else {
        ask_of_key(&text, &command, view, &cause->suspect);
    }
    buffer_printf(&text, ADVICE_NEXT "%s", buffer_text(&command));

    json_t *row = json_pack("{ss}", "id", cause->id);
    doc_set(&row, "at_most_bytes",
            cause->most_bytes == UNBOUNDED ? json_null() : doc_count(cause->most_bytes));
    doc_set(&row, "prefix", group ? doc_text(group->prefix) : json_null());
    doc_set(&row, "text", text.failed ? NULL : doc_text(buffer_slice(&text)));
    doc_set(&row, "command", command.failed ? NULL : doc_text(buffer_slice(&command)));
    buffer_free(&text);
    buffer_free(&command);
    return row;
}

static bool is_likelier(const struct gap_cause *a, const struct gap_cause *b, uint64_t gap)
{
    bool a_fills = a->most_bytes >= gap / 100 * FILLS_PERCENT;
    bool b_fills = b->most_bytes >= gap / 100 * FILLS_PERCENT;
    if (a_fills != b_fills)
        return a_fills;
    return a_fills ? a->most_bytes < b->most_bytes : a->most_bytes > b->most_bytes;
}

static void sort_causes(struct gap_cause *causes, size_t count, uint64_t gap)
{
    for (size_t i = 1; i < count; i++)
        for (size_t j = i; j > 0 && is_likelier(&causes[j], &causes[j - 1], gap); j--) {
            struct gap_cause moved = causes[j];
            causes[j] = causes[j - 1];
            causes[j - 1] = moved;
        }
}

/* Only a server with a backlog saves a repl-id. From 7.0 that holds no more than was written. */
static uint64_t most_for_backlog(const struct rdb_metadata *metadata, const struct model *m,
                                 const struct account *a)
{
    int64_t written = 0;
    if (!metadata_field(metadata, "repl-id").data || (a->info && a->info->has[INFO_BACKLOG]))
        return 0;
    if (!m->layout->backlog_fills_lazily || !metadata_number(metadata, "repl-offset", &written))
        return UNBOUNDED;
    return written > a->parts[PART_BACKLOG] ? (uint64_t)(written - a->parts[PART_BACKLOG]) : 0;
}

json_t *live_causes(struct building *b, const struct account *a, json_t **titles)
{
    uint64_t gap = a->left > 0 && account_is_notable(a->left, a->used) ? (uint64_t)a->left : 0;
    const struct scan_view *view = b->view;
    const struct model *m = &view->pricing.models[0];
    struct history *history = &b->summary->history;
    const struct groups *groups = summary_groups(b->summary);
    if (!groups)
        return NULL;
    const bool *in_info = view->options->info.has;
    bool saved_scripts =
        m->layout->saves_scripts && metadata_field(&view->metadata, "repl-id").data;
    bool may_round_more =
        a->info && m->allocator == ALLOCATOR_JEMALLOC && gap < a->bytes / MOST_ROUNDING_ONE_IN;
    struct gap_cause causes[] = {
        { .id = "grown-strings",
          .title = "Strings that grew in place",
          .most_bytes = history_most_bytes(history, m, GROWN_STRINGS),
          .why =
              "APPEND, SETRANGE and SETBIT leave a string room for up to twice its length, until "
              "it is next loaded from a dump.",
          .suspect = find_suspect(history, GROWN_STRINGS, groups) },
        { .id = "key-tables",
          .title = "Key tables sized for keys that are gone",
          .most_bytes = a->knows_key_tables ? 0 : keyspace_most_left_over(&view->keyspace, m),
          .why = "New keys use the room, and a table shrinks by itself once it is under a tenth "
                 "full.",
          .check = "see if the overhead.hashtable lines add up to far more than 40 bytes for each "
                   "key and each expiry",
          .command = "redis-cli MEMORY STATS",
          .suspect = { .group = with_most_keys(groups) } },
        { .id = "shrunk-collections",
          .title = "Hashes, sets and sorted sets that shrank",
          .most_bytes = history_most_bytes(history, m, SHRUNK_COLLECTIONS),
          .why = "One that lost members, or whose fields expired, keeps its large table until it "
                 "is next loaded from a dump. One that has just grown keeps its old table too.",
          .suspect = find_suspect(history, SHRUNK_COLLECTIONS, groups) },
        { .id = "search-indexes",
          .title = "Search indexes",
          .most_bytes = view->metadata.search_indexes > 0 ? UNBOUNDED : 0,
          .why = "The dump defines some, but does not hold them. They can be larger than the data.",
          .check = "run FT.INFO on each, and add up its sizes",
          .command = "redis-cli FT._LIST" },
        { .id = "backlog",
          .title = "A larger replication backlog, or replicas' buffers",
          .most_bytes = most_for_backlog(&view->metadata, m, a),
          .why = "The server replicates, and the dump does not hold its repl-backlog-size.",
          .check = "read mem_replication_backlog and mem_clients_slaves",
          .command = "redis-cli INFO memory" },
        { .id = "clients",
          .title = "Clients and other buffers",
          .most_bytes = in_info[INFO_CLIENTS] ? 0 : UNBOUNDED,
          .why = "No dump shows connections or the AOF buffer.",
          .check = "read mem_clients_normal and mem_aof_buffer",
          .command = "redis-cli INFO memory" },
        { .id = "scripts",
          .title = "Cached Lua scripts",
          .most_bytes = saved_scripts || in_info[INFO_SCRIPTS] ? 0 : UNBOUNDED,
          .why = "This dump would not hold them.",
          .check = "read used_memory_scripts and number_of_cached_scripts",
          .command = "redis-cli INFO memory" },
        { .id = "allocator",
          .title = "A distribution's build",
          .most_bytes = may_round_more ? UNBOUNDED : 0,
          .why =
              "Its jemalloc rounds small sizes up to 16 bytes and not 8, which INFO does not show.",
          .check = "see if the keys grow by what is missing",
          .command = "rdblens FILE -f text --allocator jemalloc-16" },
        { .id = "not-in-info",
          .title = "What INFO gives no size for",
          .most_bytes = a->info ? UNBOUNDED : 0,
          .why = "That is keys tracked for client-side caching, channels, the slow log, values "
                 "that wait to be freed, and modules' own memory.",
          .check = "read tracking_total_keys, pubsub_channels and lazyfree_pending_objects",
          .command = "redis-cli INFO" },
    };
    sort_causes(causes, COUNT_OF(causes), gap);
    json_t *rows = json_array();
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        if (causes[i].most_bytes <= gap / 100 * LEAST_PERCENT)
            continue;
        doc_append(&rows, cause_row(view, &causes[i]));
        doc_append(titles, json_string(causes[i].title));
    }
    return rows;
}
