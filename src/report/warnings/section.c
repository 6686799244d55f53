/* The last section, which takes in what the others had to warn of. */
#include "report/notes.h"
#include "report/warnings/modules.h"
#include "report/warnings/warnings.h"

json_t *report_warnings(const struct scan_view *view)
{
    json_t *warnings = json_array();
    warn_of_dump(&warnings, view);
    warn_of_model(&warnings, view);
    warn_of_keys(&warnings, view);
    warn_of_modules(&warnings, view);
    return warnings;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, json_incref(b->warnings));
}

static bool validate(const struct json_at *report, const struct section *section)
{
    static const struct field_rule fields[] = {
        { "keys", IS_COUNT | IS_ABSENT },
        { "saves_bytes", IS_CHANGE | IS_ABSENT },
        { 0 },
    };
    return validate_notes(report, section->name, fields);
}

static bool merge_add(struct merging *m, void *state)
{
    if (!m->warnings)
        return error_no_memory(m->error);
    return merge_add_notes(state, json_object_get(m->input, "warnings"), m->shard, m->error) &&
           merge_add_notes(state, m->warnings, NULL, m->error) &&
           json_array_clear(m->warnings) == 0;
}

static bool is_of_the_result(const char *id)
{
    return strcmp(id, "prefixes-cut") == 0 || strcmp(id, "saved-far-apart") == 0 ||
           strcmp(id, "restarted-shards") == 0 || strcmp(id, "missing-slots") == 0;
}

/* What the other sections said of the result replaces what an earlier merge said of its own. */
static void merge_finish(struct merging *m, void *state)
{
    json_t *warnings = m->warnings ? merge_note_rows(state) : NULL;
    for (size_t i = json_array_size(warnings); i-- > 0;)
        if (is_of_the_result(doc_string(json_array_get(warnings, i), "id")))
            json_array_remove(warnings, i);
    for (size_t i = 0; i < json_array_size(m->warnings); i++)
        doc_append(&warnings, json_incref(json_array_get(m->warnings, i)));
    doc_set(&m->report, "warnings", warnings);
}

const struct section warnings_section = {
    .name = "warnings",
    .build = build,
    .validate = validate,
    .merge = { sizeof(struct map), merge_add, merge_finish, merge_free_notes },
};
