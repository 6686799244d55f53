/* One ziplist or listpack to be shown in full, which may be damaged, and an edit of it. */
#ifndef EXPLAIN_BLOB_VIEW_H
#define EXPLAIN_BLOB_VIEW_H

#include <rdblens/cascade.h>
#include <rdblens/ziplist.h>

#include "packed/survey.h"

struct blob_view {
    enum container container;
    struct slice bytes;
    bool has_pairs;       /* an element is two entries */
    size_t entries_end;   /* the entries before this offset are sound */
    rdblens_error damage; /* its offset is that of the first bad byte, or the length if cut short */
};

/* Tells the two apart, even if the blob is damaged beyond its header. */
enum container blob_view_guess(struct slice bytes);

/* The bytes must outlive it. */
struct blob_view blob_view_of(enum container container, struct slice bytes, bool has_pairs);

struct header_field {
    const char *name;      /* as the format calls it */
    const char *json_name; /* the same in both formats */
    size_t offset, len;
    uint32_t value;
};

/* Gives the fields that the blob is long enough for. */
bool blob_view_field(const struct blob_view *s, size_t index, struct header_field *field);

/* Gives each sound entry in turn. Start *entry zeroed. */
bool blob_view_next(const struct blob_view *s, rdblens_entry *entry);

/* Whether its encoding byte holds some of the value. */
static inline bool entry_encoding_shows_value(const rdblens_entry *e)
{
    return e->encoding == RDBLENS_INT4 || e->encoding == RDBLENS_UINT7 ||
           e->encoding == RDBLENS_INT13;
}

/* The runs that are worth marking. A listpack and a damaged blob have none. */
rdblens_run_finder blob_view_runs(const struct blob_view *s);
bool blob_view_next_run(rdblens_run_finder *finder, rdblens_run *run);

struct edit {
    bool inserts; /* `value`; otherwise it deletes `count` entries */
    int64_t index;
    struct slice value;
    size_t count;

    /* Set by edit_apply, which also cuts `count` to what there was. */
    size_t position; /* `index`, from the front */
    rdblens_ziplist_edit effect;
    struct blob_view after;
    rdblens_ziplist_editor *editor; /* owns the bytes of `after` */
};

/* Edits a copy of a sound ziplist. The caller frees `editor` either way. */
bool edit_apply(struct edit *edit, const struct blob_view *before, rdblens_error *error);

#endif
