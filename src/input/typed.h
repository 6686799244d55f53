/* Text that a person typed, pasted or saved: a redis.conf, a groups file, the output of redis-cli.
 * It may be UTF-8, UTF-16 or UTF-32, have a byte-order mark and any line ends, and have the odd
 * spaces and curly quotes that editors and web pages put in. Each reader of such text builds on
 * this one, and adds only its own grammar. */
#ifndef INPUT_TYPED_H
#define INPUT_TYPED_H

#include "base/buffer.h"
#include "input/input.h"

/* Files. Each of these leaves UTF-8 in `text`, which starts empty. Free it either way. */

/* Reads all of the input, which may take `most_bytes` after any decompression. */
bool typed_read(struct input *in, size_t most_bytes, struct buffer *text, rdblens_error *error);

/* Reads the file at `path`, or standard input for "-". A dump or other binary data is
 * RDBLENS_ERR_ARGUMENT: "this is a dump, and " and then `wanted`, such as "--info takes ...". No
 * error has an offset or the path. */
bool typed_load(const char *path, size_t most_bytes, const char *wanted, struct buffer *text,
                rdblens_error *error);

/* Copies the first characters of `start` into a C string, with a space for a byte-order mark and
 * 0xff for any character past that. It is for a guess at what a file is. */
void typed_peek(struct slice start, char *out, size_t out_size);

/* Lines and words. The `take` functions move `text` past what they find. */

struct typed_lines {
    struct slice left;
    size_t number; /* of the line that was last given, from 1; start it at 0 */
};

/* Gives the next line, with no line end and no spaces around it. False after the last. */
bool typed_next_line(struct typed_lines *lines, struct slice *line);

/* Gives the bytes up to the next space. False if only spaces are left. */
bool typed_next_word(struct slice *line, struct slice *word);

bool typed_take(struct slice *text, const char *start);

/* One space of any kind, or one character that shows as nothing. */
bool typed_take_space(struct slice *text);

/* Returns whether anything follows them. */
bool typed_skip_spaces(struct slice *text);

/* A straight or a curly quote. Gives '"' or '\'' for its kind, or 0 if there is none. */
uint8_t typed_take_quote(struct slice *text);

/* One byte of a text that is not empty, with the escapes of redis.conf and redis-cli undone:
 * \n, \x0a and the like inside double quotes, and only \' inside single ones. */
uint8_t typed_take_quoted_byte(struct slice *text, uint8_t quote);

struct slice typed_trim(struct slice text);

/* Trims the text, and then takes off one pair of quotes if they enclose it. */
struct slice typed_unquote(struct slice text);

/* Replies. */

/* Whether the line is a server's error or redis-cli's own, as in "NOAUTH Authentication ...". */
bool typed_is_error_reply(struct slice line);

/* Leaves only the lines of a reply that is one long text, as that of INFO or CLUSTER NODES is. It
 * empties the lines around it (redis-cli's warnings, a prompt, a Markdown fence, RESP's length),
 * drops a terminal's colours, and undoes the quoting of --no-raw, --csv and --json. An error reply
 * stays. The text never grows, so this can't fail. */
void typed_unwrap_reply(struct buffer *text);

#endif
