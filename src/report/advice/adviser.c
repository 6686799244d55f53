#include "report/advice/adviser.h"

#include <ctype.h>
#include <inttypes.h>

#include "report/notes.h"
#include "report/prefixes/rows.h"
#include "text/escape.h"

enum {
    LEAST_SAVING_PER_MILLE = 1, /* of the total: less is not worth a change */
    /* A restart is an outage, so it must save both of these. */
    LEAST_RESTART_PERCENT = 1,
    LEAST_RESTART_BYTES = 64 << 10,
    NEAR_BEST_PERCENT = 90,
};

json_t *advice_text(struct buffer *text)
{
    json_t *string = text->failed ? NULL : doc_text(buffer_slice(text));
    buffer_free(text);
    return string;
}

json_t *advice_new(const char *id, json_t *text, uint64_t saves, uint64_t keys, json_t *flags)
{
    json_t *advice = json_pack("{ssso}", "id", id, "text", text);
    doc_set(&advice, "saves_bytes", doc_count(saves));
    advice_set_stake(&advice, saves);
    doc_set(&advice, "keys", doc_count(keys));
    doc_set(&advice, "flags", flags);
    return advice;
}

void advice_set_stake(json_t **advice, uint64_t bytes)
{
    doc_set(advice, "at_stake_bytes", doc_count((int64_t)bytes > 0 ? bytes : 0));
}

void advice_set_caveat(json_t **advice, bool has_caveat)
{
    if (has_caveat)
        doc_set(advice, "has_caveat", json_true());
}

static void add_shell_word(struct buffer *out, const char *word)
{
    buffer_add_byte(out, ' ');
    escape_shell_word(out, slice_of(word));
}

/* Ends the text with `lead` and the command, and frees the buffer. */
static void end_with(json_t **advice, const char *field, const char *lead, struct buffer *command)
{
    struct buffer text = { 0 };
    buffer_printf(&text, "%s%s%s", doc_string(*advice, "text"), lead, buffer_text(command));
    doc_set(advice, "text", advice_text(&text));
    doc_set(advice, field, advice_text(command));
}

static void set_command(json_t **advice, struct buffer *command)
{
    end_with(advice, "command", ADVICE_NEXT, command);
}

void advice_set_server_command(json_t **advice, struct buffer *command)
{
    end_with(advice, "server_command", ADVICE_ON_SERVER, command);
}

void advice_set_command(json_t **advice, const char *arguments, const char *word)
{
    struct buffer command = { 0 };
    buffer_printf(&command, "rdblens %s", arguments);
    if (word)
        add_shell_word(&command, word);
    set_command(advice, &command);
}

void adviser_add_glob(struct buffer *out, struct slice text, bool is_prefix)
{
    for (size_t i = 0; i < text.len; i++) {
        const uint8_t *at = text.data + i;
        bool is_escape = is_prefix && text.len - i >= 4 && at[0] == '\\' && at[1] == 'x' &&
                         isxdigit(at[2]) && isxdigit(at[3]) && at[2] >= '8';
        if (is_escape || *at == 0) {
            buffer_add_byte(out, '?');
            i += is_escape ? 3 : 0;
            continue;
        }
        if (strchr(is_prefix ? "?[\\" : "?[\\*", *at))
            buffer_add_byte(out, '\\');
        buffer_add_byte(out, *at);
    }
}

/* `except` has a bit for each kind that is left out. */
static void add_filters(struct buffer *command, const struct filter *filter, unsigned except)
{
    for (size_t i = 0; i < filter_count(filter); i++) {
        if (except >> filter_at(filter, i)->kind & 1)
            continue;
        buffer_printf(command, " --%s", filter_kind_names[filter_at(filter, i)->kind]);
        add_shell_word(command, filter_at(filter, i)->text);
    }
}

static bool holds_hash(struct slice prefix)
{
    enum { HASH_DIGITS = 16 };
    size_t run = 0;
    for (size_t i = 0; i < prefix.len && run < HASH_DIGITS; i++)
        run = isxdigit(prefix.data[i]) ? run + 1 : 0;
    return run == HASH_DIGITS;
}

void advice_set_command_for(const struct adviser *a, json_t **advice, const char *arguments,
                            struct slice prefix)
{
    const struct scan_options *options = a->view->options;
    struct buffer command = { 0 };
    struct buffer glob = { 0 };
    buffer_printf(&command, "rdblens %s", arguments);
    /* A second filter of one kind would select more keys, not fewer. */
    if (!options->redact)
        add_filters(&command, &options->filter, 1U << FILTER_MATCH | 1U << FILTER_TTL);
    if (prefix_can_select_row(a->report, prefix)) {
        buffer_add_text(&command, " --row ");
        escape_shell_word(&command, prefix);
    } else if (!(options->redact && holds_hash(prefix))) { /* a hash would match nothing */
        adviser_add_glob(&glob, prefix, true);
        buffer_add_text(&command, " --match");
        add_shell_word(&command, buffer_text(&glob));
    }
    command.failed |= glob.failed;
    buffer_free(&glob);
    set_command(advice, &command);
}

