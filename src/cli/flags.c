/* The flags that commands share. */
#include <stdlib.h>

#include "base/choice.h"
#include "cli/help.h"
#include "cli/messages.h"
#include "cli/options.h"
#include "scan/scan_options.h"

bool invocation_number(const struct invocation *invocation, const char *name, int64_t least,
                       int64_t most, int64_t *value)
{
    const char *text = invocation_flag(invocation, name);
    rdblens_error error = { 0 };
    if (text && !choice_of_number(name, text, least, most, value, &error))
        complain_of(NULL, &error);
    return !error.code;
}

static bool take_option(struct invocation *invocation, const char *name, const char *value)
{
    rdblens_error error = { 0 };
    if (!scan_options_set(&invocation->scan, name + strlen("--"), value, &error))
        complain_of(NULL, &error);
    invocation->has_top |= strcmp(name, "--top") == 0;
    invocation->ran_out_of_memory = error.code == RDBLENS_ERR_MEMORY;
    return !error.code;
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
    { { "--db", "N", "keys of this database" }, FLAG_FILTER, take_option },
    { { "--type", "TYPE", "string, list, set, zset, hash, stream, array or module" }, FLAG_FILTER, take_option },
    { { "--match", "GLOB", "names that match, as in KEYS" }, FLAG_FILTER, take_option },
    { { "--regex", "RE", "names that match a POSIX extended expression" }, FLAG_FILTER, take_option },
    { { "--exclude", "GLOB", "leave out names that match" }, FLAG_FILTER, take_option },
    { { "--min-bytes", "SIZE", "keys that take this much or more, such as 64kb" }, FLAG_FILTER, take_option },
    { { "--ttl", "WHICH", "any, none, set or expired" }, FLAG_FILTER, take_option },
    { { "--allocator", "NAME", "jemalloc (default), jemalloc-16 (distributions) or libc" }, FLAG_MODEL, take_option },
    { { "--as", "SERVER", "the cost once loaded by redis-7.4, valkey-9.1, ..." }, FLAG_MODEL, take_option },
    { { "--set", "NAME=VALUE", "a redis.conf setting, such as hash-max-listpack-value=128" }, FLAG_MODEL, take_option },
    { { "--top-by", "WHAT", "rank top keys by bytes, length, overhead, lfu or idle" }, FLAG_REPORT, take_option },
    { { "--separator", "CHARS", "what parts a name into segments (default :)" }, FLAG_REPORT, take_option },
    { { "--depth", "N", "segments kept in a prefix (default 6)" }, FLAG_REPORT, take_option },
    { { "--redact", NULL, "hash the variable parts of names, and show no values" }, FLAG_REPORT, take_switch },
    { { "--partial", NULL, "on damage, give what came before it; still exit 3" }, FLAG_SCAN, take_switch },
    { { "--threads", "N", "default: one for each core" }, FLAG_SCAN, take_option },
    { { "--no-progress", NULL, "show no progress line on a terminal" }, FLAG_ANY, take_switch },
    { { "--top", "N", "rows in each top list (default 20)" }, FLAG_ANY, take_option },
    { { "--format", "NAME", "one of the command's formats" }, FLAG_ANY, take_format },
    { { "--output", "FILE", "write here, replacing FILE only on success" }, FLAG_ANY, take_output },
    { { NULL, NULL, NULL }, FLAG_ANY, NULL },
};
/* clang-format on */
