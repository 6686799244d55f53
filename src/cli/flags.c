/* The flags that commands share. */
#include <inttypes.h>
#include <stdlib.h>

#include "analysis/summary.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/options.h"

static bool parse_number(const char *name, const char *text, int64_t least, int64_t most,
                         int64_t *value)
{
    if (number_parse(slice_of(text), value) && *value >= least && *value <= most)
        return true;
    if (most == INT64_MAX)
        complain("%s takes a whole number from %" PRId64 " up, not \"%s\"", name, least, text);
    else
        complain("%s takes a whole number from %" PRId64 " to %" PRId64 ", not \"%s\"", name, least,
                 most, text);
    return false;
}

bool invocation_number(const struct invocation *invocation, const char *name, int64_t least,
                       int64_t most, int64_t *value)
{
    const char *text = invocation_flag(invocation, name);
    return !text || parse_number(name, text, least, most, value);
}

/* -1 after a complaint. */
static int parse_word(const char *name, const char *text, struct words words)
{
    int found = words_find(words, text);
    if (found < 0)
        complain("%s cannot be \"%s\"; did you mean %s?", name, text, words_nearest(words, text));
    return found;
}

static bool check(bool ok, const rdblens_error *error)
{
    if (!ok)
        complain_of(NULL, error);
    return ok;
}

static bool take_filter(struct invocation *invocation, const char *name, const char *value)
{
    rdblens_error error = { 0 };
    enum filter_kind kind = (enum filter_kind)words_find(WORDS_OF(filter_kind_names), name + 2);
    bool ok = filter_add(&invocation->scan.filter, kind, value, &error);
    invocation->ran_out_of_memory = error.code == RDBLENS_ERR_MEMORY;
    return check(ok, &error);
}

static bool take_allocator(struct invocation *invocation, const char *name, const char *value)
{
    int found = parse_word(name, value, WORDS_OF(allocator_names));
    invocation->scan.model.allocator = (enum allocator)found;
    return found >= 0;
}

static bool take_server(struct invocation *invocation, const char *name, const char *value)
{
    invocation->scan.model.as = layout_named(value);
    return parse_word(name, value, layout_names()) >= 0;
}

static bool take_setting(struct invocation *invocation, const char *name, const char *value)
{
    (void)name;
    rdblens_error error = { 0 };
    return check(settings_parse(&invocation->scan.model.settings, value, &error), &error);
}

static bool take_top(struct invocation *invocation, const char *name, const char *value)
{
    int64_t top = 0;
    invocation->has_top = parse_number(name, value, 0, TOP_LIMIT, &top);
    invocation->scan.top = (size_t)top;
    return invocation->has_top;
}

static bool take_top_by(struct invocation *invocation, const char *name, const char *value)
{
    int found = parse_word(name, value, WORDS_OF(top_by_names));
    invocation->scan.top_by = (enum top_by)found;
    return found >= 0;
}

static bool take_separator(struct invocation *invocation, const char *name, const char *value)
{
    invocation->scan.separators = value;
    if (pattern_takes_separators(value))
        return true;
    complain("%s takes up to %d ASCII signs other than *, such as \":/\", not \"%s\"", name,
             SEPARATOR_LIMIT, value);
    return false;
}

static bool take_depth(struct invocation *invocation, const char *name, const char *value)
{
    int64_t depth = 0;
    bool ok = parse_number(name, value, 1, DEPTH_LIMIT, &depth);
    invocation->scan.depth = (unsigned)depth;
    return ok;
}

static bool take_threads(struct invocation *invocation, const char *name, const char *value)
{
    int64_t threads = 0;
    bool ok = parse_number(name, value, 1, THREAD_LIMIT, &threads);
    invocation->scan.threads = (unsigned)threads;
    return ok;
}

static bool take_switch(struct invocation *invocation, const char *name, const char *value)
{
    (void)value;
    invocation->scan.partial |= strcmp(name, "--partial") == 0;
    invocation->no_progress |= strcmp(name, "--no-progress") == 0;
    if (strcmp(name, "--redact") == 0) {
        const char *secret = getenv("RDBLENS_REDACT_KEY");
        invocation->scan.redact = true;
        invocation->scan.redaction_secret = secret && *secret ? secret : NULL;
    }
    return true;
}

static bool take_format(struct invocation *invocation, const char *name, const char *value)
{
    const struct command *command = invocation->command;
    int found = words_find(WORDS_OF(command->formats), value);
    if (found >= 0) {
        invocation->format = command->formats[found];
        return true;
    }
    struct buffer formats = { 0 };
    help_add_formats(&formats, command);
    complain("%s has no %s \"%s\"; it has %s", command->name, name, value, buffer_text(&formats));
    buffer_free(&formats);
    return false;
}

static bool take_output(struct invocation *invocation, const char *name, const char *value)
{
    invocation->output = value;
    if (!*value)
        complain("%s needs a file's name", name);
    return *value;
}

/* clang-format off */
const struct common_flag common_flags[] = {
    { { "--db", "N", "keys of this database" }, FLAG_FILTER, take_filter },
    { { "--type", "TYPE", "string, list, set, zset, hash, stream, array or module" }, FLAG_FILTER, take_filter },
    { { "--match", "GLOB", "names that match, as in KEYS" }, FLAG_FILTER, take_filter },
    { { "--regex", "RE", "names that match a POSIX extended expression" }, FLAG_FILTER, take_filter },
    { { "--exclude", "GLOB", "leave out names that match" }, FLAG_FILTER, take_filter },
    { { "--min-bytes", "SIZE", "keys that take this much or more, such as 64kb" }, FLAG_FILTER, take_filter },
    { { "--ttl", "WHICH", "any, none, set or expired" }, FLAG_FILTER, take_filter },
    { { "--allocator", "NAME", "jemalloc (default), jemalloc-16 (distributions) or libc" }, FLAG_MODEL, take_allocator },
    { { "--as", "SERVER", "the cost once loaded by redis-7.4, valkey-9.0, ..." }, FLAG_MODEL, take_server },
    { { "--set", "NAME=VALUE", "a redis.conf setting, such as hash-max-listpack-value=128" }, FLAG_MODEL, take_setting },
    { { "--top-by", "WHAT", "rank top keys by bytes, length, overhead, lfu or idle" }, FLAG_REPORT, take_top_by },
    { { "--separator", "CHARS", "what parts a name into segments (default :)" }, FLAG_REPORT, take_separator },
    { { "--depth", "N", "segments kept in a prefix (default 6)" }, FLAG_REPORT, take_depth },
    { { "--redact", NULL, "hash the variable parts of names, and show no values" }, FLAG_REPORT, take_switch },
    { { "--partial", NULL, "on damage, give what came before it; still exit 3" }, FLAG_SCAN, take_switch },
    { { "--threads", "N", "default: one for each core" }, FLAG_SCAN, take_threads },
    { { "--no-progress", NULL, "show no progress line on a terminal" }, FLAG_ANY, take_switch },
    { { "--top", "N", "rows in each top list (default 20)" }, FLAG_ANY, take_top },
    { { "--format", "NAME", "one of the command's formats" }, FLAG_ANY, take_format },
    { { "--output", "FILE", "write here, replacing FILE only on success" }, FLAG_ANY, take_output },
    { { NULL, NULL, NULL }, FLAG_ANY, NULL },
};
/* clang-format on */
