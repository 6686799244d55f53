#include "report/live/causes.h"

#include <inttypes.h>

#include "base/units.h"
#include "report/advice/adviser.h"
#include "report/prefixes/by_prefix.h"
#include "text/escape.h"

#define UNBOUNDED UINT64_MAX

/* A bound is left out if it could not fill this much of what is unexplained. */
enum { LEAST_PERCENT = 1 };

struct suspect {
    const struct group *group; /* NULL if there is none */
    struct key key;            /* one of its keys, under its real name */
};

struct cause {
    const char *id, *title;
    uint64_t most_bytes;
    const char *why, *check, *cure;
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

static json_t *cause_row(const struct scan_view *view, const struct cause *cause)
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
    buffer_printf(&text, ". %s %s", cause->why, cause->cure);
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

/* The largest bound first, and those without one after them. */
static void sort_causes(struct cause *causes, size_t count)
{
    for (size_t i = 1; i < count; i++)
        for (size_t j = i; j > 0 && causes[j].most_bytes != UNBOUNDED &&
                           causes[j].most_bytes > causes[j - 1].most_bytes;
             j--) {
            struct cause moved = causes[j];
            causes[j] = causes[j - 1];
            causes[j - 1] = moved;
        }
}

json_t *live_causes(struct building *b, uint64_t unexplained, json_t **titles)
{
    const struct scan_view *view = b->view;
    const struct model *m = &view->pricing.models[0];
    struct history *history = &b->summary->history;
    const struct groups *groups = summary_groups(b->summary);
    if (!groups)
        return NULL;
    struct cause causes[] = {
        { .id = "grown-strings",
          .title = "Strings that grew in place",
          .most_bytes = history_most_bytes(history, m, GROWN_STRINGS),
          .why = "APPEND, SETRANGE and SETBIT leave a string room for up to twice its length.",
          .cure = "A restart frees that, and so does writing it again with SET.",
          .suspect = find_suspect(history, GROWN_STRINGS, groups) },
        { .id = "key-tables",
          .title = "Key tables sized for keys that are gone",
          .most_bytes = keyspace_most_left_over(&view->keyspace, m),
          .why = "They shrink only when they are nearly empty.",
          .cure = "A restart frees that.",
          .check = "see if the overhead.hashtable lines add up to far more than 40 bytes for each "
                   "key and each expiry",
          .command = "redis-cli MEMORY STATS",
          .suspect = { .group = with_most_keys(groups) } },
        { .id = "shrunk-collections",
          .title = "Hashes, sets and sorted sets that shrank",
          .most_bytes = history_most_bytes(history, m, SHRUNK_COLLECTIONS),
          .why = "Each keeps its large table, and one that has just grown keeps its old one too.",
          .cure = "A restart frees that.",
          .suspect = find_suspect(history, SHRUNK_COLLECTIONS, groups) },
        { .id = "search-indexes",
          .title = "Search indexes",
          .most_bytes = view->metadata.search_indexes > 0 ? UNBOUNDED : 0,
          .why = "The dump defines some, but does not hold them. They can be larger than the data.",
          .cure = "Drop those that you don't need, or index fewer fields.",
          .check = "run FT.INFO on each, and add up its sizes",
          .command = "redis-cli FT._LIST" },
        { .id = "clients",
          .title = "Clients and other buffers",
          .most_bytes = UNBOUNDED,
          .why = "No dump shows connections, replicas' buffers, the AOF buffer or scripts.",
          .cure = "Close idle connections, and lower client-output-buffer-limit for slow readers.",
          .check = "read the mem_clients, mem_replication, mem_aof and scripts lines",
          .command = "redis-cli INFO memory" },
    };
    sort_causes(causes, COUNT_OF(causes));
    json_t *rows = json_array();
    for (size_t i = 0; i < COUNT_OF(causes); i++) {
        if (causes[i].most_bytes <= unexplained / 100 * LEAST_PERCENT)
            continue;
        doc_append(&rows, cause_row(view, &causes[i]));
        doc_append(titles, json_string(causes[i].title));
    }
    return rows;
}
