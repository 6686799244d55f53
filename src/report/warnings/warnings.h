/* What a reader must know before trusting a scan's figures. docs/report.md lists the ids. */
#ifndef REPORT_WARNINGS_WARNINGS_H
#define REPORT_WARNINGS_WARNINGS_H

#include "scan/scan.h"
#include "json/document.h"

/* Takes over `text`. */
static inline void report_add_warning(json_t **warnings, const char *id, json_t *text)
{
    doc_append(warnings, json_pack("{ssso}", "id", id, "text", text));
}

/* As report_add_warning, with the bytes of `text`, which it frees. */
static inline void report_add_warning_text(json_t **warnings, const char *id, struct buffer *text)
{
    report_add_warning(warnings, id, text->failed ? NULL : doc_text(buffer_slice(text)));
    buffer_free(text);
}

/* The warnings of any command that scans. NULL if memory runs out. */
json_t *report_warnings(const struct scan_view *view);

/* Its parts, in their order. */
void warn_of_dump(json_t **warnings, const struct scan_view *view);
void warn_of_model(json_t **warnings, const struct scan_view *view);
void warn_of_keys(json_t **warnings, const struct scan_view *view);

#endif
