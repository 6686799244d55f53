/* A key, measured and priced. */
#ifndef MODEL_KEY_H
#define MODEL_KEY_H

#include "model/collection.h"
#include "model/modules/modules.h"
#include "model/stream_fill.h"

/* What ziplists or listpacks hold, summed. */
struct packed_sums {
    uint64_t containers, entries, bytes, payload_bytes;
    uint64_t wide_prevlens, needlessly_wide_prevlens;
    uint64_t backlens[BACKLEN_FORM_COUNT];
    uint64_t by_encoding[ENTRY_ENCODING_COUNT];
};

/* The other limits that advice prices each collection under. */
enum trial {
    TRIAL_RESTART, /* the same limits, applied */
    TRIAL_ENTRIES,
    TRIAL_VALUE = TRIAL_ENTRIES + ENTRY_TRIALS,
    TRIAL_INTSET = TRIAL_VALUE + VALUE_TRIALS,
    TRIAL_COUNT = TRIAL_INTSET + ENTRY_TRIALS
};

/* Something about a key that its reader should be warned of. */
enum note {
    NOTE_MODULE,
    NOTE_TYPE_UNKNOWN_TO_SERVER,
    NOTE_FIELD_EXPIRY_UNKNOWN_TO_SERVER,
    NOTE_STREAM_LENGTH,
    NOTE_ESTIMATED,
    NOTE_OVER_LIMITS,
    NOTE_EMPTY, /* a collection with no elements, which is not a key at all */
    NOTE_COUNT
};

/* What only some keys have. */
struct key_detail {
    enum container container;
    struct packed_sums packed;
    struct runs *runs; /* NULL unless the server holds the value in ziplists */
    uint64_t runs_if_packed, longest_run_if_packed;
    uint64_t earliest_field_expiry;    /* 0 for none */
    const struct module_meter *module; /* of a module's value; else NULL */
    /* What it takes in the dump's encoding, less `bytes`. Only a limit given with --set makes that
     * other than 0. It wraps below zero. */
    uint64_t reencoding_saves;
    /* Of a list: what list-compress-depth 1 would save, and what its last node so far would add. */
    uint64_t compression_saves, last_node_saves;
    bool has_idempotent_ids;
    bool has_trials;
    struct cost trials[TRIAL_COUNT]; /* of the whole key */
    struct stream_fill stream;       /* of a stream, under the first model */
};

enum { NAME_SLACK_BYTES = 64 }; /* after a name, this many bytes may be read */

struct key {
    const struct record *record; /* its kind, database, expiry, idle time and counter */
    struct slice name;
    struct slice label; /* the name to show, which differs when names are redacted */
    enum key_type type;

    /* The rest is known only once the whole key is read. */
    enum encoding encoding;
    unsigned notes; /* a bit for each enum note */
    uint64_t module_id;
    uint64_t length, data_bytes, largest_element;
    uint64_t bytes, memory_usage; /* after a load */
    uint64_t live_bytes;          /* in the server that saved the dump, as far as rules can tell */
    uint64_t other_bytes;         /* under the second model, if there is one */
    /* Under the third, which is Valkey where an upgrade changes the licence. 0 if not priced. */
    uint64_t valkey_bytes;

    /* Of the ziplists or listpacks in the dump. Overhead is all but the entries' payload. */
    uint64_t packed_bytes, overhead_bytes;

    uint64_t cascade_runs, longest_run; /* in the ziplists that the modelled server holds */

    const struct key_detail *detail; /* NULL for a string */
};

/* The limits of a trial for this type. False if the trial does not apply. */
bool trial_limits(const struct model *m, enum key_type type, enum trial trial,
                  struct limits *limits);

#endif
