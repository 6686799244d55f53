#include <rdblens/listpack.h>

#include "packed/walk.h"

static struct walk walk_of(const rdblens_listpack *list)
{
    return (struct walk){ CONTAINER_LISTPACK, { list->data, list->len }, list->count };
}

rdblens_status rdblens_listpack_open(rdblens_listpack *list, const void *data, size_t len,
                                     rdblens_error *error)
{
    struct slice blob = { data, len };
    struct survey survey;
    *list = (rdblens_listpack){ 0 };
    if (!survey_container(CONTAINER_LISTPACK, blob, &survey, error))
        return RDBLENS_ERR_CORRUPT;
    *list = (rdblens_listpack){
        .data = data,
        .len = len,
        .header_count = load_le16(blob.data + 4),
        .count = survey.entries,
    };
    return RDBLENS_OK;
}

bool rdblens_listpack_first(const rdblens_listpack *list, rdblens_entry *entry)
{
    return walk_get(walk_of(list), 0, entry);
}

bool rdblens_listpack_last(const rdblens_listpack *list, rdblens_entry *entry)
{
    return walk_get(walk_of(list), -1, entry);
}

bool rdblens_listpack_next(const rdblens_listpack *list, rdblens_entry *entry)
{
    return walk_next(walk_of(list), entry);
}

bool rdblens_listpack_previous(const rdblens_listpack *list, rdblens_entry *entry)
{
    return walk_previous(walk_of(list), entry);
}

bool rdblens_listpack_get(const rdblens_listpack *list, int64_t index, rdblens_entry *entry)
{
    return walk_get(walk_of(list), index, entry);
}

bool rdblens_listpack_find(const rdblens_listpack *list, const void *value, size_t len, size_t skip,
                           rdblens_entry *entry)
{
    return walk_find(walk_of(list), (struct slice){ value, len }, skip, entry);
}
