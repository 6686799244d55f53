/* INFO is lines of NAME:VALUE under headings:
 *
 *   # Memory
 *   used_memory:21326416
 *   # Keyspace
 *   db0:keys=3000,expires=0,avg_ttl=0
 */
#include "server/info.h"

#include <ctype.h>
#include <stdio.h>

#include "base/choice.h"
#include "base/number.h"
#include "input/typed.h"

#define WANTED "--info takes the output of: redis-cli INFO everything > info.txt"

/* Far more than any machine has, and so little that no sum of figures overflows. */
#define FIGURE_LIMIT ((int64_t)1 << 52)

enum { WORD_BYTES = 64 }; /* longer than any name or value that is read */

/* A figure is the sum of its fields. */
static const struct info_field {
    const char *name;
    enum info_figure figure;
} fields[] = {
    { "used_memory", INFO_USED },
    { "used_memory_rss", INFO_RSS },
    { "used_memory_peak", INFO_PEAK },
    { "used_memory_startup", INFO_START_UP },
    { "used_memory_overhead", INFO_OVERHEAD },
    { "mem_replication_backlog", INFO_BACKLOG },
    { "repl_backlog_size", INFO_BACKLOG_SETTING },
    { "mem_clients_normal", INFO_CLIENTS },
    { "connected_clients", INFO_CLIENT_COUNT },
    /* From 7.0 replicas read from the backlog's own blocks, and this is only what lies beyond
     * repl-backlog-size. So it never overlaps the backlog, as mem_total_replication_buffers does.
     */
    { "mem_clients_slaves", INFO_REPLICAS },
    { "mem_replica_full_sync_buffer", INFO_REPLICAS },
    { "mem_replicas_repl_buffer", INFO_REPLICAS },
    { "mem_cluster_links", INFO_CLUSTER_LINKS },
    { "mem_aof_buffer", INFO_AOF_BUFFER },
    { "used_memory_scripts", INFO_SCRIPTS },
    { "number_of_cached_scripts", INFO_SCRIPT_COUNT },
    { "used_memory_functions", INFO_FUNCTIONS },
    { "used_memory_lua", INFO_LUA },
    { "used_memory_vm_functions", INFO_FUNCTIONS_LUA },
    { "mem_not_counted_for_evict", INFO_NOT_COUNTED },
    { "allocator_allocated", INFO_ALLOCATED },
    { "allocator_active", INFO_ACTIVE },
    { "allocator_resident", INFO_RESIDENT },
    { "cluster_enabled", INFO_CLUSTER_ENABLED },
};

struct info_reader {
    struct server_info *info;
    size_t line;
    bool has_field[COUNT_OF(fields)];
    bool has_any_field; /* of any name */
    rdblens_error *error;
};

static bool refuse_value(const struct info_reader *r, const char *name)
{
    return error_of_choice(r->error, "line %zu: %s is not as a server writes it. " WANTED, r->line,
                           name);
}

static bool parse_figure(struct slice text, uint64_t *figure)
{
    int64_t number = 0;
    bool ok = number_parse(text, &number) && number >= 0 && number < FIGURE_LIMIT;
    *figure = ok ? (uint64_t)number : 0;
    return ok;
}

static void add_figure(struct server_info *info, enum info_figure figure, uint64_t more)
{
    info->of[figure] = min_u64(info->of[figure] + more, FIGURE_LIMIT);
    info->has[figure] = true;
}

static bool read_figure(struct info_reader *r, size_t field, struct slice value)
{
    uint64_t figure = 0;
    if (r->has_field[field])
        return error_of_choice(r->error,
                               "line %zu: %s comes a second time. Give one INFO, of the server "
                               "that saved the dump",
                               r->line, fields[field].name);
    r->has_field[field] = true;
    if (parse_figure(value, &figure)) {
        add_figure(r->info, fields[field].figure, figure);
        return true;
    }
    /* A server's own count of a buffer can wrap below zero, and then says nothing. */
    bool has_wrapped = value.len == NUMBER_MAX_LEN && slice_starts_with(value, slice_of("1844"));
    return has_wrapped || refuse_value(r, fields[field].name);
}

/* Takes such as "keys=3000," from the start of `text`. */
static bool take_count(struct slice *text, const char *name, uint64_t *count)
{
    size_t len = 0;
    if (!typed_take(text, name))
        return false;
    while (len < text->len && isdigit(text->data[len]))
        len++;
    struct slice digits = { text->data, len };
    *text = (struct slice){ text->data + len, text->len - len };
    typed_take(text, ",");
    typed_skip_spaces(text);
    return parse_figure(digits, count);
}

static bool is_database(const char *name)
{
    return strncmp(name, "db", 2) == 0 && name[2] && !name[2 + strspn(name + 2, "0123456789")];
}

