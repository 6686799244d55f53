#include "prune/prune.h"

#include <unistd.h>

#include "base/choice.h"
#include "cli/flags.h"
#include "cli/messages.h"
#include "cli/reports.h"
#include "report/show.h"
#include "text/escape.h"

struct prune_run {
    const struct invocation *invocation;
    struct prune_request request;
};

static void add_word(struct buffer *line, const char *word)
{
    buffer_add_byte(line, ' ');
    escape_shell_word(line, slice_of(word));
}

/* The model does so through --min-bytes. */
static bool bears_on_commands(const struct flag *flag)
{
    const struct shared_flag *shared = shared_flag_named(flag->name);
    return !shared || shared->kind & (OBEYS_FILTERS | OBEYS_MODEL) ||
           strcmp(flag->name, "--member") == 0;
}

/* With the user's own flags, so that it selects the very same keys. */
static void add_applying_line(struct buffer *line, const struct invocation *invocation)
{
    const struct given_flag *flags = (const struct given_flag *)invocation->given_flags.data;
    const char *path = invocation_file(invocation);
    buffer_add_text(line, "rdblens prune");
    if (strcmp(path, "-") == 0) {
        add_word(line, "FILE");
    } else {
        buffer_add_text(line, path[0] == '-' ? " ./" : " ");
        escape_shell_word(line, slice_of(path));
    }
    for (size_t i = 0; i < invocation->given_flags.len / sizeof *flags; i++) {
        if (!bears_on_commands(flags[i].flag))
            continue;
        add_word(line, flags[i].flag->name);
        if (flags[i].flag->value)
            add_word(line, flags[i].value);
    }
    buffer_add_text(line, " -f resp | redis-cli --pipe");
}

static json_t *document_of(struct plan *plan, const struct operand *operand,
                           const struct invocation *invocation)
{
    const struct scan_view *view = scan_view(operand->scan);
    bool has_line = plan->counts.commands > 0 && !invocation->scan.redact &&
                    view->metadata.later_command_bytes == 0;
    struct buffer line = { 0 };
    if (has_line)
        add_applying_line(&line, invocation);
    const char *text = buffer_text(&line);
    json_t *document = line.failed ? NULL : plan_build(plan, view, has_line ? text : NULL);
    buffer_free(&line);
    return document;
}

/* Takes over `document`. */
static enum exit_status write_commands(struct spool *orders, json_t *document,
                                       const struct operand *operand,
                                       struct destination *destination)
{
    rdblens_error error = { 0 };
    if (!document)
        return complain_of_memory();
    print_warnings(operand->name, json_object_get(document, "warnings"));
    if (doc_unsigned(document, "commands") == 0)
        complain("%s: warning: the plan touches no key, so there are no commands; -f text says why",
                 operand->name);
    json_decref(document);
    if (commands_release(orders, &operand->options.filter, destination_write, destination, &error))
        return EXIT_DONE;
    return destination->has_failed ? EXIT_INPUT : complain_of(NULL, &error);
}

static enum exit_status check_dump(const struct operand *operand, const struct plan *plan)
{
    const struct scan_view *view = scan_view(operand->scan);
    if (plan->request.action == PRUNE_TRIM && plan->tables.keys > 0 && !view->has_time)
        return complain_of_usage("%s: --older-than needs the time of the dump, which this one does "
                                 "not record",
                                 operand->name);
    if (!plan->has_commands || view->metadata.later_command_bytes == 0)
        return EXIT_DONE;
    complain("%s: the AOF has %s of later commands, which rdblens does not read, so its keys may "
             "have changed; no commands are written. Run BGSAVE or BGREWRITEAOF, wait for it to "
             "end, and use that snapshot",
             operand->name, units_size(view->metadata.later_command_bytes).text);
    return EXIT_INPUT;
}

