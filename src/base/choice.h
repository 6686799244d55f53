/* Reading what a user typed for a flag or a setting called `name`. A mistake is
 * RDBLENS_ERR_ARGUMENT, with what would have been right. */
#ifndef BASE_CHOICE_H
#define BASE_CHOICE_H

#include "base/error.h"
#include "base/words.h"

#define error_of_choice(error, ...)                                                                \
    error_set(error, RDBLENS_ERR_ARGUMENT, RDBLENS_NO_OFFSET, __VA_ARGS__)

/* Gives the word's index. */
bool choice_of_word(const char *name, const char *text, struct words words, int64_t *index,
                    rdblens_error *error);

bool choice_of_number(const char *name, const char *text, int64_t least, int64_t most,
                      int64_t *value, rdblens_error *error);

bool choice_of_duration(const char *name, const char *text, uint64_t *seconds,
                        rdblens_error *error);

#endif
