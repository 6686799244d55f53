#include "json/validate.h"

#include <stdio.h>

#include <stdio.h>

enum { SHAPE_NUMBER = SHAPE_COUNT | SHAPE_CHANGE | SHAPE_INTEGER };

struct shape_at shape_member(const struct shape_at *object, const char *name)
{
    struct shape_at at = { json_object_get(object->value, name), object->error, "" };
    (void)snprintf(at.path, sizeof at.path, "%.60s.%.32s", object->path, name);
    return at;
}

struct shape_at shape_item(const struct shape_at *array, size_t index)
{
    struct shape_at at = { json_array_get(array->value, index), array->error, "" };
    (void)snprintf(at.path, sizeof at.path, "%.60s[%zu]", array->path, index);
    return at;
}

bool shape_refuse(const struct shape_at *at, const char *why)
{
    return error_set(at->error, RDBLENS_ERR_CORRUPT, RDBLENS_NO_OFFSET, "not a valid report: %s %s",
                     at->path, why);
}

static unsigned kinds_of(const json_t *value)
{
    if (!value)
        return SHAPE_ABSENT;
    json_int_t number = json_integer_value(value);
    switch (json_typeof(value)) {
    case JSON_INTEGER:
        if (number < -SAVED_COUNT_LIMIT || number > SAVED_COUNT_LIMIT)
            return SHAPE_INTEGER;
        return number < 0 ? SHAPE_INTEGER | SHAPE_CHANGE : SHAPE_NUMBER;
    case JSON_STRING:
        return SHAPE_TEXT;
    case JSON_OBJECT:
        return SHAPE_OBJECT;
    case JSON_ARRAY:
        return SHAPE_ARRAY;
    case JSON_NULL:
        return SHAPE_NULL;
    default:
        return json_is_boolean(value) ? SHAPE_BOOLEAN : 0;
    }
}

static bool refuse_kind(const struct shape_at *at, unsigned kinds)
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
        return shape_refuse(at, "is missing");
    /* ConvertTo-Json writes what lies deeper than two levels as a string. */
    const char *text = json_is_string(at->value) ? json_string_value(at->value) : "";
    if (strncmp(text, "@{", 2) == 0 || strncmp(text, "System.", 7) == 0)
        return shape_refuse(at, "was flattened by PowerShell; use ConvertTo-Json -Depth 100");
    return shape_refuse(at, wanted[__builtin_ctz(kinds)]);
}

static bool is_whole_real(const json_t *value)
{
    double real = json_real_value(value);
    return json_is_real(value) && real >= -0x1p63 && real < 0x1p63 && real == (double)(int64_t)real;
}

static bool check_member(const struct shape_at *object, const char *name, unsigned kinds)
{
    const json_t *value = json_object_get(object->value, name);
    if (kinds & SHAPE_NUMBER && is_whole_real(value)) {
        json_t *whole = json_integer((json_int_t)json_real_value(value));
        if (json_object_set_new(object->value, name, whole) != 0)
            return error_no_memory(object->error);
        value = whole;
    }
    if (kinds_of(value) & kinds)
        return true;
    struct shape_at at = shape_member(object, name);
    return refuse_kind(&at, kinds);
}

bool shape_check_fields(const struct shape_at *object, const struct shape_field *fields)
{
    if (!json_is_object(object->value))
        return refuse_kind(object, SHAPE_OBJECT);
    for (; fields->name; fields++)
        if (!check_member(object, fields->name, fields->kinds))
            return false;
    return true;
}

bool shape_check_each(const struct shape_at *object, const char *name, unsigned kinds)
{
    struct shape_at holder = shape_member(object, name);
    for (void *member = json_object_iter(holder.value); member;
         member = json_object_iter_next(holder.value, member))
        if (!check_member(&holder, json_object_iter_key(member), kinds))
            return false;
    for (size_t i = 0; i < json_array_size(holder.value); i++) {
        struct shape_at item = shape_item(&holder, i);
        if (!(kinds_of(item.value) & kinds))
            return refuse_kind(&item, kinds);
    }
    return true;
}

bool shape_check_rows(const struct shape_at *object, const char *name,
                      const struct shape_field *fields)
{
    struct shape_at rows = shape_member(object, name);
    for (size_t i = 0; i < json_array_size(rows.value); i++) {
        struct shape_at row = shape_item(&rows, i);
        if (!shape_check_fields(&row, fields))
            return false;
    }
    return true;
}
