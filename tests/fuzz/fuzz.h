/* What the libFuzzer targets share. scripts/fuzz.sh builds and runs them. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include "base/buffer.h"
#include "input/input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A broken promise ends the run as a crash does, so that libFuzzer saves the input. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *what);

/* Takes a number below `count` out of `dice`. */
static inline size_t fuzz_roll(uint64_t *dice, size_t count)
{
    size_t number = *dice % count;
    *dice /= count;
    return number;
}

/* Cuts up to 8 bytes off the end of `bytes`, and gives them as dice. */
uint64_t fuzz_take_dice(struct slice *bytes);

/* Whether this input gets the checks that cost many times what parsing does. Its checksum decides,
 * so each change to an input draws again, and a failure can be repeated. FUZZ_ALL=1 chooses all. */
bool fuzz_is_chosen(struct slice input, unsigned one_in);

/* A name for --as, or half of the time NULL. */
const char *fuzz_server(uint64_t *dice);

/* A block of exactly these bytes and then `slack` more, so that ASan sees any other access. */
uint8_t *fuzz_copy(struct slice bytes, size_t slack);

struct input *fuzz_input(struct slice bytes);

/* A failure has a cause, which is not a lack of memory. */
void require_explained(const rdblens_error *error);

void require_same(const struct buffer *a, const struct buffer *b);

/* Both empty `text`. Escaped text is UTF-8 with no control character but line ends. */
void require_escaped(struct buffer *text);
void require_json(struct buffer *text);

#endif
