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

/* By its old or new name, in any letter case. SETTING_COUNT if the model does not read it. */
enum setting config_setting_named(const char *name);

#endif
