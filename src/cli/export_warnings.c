#include "cli/export_warnings.h"

#include <inttypes.h>

#include "base/units.h"
#include "cli/messages.h"
#include "export/export.h"

/* The rest are about the memory model, which an export does not show. */
static bool bears_on_export(const char *warning_id)
{
    static const char *const ids[] = { "no-checksum", "trailing-bytes", "stream-length",
                                       "empty-keys",  "salvage",        "aof-beside" };
    for (size_t i = 0; i < COUNT_OF(ids); i++)
        if (strcmp(warning_id, ids[i]) == 0)
            return true;
    return false;
}

/* Not by redis-cli --pipe: a running server drops a key of the base whose time has passed, before
 * the later command that gives it more. One that loads an AOF waits. */
static void warn_of_later_commands(const struct operand *operand)
{
    uint64_t bytes = scan_view(operand->scan)->metadata.later_command_bytes;
    char later[128] = "each .incr.aof file, in the manifest's order";
    if (input_metadata(operand->input)->later_command_bytes == 0)
        (void)snprintf(later, sizeof later, "the AOF's last %" PRIu64 " bytes", bytes);
    if (bytes > 0)
        complain("%s: warning: Only the AOF's base is exported, so later writes are missing and "
                 "deleted keys are back (bytes of later commands: %s). To replay those, export "
                 "every key with --format rdb. Join that dump and then %s, into one file named "
                 "appendonly.aof in an empty folder. Start a server there with --appendonly yes.",
                 operand->name, units_count(bytes).text, later);
}

struct gap {
    uint64_t count;
    const char *text, *counted;
};

/* Each text follows `subject`. */
static void warn_of_gaps(const struct operand *operand, const char *subject, const struct gap *gaps,
                         size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (gaps[i].count > 0)
            complain("%s: warning: %s%s (%s: %s).", operand->name, subject, gaps[i].text,
                     gaps[i].counted, units_count(gaps[i].count).text);
}

static void warn_of_left_out(const struct operand *operand, const uint64_t *losses,
                             const struct rdb_file *file)
{
    const struct rdb_metadata *dump = &scan_view(operand->scan)->metadata;
    uint64_t functions = file ? min_u64(file->written_functions, dump->functions) : 0;
    uint64_t records = file ? min_u64(file->written_module_records, dump->module_aux_records) : 0;
    const struct gap gaps[] = {
        { losses[LOSS_MODULE_VALUE],
          file ? "Modules' values are not exported with --as, unless --modules lists their types; "
                 "`rdblens verify --as` names those"
               : "Modules' values are not exported",
          "keys" },
        { file ? losses[LOSS_KEY_METADATA] : dump->keys_with_metadata,
          "Modules' metadata on keys is not exported", "keys" },
        { dump->module_aux_records - records,
          "Modules' own data, such as a search index, is not exported", "records" },
        { dump->functions - functions,
          file ? "Functions are not exported"
               : "Functions are not exported; FUNCTION DUMP copies them",
          "libraries" },
        { dump->scripts, "Cached Lua scripts are not exported", "scripts" },
        { losses[LOSS_PRODUCERS], "Streams' records of idempotent producers are not exported",
          "keys" },
        { losses[LOSS_DEAD_PENDING],
          "A pending entry is not restored if its message was deleted or trimmed",
          "streams that may have one" },
        { losses[LOSS_MEMBER_EXPIRY],
          file ? "KeyDB's and Dragonfly's expiry of members is not converted, so those members "
                 "will stay; --format json gives their times"
               : "Redis has no command that makes a member of a set or sorted set expire, so those "
                 "members will stay; --format json gives their times",
          "keys" },
    };
    warn_of_gaps(operand, "", gaps, COUNT_OF(gaps));
}

static void warn_of_server(const struct operand *operand, const uint64_t *losses)
{
    const struct layout *server = operand->options.model.as;
    const struct gap gaps[] = {
        { losses[LOSS_WHOLE_KEY], " lacks a type of value in the dump, so those keys are left out",
          "keys" },
        { losses[LOSS_FIELD_EXPIRY],
          " cannot make a field of a hash expire, so those fields will stay", "keys" },
        { losses[LOSS_STREAM_COUNTERS],
          " does not count the entries added to a stream or read by a group, so those counts "
          "are left out",
          "keys" },
        { losses[LOSS_ACTIVE_TIMES],
          " does not record when a consumer last got an entry, so those times are left out",
          "keys" },
        { losses[LOSS_RELEASED],
          " has no XNACK, so released entries stay pending with a new consumer, " RELEASED_CONSUMER,
          "keys" },
    };
    warn_of_gaps(operand, server ? server->name : "The new dump", gaps, COUNT_OF(gaps));
}

static void warn_of_arrival(const struct operand *operand, const struct elements_job *job,
                            bool is_dump)
{
    bool is_shifted = job->changes.expiry == EXPIRY_SHIFTED;
    const struct gap gaps[] = {
        { job->losses[LOSS_EXPIRED],
          is_shifted ? "Some keys had expired by the save, so a server will drop them on arrival; "
                       "--no-ttl keeps them"
                     : "Some keys have expired by now, so a server will drop them on arrival; "
                       "--shift-ttl or --no-ttl keeps them",
          "keys" },
        { job->losses[LOSS_EXPIRED_FIELD],
          is_shifted ? "Some fields had expired by the save, so a server will drop them on arrival"
                     : "Some fields have expired by now, so a server will drop them on arrival; "
                       "--shift-ttl or --no-ttl keeps them",
          "hashes" },
        { job->losses[LOSS_DATABASE],
          is_dump ? "Some keys are in database 16 or above, so a server will start only with a "
                    "higher `databases` than its default; --to-db moves them"
                  : "The commands SELECT a database other than 0. If the server refuses that, as a "
                    "cluster does, they replace keys in the database that was selected before. For "
                    "such a server, give --db 0 or --to-db 0",
          "keys" },
    };
    warn_of_gaps(operand, "", gaps, COUNT_OF(gaps));
}

void export_name_repeats(const struct operand *operand, const struct repeat_list *list,
                         const char *noun)
{
    const rdblens_error *named = (const rdblens_error *)list->named.data;
    size_t count = list->named.len / sizeof *named;
    for (size_t i = 0; i < count; i++)
        complain_of(operand->name, &named[i]);
    if (list->count > count)
        complain("%s: and %s more such %s", operand->name, units_count(list->count - count).text,
                 noun);
}

void export_warn(const struct operand *operand, const struct elements_job *job,
                 const struct rdb_file *file)
{
    operand_warn_of(operand, bears_on_export);
    warn_of_later_commands(operand);
    warn_of_left_out(operand, job->losses, file);
    warn_of_server(operand, job->losses);
    warn_of_arrival(operand, job, file != NULL);
}
