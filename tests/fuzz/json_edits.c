#include "json_edits.h"

#include "fuzz.h"

json_t *json_edge_value(const json_t *like, uint64_t dice)
{
    /* clang-format off */
    static const char *const numbers[] = {
        "0", "1", "-1", "2", "100", "4294967296", "9007199254740992", "9007199254740993",
        "9223372036854775807", "-9223372036854775808", "0.5", "1e3", "1e19", "-1e308", "1e-9",
    };
    static const char *const others[] = {
        "null", "true", "false", "[]", "{}", "\"\"", "\"\\u0000\"", "\"(other)\"", "\"1.5 GiB\"",
        "\"99999999999999999999%\"", "\"\\u001b[2J\\u009b\\r\\n|`</script>\\u202e\\u65e5\"",
    };
    /* clang-format on */
    bool gives_number = json_is_number(like) == (fuzz_roll(&dice, 8) > 0);
    const char *text = gives_number ? numbers[fuzz_roll(&dice, COUNT_OF(numbers))]
                                    : others[fuzz_roll(&dice, COUNT_OF(others))];
    return json_loads(text, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
}

static uint8_t next_byte(struct cursor *c)
{
    const uint8_t *byte = cursor_take(c, 1);
    return byte ? *byte : 0;
}

static json_t *new_value(const json_t *old, uint8_t how, struct cursor *c)
{
    uint8_t number = next_byte(c);
    if (how % 4 == 0 && json_is_integer(old))
        return json_integer(json_integer_value(old) % (INT64_MAX / 2) + number - 128);
    const uint8_t *text = how % 4 == 1 ? cursor_take(c, number % 32) : NULL;
    json_t *string = text ? json_stringn((const char *)text, number % 32) : NULL;
    return string ? string : json_edge_value(old, (uint64_t)number << 8 | how);
}

static void set_child(json_t *holder, const char *name, size_t index, json_t *value)
{
    REQUIRE((name ? json_object_set_new(holder, name, value)
                  : json_array_set_new(holder, index, value)) == 0);
}

/* `holder` is a copy of its own, and so becomes each container on the way down. */
static void edit(json_t *holder, struct cursor *c)
{
    for (size_t count = 0; (count = json_array_size(holder) + json_object_size(holder)) > 0;) {
        uint8_t step = next_byte(c);
        size_t index = (step & 31U) % count;
        void *member = json_object_iter(holder);
        for (size_t i = 0; member && i < index; i++)
            member = json_object_iter_next(holder, member);
        const char *name = json_object_iter_key(member);
        json_t *child = member ? json_object_iter_value(member) : json_array_get(holder, index);
        if (json_array_size(child) + json_object_size(child) > 0 && step >> 5 != 7) {
            child = json_copy(child);
            set_child(holder, name, index, child);
            holder = child;
            continue;
        }
        uint8_t how = next_byte(c);
        if (how >= 240)
            (void)(name ? json_object_del(holder, name) : json_array_remove(holder, index));
        else if (how >= 224 && !name)
            (void)json_array_append_new(holder, json_deep_copy(child));
        else
            set_child(holder, name, index, new_value(child, how, c));
        return;
    }
}

json_t *json_edited(json_t *root, struct slice edits)
{
    enum { MOST_EDITS = 8 };
    struct cursor c = { edits.data, edits.len, 0 };
    json_t *copy = json_copy(root);
    REQUIRE(copy);
    for (int i = 0; i < MOST_EDITS && c.pos < c.len; i++)
        edit(copy, &c);
    return copy;
}
