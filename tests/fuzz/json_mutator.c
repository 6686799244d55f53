/* For the targets that read JSON. Changes to bytes seldom leave a valid document, so most changes
 * here are to one value in its tree. */
#include <jansson.h>

#include "../support/random.h"
#include "fuzz.h"
#include "json_edits.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);

struct spot {
    json_t *parent, *value;
    const char *name; /* NULL in an array */
    size_t index;
};

/* Goes down from `root` at random. `parent` is NULL if the root is empty. */
static struct spot lookup(json_t *root, uint64_t *random)
{
    struct spot at = { .value = root };
    for (;;) {
        size_t count = json_array_size(at.value) + json_object_size(at.value);
        if (count == 0 || (at.parent && random_below(random, 6) == 0))
            return at;
        at = (struct spot){ .parent = at.value, .index = random_below(random, count) };
        void *member = json_object_iter(at.parent);
        for (size_t i = 0; member && i < at.index; i++)
            member = json_object_iter_next(at.parent, member);
        at.name = json_object_iter_key(member);
        at.value = member ? json_object_iter_value(member) : json_array_get(at.parent, at.index);
    }
}

static json_t *changed_string(const json_t *value)
{
    uint8_t room[512];
    size_t len = min_u64(json_string_length(value), sizeof room);
    if (len == 0)
        return json_string("*");
    memcpy(room, json_string_value(value), len);
    return json_stringn((const char *)room, LLVMFuzzerMutate(room, len, sizeof room));
}

static void change(json_t *root, uint64_t *random)
{
    struct spot at = lookup(root, random);
    struct spot other = lookup(root, random);
    json_t *value = NULL;
    switch (random_below(random, 8)) {
    case 0:
        (void)(at.name ? json_object_del(at.parent, at.name)
                       : json_array_remove(at.parent, at.index));
        return;
    case 1:
        (void)(at.name ? json_object_set_new(at.parent, other.name, json_deep_copy(other.value))
                       : json_array_append_new(at.parent, json_deep_copy(at.value)));
        return;
    case 2:
        value = json_deep_copy(other.value);
        break;
    case 3:
    case 4:
        value = json_is_string(at.value) ? changed_string(at.value) : NULL;
        break;
    default:
        break;
    }
    value = value ? value : json_edge_value(at.value, random_next(random));
    (void)(at.name ? json_object_set_new(at.parent, at.name, value)
                   : json_array_set_new(at.parent, at.index, value));
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    uint64_t random = seed;
    json_t *root = random_below(&random, 4)
                       ? json_loadb((const char *)data, size, JSON_ALLOW_NUL, NULL)
                       : NULL;
    if (!root)
        return LLVMFuzzerMutate(data, size, most);
    change(root, &random);
    size_t len = json_dumpb(root, (char *)data, most, JSON_COMPACT);
    json_decref(root);
    return min_u64(len, most);
}