static enum exit_status prune(struct operand *operand, struct destination *destination,
                              void *context)
{
    const struct prune_run *run = context;
    bool is_resp = invocation_wants(run->invocation, "resp");
    if (is_resp && isatty(destination->fd))
        return complain_of_usage("--format resp writes raw bytes, which a terminal would act on; "
                                 "pipe them to redis-cli --pipe, or give --output");
    /* What was read of a damaged dump may be damaged too. */
    operand->options.partial = operand->can_be_partial = false;
    struct plan plan;
    plan_init(&plan, run->request, &operand->options, is_resp);
    enum exit_status status = operand_scan(operand, plan_sink(&plan), NULL);
    if (status == EXIT_DONE)
        status = check_dump(operand, &plan);
    if (status == EXIT_DONE) {
        json_t *document = document_of(&plan, operand, run->invocation);
        status = is_resp ? write_commands(&plan.orders, document, operand, destination)
                         : reports_put(destination, run->invocation, document, plan_add_page);
    }
    plan_free(&plan);
    return status;
}

static enum exit_status read_action(const struct invocation *invocation,
                                    struct prune_request *request)
{
    size_t given = 0;
    for (enum prune_action action = 0; action < PRUNE_ACTION_COUNT; action++) {
        const struct flag *flag = &invocation->command->flags[action];
        const char *value = invocation_flag(invocation, flag->name);
        rdblens_error error = { 0 };
        if (!value)
            continue;
        given++;
        request->action = action;
        if (flag->value && !choice_of_duration(flag->name, value, &request->seconds, &error))
            return complain_of(NULL, &error);
    }
    if (given != 1)
        return complain_of_usage("prune takes one action: --delete, --expire DURATION or "
                                 "--older-than DURATION");
    if (request->action == PRUNE_EXPIRE && request->seconds == 0)
        return complain_of_usage("--expire 0s would delete the keys at once, and block the server "
                                 "while it does; use --delete");
    return EXIT_DONE;
}

static enum exit_status check_filters(const struct filter *filter)
{
    if (filter_count(filter) == 0)
        return complain_of_usage("prune needs a filter that says which keys, such as --row "
                                 "'session:*' or --match 'cache:*'");
    /* As an unset shell variable leaves it. */
    for (size_t i = 0; i < filter_count(filter); i++) {
        const struct condition *c = filter_at(filter, i);
        if ((c->kind == FILTER_REGEX || c->kind == FILTER_EXCLUDE) && !c->text[0])
            return complain_of_usage("--%s is empty, so it would spare no key",
                                     filter_kind_names[c->kind]);
    }
    return EXIT_DONE;
}

static enum exit_status run(const struct invocation *invocation)
{
    struct prune_run run = { .invocation = invocation };
    if (invocation->scan.redact && invocation_wants(invocation, "resp"))
        return complain_of_usage("the commands must name their keys, so --format resp has no "
                                 "--redact; the plan has");
    enum exit_status status = check_filters(&invocation->scan.filter);
    if (status == EXIT_DONE)
        status = read_action(invocation, &run.request);
    return status == EXIT_DONE ? operand_run(invocation, prune, &run) : status;
}

const struct command command_prune = {
    .name = "prune",
    .operands = "FILE",
    .summary = "a plan to free some keys, or the commands that carry it out",
    .examples = "  rdblens prune dump.rdb --match 'session:*' --ttl none --expire 1d -f text\n"
                "  rdblens prune dump.rdb --type stream --older-than 30d -f text\n"
                "  rdblens prune dump.rdb --match 'tmp:*' --delete -f resp | redis-cli --pipe\n",
    .formats = { "json", "text", "markdown", "resp" },
    .flags = { [PRUNE_DELETE] = { "--delete", NULL,
                                  "delete the keys, without blocking the server" },
               [PRUNE_EXPIRE] = { "--expire", "DURATION",
                                  "give the keys that never expire a time to live, such as 12h" },
               [PRUNE_TRIM] = { "--older-than", "DURATION",
                                "trim streams, and sorted sets of times, to this long before the "
                                "save" } },
    .obeys =
        OBEYS_FILTERS | OBEYS_READING | OBEYS_MODEL | OBEYS_TOP | OBEYS_PREFIXES | OBEYS_REDACT,
    .most_files = 1,
    .run = run,
};
