/* The manifest of an AOF folder. No name that it gives may lead out of the folder. */
#include "input/manifest.h"

#include "fuzz.h"

static size_t check_names(const struct buffer *names)
{
    REQUIRE(!names->failed && (names->len == 0 || names->data[names->len - 1] == 0));
    size_t count = 0;
    for (size_t at = 0; at < names->len; count++) {
        const char *name = (const char *)names->data + at;
        REQUIRE(*name && !strchr(name, '/') && strcmp(name, ".") != 0 && strcmp(name, "..") != 0);
        at += strlen(name) + 1;
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct manifest manifest = { 0 };
    rdblens_error error = { 0 };
    if (manifest_parse((struct slice){ data, size }, &manifest, &error)) {
        REQUIRE(error.code == RDBLENS_OK && check_names(&manifest.base) <= 1);
        check_names(&manifest.increments);
    } else {
        require_explained(&error);
    }
    manifest_free(&manifest);
    return 0;
}
