/* Runs each section's merger over the inputs, one input at a time. */
#include "merge/merge.h"

#include <stdlib.h>

#include "report/live/live.h"
#include "report/sections.h"
#include "report/warnings/warnings.h"
#include "saved/comparable.h"
#include "saved/shard_set.h"

struct merge {
    struct merging merging;
    json_t *first_name;
    struct shard_set shards;
    bool is_complete;
    bool has_live, lacks_live; /* some input does */
    void *states[SECTION_COUNT];
    bool is_left_out[SECTION_COUNT]; /* an input lacked it */
    json_t *members;                 /* the names of all the members that any input had */
};

struct merge *merge_new(size_t top)
{
    struct merge *m = calloc(1, sizeof *m);
    if (!m)
        return NULL;
    m->merging = (struct merging){ .top = top, .warnings = json_array() };
    m->is_complete = true;
    m->members = json_object();
    bool ok = m->merging.warnings && m->members;
    for (size_t i = 0; ok && i < SECTION_COUNT; i++) {
        m->states[i] = calloc(1, sections[i].section->merge.state_size + 1);
        ok = m->states[i] != NULL;
    }
    if (ok)
        return m;
    merge_free(m);
    return NULL;
}

void merge_free(struct merge *m)
{
    if (!m)
        return;
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        if (m->states[i] && sections[i].section->merge.free)
            sections[i].section->merge.free(m->states[i]);
        free(m->states[i]);
    }
    json_decref(m->merging.context);
    json_decref(m->merging.warnings);
    json_decref(m->first_name);
    json_decref(m->members);
    shard_set_free(&m->shards);
    free(m);
}

/* The first input says how the result was made. */
static bool start(struct merge *m, const json_t *first, const char *name)
{
    json_t **context = &m->merging.context;
    *context = json_object();
    doc_set(context, "model", json_incref(json_object_get(first, "model")));
    doc_set(context, "filters", json_incref(json_object_get(first, "filters")));
    doc_set(context, "options", json_deep_copy(json_object_get(first, "options")));
    m->first_name = doc_text(slice_of(name));
    m->merging.first_name = json_string_value(m->first_name);
    return *context && m->first_name;
}

bool merge_add(struct merge *m, json_t *report, const char *name, rdblens_error *error)
{
    struct merging *step = &m->merging;
    if (!step->context && !start(m, report, name))
        return error_no_memory(error);
    for (void *at = json_object_iter(report); at; at = json_object_iter_next(report, at))
        if (!merge_set(m->members, json_object_iter_key(at), json_true(), error))
            return false;
    m->is_complete &= json_is_true(json_object_get(report, "complete"));
    m->has_live |= report_has_live_bytes(report);
    m->lacks_live |= !report_has_live_bytes(report);
    step->input = report;
    step->name = name;
    step->shard = json_object_get(report, "shards") ? NULL : name;
    step->error = error;
    comparable_warn(&step->warnings, (struct named_report){ step->first_name, step->context },
                    (struct named_report){ name, report });
    if (!shard_set_add(&m->shards, name, report, &step->warnings))
        return error_no_memory(error);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        step->section = sections[i].section;
        /* A section that no scan builds is one that a merge makes. */
        m->is_left_out[i] |= step->section->build && !json_object_get(report, step->section->name);
        if (!m->is_left_out[i] && step->section->merge.add &&
            !step->section->merge.add(step, m->states[i]))
            return false;
    }
    return true;
}

/* An input may be older than a section, or come from a later release that has more. */
static void warn_of_left_out(struct merge *m)
{
    struct buffer text = { 0 };
    if (m->has_live && m->lacks_live)
        buffer_add_text(&text, "Left out: live_bytes");
    for (void *at = json_object_iter(m->members); at; at = json_object_iter_next(m->members, at)) {
        const char *name = json_object_iter_key(at);
        if (!json_object_get(m->merging.report, name) && strcmp(name, "warnings") != 0 &&
            text.len < 400)
            buffer_printf(&text, "%s%.60s", text.len > 0 ? ", " : "Left out: ", name);
    }
    if (text.len == 0 && !text.failed)
        return;
    buffer_add_text(&text,
                    ". A section is merged only if every report has it and this rdblens knows it. "
                    "Make all the reports with one release and the same flags.");
    report_add_warning_text(&m->merging.warnings, "sections-left-out", &text);
}

json_t *merge_finish(struct merge *m)
{
    struct merging *step = &m->merging;
    step->report = json_pack("{sisssb}", "schema", REPORT_SCHEMA, "kind", "report", "complete",
                             (int)m->is_complete);
    slot_cover_warn(&step->warnings, &m->shards.slots);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        step->section = sections[i].section;
        if (i == SECTION_warnings)
            warn_of_left_out(m);
        if (!m->is_left_out[i] && step->section->merge.finish)
            step->section->merge.finish(step, m->states[i]);
    }
    if (m->lacks_live && !report_drop_live_bytes(step->report)) {
        json_decref(step->report);
        return NULL;
    }
    return step->report;
}
