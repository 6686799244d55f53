/* Users' text for a terminal, a CI log or a Markdown comment, where it must show and not act. */
#ifndef TEXT_ESCAPE_H
#define TEXT_ESCAPE_H

#include "base/buffer.h"

/* As text_add_printable, and breaks what a CI runner reads as a command: "##[" or "##vso["
 * anywhere, and "::" at the start of a word, which may come to start a line. */
void escape_text(struct buffer *out, struct slice bytes);

/* As escape_text, but the result loses its middle if it is wider than `most` columns. */
void escape_fitted(struct buffer *out, struct slice bytes, size_t most);

/* As escape_fitted, with "" for a name that is empty. */
void escape_name(struct buffer *out, struct slice name, size_t most);

/* Adds text with \xNN for each byte that is one of `special`. */
void escape_bytes(struct buffer *out, struct slice text, const char *special);

/* Adds any bytes but NUL as one word of a shell's command line, in a form that escape_text leaves
 * alone: dump.rdb, 'user:*', or $'two\x0alines' for bash, zsh and ksh. */
void escape_shell_word(struct buffer *out, struct slice bytes);

/* Adds at least `least` backticks, and more than the text has in a row. */
void escape_markdown_fence(struct buffer *out, struct slice text, size_t least);

/* Adds the result of escape_text as a Markdown code span. Only there is text safe from
 * mentions, links and emoji, which a backslash does not stop. */
void escape_markdown_code(struct buffer *out, struct slice text, bool in_table);

/* Adds the result of escape_text as Markdown, each word that could be markup as a code span. */
void escape_markdown_prose(struct buffer *out, struct slice text, bool in_table);

#endif
