#include "groups/matcher.h"

#include <stdlib.h>

/* It holds the templates of a large application. Batches in flight may keep several alive. */
enum { TABLE_BYTES = 1 << 20 };

struct matcher {
    size_t holders, count;
    struct template *templates;
    struct automaton *automaton;
};

static bool takes(const void *templates, size_t index, struct slice name)
{
    return template_takes((const struct template *)templates + index, name);
}

size_t matcher_find(const struct matcher *m, struct slice name)
{
    return m ? automaton_find(m->automaton, name, takes, m->templates) : MATCH_NONE;
}

void matcher_find_all(const struct matcher *m, const struct slice *names, size_t count,
                      size_t *indexes)
{
    bool is_side_by_side = m && count > 1;
    if (is_side_by_side)
        automaton_find_all(m->automaton, names, count, indexes);
    for (size_t i = 0; i < count; i++)
        if (!is_side_by_side || UNLIKELY(indexes[i] != MATCH_NONE &&
                                         !template_takes(&m->templates[indexes[i]], names[i])))
            indexes[i] = matcher_find(m, names[i]);
}

bool matcher_ignores_digits(const struct matcher *m, struct slice name)
{
    return m && automaton_ignores_digits(m->automaton, name);
}

struct matcher *matcher_new(const struct buffer *templates)
{
    struct matcher *m = calloc(1, sizeof *m);
    if (!m)
        return NULL;
    m->holders = 1;
    m->count = templates->len / sizeof *m->templates;
    m->templates = calloc(m->count + 1, sizeof *m->templates);
    struct star_pattern *patterns = calloc(m->count + 1, sizeof *patterns);
    if (!templates->failed && m->templates && patterns) {
        memcpy(m->templates, buffer_slice(templates).data, templates->len);
        for (size_t i = 0; i < m->count; i++)
            patterns[i] = template_as_pattern(&m->templates[i]);
        m->automaton = automaton_new(patterns, m->count, TABLE_BYTES);
    }
    free(patterns);
    if (!m->automaton)
        matcher_assign(&m, NULL);
    return m;
}

void matcher_assign(struct matcher **holder, struct matcher *m)
{
    struct matcher *old = *holder;
    if (m)
        m->holders++;
    *holder = m;
    if (!old || --old->holders > 0)
        return;
    free(old->templates);
    automaton_free(old->automaton);
    free(old);
}

size_t matcher_count(const struct matcher *m)
{
    return m ? m->count : 0;
}

const struct template *matcher_template(const struct matcher *m, size_t index)
{
    return &m->templates[index];
}
