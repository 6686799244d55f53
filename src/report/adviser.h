/* What the files of advice share: a list that is kept in order of saving. */
#ifndef REPORT_ADVISER_H
#define REPORT_ADVISER_H

#include "report/summary.h"
#include "json/document.h"

struct adviser {
    const struct scan_view *view;
    const struct summary *summary;
    const struct model *model;
    uint64_t bytes; /* the report's total */
    json_t *list;
};

/* Takes over `text` and `flags`, the flags of a run that shows the saving. */
json_t *advice_new(const char *id, json_t *text, uint64_t saves, uint64_t keys, json_t *flags);

/* Takes over `advice`. */
void adviser_insert(struct adviser *a, json_t *advice);

/* Both of those. */
void advise(struct adviser *a, const char *id, json_t *text, uint64_t saves, uint64_t keys,
            json_t *flags);

bool adviser_is_worthwhile(const struct adviser *a, uint64_t saves);

/* Advice on the server: its limits, a restart and an upgrade. */
void advise_on_server(struct adviser *a);

/* Advice on the keys: their sizes and their times to live. */
void advise_on_keys(struct adviser *a);

#endif
