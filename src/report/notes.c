#include "report/notes.h"

#include <stdlib.h>

#include "base/units.h"
#include "report/advice/rank.h"
#include "report/show.h"
#include "report/sum_table.h"

static const struct field_rule note_fields[] = {
    { "id", IS_TEXT },
    { "text", IS_TEXT },
    { "shards", IS_COUNT | IS_ABSENT },
    { "example", IS_OBJECT | IS_ABSENT },
    { "saves_live_bytes", IS_CHANGE | IS_ABSENT },
    { "at_stake_bytes", IS_COUNT | IS_ABSENT },
    { 0 },
};

static const struct field_rule example_fields[] = {
    { "shard", IS_TEXT },
    { "text", IS_TEXT },
    { "saves_bytes", IS_CHANGE | IS_ABSENT },
    { 0 },
};

bool validate_notes(const struct json_at *report, const char *name, const struct field_rule *fields)
{
    const struct field_rule list[] = { { name, IS_ARRAY }, { 0 } };
    struct json_at notes = validate_member(report, name);
    for (size_t i = 0; i < json_array_size(notes.value); i++) {
        struct json_at note = validate_item(&notes, i);
        struct json_at example = validate_member(&note, "example");
        if (!validate_fields(&note, note_fields) || !validate_fields(&note, fields) ||
            !validate_each(&note, "flags", IS_TEXT) ||
            (example.value && !validate_fields(&example, example_fields)))
            return false;
    }
    return validate_fields(report, list);
}

static struct slice without_ending(struct slice text, const char *lead, const char *command)
{
    size_t len = strlen(command);
    size_t ending = strlen(lead) + len;
    if (len > 0 && text.len >= ending && memcmp(text.data + text.len - len, command, len) == 0)
        text.len -= ending;
    return text;
}

struct slice note_prose(const json_t *note)
{
    struct slice text = slice_of(doc_string(note, "text"));
    text = without_ending(text, ADVICE_NEXT, doc_string(note, "command"));
    return without_ending(text, ADVICE_ON_SERVER, doc_string(note, "server_command"));
}

/* The one that only looks comes before the one that changes the server. */
static const char *const command_fields[] = { "command", "server_command" };

void note_show_commands(struct page *page, const json_t *note)
{
    for (size_t i = 0; i < COUNT_OF(command_fields); i++)
        if (*doc_string(note, command_fields[i]))
            page_command(page, "%s", doc_string(note, command_fields[i]));
}

static json_t *note_at(const struct map *notes, size_t index)
{
    return *(json_t **)map_row(notes, index);
}

static bool is_advice(const json_t *note)
{
    return json_is_array(json_object_get(note, "flags")) &&
           json_is_integer(json_object_get(note, "saves_bytes"));
}

static bool has_caveat(const json_t *note)
{
    return json_is_true(json_object_get(note, "has_caveat"));
}

/* What a note says, less its figures. For an advice, its flags and its prefix say that. */
static void add_gist(struct buffer *out, const json_t *note, const json_t *example)
{
    const json_t *flags = json_object_get(note, "flags");
    const char *text = doc_string(example, "text");
    buffer_printf(out, "%s%c%d", doc_string(note, "id"), 0, example != NULL);
    for (size_t i = 0; i < json_array_size(flags); i++)
        buffer_printf(out, "%s%c", json_string_value(json_array_get(flags, i)), 0);
    if (flags) {
        buffer_printf(out, "%s%c%s", doc_string(note, "prefix"), 0, doc_string(note, "setting"));
        return;
    }
    for (; *text; text++)
        if (!strchr("0123456789,.", *text))
            buffer_add_byte(out, (uint8_t)*text);
}

/* The shard's own words. A warning about a merge has none: it is kept as it is, once. */
static json_t *example_of(const json_t *note, const char *name)
{
    if (!name)
        return json_incref(json_object_get(note, "example"));
    json_t *example = json_pack("{sosO}", "shard", doc_text(slice_of(name)), "text",
                                json_object_get(note, "text"));
    if (is_advice(note))
        doc_set(&example, "saves_bytes", json_integer(doc_integer(note, "saves_bytes")));
    if (has_caveat(note))
        doc_set(&example, "has_caveat", json_true());
    return example;
}

static json_t *start_note(const json_t *note)
{
    return json_pack("{sOsOsO*sO*sO*sO*}", "id", json_object_get(note, "id"), "text",
                     json_object_get(note, "text"), "flags", json_object_get(note, "flags"),
                     "prefix", json_object_get(note, "prefix"), "library",
                     json_object_get(note, "library"), "setting", json_object_get(note, "setting"));
}

