#include "report/section.h"

bool merge_set(json_t *object, const char *name, json_t *value, rdblens_error *error)
{
    return json_object_set_new(object, name, value) == 0 || error_no_memory(error);
}

bool merge_count(json_t *sum, const json_t *more, const char *name, rdblens_error *error)
{
    int64_t both = doc_integer(sum, name) + doc_integer(more, name);
    if (both > SAVED_COUNT_LIMIT || both < -SAVED_COUNT_LIMIT)
        return error_set(error, RDBLENS_ERR_LIMIT, RDBLENS_NO_OFFSET,
                         "the reports' %.40s add up to more than 2^53", name);
    return !json_object_get(more, name) || merge_set(sum, name, json_integer(both), error);
}

void merge_free_json(void *state)
{
    json_decref(*(json_t **)state);
}

void merge_finish_json(struct merging *m, void *state)
{
    doc_set(&m->report, m->section->name, json_incref(*(json_t **)state));
}

void merge_finish_context(struct merging *m, void *state)
{
    (void)state;
    doc_set(&m->report, m->section->name,
            json_incref(json_object_get(m->context, m->section->name)));
}

void merge_finish_null(struct merging *m, void *state)
{
    (void)state;
    doc_set(&m->report, m->section->name, json_null());
}
