/* The groups of each rule's keys, by which a failed check says who grew. */
#ifndef CHECK_CHECK_GROUPS_H
#define CHECK_CHECK_GROUPS_H

#include "check/budget.h"
#include "redact/redaction.h"

/* Each takes a learner of its own, with up to 7 MB of names. `--init` writes twelve rules, but few
 * keys meet more than two of those. A wide rule, with no fixed start, type or database, may meet
 * all.
 */
enum { GROUPED_RULE_LIMIT = 12, GROUPED_WIDE_RULE_LIMIT = 4 };

struct grouped_rule {
    const struct rule *rule;
    struct slice start;   /* of every name that it selects */
    bool is_start_enough; /* it selects every key whose name starts so */
    struct grouping *grouping;
    struct groups groups; /* once all dumps are read */
};

/* Start it zeroed, which groups no rule. */
struct check_groups {
    struct grouped_rule rules[GROUPED_RULE_LIMIT];
    size_t count;
    struct sink inner;
    struct pattern_rules pattern_rules;
    struct redaction_key key; /* the first dump's */
    bool has_key;
};

/* Chooses the rules. The budget must outlive `g`. */
void check_groups_init(struct check_groups *g, const struct budget *budget);

/* A sink that gives each key to `inner`, and groups it too. One `g` may take several dumps. */
struct sink check_groups_sink(struct check_groups *g, struct sink inner);

/* False if memory runs out. */
bool check_groups_finish(struct check_groups *g);

/* NULL if the rule is not among those that are grouped. */
const struct groups *check_groups_of(const struct check_groups *g, const struct rule *rule);

void check_groups_free(struct check_groups *g);

#endif