static bool add_to_note(json_t *sum, const json_t *note, json_t *example, rdblens_error *error)
{
    const json_t *best = json_object_get(sum, "example");
    int64_t shards = json_object_get(note, "example") ? doc_integer(note, "shards") : 1;
    shards = (int64_t)min_u64((uint64_t)(doc_integer(sum, "shards") + shards), SAVED_COUNT_LIMIT);
    /* Only one shard's words are kept, and a danger must not be lost for a larger saving. */
    bool is_better =
        !best || (has_caveat(example) != has_caveat(best)
                      ? has_caveat(example)
                      : doc_integer(example, "saves_bytes") > doc_integer(best, "saves_bytes"));
    /* A report of an earlier release has no `at_stake_bytes`, and must still add its share. */
    uint64_t stake = min_u64(advice_at_stake(sum) + advice_at_stake(note), SAVED_COUNT_LIMIT);
    if ((is_advice(note) && !merge_set(sum, "at_stake_bytes", doc_count(stake), error)) ||
        !merge_count(sum, note, "saves_live_bytes", error) ||
        !merge_count(sum, note, "saves_bytes", error) || !merge_count(sum, note, "keys", error))
        return false;
    for (size_t i = 0; is_better && i < COUNT_OF(command_fields); i++) {
        json_t *command = json_object_get(note, command_fields[i]);
        if (!command)
            json_object_del(sum, command_fields[i]);
        else if (json_object_set(sum, command_fields[i], command) != 0)
            return error_no_memory(error);
    }
    return (json_object_set_new(sum, "shards", json_integer(shards)) == 0 &&
            (!is_better || json_object_set(sum, "example", example) == 0)) ||
           error_no_memory(error);
}

static bool add_note(struct map *notes, const json_t *note, const char *name, rdblens_error *error)
{
    json_t *example = example_of(note, name);
    struct buffer gist = { 0 };
    add_gist(&gist, note, example);
    json_t **sum =
        gist.failed || (name && !example) ? NULL : map_get(notes, 0, buffer_slice(&gist));
    buffer_free(&gist);
    if (sum && !*sum)
        *sum = example ? start_note(note) : json_deep_copy(note);
    bool ok =
        sum && *sum ? !example || add_to_note(*sum, note, example, error) : error_no_memory(error);
    json_decref(example);
    return ok;
}

bool merge_add_notes(struct map *notes, const json_t *more, const char *name, rdblens_error *error)
{
    if (notes->row_size == 0)
        *notes = map_new(sizeof(json_t *));
    for (size_t i = 0; i < json_array_size(more); i++)
        if (!add_note(notes, json_array_get(more, i), name, error))
            return false;
    return true;
}

static json_t *merged_text(const json_t *note)
{
    const json_t *example = json_object_get(note, "example");
    uint64_t shards = (uint64_t)doc_integer(note, "shards");
    int64_t saves = doc_integer(note, "saves_bytes");
    struct buffer text = { 0 };
    if (shards > 1 && saves != 0)
        buffer_printf(&text, "On %s shards, %s %s in all. On ", units_count(shards).text,
                      saves > 0 ? "saving" : "costing", units_size((uint64_t)llabs(saves)).text);
    else if (shards > 1)
        buffer_printf(&text, "On %s shards, such as ", units_count(shards).text);
    else
        buffer_add_text(&text, "On ");
    buffer_printf(&text, "%s: %s", doc_string(example, "shard"), doc_string(example, "text"));
    json_t *string = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return string;
}

/* By saving, and then by what they say. */
json_t *merge_note_rows(const struct map *notes)
{
    struct table_line *lines = calloc(notes->count + 1, sizeof *lines);
    if (!lines)
        return NULL;
    for (size_t i = 0; i < notes->count; i++)
        lines[i] = (struct table_line){
            notes, i, (uint64_t)(SAVED_COUNT_LIMIT + doc_integer(note_at(notes, i), "saves_bytes"))
        };
    table_sort(lines, notes->count);
    json_t *rows = json_array();
    for (size_t i = 0; i < notes->count; i++) {
        json_t *note = json_incref(note_at(notes, lines[i].index));
        if (json_object_get(note, "example"))
            doc_set(&note, "text", merged_text(note));
        doc_append(&rows, note);
    }
    free(lines);
    return rows;
}

void merge_free_notes(void *state)
{
    struct map *notes = state;
    for (size_t i = 0; i < notes->count; i++)
        json_decref(note_at(notes, i));
    map_free(notes);
}