static bool read_database(struct info_reader *r, struct slice value)
{
    uint64_t keys = 0;
    uint64_t expiring = 0;
    if (!take_count(&value, "keys=", &keys) || !take_count(&value, "expires=", &expiring))
        return refuse_value(r, "the count of keys");
    add_figure(r->info, INFO_KEYS, keys);
    add_figure(r->info, INFO_EXPIRING_KEYS, expiring);
    return true;
}

/* A fork may have a policy of its own, which then stays unknown. */
static bool read_setting(struct info_reader *r, enum setting setting, struct slice value)
{
    char assignment[2 * WORD_BYTES];
    const char *name = setting_name(setting, CONTAINER_LISTPACK);
    (void)snprintf(assignment, sizeof assignment, "%s=%.*s", name,
                   (int)min_u64(value.len, WORD_BYTES), value.data);
    return settings_parse(&r->info->settings, assignment, NULL) || setting == SETTING_POLICY ||
           refuse_value(r, name);
}

static bool read_field(struct info_reader *r, const char *name, struct slice value)
{
    struct server_info *info = r->info;
    int field = words_find(WORDS_OF(fields), name);
    if (field >= 0)
        return read_figure(r, (size_t)field, value);
    if (is_database(name))
        return read_database(r, value);
    if (strcmp(name, "maxmemory") == 0)
        return read_setting(r, SETTING_MAXMEMORY, value);
    if (strcmp(name, "maxmemory_policy") == 0)
        return read_setting(r, SETTING_POLICY, value);

    bool is_valkey = strcmp(name, "valkey_version") == 0; /* which has a redis_version too */
    if (is_valkey || (strcmp(name, "redis_version") == 0 && !info->is_valkey)) {
        info->release = model_release_of(value);
        info->is_valkey = is_valkey;
    } else if (strcmp(name, "mem_allocator") == 0) {
        info->uses_jemalloc = slice_starts_with(value, slice_of("jemalloc"));
        info->uses_libc = slice_equal(value, slice_of("libc"));
    } else if (slice_starts_with(slice_of(name), slice_of("latency_percentiles_usec_"))) {
        add_figure(info, INFO_HISTOGRAMS, 1);
    }
    return true;
}

/* Copies a name in lower case. False if it is not one. */
static bool copy_name(struct slice text, char name[WORD_BYTES])
{
    if (text.len == 0 || text.len >= WORD_BYTES)
        return false;
    for (size_t i = 0; i < text.len; i++)
        name[i] =
            (char)(text.data[i] >= 'A' && text.data[i] <= 'Z' ? text.data[i] | 0x20 : text.data[i]);
    name[text.len] = 0;
    return !strchr(name, ' ');
}

static bool read_line(struct info_reader *r, struct slice line)
{
    if (typed_take(&line, "#")) {
        /* A server with no keys has nothing under this heading. */
        r->info->has[INFO_KEYS] |= slice_equal(typed_trim(line), slice_of("Keyspace"));
        return true;
    }
    const uint8_t *colon = memchr(line.data, ':', line.len);
    size_t len = colon ? (size_t)(colon - line.data) : 0;
    char name[WORD_BYTES] = "";
    if (!colon || !copy_name(typed_unquote((struct slice){ line.data, len }), name))
        return true;
    r->has_any_field = true;
    return read_field(r, name, typed_unquote((struct slice){ colon + 1, line.len - len - 1 }));
}

bool info_parse(struct buffer *text, struct server_info *info, rdblens_error *error)
{
    *info = (struct server_info){ 0 };
    typed_unwrap_reply(text);
    struct typed_lines lines = { buffer_slice(text), 0 };
    struct info_reader r = { .info = info, .error = error };
    bool holds_error_reply = false;
    bool ok = true;
    for (struct slice line; ok && typed_next_line(&lines, &line);) {
        r.line = lines.number;
        holds_error_reply |= typed_is_error_reply(line);
        ok = read_line(&r, line);
    }
    /* With the second, the first can't have been cut in the middle of its number. */
    if (ok && info->of[INFO_USED] > 0 && info->has[INFO_RSS])
        return true;
    *info = (struct server_info){ 0 };
    if (holds_error_reply)
        return error_of_choice(error, "this is an error from the server or from redis-cli. Read "
                                      "it, and try again. " WANTED);
    return error_of_choice(error, "%s. " WANTED,
                           r.has_any_field ? "it lacks used_memory or used_memory_rss"
                           : text->len > 0 ? "this is not a server's INFO"
                                           : "it is empty");
}

bool info_load(const char *path, struct server_info *info, rdblens_error *error)
{
    struct buffer text = { 0 };
    bool ok =
        typed_load(path, INFO_MAX_BYTES, WANTED, &text, error) && info_parse(&text, info, error);
    buffer_free(&text);
    return ok;
}

void info_apply(const struct server_info *info, struct settings *found, enum allocator *allocator)
{
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (info->settings.given[setting] && !found->given[setting])
            settings_put(found, setting, info->settings.values[setting]);
    if (allocator && info->uses_libc)
        *allocator = ALLOCATOR_LIBC;
}
