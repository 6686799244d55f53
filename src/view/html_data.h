/* What the HTML page reads of a report or a diff: JSON of bounded size that is safe inside a
 * <script> element. It differs from the document in these ways:
 *
 *   - strings are printable, and long ones lose their middle;
 *   - an array that was cut ends with {"cut": N}, the count of rows left out;
 *   - a row with a known `module` has its plain name too, as `module_title`.
 *
 * A report also gains:
 *
 *   - `branches` in place of `prefix_tree`: its nodes, largest first, each with the `id` of its
 *     `parent`;
 *   - `sections`, each with its `name` and the `lines` that --format text gives for it, to show if
 *     the page's script has nothing better;
 *   - `unknown`, the names of the members that this rdblens knows nothing of. */
#ifndef VIEW_HTML_DATA_H
#define VIEW_HTML_DATA_H

#include <jansson.h>

#include "base/buffer.h"

void html_data_add(struct buffer *out, const json_t *document);

#endif
