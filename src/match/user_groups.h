/* The groups that the user names with --group and --groups. */
#ifndef MATCH_USER_GROUPS_H
#define MATCH_USER_GROUPS_H

#include "base/error.h"
#include "base/map.h"

enum { USER_GLOB_LIMIT = 1000, USER_GROUP_TEXT_LIMIT = 256, USER_GROUPS_FILE_LIMIT = 1 << 20 };

/* Start it zeroed. */
struct user_groups {
    struct map names; /* in the order of their first rules */
    struct map globs; /* in the order of the rules; a row is the size_t index of its name */
};

/* A mistake in any of these is RDBLENS_ERR_ARGUMENT. */

/* Takes NAME=GLOB. */
bool user_groups_add(struct user_groups *groups, struct slice rule, rdblens_error *error);

/* Takes a rule a line. An error gives the line's number. */
bool user_groups_parse(struct user_groups *groups, struct slice text, rdblens_error *error);

bool user_groups_load(struct user_groups *groups, const char *path, rdblens_error *error);

static inline size_t user_group_of_glob(const struct user_groups *groups, size_t glob)
{
    return *(const size_t *)map_row(&groups->globs, glob);
}

void user_groups_free(struct user_groups *groups);

#endif
