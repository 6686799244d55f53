/* File names: building them, and showing them in errors. */
#ifndef INPUT_PATH_H
#define INPUT_PATH_H

#include "base/buffer.h"
#include "base/error.h"

/* "folder/name", or the name alone if `folder` is empty. The caller frees it. NULL on failure. */
char *path_join(struct slice folder, const char *name, rdblens_error *error);

/* What follows the last slash. */
const char *path_name(const char *path);

/* What comes before path_name: empty, or ending in a slash. */
struct slice path_folder(const char *path);

/* In any letter case. */
bool path_ends_with(const char *path, const char *suffix);

/* The path without any "/" or "./" at its start. */
const char *path_without_root(const char *path);

/* Whether it ends in .rdb, .rdb.gz or the like. */
bool path_has_dump_name(const char *path);

/* Whether a search for a dump leaves this file alone. */
bool path_is_passed_over(const char *path);

/* A whole path as printable text. A very long one loses its start. */
struct path_text {
    char text[144];
};
struct path_text path_shown(struct slice path);

/* Adds the last part of the path as printable text, cut short if it is long. */
void path_add_name(struct buffer *out, const char *path);

/* Records "`doing` NAME: the system's text for `errnum`". Returns false. */
bool path_fail(rdblens_error *error, const char *doing, const char *path, int errnum);

/* Opens for reading without waiting, should the file be a FIFO. -1 and errno on failure. */
int path_open_at_once(const char *path);

#endif
