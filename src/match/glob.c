/* Globs as the server's KEYS matches them (util.c, stringmatchlen), and prefixes with stars. */
#include "match/glob.h"

/* The server compares the ends of a range as `char`, which is signed on x86, so [a-\xff] is the
 * bytes from 0xff (-1) up to 'a'. This maps a byte to its rank in that order. */
static unsigned signed_rank(uint8_t byte)
{
    return byte ^ 0x80U;
}

static bool range_holds(uint8_t one_end, uint8_t other_end, uint8_t byte)
{
    unsigned a = signed_rank(one_end);
    unsigned b = signed_rank(other_end);
    return signed_rank(byte) >= min_u64(a, b) && signed_rank(byte) <= max_u64(a, b);
}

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
            found |= range_holds(p[i], p[i + 2], byte);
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
    /* stringmatchlen matches no pattern to an empty name, but KEYS does not call it for "*". */
    if (text.len == 0)
        return pattern.len == 0 || slice_equal(pattern, slice_of("*"));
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

/* Each piece between stars is taken at its first place, which leaves the most room for the rest. */
bool glob_split(struct slice pattern, struct slice text, enum glob_extent extent,
                struct slice *stars, size_t room)
{
    size_t at = 0;
    for (size_t from = 0, len = 0, count = 0; from <= pattern.len; from += len + 1, at += len) {
        const uint8_t *star = memchr(pattern.data + from, '*', pattern.len - from);
        len = star ? (size_t)(star - pattern.data) - from : pattern.len - from;
        struct slice piece = { pattern.data + from, len };
        size_t start = at;
        if (len > text.len - at)
            return false;
        if (!star && extent == GLOB_WHOLE)
            at = text.len - len;
        while (!slice_starts_with((struct slice){ text.data + at, text.len - at }, piece))
            if (from == 0 || at++ == text.len)
                return false;
        if (from == 0 && at > 0)
            return false;
        if (from > 0 && count < room)
            stars[count++] = (struct slice){ text.data + start, at - start };
    }
    return true;
}
