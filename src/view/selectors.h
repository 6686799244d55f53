/* The flags that select a row's keys, quoted for a shell, for the commands that the page offers. */
#ifndef VIEW_SELECTORS_H
#define VIEW_SELECTORS_H

#include "view/branches.h"

/* `report` is a report, or one side of a diff. */
struct selecting {
    const json_t *report;
    bool is_redacted;
};

/* A copy of by_prefix or top_keys. A row gains a `selector` if flags can select it. NULL if memory
 * runs out. */
json_t *selectors_add_to_rows(const struct selecting *s, const json_t *rows);

/* Gives `row` the `selector` of all the keys under branches[index], if there is one. */
void selectors_set_of_branch(json_t **row, const struct selecting *s, const struct branch *branches,
                             size_t index);

#endif
