#include "cli/config_files.h"

#include "cli/messages.h"
#include "server/config.h"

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
    struct config_warning warning;
    rdblens_error error = { 0 };
    if (config_load(path, &invocation->scan.model.settings, found, &warning, &error)) {
        if (warning.text[0])
            complain("%s: warning: %s", name, warning.text);
        return EXIT_DONE;
    }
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
    config_apply(&found, &invocation->scan.model.settings);
    return EXIT_DONE;
}
