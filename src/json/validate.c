#include "json/validate.h"

#include <stdio.h>

enum { IS_NUMBER = IS_COUNT | IS_CHANGE | IS_INTEGER };

struct json_at validate_member(const struct json_at *object, const char *name)
{
    struct json_at at = { json_object_get(object->value, name), object->error, "" };
    (void)snprintf(at.path, sizeof at.path, "%.60s.%.32s", object->path, name);
    return at;
}

struct json_at validate_item(const struct json_at *array, size_t index)
{
    struct json_at at = { json_array_get(array->value, index), array->error, "" };
    (void)snprintf(at.path, sizeof at.path, "%.60s[%zu]", array->path, index);
    return at;
}

bool validate_refuse(const struct json_at *at, const char *why)
{
    return error_set(at->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET, "not a valid report: %s %s",
                     at->path, why);
}

static unsigned kinds_of(const json_t *value)
{
    if (!value)
        return IS_ABSENT;
    json_int_t number = json_integer_value(value);
    switch (json_typeof(value)) {
    case JSON_INTEGER:
        if (number < -SAVED_COUNT_LIMIT || number > SAVED_COUNT_LIMIT)
            return IS_INTEGER;
        return number < 0 ? IS_INTEGER | IS_CHANGE : IS_NUMBER;
    case JSON_STRING:
        return IS_TEXT;
    case JSON_OBJECT:
        return IS_OBJECT;
    case JSON_ARRAY:
        return IS_ARRAY;
    case JSON_NULL:
        return IS_NULL;
    default:
        return json_is_boolean(value) ? IS_BOOLEAN : 0;
    }
}

static bool refuse_kind(const struct json_at *at, unsigned kinds)
{
    static const char *const wanted[] = {
        "should be a whole number from 0 to 2^53",
        "should be a whole number from -2^53 to 2^53",
        "should be a whole number",
        "should be a string",
        "should be true or false",
        "should be an object",
        "should be an array",
        "should be null",
    };
    if (!at->value)
        return validate_refuse(at, "is missing");
    /* ConvertTo-Json writes what lies deeper than two levels as a string. */
    const char *text = json_is_string(at->value) ? json_string_value(at->value) : "";
    if (strncmp(text, "@{", 2) == 0 || strncmp(text, "System.", 7) == 0)
        return validate_refuse(at, "was flattened by PowerShell; use ConvertTo-Json -Depth 100");
    return validate_refuse(at, wanted[__builtin_ctz(kinds)]);
}

static bool is_whole_real(const json_t *value)
{
    double real = json_real_value(value);
    return json_is_real(value) && real >= -0x1p63 && real < 0x1p63 && real == (double)(int64_t)real;
}

static bool check_member(const struct json_at *object, const char *name, unsigned kinds)
{
    const json_t *value = json_object_get(object->value, name);
    if (kinds & IS_NUMBER && is_whole_real(value)) {
        json_t *whole = json_integer((json_int_t)json_real_value(value));
        if (json_object_set_new(object->value, name, whole) != 0)
            return error_no_memory(object->error);
        value = whole;
    }
    if (kinds_of(value) & kinds)
        return true;
    struct json_at at = validate_member(object, name);
    return refuse_kind(&at, kinds);
}

bool validate_fields(const struct json_at *object, const struct field_rule *fields)
{
    if (!json_is_object(object->value))
        return refuse_kind(object, IS_OBJECT);
    for (; fields->name; fields++)
        if (!check_member(object, fields->name, fields->kinds))
            return false;
    return true;
}

bool validate_each(const struct json_at *object, const char *name, unsigned kinds)
{
    struct json_at holder = validate_member(object, name);
    for (void *member = json_object_iter(holder.value); member;
         member = json_object_iter_next(holder.value, member))
        if (!check_member(&holder, json_object_iter_key(member), kinds))
            return false;
    for (size_t i = 0; i < json_array_size(holder.value); i++) {
        struct json_at item = validate_item(&holder, i);
        if (!(kinds_of(item.value) & kinds))
            return refuse_kind(&item, kinds);
    }
    return true;
}

bool validate_rows(const struct json_at *object, const char *name, const struct field_rule *fields)
{
    struct json_at rows = validate_member(object, name);
    for (size_t i = 0; i < json_array_size(rows.value); i++) {
        struct json_at row = validate_item(&rows, i);
        if (!validate_fields(&row, fields))
            return false;
    }
    return true;
}
