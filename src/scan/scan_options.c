#include "scan/scan_options.h"

#include <stdio.h>

#include "base/choice.h"
#include "redact/name_words.h"
#include "redact/vocabulary.h"

const char *const top_by_names[TOP_BY_COUNT] = { "bytes", "length", "overhead", "lfu", "idle" };

enum option { ALLOCATOR, AS, SET, TOP, TOP_BY, SEPARATOR, DEPTH, THREADS };

static const char *const option_names[] = { "allocator", "as",        "set",   "top",
                                            "top-by",    "separator", "depth", "threads" };

struct scan_options scan_defaults(void)
{
    return (struct scan_options){ .top = DEFAULT_TOP, .separators = DEFAULT_SEPARATORS };
}

static bool parse_value(enum option option, const char *flag, const char *text, int64_t *value,
                        rdblens_error *error)
{
    switch (option) {
    case ALLOCATOR:
        return choice_of_word(flag, text, WORDS_OF(allocator_names), value, error);
    case AS:
        return layout_named(text) || choice_of_word(flag, text, layout_names(), value, error);
    case TOP_BY:
        return choice_of_word(flag, strcmp(text, "size") == 0 ? "bytes" : text,
                              WORDS_OF(top_by_names), value, error);
    case TOP:
        return choice_of_number(flag, text, 0, TOP_LIMIT, value, error);
    case DEPTH:
        return choice_of_number(flag, text, 1, DEPTH_LIMIT, value, error);
    case THREADS:
        return choice_of_number(flag, text, 1, THREAD_LIMIT, value, error);
    case SEPARATOR:
        return pattern_takes_separators(text) ||
               error_of_choice(
                   error,
                   "%s takes up to %d ASCII signs other than *, such as \":/\", not \"%.60s\"",
                   flag, SEPARATOR_LIMIT, text);
    default:
        return true;
    }
}

static bool reveal(struct scan_options *options, const char *text, rdblens_error *error)
{
    if (!name_words_reveal(&options->revealed, slice_of(text)))
        return error_of_choice(error, "--reveal takes a word of up to %d letters, not \"%.60s\"",
                               LONGEST_REVEALED_WORD, text);
    return !options->revealed.failed || error_no_memory(error);
}

bool scan_options_set(struct scan_options *options, const char *name, const char *value,
                      rdblens_error *error)
{
    int kind = words_find(WORDS_OF(filter_kind_names), name);
    if (kind >= 0)
        return filter_add(&options->filter, (enum filter_kind)kind, value, error);
    if (strcmp(name, "reveal") == 0)
        return reveal(options, value, error);
    if (strcmp(name, "group") == 0)
        return user_groups_add(&options->groups, slice_of(value), error);
    if (strcmp(name, "groups") == 0)
        return user_groups_load(&options->groups, value, error);
    int option = words_find(WORDS_OF(option_names), name);
    if (option < 0)
        return error_of_choice(error, "there is no option \"%.60s\"", name);
    char flag[16];
    (void)snprintf(flag, sizeof flag, "--%s", option_names[option]);
    int64_t number = 0;
    if (!parse_value((enum option)option, flag, value, &number, error))
        return false;

    if (option == ALLOCATOR)
        options->model.allocator = (enum allocator)number;
    else if (option == AS)
        options->model.as = layout_named(value);
    else if (option == TOP)
        options->top = (size_t)number;
    else if (option == TOP_BY)
        options->top_by = (enum top_by)number;
    else if (option == SEPARATOR)
        memcpy(options->separators, value, strlen(value) + 1);
    else if (option == DEPTH)
        options->depth = (unsigned)number;
    else if (option == THREADS)
        options->threads = (unsigned)number;
    return option != SET || settings_parse(&options->model.settings, value, error);
}

void scan_options_free(struct scan_options *options)
{
    filter_free(&options->filter);
    user_groups_free(&options->groups);
    buffer_free(&options->revealed);
}
