#include "json/document.h"

#include <stdarg.h>

#include "base/text.h"

static void drop_if_failed(json_t **holder, int result)
{
    if (result != 0) {
        json_decref(*holder);
        *holder = NULL;
    }
}

void doc_set(json_t **object, const char *name, json_t *value)
{
    drop_if_failed(object, json_object_set_new(*object, name, value));
}

void doc_append(json_t **array, json_t *value)
{
    drop_if_failed(array, json_array_append_new(*array, value));
}

json_t *doc_count(uint64_t count)
{
    return json_integer((json_int_t)count);
}

json_t *doc_format(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    json_t *text = json_vsprintf(format, args);
    va_end(args);
    return text;
}

static json_t *converted(struct slice bytes, void (*add)(struct buffer *, struct slice))
{
    struct buffer text = { 0 };
    add(&text, bytes);
    json_t *string =
        text.failed ? NULL : json_stringn((const char *)buffer_slice(&text).data, text.len);
    buffer_free(&text);
    return string;
}

json_t *doc_text(struct slice bytes)
{
    return converted(bytes, text_add_utf8);
}

void doc_set_key(json_t **object, struct slice name)
{
    doc_set(object, "key", doc_text(name));
    if (!text_is_utf8(name))
        doc_set(object, "key_hex", converted(name, text_add_hex));
}

bool doc_next_member(const json_t *object, struct doc_member *member)
{
    /* jansson's iterator wants a pointer to change through, though it changes nothing. */
    union {
        const json_t *fixed;
        json_t *loose;
    } pointer = { object };
    member->at = member->at ? json_object_iter_next(pointer.loose, member->at)
                            : json_object_iter(pointer.loose);
    member->name = json_object_iter_key(member->at);
    member->value = json_object_iter_value(member->at);
    return member->at != NULL;
}
