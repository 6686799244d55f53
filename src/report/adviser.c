#include "report/adviser.h"

enum { LEAST_SAVING_PER_MILLE = 1 }; /* of the total: less is not worth a change */

json_t *advice_new(const char *id, json_t *text, uint64_t saves, uint64_t keys, json_t *flags)
{
    json_t *advice = json_pack("{ssso}", "id", id, "text", text);
    doc_set(&advice, "saves_bytes", doc_count(saves));
    doc_set(&advice, "keys", doc_count(keys));
    doc_set(&advice, "flags", flags);
    return advice;
}

void adviser_insert(struct adviser *a, json_t *advice)
{
    int64_t saves = doc_integer(advice, "saves_bytes");
    size_t at = 0;
    while (at < json_array_size(a->list) &&
           doc_integer(json_array_get(a->list, at), "saves_bytes") >= saves)
        at++;
    if (json_array_insert_new(a->list, at, advice) != 0)
        doc_append(&a->list, NULL);
}

void advise(struct adviser *a, const char *id, json_t *text, uint64_t saves, uint64_t keys,
            json_t *flags)
{
    adviser_insert(a, advice_new(id, text, saves, keys, flags));
}

bool adviser_is_worthwhile(const struct adviser *a, uint64_t saves)
{
    return (int64_t)saves > 0 && saves >= a->bytes / 1000 * LEAST_SAVING_PER_MILLE;
}
