#include "cli/config_files.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/messages.h"
#include "server/config.h"
#include "json/load.h"

#define WHAT_IT_TAKES "a redis.conf, or the output of: redis-cli CONFIG GET '*'"

static bool read_text(const char *path, struct buffer *text, rdblens_error *error)
{
    bool is_stdin = strcmp(path, "-") == 0;
    int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (fd < 0)
        return error_system(error, RDBLENS_NO_OFFSET, "cannot open", errno);
    struct input *in = input_open_fd(fd, error);
    if (in && sniff_is_dump(input_peek(in)))
        error_record(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                     "this is a dump, and --config takes " WHAT_IT_TAKES);
    else if (in && load_text(in, CONFIG_MAX_BYTES, text, error) && text->len > 0 &&
             memchr(text->data, 0, text->len))
        error_record(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET,
                     "this is not text, and --config takes " WHAT_IT_TAKES);
    input_close(in);
    if (!is_stdin)
        (void)close(fd);
    return !error->code;
}

/* Adds to `found` the settings that are not among `chosen`. */
static enum exit_status take_settings(const char *name, const struct config *config,
                                      const struct settings *chosen, struct settings *found)
{
    bool has_any = false;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++) {
        const char *its_name = setting_name(setting, CONTAINER_LISTPACK);
        has_any |= config->settings.given[setting] || config->bad_lines[setting];
        if (config->bad_lines[setting] && !chosen->given[setting])
            return complain_of_usage("%s: line %zu: rdblens cannot use this value of %s. Correct "
                                     "it, or add --set %s=VALUE",
                                     name, config->bad_lines[setting], its_name, its_name);
        if (config->settings.given[setting] && !chosen->given[setting])
            settings_put(found, setting, config->settings.values[setting]);
    }
    if (!has_any && config->holds_error_reply)
        return complain_of_usage(
            "%s: this is an error from the server, not its settings. If CONFIG "
            "is not allowed there, use --set NAME=VALUE",
            name);
    if (config->first_include_line > 0)
        complain("%s: warning: line %zu has an include, which rdblens does not follow. If an "
                 "included file sets memory limits, give it with another --config",
                 name, config->first_include_line);
    else if (!has_any)
        complain("%s: warning: it has no setting that changes memory use, so the defaults apply. "
                 "--config takes " WHAT_IT_TAKES,
                 name);
    return EXIT_DONE;
}

static bool reads_stdin_twice(const struct invocation *invocation)
{
    size_t uses = invocation->file_count == 0;
    for (size_t i = 0; i < invocation->file_count; i++)
        uses += strcmp(invocation->files[i], "-") == 0;
    for (size_t i = 0; i < invocation_flag_file_count(invocation); i++)
        uses += strcmp(invocation_flag_file(invocation, i)->path, "-") == 0;
    return uses > 1;
}

static enum exit_status read_file(const struct invocation *invocation, const char *path,
                                  struct settings *found)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *name = is_stdin ? "standard input" : path;
    if (is_stdin && reads_stdin_twice(invocation))
        return complain_of_usage("--config - reads standard input, so give the dump as a file");
    struct buffer text = { 0 };
    rdblens_error error = { 0 };
    bool is_read = read_text(path, &text, &error);
    struct config config = config_parse(is_read ? buffer_slice(&text) : slice_of(""));
    buffer_free(&text);
    if (is_read)
        return take_settings(name, &config, &invocation->scan.model.settings, found);
    error.offset = RDBLENS_NO_OFFSET;
    complain_of(name, &error);
    return error.code == RDBLENS_ERR_MEMORY ? EXIT_INPUT : EXIT_USAGE;
}

enum exit_status config_files_apply(struct invocation *invocation)
{
    struct settings found = { 0 };
    for (size_t i = 0; i < invocation_flag_file_count(invocation); i++) {
        const struct flag_file *file = invocation_flag_file(invocation, i);
        enum exit_status status = strcmp(file->flag, "--config") == 0
                                      ? read_file(invocation, file->path, &found)
                                      : EXIT_DONE;
        if (status != EXIT_DONE)
            return status;
    }
    struct settings *settings = &invocation->scan.model.settings;
    for (enum setting setting = 0; setting < SETTING_COUNT; setting++)
        if (found.given[setting] && found.values[setting] != setting_default(setting))
            settings_put(settings, setting, found.values[setting]);
    /* Under such a policy the model assumes a limit, unless it is told that there is none. */
    if (found.given[SETTING_MAXMEMORY] && policy_tracks_use(settings_get(settings, SETTING_POLICY)))
        settings_put(settings, SETTING_MAXMEMORY, found.values[SETTING_MAXMEMORY]);
    return EXIT_DONE;
}
