/* A section of the report: all that rdblens does with one member of the JSON document.
 *
 *   keys --gather--> state --build--> JSON --show--> text and Markdown
 *                                      |
 *                       saved file --validate--> JSON --merge--> JSON
 *
 * Each is a file in sections/ and a row of the table in sections.h. */
#ifndef REPORT_SECTION_H
#define REPORT_SECTION_H

#include "scan/scan.h"
#include "json/document.h"
#include "json/validate.h"

struct section;
struct showing;
struct summary;
struct table_kind;

enum {
    REPORT_SCHEMA = 1,
    REPORT_PREFIX_ROWS = 200, /* or --top, if that is more */
    REPORT_TREE_NODES = 1000,
};

#define REPORT_REST_NAME "(other)"

/* For a section that needs more from the keys than struct summary holds. There is one state for the
 * whole dump, and one for each batch that a thread is working on. Each starts as zeros. */
struct gatherer {
    size_t state_size;
    /* False if it has nothing to do under these options. */
    bool (*init)(void *state, const struct scan_options *options);
    /* These two return false if memory runs out. The keys have no `detail`. */
    bool (*add)(void *batch, const struct scan_view *view, const struct key *keys, size_t count);
    /* Called in the order of the dump. Leaves `batch` empty. */
    bool (*reduce)(void *whole, void *batch, const struct scan_view *view);
    void (*free)(void *state);
};

/* A report in the making. Running out of memory leaves `report` or `warnings` NULL. */
struct building {
    const struct scan_view *view;
    struct summary *summary;
    uint64_t keyspace_bytes, live_keyspace_bytes; /* from `total` on */
    json_t *report;                               /* has the sections of the earlier rows */
    json_t *warnings;                             /* for the last section to take */

    const struct section *section;
    void *gathered; /* by its gatherer; NULL if that had nothing to do */
};

/* A merge in the making. It keeps sums and the best rows, and none of its inputs. */
struct merging {
    size_t top;       /* --top, or SIZE_MAX */
    json_t *context;  /* the `model`, `filters` and `options` of the result */
    json_t *warnings; /* about the merge itself, for the last section to take */
    const struct section *section;

    /* While an input is added: */
    json_t *input;                 /* valid, and may be changed */
    const char *name, *first_name; /* its file's, and that of the first input */
    const char *shard;             /* `name`, or NULL if it is a merged report itself */
    rdblens_error *error;

    json_t *report; /* while the result is made */
};

/* The state starts as zeros. */
struct merger {
    size_t state_size;
    bool (*add)(struct merging *m, void *state); /* false once it has recorded an error */
    void (*finish)(struct merging *m, void *state);
    void (*free)(void *state);
};

/* Any function may be NULL. */
struct section {
    const char *name;
    /* Some reports lack it, such as those saved before it existed. It is validated and shown only
     * where it is there, and merged only if every input has it. */
    bool is_optional;
    const struct table_kind *table; /* if it is a table of sums, which `diff` then compares */
    const char *top_list; /* its member that --top cuts short; "" for the section itself */

    struct gatherer gather;
    void (*build)(struct building *b);
    bool (*validate)(const struct json_at *report, const struct section *section);
    struct merger merge;
    void (*show)(const struct showing *o);
};

/* Adds `more`'s integer of this name, if it has one, to that of `sum`. */
bool merge_count(json_t *sum, const json_t *more, const char *name, rdblens_error *error);

/* Takes over `value`. */
bool merge_set(json_t *object, const char *name, json_t *value, rdblens_error *error);

/* For a merger whose state is one json_t *: frees it, and makes it the section. */
void merge_free_json(void *state);
void merge_finish_json(struct merging *m, void *state);

/* For a section that is that of m->context. */
void merge_finish_context(struct merging *m, void *state);

/* For a section that says nothing of several dumps. */
void merge_finish_null(struct merging *m, void *state);

#endif
