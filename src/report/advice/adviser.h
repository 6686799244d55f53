/* What the files of advice share: a list that is kept in order of saving. */
#ifndef REPORT_ADVICE_ADVISER_H
#define REPORT_ADVICE_ADVISER_H

#include "report/show.h"
#include "report/summary.h"
#include "json/document.h"

struct adviser {
    const struct scan_view *view;
    const struct summary *summary;
    const struct model *model;
    uint64_t bytes; /* the report's total */
    json_t *list;
    const json_t *report; /* its earlier sections */
};

/* Takes over `text` and `flags`, the flags of a run that shows the saving. What is at stake starts
 * as `saves`. */
json_t *advice_new(const char *id, json_t *text, uint64_t saves, uint64_t keys, json_t *flags);

/* Sets `at_stake_bytes`: what the running server would save, or else the memory of the keys
 * concerned. */
void advice_set_stake(json_t **advice, uint64_t bytes);

/* Gives an advice its `command`, the one to run next, and ends its text with it:
 *
 *   advice_set_command(&advice, "keys FILE --top-by idle -n 20", NULL);
 *   advice_set_command(&advice, "inspect FILE -f text --match", "cache:*");
 *
 * `word` may be NULL, and is quoted for the shell. */
void advice_set_command(json_t **advice, const char *arguments, const char *word);

/* As advice_set_command, for the keys of a prefix as by_prefix shows it: with `--row`, or else
 * `--match` and a glob. */
void advice_set_command_for(const struct adviser *a, json_t **advice, const char *arguments,
                            struct slice prefix);

/* A glob for a prefix or a key's name. A byte that cannot be typed becomes `?`. */
void adviser_add_glob(struct buffer *out, struct slice text, bool is_prefix);

/* Takes over `advice`. If it has no command, it gets that of a report with its flags and
 * this run's filters. */
void adviser_insert(struct adviser *a, json_t *advice);

bool adviser_is_worthwhile(const struct adviser *a, uint64_t saves);

/* Advice on the server: its limits, a restart and an upgrade. */
void advise_on_server(struct adviser *a);

/* Advice on the keys: their sizes and their use. */
void advise_on_keys(struct adviser *a);

/* Advice on times to live, and on the libraries that set them. */
void advise_on_expiry(struct adviser *a);

/* The advice on a storm that shows only in the sum of a merge's shards, or JSON's null. `report`
 * has its `shards` and `expiry_peaks`. */
json_t *advice_on_merged_storm(const json_t *report);

#endif
