#include "cli/config_files.h"

#include "cli/flags.h"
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

static enum exit_status read_file(struct invocation *invocation, const char *flag, const char *path,
                                  struct settings *found)
{
    bool is_stdin = strcmp(path, "-") == 0;
    const char *name = is_stdin ? "standard input" : path;
    if (is_stdin && reads_stdin_twice(invocation))
        return complain_of_usage("%s - reads standard input, so give the dump as a file", flag);
    struct config_warning warning = { "" };
    rdblens_error error = { 0 };
    if (strcmp(flag, "--info") == 0
            ? info_load(path, &invocation->scan.info, &error)
            : config_load(path, &invocation->scan.model.settings, found, &warning, &error)) {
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
    const char *info = invocation_flag(invocation, "--info");
    enum exit_status status = info ? read_file(invocation, "--info", info, &found) : EXIT_DONE;
    for (size_t i = 0; status == EXIT_DONE && i < invocation_flag_file_count(invocation); i++) {
        const struct flag_file *file = invocation_flag_file(invocation, i);
        if (strcmp(file->flag, "--config") == 0)
            status = read_file(invocation, file->flag, file->path, &found);
    }
    struct model_options *model = &invocation->scan.model;
    bool has_allocator = invocation->is_given[shared_flag_named("--allocator") - shared_flags];
    info_apply(&invocation->scan.info, &found, has_allocator ? NULL : &model->allocator);
    config_apply(&found, &model->settings);
    invocation->has_scan_flags |= info != NULL;
    return status;
}
