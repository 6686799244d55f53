/* What the HTML page reads of a report or a diff: JSON of bounded size that is safe inside a
 * <script> element. It differs from the document in these ways:
 *
 *   - strings are printable, and long ones lose their middle;
 *   - an array that was cut ends with {"cut": N}, the count of rows left out;
 *   - a row with a known `module` has its plain name too, as `module_title`;
 *   - a prefix, a key or a branch has the flags that select it, as `selector`;
 *   - `file` has the words that name the dump in a command, and `redacted` is as the flag.
 *
 * A report also gains:
 *
 *   - `branches` in place of `prefix_tree`: its nodes, largest first, each with the `id` of its
 *     `parent`;
 *   - `sections`, each with its `name` and the `lines` that --format text gives for it, to show if
 *     the page's script has nothing better;
 *   - `advice` in the order in which people read it, and `has_ziplists`;
 *   - `unknown`, the names of the members that this rdblens knows nothing of. */
#ifndef VIEW_HTML_DATA_H
#define VIEW_HTML_DATA_H

#include <jansson.h>

#include "base/buffer.h"

/* What a page knows beyond its document. Zeros stand for nothing. */
struct html_origin {
    const char
        *file; /* the dump's path, if a command can read it again; of a diff, the new one's */
    const char *member; /* of --member */
    bool is_redacted;
};

void html_data_add(struct buffer *out, const json_t *document, struct html_origin origin);

#endif
