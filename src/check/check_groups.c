/* A rule's keys are grouped apart from the others, since a rule may select only a part of a group,
 * as one for a type or a database does. */
#include "check/check_groups.h"

#include <stdlib.h>

#include "groups/grouping.h"

struct grouped_stretch {
    void *inner;
    void (*free_inner)(void *state);
    struct grouping_batch batches[GROUPED_RULE_LIMIT];
};

/* The fixed text before any wildcard. */
static struct slice start_of(const struct selection *selection)
{
    struct slice pattern = selection->prefix.len > 0 ? selection->prefix : selection->match;
    size_t len = 0;
    while (len < pattern.len && !strchr("*?[\\", pattern.data[len]))
        len++;
    return (struct slice){ pattern.data, len };
}

/* A rule that names no prefix says least about who grew, and one that limits growth asks most. */
static unsigned need_of(const struct rule *rule)
{
    return 2U * (start_of(&rule->selection).len == 0) + rule->limits[MEASURE_GROWTH].is_set;
}

static struct grouped_rule grouped_rule_of(const struct rule *rule)
{
    struct selection rest = rule->selection;
    struct slice start = start_of(&rest);
    size_t stars = rest.prefix.len > start.len && rest.prefix.data[start.len] == '*';
    if (rest.prefix.len == start.len + stars)
        rest.prefix.len = 0;
    return (struct grouped_rule){ rule, start, .is_start_enough = selection_is_all(&rest) };
}

void check_groups_init(struct check_groups *g, const struct budget *budget)
{
    enum { NEED_COUNT = 4 };
    size_t wide_rules = 0;
    for (unsigned need = NEED_COUNT; need-- > 0;) {
        for (size_t i = 0; i < budget->rule_count && g->count < GROUPED_RULE_LIMIT; i++) {
            struct grouped_rule r = grouped_rule_of(&budget->rules[i]);
            const struct selection *s = &r.rule->selection;
            bool is_wide = r.start.len == 0 && !s->has_type && !s->has_db;
            if (need_of(r.rule) == need && s->row.len == 0 &&
                (!is_wide || wide_rules++ < GROUPED_WIDE_RULE_LIMIT))
                g->rules[g->count++] = r;
        }
    }
}

static inline bool selects(const struct grouped_rule *r, const struct key *key)
{
    if (r->start.len > 0 && (key->name.len == 0 || key->name.data[0] != r->start.data[0] ||
                             !slice_starts_with(key->name, r->start)))
        return false;
    return r->is_start_enough || selection_holds(&r->rule->selection, key);
}

static bool add_selected(struct grouping_batch *batch, const struct grouped_rule *r,
                         const struct key *keys, size_t count)
{
    if (selection_is_all(&r->rule->selection))
        return grouping_batch_add(batch, keys, count);
    for (size_t i = 0; i < count; i++)
        if (selects(r, &keys[i]) && !grouping_batch_add(batch, &keys[i], 1))
            return false;
    return true;
}

static bool add_keys(struct part *part, const struct key *keys, size_t count)
{
    const struct check_groups *g = part->context;
    struct grouped_stretch *s = part->state;
    struct part inner = {
        .view = part->view, .context = g->inner.context, .state = s->inner, .error = part->error
    };
    for (size_t i = 0; i < count; i++)
        if (!g->inner.key(&inner, &keys[i]))
            return false;
    for (size_t i = 0; i < g->count; i++)
        if (!add_selected(&s->batches[i], &g->rules[i], keys, count))
            return error_no_memory(part->error);
    return true;
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    struct check_groups *g = context;
    struct grouped_stretch *s = state;
    if (!g->has_key && view->redaction_key) {
        g->key = *view->redaction_key;
        g->has_key = true;
    }
    g->pattern_rules = view->pattern_rules;
    for (size_t i = 0; i < g->count; i++) {
        struct grouped_rule *r = &g->rules[i];
        if (!r->grouping)
            r->grouping = grouping_new(&view->pattern_rules, COUNT_NAMES);
        if (!r->grouping || !grouping_add_batch(r->grouping, &s->batches[i]))
            return error_no_memory(error);
    }
    return g->inner.reduce(g->inner.context, s->inner, view, error);
}

static void *stretch_new(void *context)
{
    const struct check_groups *g = context;
    struct grouped_stretch *s = calloc(1, sizeof *s);
    if (s && (s->inner = g->inner.state_new(g->inner.context)) != NULL) {
        s->free_inner = g->inner.state_free;
        return s;
    }
    free(s);
    return NULL;
}

static void stretch_free(void *state)
{
    struct grouped_stretch *s = state;
    s->free_inner(s->inner);
    for (size_t i = 0; i < GROUPED_RULE_LIMIT; i++)
        grouping_batch_free(&s->batches[i]);
    free(s);
}

struct sink check_groups_sink(struct check_groups *g, struct sink inner)
{
    g->inner = inner;
    return g->count == 0 ? inner
                         : (struct sink){ .context = g,
                                          .state_new = stretch_new,
                                          .state_free = stretch_free,
                                          .block = add_keys,
                                          .reduce = reduce };
}

bool check_groups_finish(struct check_groups *g)
{
    bool ok = true;
    for (struct grouped_rule *r = g->rules; ok && r < g->rules + g->count; r++) {
        ok = !r->grouping || grouping_finish(r->grouping, &r->groups);
        grouping_free(r->grouping);
        r->grouping = NULL;
    }
    return ok;
}

const struct groups *check_groups_of(const struct check_groups *g, const struct rule *rule)
{
    for (size_t i = 0; i < g->count; i++)
        if (g->rules[i].rule == rule)
            return &g->rules[i].groups;
    return NULL;
}

void check_groups_free(struct check_groups *g)
{
    for (size_t i = 0; i < g->count; i++) {
        grouping_free(g->rules[i].grouping);
        groups_free(&g->rules[i].groups);
    }
}
