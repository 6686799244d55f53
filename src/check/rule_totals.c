/* Keys that the same rules select form a group. A key is added only to its group, and each group to
 * its rules once a batch, so the cost of a key does not grow with the number of rules.
 *
 *   rule 1: prefix "user:"    rule 2: type hash
 *   user:1 (hash), user:2 (hash)  ->  group A, whose members are rules 1 and 2
 *   user:3 (string)               ->  group B, whose member is rule 1
 *
 * The classifier says which group a name is in. A rule whose pattern has a bit there, such as
 * *cart*, is no member of any group, and takes its keys one by one. So does one that names a row.
 */
#include "check/rule_totals.h"

#include <stdlib.h>

#include "groups/groups.h"

/* The keys of one class of names and one type, in one database if any rule cares. */
struct rule_group {
    struct amounts amounts;
    uint64_t floors[RANKING_COUNT]; /* a key that ranks lower is the worst of no rule */
    uint64_t bits; /* rules that are no members, but select those keys that match their patterns */
    size_t slot;
    size_t first_member, member_count;
};

/* What one thread gathers from a stretch of keys. */
struct stretch {
    size_t rule_count;
    struct amounts all;
    struct rule_total *of_rule;
    struct classifier classifier;
    uint64_t db;
    struct buffer groups;
    struct buffer members;                    /* the number of each rule of each group */
    uint32_t slots[CLASS_LIMIT * TYPE_COUNT]; /* a group's number plus 1 */
};

static struct rule_total *rule_total_array_new(const struct rule_totals *rule_totals)
{
    struct rule_total *all = calloc(rule_totals->rule_count + 1, sizeof *all);
    for (size_t i = 0; all && i < rule_totals->rule_count; i++) {
        for (size_t r = 0; r < RANKING_COUNT; r++)
            all[i].worst[r].floor = UINT64_MAX;
        /* A key that ranks 0, as one without a run does by runs, is not among the worst. */
        for (size_t m = 0; m < MEASURE_COUNT && rule_totals->top > 0; m++)
            if (rule_totals->rules[i].limits[m].is_set)
                all[i].worst[measures[m].ranking] =
                    (struct top){ .limit = rule_totals->top, .floor = 1 };
    }
    return all;
}

static void rule_total_array_free(struct rule_total *all, size_t count)
{
    for (size_t i = 0; all && i < count; i++)
        for (size_t r = 0; r < RANKING_COUNT; r++)
            top_free(&all[i].worst[r]);
    free(all);
}

static struct rule_group *group_at(const struct stretch *s, size_t i)
{
    return (struct rule_group *)s->groups.data + i;
}

static struct rule_total *member_at(const struct stretch *s, const struct rule_group *group,
                                    size_t i)
{
    return &s->of_rule[((const size_t *)s->members.data)[group->first_member + i]];
}

static void hand_to_rules(struct stretch *s)
{
    for (size_t g = 0; g < s->groups.len / sizeof(struct rule_group); g++) {
        struct rule_group *group = group_at(s, g);
        for (size_t i = 0; group->amounts.keys > 0 && i < group->member_count; i++)
            amounts_add(&member_at(s, group, i)->amounts, &group->amounts);
        amounts_add(&s->all, &group->amounts);
        group->amounts = (struct amounts){ 0 };
    }
}

static void drop_groups(struct stretch *s)
{
    hand_to_rules(s);
    for (size_t g = 0; g < s->groups.len / sizeof(struct rule_group); g++)
        s->slots[group_at(s, g)->slot] = 0;
    s->groups.len = s->members.len = 0;
}

/* A rule takes at most one bit: for its glob, or else for its prefix. */
static struct slice *main_pattern(struct selection *selection)
{
    return selection->match.len > 0 ? &selection->match : &selection->prefix;
}

