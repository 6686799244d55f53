/* Whether a server would load a dump. docs/repair.md describes the result. */
#ifndef VERIFY_VERIFY_H
#define VERIFY_VERIFY_H

#include "rdb/libraries.h"
#include "scan/scan.h"
#include "sketch/repeats.h"
#include "verify/findings.h"

enum { VERIFY_SCHEMA = 1 };

struct verification {
    /* Set these before verification_start, and zero the rest. */
    int64_t now_ms;           /* a primary does not load the keys that have expired by then */
    const char *module_types; /* that the server has, with commas between them; or NULL */
    bool is_packed;           /* the file is not the dump itself */

    /* From the first batch with a key. */
    bool has_header;
    struct rdb_metadata header;
    bool is_aof; /* whose expired keys are loaded too */
    bool knows_writer;

    struct findings findings;
    struct repeats *names;
    uint64_t keys, expired_keys;
    struct library_names libraries;
    uint64_t second_library; /* the offset of the first that has a name twice; or 0 */
    size_t top;
};

/* False if memory runs out. It must be freed either way. */
bool verification_start(struct verification *v, const struct scan_options *options);

struct sink verification_sink(struct verification *v);

/* After the scan, which may have met damage: finds the names that came twice. */
bool verification_finish(struct verification *v, const struct scan_view *view,
                         rdblens_error *error);

void verification_free(struct verification *v);

/* `input` is the dump as words for a command line. NULL if memory runs out. */
json_t *verify_build(const struct verification *v, const struct scan_view *view, const char *input);

/* Adds the command that saves what it can of a damaged dump. */
void verify_add_salvage_command(struct buffer *out, const struct verification *v,
                                const struct scan_view *view, const char *input);

void verify_add_page(struct buffer *out, const json_t *result, bool markdown, size_t rows);

#endif
