#include "cli/flags.h"

#include <stdlib.h>

#include "cli/messages.h"
#include "scan/scan_options.h"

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

static bool take_output(struct invocation *invocation, const char *name, const char *value)
{
    invocation->output = value;
    if (!*value)
        complain("%s needs the name of a file", name);
    return *value;
}

static bool take_member(struct invocation *invocation, const char *name, const char *value)
{
    (void)name;
    invocation->member = value;
    return true;
}

/* clang-format off */
const struct shared_flag shared_flags[] = {
    { { "--format", "NAME", "the format of the output" }, 'f', 0, NULL },
    { { "--output", "FILE", "write to FILE; an ending such as .html or .csv also chooses the format" }, 'o', 0, take_output },
    { { "--top", "N", "list the N largest" }, 'n', OBEYS_TOP, take_option },
    { { "--top-by", "WHAT", "rank keys by bytes (default), length, overhead, lfu or idle" }, 0, OBEYS_TOP_BY, take_option },
    { { "--redact", NULL, "hide all values, and all of a key name but common words such as user or cache" }, 0, OBEYS_REDACT, take_switch },
    { { "--reveal", "WORD", "with --redact, let this word show too" }, 0, OBEYS_REDACT, take_option },

    { { "--db", "N", "only keys in this database" }, 0, OBEYS_FILTERS, take_option },
    { { "--type", "TYPE", "only keys of this type: string, list, set, zset, hash, stream, array, pathhash or module" }, 0, OBEYS_FILTERS, take_option },
    { { "--row", "PREFIX", "only the keys that this row of by_prefix counts; 'user:*' leaves out user:*:cart" }, 0, OBEYS_FILTERS, take_option },
    { { "--match", "GLOB", "only names that match, as in KEYS: 'user:*'" }, 0, OBEYS_FILTERS, take_option },
    { { "--regex", "RE", "only names that match a POSIX extended regex" }, 0, OBEYS_FILTERS, take_option },
    { { "--exclude", "GLOB", "leave out names that match" }, 0, OBEYS_FILTERS, take_option },
    { { "--min-bytes", "SIZE", "only keys that take this much or more, such as 64kb" }, 0, OBEYS_FILTERS, take_option },
    { { "--ttl", "WHICH", "only keys whose TTL is none, set, expired or any" }, 0, OBEYS_FILTERS, take_option },
    { { "--idle", "DURATION", "only keys that were not used for so long, such as 30d" }, 0, OBEYS_FILTERS, take_option },
    { { "--slots", "RANGES", "only keys in these cluster slots, such as 0-5460,7000" }, 0, OBEYS_FILTERS, take_option },

    { { "--group", "NAME=GLOB", "a group of your own, such as 'carts=cart:*'" }, 0, OBEYS_GROUPS, take_option },
    { { "--groups", "FILE", "the same from a file, one on each line" }, 0, OBEYS_GROUPS, take_option },
    { { "--separator", "CHARS", "the characters that separate the parts of a key name (default :)" }, 0, OBEYS_PREFIXES, take_option },
    { { "--depth", "N", "cut each prefix after N parts" }, 0, OBEYS_PREFIXES, take_option },

    { { "--config", "FILE", "the server's redis.conf, or the output of CONFIG GET *" }, 0, OBEYS_SETTINGS, NULL },
    { { "--set", "NAME=VALUE", "one setting, such as hash-max-listpack-value=128; it wins over --config" }, 0, OBEYS_SETTINGS, take_option },
    { { "--as", "SERVER", "as if another server loaded the dump, such as redis-7.4 or valkey-9.1" }, 0, OBEYS_AS, take_option },
    { { "--allocator", "NAME", "jemalloc (default), jemalloc-16 (in the packages of Linux distributions) or libc" }, 0, OBEYS_ALLOCATOR, take_option },

    { { "--member", "NAME", "the dump to read in a tar or zip that has several" }, 0, OBEYS_READING, take_member },
    { { "--partial", NULL, "if the dump is damaged, give what comes before the damage; the exit status is still 3" }, 0, OBEYS_PARTIAL, take_switch },
    { { "--threads", "N", "how many threads to use (default: one for each core)" }, 0, OBEYS_READING, take_option },
    { { "--no-progress", NULL, "show no progress bar" }, 0, OBEYS_READING, take_switch },
    { { NULL, NULL, NULL }, 0, 0, NULL },
};
/* clang-format on */

_Static_assert(COUNT_OF(shared_flags) <= SHARED_FLAG_LIMIT, "invocation.is_given is too short");

const struct shared_flag *shared_flag_named(const char *word)
{
    for (const struct shared_flag *shared = shared_flags; shared->flag.name; shared++)
        if (flag_is_named(&shared->flag, word) ||
            (shared->letter && word[0] == '-' && word[1] == shared->letter))
            return shared;
    return NULL;
}

const char *shared_flag_heading(const struct shared_flag *flag)
{
    if (flag->kind & OBEYS_FILTERS)
        return "Which keys";
    if (flag->kind & (OBEYS_PREFIXES | OBEYS_GROUPS))
        return "Grouping";
    if (flag->kind & OBEYS_MODEL)
        return "Which server";
    return flag->kind & (OBEYS_PARTIAL | OBEYS_READING) ? "Reading" : "Output";
}

bool command_obeys(const struct command *command, const struct shared_flag *flag)
{
    unsigned obeys = command->obeys ? command->obeys : ~(unsigned)OBEYS_GROUPS;
    return !flag->kind || (obeys & flag->kind);
}