/* What holds for its first key holds for all of a group. */
static bool start_group(struct stretch *s, const struct rule_totals *rule_totals, size_t slot,
                        const struct key *key)
{
    struct rule_group group = { .slot = slot, .first_member = s->members.len / sizeof(size_t) };
    for (size_t i = 0, bit = 0; i < rule_totals->rule_count; i++) {
        struct selection selection = rule_totals->rules[i].selection;
        if (bit < rule_totals->patterns.bit_count && rule_totals->rule_of_bit[bit] == i) {
            main_pattern(&selection)->len = 0;
            group.bits |= (uint64_t)selection_holds(&selection, key) << bit++;
        } else if (selection.row.len == 0 && selection_holds(&selection, key)) {
            buffer_add(&s->members, &i, sizeof i);
            group.member_count++;
        }
    }
    if (s->members.failed)
        return false;
    buffer_add(&s->groups, &group, sizeof group);
    if (!s->groups.failed)
        s->slots[slot] = (uint32_t)(s->groups.len / sizeof group);
    return !s->groups.failed;
}

static void offer(struct stretch *s, struct rule_group *group, enum ranking ranking, uint64_t rank,
                  const struct key *key)
{
    group->floors[ranking] = UINT64_MAX;
    for (size_t i = 0; i < group->member_count; i++) {
        struct top *top = &member_at(s, group, i)->worst[ranking];
        top_offer(top, rank, key);
        group->floors[ranking] = min_u64(group->floors[ranking], top->floor);
    }
}

static ALWAYS_INLINE void rank_key(struct stretch *s, struct rule_group *group,
                                   struct rule_total *rule, enum ranking ranking, uint64_t rank,
                                   const struct key *key)
{
    if (rule)
        top_offer(&rule->worst[ranking], rank, key);
    else if (UNLIKELY(rank >= group->floors[ranking]))
        offer(s, group, ranking, rank, key);
}

/* Adds a key to one rule or, if that is NULL, to its group. `a` is the amounts of that one. */
static ALWAYS_INLINE void count_key(struct stretch *s, struct rule_group *group,
                                    struct rule_total *rule, struct amounts *a,
                                    const struct key *key)
{
    uint64_t expires = key->record->expires;
    a->keys++;
    a->bytes += key->bytes;
    a->live_bytes += key->live_bytes;
    a->expiring_keys += expires;
    a->key_bytes = max_u64(a->key_bytes, key->bytes);
    a->key_length = max_u64(a->key_length, key->length);
    rank_key(s, group, rule, RANK_BYTES, key->bytes, key);
    rank_key(s, group, rule, RANK_BYTES_WITHOUT_TTL, key->bytes & (expires - 1), key);
    rank_key(s, group, rule, RANK_LIVE_BYTES, key->live_bytes, key);
    rank_key(s, group, rule, RANK_LENGTH, key->length, key);
    if (key->type == TYPE_STRING)
        return;
    a->packed_bytes += key->packed_bytes;
    a->overhead_bytes += key->overhead_bytes;
    a->cascade_run = max_u64(a->cascade_run, key->longest_run);
    rank_key(s, group, rule, RANK_OVERHEAD, key->overhead_bytes, key);
    rank_key(s, group, rule, RANK_RUN, key->longest_run, key);
}

static void add_to_row_rules(struct stretch *s, struct rule_group *group,
                             const struct rule_totals *rule_totals, const struct groups *rows,
                             const struct key *key)
{
    const struct group *row = rows ? groups_find(rows, key->name) : NULL;
    const size_t *numbers = (const size_t *)rule_totals->row_rules.data;
    for (size_t i = 0; row && i < rule_totals->row_rules.len / sizeof *numbers; i++) {
        const struct selection *selection = &rule_totals->rules[numbers[i]].selection;
        if (slice_equal(selection->row, row->prefix) && selection_holds(selection, key))
            count_key(s, group, &s->of_rule[numbers[i]], &s->of_rule[numbers[i]].amounts, key);
    }
}

