/* Finds every name that comes twice, among any number of them, in about 12 MB. What does not fit
 * goes to an unnamed file in $TMPDIR: about 12 bytes for each name, and the name itself. */
#ifndef SKETCH_REPEATS_H
#define SKETCH_REPEATS_H

#include "base/error.h"

/* Of a longer name, only so many bytes are kept, with a 128-bit hash of the whole. */
enum { REPEATS_NAME_LIMIT = 1024 };

struct occurrence {
    uint64_t scope; /* names are compared only within one, such as a database */
    struct slice name;
    uint64_t position; /* greater than that of the one before, such as an offset */
    uint64_t note;     /* the caller's own, such as the size of a record */
    bool is_cut;       /* in a result: `name` is the start of a longer one */
};

/* `repeat` is a second or later occurrence; the first is never given. False stops the search, and
 * must have recorded an error. */
typedef bool repeat_fn(void *context, const struct occurrence *repeat, rdblens_error *error);

struct repeats;

/* NULL if memory runs out. */
struct repeats *repeats_new(void);

/* As repeats_new, but it turns to the file at about `table_bytes`. For tests. */
struct repeats *repeats_new_sized(size_t table_bytes);

bool repeats_add(struct repeats *r, const struct occurrence *occurrence, rdblens_error *error);

/* For a name too long to hold: these bytes go before the `name` of the next repeats_add. */
bool repeats_add_piece(struct repeats *r, struct slice piece, rdblens_error *error);

/* Gives each repeat to `take`, in the order of their positions, and is then empty again. */
bool repeats_finish(struct repeats *r, repeat_fn *take, void *context, rdblens_error *error);

/* Forgets all that was added. */
void repeats_clear(struct repeats *r);

void repeats_free(struct repeats *r);

#endif
