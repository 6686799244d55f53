/* Signs cut a name into runs, and digits and changes of case cut a run into words:
 *
 *   acmeUserCache : v2            : x7Id9Qp
 *   acme User Cache   v      2        x7Id9Qp
 *   unknown, known    known, digits   jumble
 *
 * A random token holds short words by chance, like the Id above. So a run that has digits among
 * unknown letters stays whole, and beside an unknown word a short one counts as unknown too. */
#include "redact/name_words.h"

enum {
    MOST_DIGITS = 2,        /* enough for a version */
    SHORTEST_SURE_WORD = 4, /* random letters seldom spell so long a word */
};

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

static bool is_upper(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z';
}

static struct slice part(struct slice text, size_t start, size_t end)
{
    return (struct slice){ text.data + start, end - start };
}

static size_t run_end(struct slice text, size_t at)
{
    while (at < text.len && !is_sign(text.data[at]))
        at++;
    return at;
}

/* HTTPServer is HTTP and Server. */
static size_t word_end(struct slice text, size_t at, size_t end)
{
    const uint8_t *c = text.data;
    for (at++; at < end && is_digit(c[at]) == is_digit(c[at - 1]); at++) {
        bool is_before_lower = at + 1 < end && !is_upper(c[at + 1]) && !is_digit(c[at + 1]);
        if (is_upper(c[at]) && (!is_upper(c[at - 1]) || is_before_lower))
            break;
    }
    return at;
}

/* Whether the number is one of several, as in an address or a date. */
static bool is_among_numbers(struct slice name, size_t start, size_t end)
{
    return (start >= 2 && name.data[start - 1] != ':' && is_digit(name.data[start - 2])) ||
           (end + 1 < name.len && name.data[end] != ':' && is_digit(name.data[end + 1]));
}

static bool is_hex(struct slice run)
{
    for (size_t i = 0; i < run.len; i++)
        if (!is_digit(run.data[i]) && (unsigned)((run.data[i] | 32) - 'a') >= 6)
            return false;
    return true;
}

size_t name_address_end(struct slice name, size_t start)
{
    enum { GROUP_DIGITS = 4, FEWEST_GROUPS = 4, MOST_GROUPS = 8 };
    size_t end = start;
    size_t groups = 0;
    bool has_mixed_group = false;
    for (size_t at = start; groups < MOST_GROUPS; at = end + 1) {
        size_t next = run_end(part(name, 0, (size_t)min_u64(name.len, at + GROUP_DIGITS + 1)), at);
        if (next - at > GROUP_DIGITS || !is_hex(part(name, at, next)))
            break;
        bool is_mixed = next > at && word_end(name, at, next) < next;
        if (groups == 0 && !is_mixed && (next == at || !is_digit(name.data[at])))
            break; /* a word, such as feed */
        has_mixed_group |= is_mixed;
        groups++;
        end = next;
        if (end == name.len || name.data[end] != ':')
            break;
    }
    return groups >= FEWEST_GROUPS && has_mixed_group ? end : start;
}

/* Sets `run_is_known`. False if the run is a jumble. */
static bool judge_run(struct name_words *w, size_t start)
{
    bool has_digits = false;
    w->run_is_known = true;
    for (size_t at = start, end = 0; at < w->run_end; at = end) {
        end = word_end(w->name, at, w->run_end);
        if (is_digit(w->name.data[at]))
            has_digits |= end < w->run_end;
        else if (w->run_is_known)
            w->run_is_known = vocabulary_has(w->vocabulary, w->revealed, part(w->name, at, end));
        if (has_digits && !w->run_is_known)
            return false;
    }
    return true;
}

static enum word_kind kind_in_run(const struct name_words *w, size_t start, size_t end)
{
    if (is_digit(w->name.data[start]))
        return end - start <= MOST_DIGITS && w->run_is_known ? WORD_DIGITS : WORD_NUMBER;
    bool is_known =
        w->run_is_known || (end - start >= SHORTEST_SURE_WORD &&
                            vocabulary_has(w->vocabulary, w->revealed, part(w->name, start, end)));
    return is_known ? WORD_KNOWN : WORD_UNKNOWN;
}

/* False if the run that starts here must be cut into several words. */
static bool take_whole_run(struct name_words *w, size_t start)
{
    size_t end = w->run_end = name_address_end(w->name, start);
    w->word = (struct name_word){ WORD_JUMBLE, start, end };
    if (end > start)
        return true;
    end = w->run_end = run_end(w->name, start);
    bool is_one_word = word_end(w->name, start, end) == end;
    w->word = (struct name_word){ WORD_KNOWN, start, end };
    if (vocabulary_has(w->vocabulary, w->revealed, part(w->name, start, end)))
        return true;
    if (!is_one_word)
        w->word.kind = WORD_JUMBLE;
    else if (!is_digit(w->name.data[start]))
        w->word.kind = WORD_UNKNOWN;
    else if (end - start > MOST_DIGITS || is_among_numbers(w->name, start, end))
        w->word.kind = WORD_NUMBER;
    else
        w->word.kind = WORD_INTEGER;
    return is_one_word || is_hex(part(w->name, start, end)) || !judge_run(w, start);
}

bool name_words_next(struct name_words *w)
{
    size_t start = w->word.end;
    if (start == w->run_end) {
        while (start < w->name.len && is_sign(w->name.data[start]))
            start++;
        if (start == w->name.len)
            return false;
        if (take_whole_run(w, start))
            return true;
    }
    size_t end = word_end(w->name, start, w->run_end);
    w->word = (struct name_word){ kind_in_run(w, start, end), start, end };
    return true;
}

static void add_word(struct buffer *list, struct slice word)
{
    buffer_add(list, word.data, word.len);
    buffer_add_byte(list, ' ');
}

bool name_words_reveal(struct buffer *revealed, struct slice text)
{
    size_t old_len = revealed->len;
    for (size_t start = 0, end = 0; start < text.len; start = end + 1) {
        end = run_end(text, start);
        if (end - start > LONGEST_REVEALED_WORD) {
            revealed->len = old_len;
            break;
        }
        if (end > start)
            add_word(revealed, part(text, start, end));
        for (size_t at = start, next = 0; at < end; at = next) {
            next = word_end(text, at, end);
            if (next - at < end - start && !is_digit(text.data[at]))
                add_word(revealed, part(text, at, next));
        }
    }
    return revealed->len > old_len || revealed->failed;
}
