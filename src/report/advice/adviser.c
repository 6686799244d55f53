#include "report/advice/adviser.h"

#include <ctype.h>

#include "report/prefixes/rows.h"
#include "text/escape.h"

enum { LEAST_SAVING_PER_MILLE = 1 }; /* of the total: less is not worth a change */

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

static void add_shell_word(struct buffer *out, const char *word)
{
    buffer_add_byte(out, ' ');
    escape_shell_word(out, slice_of(word));
}

static void set_command(json_t **advice, struct buffer *command)
{
    struct buffer text = { 0 };
    buffer_printf(&text, "%s" ADVICE_NEXT "%s", doc_string(*advice, "text"), buffer_text(command));
    doc_set(advice, "text", text.failed ? NULL : doc_text(buffer_slice(&text)));
    doc_set(advice, "command", command->failed ? NULL : doc_text(buffer_slice(command)));
    buffer_free(&text);
    buffer_free(command);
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

void advice_set_command_for(const struct adviser *a, json_t **advice, const char *arguments,
                            struct slice prefix)
{
    struct buffer start = { 0 };
    struct buffer glob = { 0 };
    bool is_row = prefix_can_select_row(a->report, prefix);
    buffer_printf(&start, "%s %s", arguments, is_row ? "--row" : "--match");
    if (is_row)
        buffer_add(&glob, prefix.data, prefix.len);
    else
        adviser_add_glob(&glob, prefix, true);
    advice_set_command(advice, buffer_text(&start), buffer_text(&glob));
    if (start.failed || glob.failed)
        doc_set(advice, "command", NULL);
    buffer_free(&start);
    buffer_free(&glob);
}

static void set_command_from_flags(const struct adviser *a, json_t **advice)
{
    const json_t *flags = json_object_get(*advice, "flags");
    struct buffer command = { 0 };
    buffer_add_text(&command, "rdblens FILE -f text");
    for (size_t i = 0; i < json_array_size(flags); i++)
        add_shell_word(&command, json_string_value(json_array_get(flags, i)));
    const struct filter *filter = &a->view->options->filter;
    for (size_t i = 0; !a->view->options->redact && i < filter_count(filter); i++) {
        buffer_printf(&command, " --%s", filter_kind_names[filter_at(filter, i)->kind]);
        add_shell_word(&command, filter_at(filter, i)->text);
    }
    set_command(advice, &command);
}

void adviser_insert(struct adviser *a, json_t *advice)
{
    if (!json_object_get(advice, "command"))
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
