#include "scan/filter.h"

/* `*at` is just past the opening bracket, and is left past the closing one. As in the server, a
 * class that is never closed ends with the pattern. */
static bool class_matches(struct slice pattern, size_t *at, uint8_t byte)
{
    const uint8_t *p = pattern.data;
    size_t i = *at;
    bool negated = i < pattern.len && p[i] == '^';
    bool found = false;
    for (i += negated; i < pattern.len && p[i] != ']'; i++) {
        if (p[i] == '\\' && i + 1 < pattern.len) {
            found |= p[++i] == byte;
        } else if (i + 2 < pattern.len && p[i + 1] == '-') {
            found |= byte >= min_u64(p[i], p[i + 2]) && byte <= max_u64(p[i], p[i + 2]);
            i += 2;
        } else {
            found |= p[i] == byte;
        }
    }
    *at = min_u64(i + 1, pattern.len);
    return found != negated;
}

static bool byte_matches(struct slice pattern, size_t *at, uint8_t byte)
{
    uint8_t first = pattern.data[(*at)++];
    if (first == '[')
        return class_matches(pattern, at, byte);
    if (first == '\\' && *at < pattern.len)
        return pattern.data[(*at)++] == byte;
    return first == '?' || first == byte;
}

/* Only the last star is ever tried again, so the time is at most the product of the lengths. */
bool glob_matches(struct slice pattern, struct slice text)
{
    size_t at = 0;
    size_t after_star = 0;
    size_t resume = 0;
    for (size_t i = 0;;) {
        if (at < pattern.len && pattern.data[at] == '*') {
            after_star = ++at;
            resume = i;
            if (at == pattern.len)
                return true;
        } else if (i == text.len) {
            return at == pattern.len;
        } else if (at < pattern.len && byte_matches(pattern, &at, text.data[i])) {
            i++;
        } else if (after_star) {
            at = after_star;
            i = ++resume;
        } else {
            return false;
        }
    }
}
