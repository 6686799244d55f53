#include <rdblens/ziplist.h>

#include "packed/walk.h"

static struct walk walk_of(const rdblens_ziplist *list)
{
    return (struct walk){ CONTAINER_ZIPLIST, { list->data, list->len }, list->count };
}

rdblens_status rdblens_ziplist_open(rdblens_ziplist *list, const void *data, size_t len,
                                    rdblens_error *error)
{
    struct slice blob = { data, len };
    struct survey survey;
    *list = (rdblens_ziplist){ 0 };
    if (!survey_container(CONTAINER_ZIPLIST, blob, &survey, error))
        return RDBLENS_ERR_CORRUPT;
    *list = (rdblens_ziplist){
        .data = data,
        .len = len,
        .tail_offset = load_le32(blob.data + 4),
        .header_count = load_le16(blob.data + 8),
        .count = survey.entries,
    };
    return RDBLENS_OK;
}

bool rdblens_ziplist_first(const rdblens_ziplist *list, rdblens_entry *entry)
{
    return walk_get(walk_of(list), 0, entry);
}

bool rdblens_ziplist_last(const rdblens_ziplist *list, rdblens_entry *entry)
{
    return walk_get(walk_of(list), -1, entry);
}

bool rdblens_ziplist_next(const rdblens_ziplist *list, rdblens_entry *entry)
{
    return walk_next(walk_of(list), entry);
}

bool rdblens_ziplist_previous(const rdblens_ziplist *list, rdblens_entry *entry)
{
    return walk_previous(walk_of(list), entry);
}

bool rdblens_ziplist_get(const rdblens_ziplist *list, int64_t index, rdblens_entry *entry)
{
    return walk_get(walk_of(list), index, entry);
}

bool rdblens_ziplist_find(const rdblens_ziplist *list, const void *value, size_t len, size_t skip,
                          rdblens_entry *entry)
{
    return walk_find(walk_of(list), (struct slice){ value, len }, skip, entry);
}
