/* A budget file. docs/ci.md describes it. */
#ifndef CHECK_BUDGET_H
#define CHECK_BUDGET_H

#include "check/rule.h"
#include "groups/groups.h"
#include "input/input.h"
#include "scan/scan.h"
#include "json/document.h"

enum {
    BUDGET_SCHEMA = 1,
    BUDGET_BYTES_LIMIT = 1 << 20,
    BUDGET_RULE_LIMIT = 1000,
    BUDGET_EXCLUDE_LIMIT = 2000, /* globs, in all rules together */
    BUDGET_TEXT_LIMIT = 256,     /* bytes of a name, a prefix or a glob */
};

struct budget {
    json_t *document; /* holds the rules' text */
    struct rule *rules;
    size_t rule_count;
    struct slice *excludes; /* those of all rules */
    size_t exclude_count;
};

/* Any mistake is RDBLENS_ERR_ARGUMENT. The budget must be freed either way. */
bool budget_load(struct budget *budget, struct input *in, rdblens_error *error);

/* The number, from 1, of the first rule that limits growth, or 0. */
size_t budget_growth_rule(const struct budget *budget);

/* Whether a rule names a `row`, so that a scan needs the rows of its filter. */
bool budget_needs_rows(const struct budget *budget);

void budget_free(struct budget *budget);

/* A selection in one spelling, so that equal ones give equal objects. Its patterns are hashed if
 * `options`, which may be NULL, has --redact. NULL if memory runs out. */
json_t *budget_selection(const struct selection *selection, const struct scan_options *options);

/* A budget, with headroom, that the dump of this report passes. The report must have
 * the biggest key first in top_keys. NULL if memory runs out. */
json_t *budget_propose(const json_t *report, const struct groups *groups);

#endif
