/* A file for --groups. */
#include "base/text.h"
#include "fuzz.h"
#include "match/user_groups.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct user_groups groups = { 0 };
    rdblens_error error = { 0 };
    if (user_groups_parse(&groups, (struct slice){ data, size }, &error))
        REQUIRE(groups.globs.count > 0 && groups.globs.count <= USER_GLOB_LIMIT);
    else
        require_explained(&error);
    for (size_t i = 0; i < groups.globs.count; i++) {
        struct slice name = map_name(&groups.names, user_group_of_glob(&groups, i));
        size_t glob_len = map_name(&groups.globs, i).len;
        REQUIRE(name.len > 0 && text_is_utf8(name) && !memchr(name.data, '\n', name.len));
        REQUIRE(glob_len > 0 && glob_len <= USER_GROUP_TEXT_LIMIT);
    }
    user_groups_free(&groups);
    return 0;
}
