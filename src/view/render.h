/* A finished document in each of its formats. They work from the JSON alone, so a saved or merged
 * report serves as well as a new one. A failed allocation sets `out->failed`. */
#ifndef VIEW_RENDER_H
#define VIEW_RENDER_H

#include <jansson.h>

#include "view/html_data.h"

/* `format` is json, text, markdown, html, folded, prometheus or ncdu. A table of text, Markdown or
 * Prometheus lists up to `rows` rows, where 0 stands for that format's own number. */
void render_report(struct buffer *out, const json_t *report, const char *format, size_t rows);

/* One self-contained page of under 2 MB, for a report or a diff, as the document's `kind` says. */
void render_html(struct buffer *out, const json_t *document);

/* The same, where the commands on the page can name the dump. */
void render_html_from(struct buffer *out, const json_t *document, struct html_origin origin);

#endif
