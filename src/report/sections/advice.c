/* What would make the data smaller or safer, with the largest saving first. */
#include "report/adviser.h"
#include "report/notes.h"
#include "report/show.h"

static void build(struct building *b)
{
    struct adviser a = { b->view, b->summary, &b->view->pricing.models[0],
                         doc_unsigned(json_object_get(b->report, "total"), "bytes"), json_array() };
    advise_on_server(&a);
    advise_on_keys(&a);
    doc_set(&b->report, "advice", a.list);
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule fields[] = {
        { "saves_bytes", IS_CHANGE },
        { "keys", IS_COUNT },
        { "flags", IS_ARRAY },
        { "command", IS_TEXT | IS_ABSENT },
        { 0 },
    };
    return validate_notes(report, section->name, fields);
}

static bool merge_add(struct merging *m, void *state)
{
    return merge_add_notes(state, json_object_get(m->input, "advice"), m->shard, m->error);
}

static void merge_finish(struct merging *m, void *state)
{
    doc_set(&m->report, "advice", merge_note_rows(state));
}

/* The command that ends the text gets a line of its own. */
static void show_advice(struct page *page, const json_t *advice)
{
    const char *text = doc_string(advice, "text");
    const char *command = doc_string(advice, "command");
    size_t len = strlen(text);
    size_t ending = strlen(ADVICE_NEXT) + strlen(command);
    bool ends_with_it =
        *command && len >= ending && strcmp(text + len - strlen(command), command) == 0;
    page_item(page, "%.*s", (int)(ends_with_it ? len - ending : len), text);
    if (*command)
        page_command(page, "%s", command);
}

static void show(const struct showing *o)
{
    const json_t *advice = show_part(o, "advice");
    if (json_array_size(advice) > 0)
        page_heading(o->page, "Advice");
    for (size_t i = 0; i < json_array_size(advice); i++)
        show_advice(o->page, json_array_get(advice, i));
}

const struct section advice_section = {
    .name = "advice",
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct map), merge_add, merge_finish, merge_free_notes },
    .show = show,
};
