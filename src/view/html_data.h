/* What the HTML page reads of a report or a diff: JSON of bounded size that is safe inside a
 * <script> element. It differs from the document in three ways:
 *
 *   - strings are printable, and long ones lose their middle;
 *   - an array that was cut ends with {"cut": N}, the count of rows left out;
 *   - `branches` stands for `prefix_tree`: its nodes, largest first, each with the `id` of its
 *     `parent`. */
#ifndef VIEW_HTML_DATA_H
#define VIEW_HTML_DATA_H

#include <jansson.h>

#include "base/buffer.h"

void html_data_add(struct buffer *out, const json_t *document);

#endif
