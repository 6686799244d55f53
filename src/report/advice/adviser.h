/* What the files of advice share: a list that is kept in order of saving, and the commands that end
 * each advice. People paste those into production, so tests/real/test_advice.py follows each. */
#ifndef REPORT_ADVICE_ADVISER_H
#define REPORT_ADVICE_ADVISER_H

#include "report/show.h"
#include "report/summary.h"
#include "json/document.h"

/* Follows any advice that needs a restart. The advice `restart` says it at length. */
#define RESTART_SAFELY                                                                             \
    " A restart can lose keys: stop the server with SHUTDOWN SAVE, or under appendonly yes let "   \
    "BGREWRITEAOF finish first."

/* A restart undoes CONFIG SET. */
#define IN_CONFIG_FILE " Change it in the config file."

struct adviser {
    const struct scan_view *view;
    const struct summary *summary;
    const struct model *model;
    uint64_t bytes; /* the report's total */
    json_t *list;
    const json_t *report, *warnings; /* of the report's earlier sections; NULL in `inspect` */
};

/* Frees the buffer. */
json_t *advice_text(struct buffer *text);

/* Takes over `text` and `flags`, the flags of a run that shows the saving. What is at stake starts
 * as `saves`. */
json_t *advice_new(const char *id, json_t *text, uint64_t saves, uint64_t keys, json_t *flags);

/* Sets `at_stake_bytes`: what the running server would save, or else the memory of the keys
 * concerned. */
void advice_set_stake(json_t **advice, uint64_t bytes);

/* A merge keeps one shard's text for each advice, and prefers one that warns. */
void advice_set_caveat(json_t **advice, bool has_caveat);

/* Gives an advice the redis-cli command that changes the server, and frees the buffer. It must come
 * before the advice's `command`, which never changes anything. */
void advice_set_server_command(json_t **advice, struct buffer *command);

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

/* As advice_set_command, with this run's filters, so that it takes in no key that the advice did
 * not count. Those of the kind `replaced` are left out, since two of a kind select more than one.
 * False, with nothing set, if --redact hides the filters. */
bool advice_set_filtered_command(const struct adviser *a, json_t **advice, const char *arguments,
                                 enum filter_kind replaced);

/* A glob for a prefix or a key's name. A byte that cannot be typed becomes `?`. */
void adviser_add_glob(struct buffer *out, struct slice text, bool is_prefix);

/* The flags of this run's model, with `as` for its server, unless that is NULL. */
json_t *adviser_flags(const struct adviser *a, const struct layout *as);

/* The flags of this run's model, with one setting changed. */
json_t *adviser_flags_with(const struct adviser *a, enum setting setting, int64_t value);

/* Adds `--set NAME=VALUE`. */
void adviser_add_setting(const struct adviser *a, json_t **flags, enum setting setting,
                         int64_t value);

/* Takes over `advice`. If it has no command, it gets that of a report with its flags and
 * this run's filters. */
void adviser_insert(struct adviser *a, json_t *advice);

bool adviser_is_worthwhile(const struct adviser *a, uint64_t saves);
bool adviser_is_worth_a_restart(const struct adviser *a, uint64_t saves);

/* Whether `saves` is so near the best that the milder change which gives it is the one to advise.
 */
bool adviser_is_near_best(int64_t saves, int64_t best);

/* Dragonfly has none of Redis's settings, and is no release to upgrade from. */
bool adviser_is_for_dragonfly(const struct adviser *a);

/* Advice on the server: its settings, a restart and an upgrade. */
void advise_on_server(struct adviser *a);

/* Advice on the keys: their sizes and their use. */
void advise_on_keys(struct adviser *a);

/* Advice on times to live, and on the libraries that set them. */
void advise_on_expiry(struct adviser *a);

/* The advice on a storm that shows only in the sum of a merge's shards, or JSON's null. `report`
 * has its `shards` and `expiry_peaks`. */
json_t *advice_on_merged_storm(const json_t *report);

#endif