static bool add_key(struct part *part, const struct key *key)
{
    const struct rule_totals *rule_totals = part->context;
    struct stretch *s = part->state;
    struct name_class name_class = classifier_class(&s->classifier, key->name);
    if (UNLIKELY(name_class.number == CLASS_NONE))
        return error_no_memory(part->error);
    if (UNLIKELY(s->classifier.has_forgotten ||
                 (key->record->db != s->db && rule_totals->selects_by_db))) {
        drop_groups(s);
        s->classifier.has_forgotten = false;
        s->db = key->record->db;
    }
    size_t slot = (size_t)name_class.number * TYPE_COUNT + key->type;
    if (UNLIKELY(!s->slots[slot]) && !start_group(s, rule_totals, slot, key))
        return error_no_memory(part->error);

    struct rule_group *group = group_at(s, s->slots[slot] - 1);
    count_key(s, group, NULL, &group->amounts, key);
    for (uint64_t bits = name_class.bits & group->bits; bits; bits &= bits - 1) {
        struct rule_total *rule = &s->of_rule[rule_totals->rule_of_bit[__builtin_ctzll(bits)]];
        count_key(s, group, rule, &rule->amounts, key);
    }
    if (rule_totals->row_rules.len > 0)
        add_to_row_rules(s, group, rule_totals, part->view->options->filter.rows, key);
    return true;
}

static bool reduce(void *context, void *state, const struct scan_view *view, rdblens_error *error)
{
    (void)view;
    struct rule_totals *rule_totals = context;
    struct stretch *s = state;
    bool ok = true;
    hand_to_rules(s);
    amounts_add(&rule_totals->all, &s->all);
    s->all = (struct amounts){ 0 };
    for (size_t i = 0; i < rule_totals->rule_count; i++) {
        struct rule_total *whole = &rule_totals->of_rule[i];
        amounts_add(&whole->amounts, &s->of_rule[i].amounts);
        s->of_rule[i].amounts = (struct amounts){ 0 };
        for (size_t r = 0; r < RANKING_COUNT; r++) {
            top_merge(&whole->worst[r], &s->of_rule[i].worst[r]);
            ok &= !whole->worst[r].failed;
        }
    }
    return ok || error_no_memory(error);
}

static void stretch_free(void *state)
{
    struct stretch *s = state;
    rule_total_array_free(s->of_rule, s->rule_count);
    classifier_free(&s->classifier);
    buffer_free(&s->groups);
    buffer_free(&s->members);
    free(s);
}

static void *stretch_new(void *context)
{
    const struct rule_totals *rule_totals = context;
    struct stretch *s = calloc(1, sizeof *s);
    if (!s)
        return NULL;
    s->rule_count = rule_totals->rule_count;
    classifier_init(&s->classifier, &rule_totals->patterns);
    s->of_rule = rule_total_array_new(rule_totals);
    if (s->of_rule)
        return s;
    stretch_free(s);
    return NULL;
}

/* Returns whether the selection's main pattern took a bit. */
static bool add_patterns(struct pattern_set *set, struct selection selection)
{
    bool has_glob = selection.match.len > 0;
    for (size_t i = 0; i < selection.exclude_count; i++)
        pattern_set_add_without_bit(set, selection.excludes[i], true);
    if (has_glob && selection.prefix.len > 0)
        pattern_set_add_without_bit(set, selection.prefix, false);
    struct slice pattern = *main_pattern(&selection);
    return pattern.len > 0 && pattern_set_add(set, pattern, has_glob) != 0;
}

bool rule_totals_init(struct rule_totals *rule_totals, const struct rule *rules, size_t rule_count,
                      size_t top)
{
    *rule_totals = (struct rule_totals){ .rules = rules, .rule_count = rule_count, .top = top };
    for (size_t i = 0; i < rule_count; i++) {
        rule_totals->selects_by_db |= rules[i].selection.has_db;
        if (rules[i].selection.row.len > 0)
            buffer_add(&rule_totals->row_rules, &i, sizeof i);
        else if (add_patterns(&rule_totals->patterns, rules[i].selection))
            rule_totals->rule_of_bit[rule_totals->patterns.bit_count - 1] = i;
    }
    rule_totals->of_rule = rule_total_array_new(rule_totals);
    return rule_totals->of_rule && !rule_totals->patterns.failed && !rule_totals->row_rules.failed;
}

struct sink rule_totals_sink(struct rule_totals *rule_totals)
{
    return (struct sink){ .context = rule_totals,
                          .state_new = stretch_new,
                          .state_free = stretch_free,
                          .key = add_key,
                          .reduce = reduce };
}

void rule_totals_free(struct rule_totals *rule_totals)
{
    rule_total_array_free(rule_totals->of_rule, rule_totals->rule_count);
    pattern_set_free(&rule_totals->patterns);
    buffer_free(&rule_totals->row_rules);
}
