/* Templates, compiled so that a name is matched in a few nanoseconds. */
#ifndef GROUPS_MATCHER_H
#define GROUPS_MATCHER_H

#include "groups/template.h"

/* Each batch in flight has sums for so many. */
enum { TEMPLATE_LIMIT = 2048 };

/* It never changes, so threads can share it. Only one at a time may hold or release it. */
struct matcher;

/* `templates` is an array of up to TEMPLATE_LIMIT. NULL if memory runs out. */
struct matcher *matcher_new(const struct buffer *templates);

/* Makes *holder another owner of `m`, and releases what it had. Either may be NULL. */
void matcher_assign(struct matcher **holder, struct matcher *m);

/* `m` may be NULL in all these. */
size_t matcher_count(const struct matcher *m);
const struct template *matcher_template(const struct matcher *m, size_t index);

/* The earliest template that fits wins. So adding templates never changes a name's match. */
size_t matcher_find(const struct matcher *m, struct slice name);

/* The same, much sooner, for names as automaton_find_all takes them. */
void matcher_find_all(const struct matcher *m, const struct slice *names, size_t count,
                      size_t *indexes);

/* True only if the name would match alike with any other digits. */
bool matcher_ignores_digits(const struct matcher *m, struct slice name);

#endif
