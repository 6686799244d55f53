/* Reads a ziplist in place, and edits a copy of one as Redis 6.2 does. See docs/ziplist.md. */
#ifndef RDBLENS_ZIPLIST_H
#define RDBLENS_ZIPLIST_H

#include <rdblens/entry.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const uint8_t *data; /* the caller's blob */
    size_t len;          /* zlbytes */
    size_t tail_offset;  /* zltail: of the last entry, or of the end mark if there is none */
    size_t header_count; /* zllen: 65535 stands for any number */
    size_t count;        /* of the entries that are there */
} rdblens_ziplist;

/* Checks the header against the entries, and each prevlen against the entry before it. The blob
 * must outlive `list` and not change. A failure leaves `list` empty. `error` may be NULL. */
RDBLENS_API rdblens_status rdblens_ziplist_open(rdblens_ziplist *list, const void *data, size_t len,
                                                rdblens_error *error);

/* The calls that give an entry return false, and leave *entry alone, when there is none. */
RDBLENS_API bool rdblens_ziplist_first(const rdblens_ziplist *list, rdblens_entry *entry);
RDBLENS_API bool rdblens_ziplist_last(const rdblens_ziplist *list, rdblens_entry *entry);

/* Replace *entry, which came from this list, with its neighbour. */
RDBLENS_API bool rdblens_ziplist_next(const rdblens_ziplist *list, rdblens_entry *entry);
RDBLENS_API bool rdblens_ziplist_previous(const rdblens_ziplist *list, rdblens_entry *entry);

/* Index 0 is the first entry and -1 the last. Walks from the nearer end. */
RDBLENS_API bool rdblens_ziplist_get(const rdblens_ziplist *list, int64_t index,
                                     rdblens_entry *entry);

/* Moves *entry on to the first that holds `value`, beginning with *entry itself. An integer holds
 * its plain decimal text. Passes over `skip` entries after each that it compares, so 1 searches
 * only the fields of a hash. */
RDBLENS_API bool rdblens_ziplist_find(const rdblens_ziplist *list, const void *value, size_t len,
                                      size_t skip, rdblens_entry *entry);

/* Owns a ziplist that can be changed. */
typedef struct rdblens_ziplist_editor rdblens_ziplist_editor;

/* What an edit did to the prevlens of the entries that were there before and still are. */
typedef struct {
    size_t first_index;  /* of the entry that now follows the edit; the count if none does */
    size_t rewritten;    /* entries, from that one on, whose prevlen went from 1 byte to 5 */
    size_t growth_bytes; /* 4 for each one rewritten */
    bool narrowed;       /* that one's prevlen went from 5 bytes to 1 instead */
} rdblens_ziplist_edit;

/* Start with no entries, or with a copy of a blob that rdblens_ziplist_open accepts. A failure
 * sets *editor to NULL. `error` may be NULL. */
RDBLENS_API rdblens_status rdblens_ziplist_editor_new(rdblens_ziplist_editor **editor,
                                                      rdblens_error *error);
RDBLENS_API rdblens_status rdblens_ziplist_editor_copy(rdblens_ziplist_editor **editor,
                                                       const void *data, size_t len,
                                                       rdblens_error *error);

/* Accepts NULL. */
RDBLENS_API void rdblens_ziplist_editor_free(rdblens_ziplist_editor *editor);

/* The editor's ziplist. It lasts as long as the editor and follows each edit; its `data`, and
 * the entries read from it, last until the next edit. */
RDBLENS_API const rdblens_ziplist *
rdblens_ziplist_editor_view(const rdblens_ziplist_editor *editor);

/* An edit takes at most time linear in the size of the ziplist. `edit` and `error` may be NULL.
 * A failure changes neither the ziplist nor *edit: RDBLENS_ERR_ARGUMENT for an index out of range,
 * RDBLENS_ERR_LIMIT if the ziplist would take 2^32 - 1 bytes or more, or RDBLENS_ERR_MEMORY.
 *
 * A value that is the plain decimal text of a 64-bit integer is stored as the shortest integer.
 * It may lie inside the ziplist itself. */
RDBLENS_API rdblens_status rdblens_ziplist_push_head(rdblens_ziplist_editor *editor,
                                                     const void *value, size_t len,
                                                     rdblens_ziplist_edit *edit,
                                                     rdblens_error *error);
RDBLENS_API rdblens_status rdblens_ziplist_push_tail(rdblens_ziplist_editor *editor,
                                                     const void *value, size_t len,
                                                     rdblens_ziplist_edit *edit,
                                                     rdblens_error *error);

/* Inserts before the entry at `index`, or at the end if `index` is the count. */
RDBLENS_API rdblens_status rdblens_ziplist_insert(rdblens_ziplist_editor *editor, int64_t index,
                                                  const void *value, size_t len,
                                                  rdblens_ziplist_edit *edit, rdblens_error *error);

RDBLENS_API rdblens_status rdblens_ziplist_delete(rdblens_ziplist_editor *editor, int64_t index,
                                                  rdblens_ziplist_edit *edit, rdblens_error *error);

/* Deletes `count` entries from the one at `index` on, or as many as there are. */
RDBLENS_API rdblens_status rdblens_ziplist_delete_range(rdblens_ziplist_editor *editor,
                                                        int64_t index, size_t count,
                                                        rdblens_ziplist_edit *edit,
                                                        rdblens_error *error);

#ifdef __cplusplus
}
#endif
#endif
