/* Moves about in a ziplist or a listpack that survey_container has accepted. Each call returns
 * false, and leaves *entry alone, when there is no such entry. */
#ifndef PACKED_WALK_H
#define PACKED_WALK_H

#include "packed/survey.h"

struct walk {
    enum container container;
    struct slice blob;
    size_t count;
};

/* Turns an index from either end into one from the front. False unless an entry has it. */
bool walk_position(size_t count, int64_t index, size_t *position);

bool walk_next(struct walk w, rdblens_entry *entry);
bool walk_previous(struct walk w, rdblens_entry *entry);
bool walk_get(struct walk w, int64_t index, rdblens_entry *entry);
bool walk_find(struct walk w, struct slice value, size_t skip, rdblens_entry *entry);

#endif
