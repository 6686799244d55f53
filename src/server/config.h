/* The settings that the model reads, from a redis.conf or the output of CONFIG GET *. */
#ifndef SERVER_CONFIG_H
#define SERVER_CONFIG_H

#include "model/settings.h"

enum { CONFIG_MAX_BYTES = 4 << 20 };

struct config {
    struct settings settings;        /* those that the text has, at their default too */
    size_t bad_lines[SETTING_COUNT]; /* where a setting's last value cannot be read; else 0 */
    size_t first_include_line;       /* 0 if it has no include */
    bool holds_error_reply;          /* as from a server that refused CONFIG GET */
};

/* `text` is UTF-8. It keeps no word of the text, since such files hold passwords. */
struct config config_parse(struct slice text);

/* What the user should hear of a file that was read; empty if nothing. */
struct config_warning {
    char text[192];
};

/* Reads the file at `path`, or standard input for "-", and puts into `found` its settings that are
 * not among `chosen`, which are those of --set. Start `found` zeroed; a later file wins over an
 * earlier one. Neither the error nor the warning names the path. */
bool config_load(const char *path, const struct settings *chosen, struct settings *found,
                 struct config_warning *warning, rdblens_error *error);

/* After the last file: adds to `settings` those of `found` that it lacks and that are not at their
 * default. */
void config_apply(const struct settings *found, struct settings *settings);

/* By its old or new name, in any letter case. SETTING_COUNT if the model does not read it. */
enum setting config_setting_named(const char *name);

#endif