bool advice_set_filtered_command(const struct adviser *a, json_t **advice, const char *arguments,
                                 enum filter_kind replaced)
{
    const struct filter *filter = &a->view->options->filter;
    if (a->view->options->redact && filter_count(filter) > 0)
        return false;
    struct buffer command = { 0 };
    buffer_printf(&command, "rdblens %s", arguments);
    add_filters(&command, filter, 1U << replaced);
    set_command(advice, &command);
    return true;
}

static void add_flag(json_t **flags, const char *flag, json_t *value)
{
    doc_append(flags, json_string(flag));
    doc_append(flags, value);
}

void adviser_add_setting(const struct adviser *a, json_t **flags, enum setting setting,
                         int64_t value)
{
    const char *name = setting_name(setting, a->model->layout->container);
    const char *word = setting_word(setting, value);
    add_flag(flags, "--set",
             word ? doc_format("%s=%s", name, word) : doc_format("%s=%" PRId64, name, value));
}

static json_t *model_flags(const struct adviser *a, const struct layout *as, enum setting except)
{
    const struct model_options *chosen = &a->view->options->model;
    /* --as forgets what the dump shows of the settings. The policy is only a guess, so it is never
     * given as if it were known. */
    struct settings settings = as ? a->model->settings : chosen->settings;
    settings.given[SETTING_POLICY] = chosen->settings.given[SETTING_POLICY];
    json_t *flags = json_array();
    if (as)
        add_flag(&flags, "--as", json_string(as->name));
    if (chosen->allocator != ALLOCATOR_JEMALLOC)
        add_flag(&flags, "--allocator", json_string(allocator_names[chosen->allocator]));
    for (enum setting s = 0; s < SETTING_COUNT; s++)
        if (settings.given[s] && s != except && s != SETTING_DATABASES &&
            !(as && s == SETTING_STREAM_NODE_BYTES))
            adviser_add_setting(a, &flags, s, settings.values[s]);
    return flags;
}

json_t *adviser_flags(const struct adviser *a, const struct layout *as)
{
    return model_flags(a, as, SETTING_COUNT);
}

json_t *adviser_flags_with(const struct adviser *a, enum setting setting, int64_t value)
{
    json_t *flags = model_flags(a, a->view->options->model.as, setting);
    adviser_add_setting(a, &flags, setting, value);
    return flags;
}

static void set_command_from_flags(const struct adviser *a, json_t **advice)
{
    const json_t *flags = json_object_get(*advice, "flags");
    struct buffer command = { 0 };
    buffer_add_text(&command, "rdblens FILE -f text");
    for (size_t i = 0; i < json_array_size(flags); i++)
        add_shell_word(&command, json_string_value(json_array_get(flags, i)));
    if (!a->view->options->redact)
        add_filters(&command, &a->view->options->filter, 0);
    set_command(advice, &command);
}

void adviser_insert(struct adviser *a, json_t *advice)
{
    if (!json_object_get(advice, "command") && !json_object_get(advice, "server_command"))
        set_command_from_flags(a, &advice);
    int64_t saves = doc_integer(advice, "saves_bytes");
    size_t at = 0;
    while (at < json_array_size(a->list) &&
           doc_integer(json_array_get(a->list, at), "saves_bytes") >= saves)
        at++;
    if (json_array_insert_new(a->list, at, advice) != 0)
        doc_append(&a->list, NULL);
}

bool adviser_is_worthwhile(const struct adviser *a, uint64_t saves)
{
    return (int64_t)saves > 0 && saves >= a->bytes / 1000 * LEAST_SAVING_PER_MILLE;
}

bool adviser_is_worth_a_restart(const struct adviser *a, uint64_t saves)
{
    return (int64_t)saves >= LEAST_RESTART_BYTES && saves >= a->bytes / 100 * LEAST_RESTART_PERCENT;
}

bool adviser_is_near_best(int64_t saves, int64_t best)
{
    return saves >= best - best / 100 * (100 - NEAR_BEST_PERCENT);
}

bool adviser_is_for_dragonfly(const struct adviser *a)
{
    return a->view->metadata.dialect == DIALECT_DRAGONFLY && !a->view->options->model.as;
}
