/* The flags that shaped the report. */
#include "base/words.h"
#include "redact/redaction.h"
#include "report/section.h"
#include "report/warnings/warnings.h"

/* Enough to tell whether two reports had the same rules, whose globs may hold private names. */
static json_t *mark_of_groups(const struct user_groups *groups)
{
    struct buffer rules = { 0 };
    for (size_t i = 0; i < groups->globs.count; i++) {
        struct slice name = map_name(&groups->names, user_group_of_glob(groups, i));
        struct slice glob = map_name(&groups->globs, i);
        buffer_add(&rules, name.data, name.len);
        buffer_add_byte(&rules, 0);
        buffer_add(&rules, glob.data, glob.len);
        buffer_add_byte(&rules, 0);
    }
    struct buffer mark = { .failed = rules.failed };
    redaction_add_mark(&mark, NULL, buffer_slice(&rules));
    json_t *text = mark.failed ? NULL : doc_text(buffer_slice(&mark));
    buffer_free(&rules);
    buffer_free(&mark);
    return text;
}

static json_t *options_of(const struct scan_options *options)
{
    json_t *all = json_pack("{sIsssssisb}", "top", (json_int_t)options->top, "top_by",
                            top_by_names[options->top_by], "separator", options->separators,
                            "depth", (int)options->depth, "redacted", (int)options->redact);
    if (options->redact)
        doc_set(&all, "vocabulary", json_true());
    if (options->groups.globs.count > 0)
        doc_set(&all, "groups", mark_of_groups(&options->groups));
    return all;
}

static void build(struct building *b)
{
    doc_set(&b->report, b->section->name, options_of(b->view->options));
}

static const struct field_rule option_fields[] = {
    { "top", IS_COUNT },
    { "top_by", IS_TEXT },
    { "separator", IS_TEXT },
    { "depth", IS_COUNT },
    { "redacted", IS_BOOLEAN },
    { "vocabulary", IS_BOOLEAN | IS_ABSENT },
    { "groups", IS_TEXT | IS_ABSENT },
    { 0 },
};

static bool validate(const struct json_at *report, const struct section *section)
{
    struct json_at options = validate_member(report, section->name);
    struct json_at by = validate_member(&options, "top_by");
    return validate_fields(&options, option_fields) &&
           (words_find(WORDS_OF(top_by_names), doc_string(options.value, "top_by")) >= 0 ||
            validate_refuse(&by, "should be bytes, length, overhead, lfu or idle"));
}

/* The result's lists are as short as the shortest input's. */
static bool merge_add(struct merging *m, void *state)
{
    (void)state;
    json_t *options = json_object_get(m->context, "options");
    const json_t *more = json_object_get(m->input, "options");
    uint64_t top =
        min_u64(m->top, min_u64(doc_unsigned(options, "top"), doc_unsigned(more, "top")));
    json_integer_set(json_object_get(options, "top"), (json_int_t)top);
    if (!json_is_true(json_object_get(more, "vocabulary")))
        json_object_del(options, "vocabulary");
    if (json_equal(json_object_get(options, "redacted"), json_object_get(more, "redacted")))
        return true;
    report_add_warning(&m->warnings, "partly-redacted",
                       json_string("Only some of the reports were made with --redact, so the "
                                   "others' key names are shown as they are."));
    return merge_set(options, "redacted", json_false(), m->error);
}

const struct section options_section = {
    .name = "options",
    .build = build,
    .validate = validate,
    .merge = { .add = merge_add, .finish = merge_finish_context },
};
