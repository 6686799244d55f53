/* The document of a check, in the formats that people and CI systems read. */
#ifndef CHECK_CHECK_TEXT_H
#define CHECK_CHECK_TEXT_H

#include "check/check.h"

void check_add_page(struct buffer *out, const json_t *check, bool markdown);
void check_add_junit(struct buffer *out, const json_t *check);
void check_add_annotations(struct buffer *out, const json_t *check);

enum { CHECK_SHOWN_KEYS = 5 }; /* of each result that is over its limit */

/* One result of one rule. Start it zeroed. */
struct check_walk {
    size_t rule_at, results_seen;
    const json_t *rule, *result;
    const char *limit, *status;
    bool is_over;
};

bool check_next_result(const json_t *check, struct check_walk *walk);

/* Such as "Memory budget failed: 1 rule failed, 2 passed". */
struct headline {
    char text[160];
};

struct headline check_headline(const json_t *check);

/* Such as "+1.20 MiB, +300 keys", for a row of `grew`. */
struct headline check_growth(const json_t *row);

/* What a result's worst keys are ranked by, and that figure of one of them. */
const char *check_amount_title(const char *limit);
struct label check_amount(const char *limit, const json_t *key);

#endif
