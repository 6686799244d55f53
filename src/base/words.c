/* A suggestion helps only if it is likely to be right, so there is one only for a known synonym,
 * for the start or the end of just one word, or for a word a few slips away. A slip is a letter
 * added, left out, changed or swapped with the next, and a longer word may have more of them:
 *
 *   --treads  1 slip from --threads, and 6 letters allow 1: suggested
 *   --sort    2 slips from --set, and 4 letters allow 1: not suggested
 */
#include "base/words.h"

#include <stdio.h>
#include <strings.h>

enum { COMPARED_LEN = 64, SHORTEST_START = 3 };

/* Our word, and what other tools and people call it, each with a space on both sides. */
static const struct {
    const char *word, *others;
} synonyms[] = {
    { "--top", " --limit --count --head --largest --max --number --rows " },
    { "--top-by", " --sort --sort-by --order --order-by --by --rank " },
    { "--output", " --out --outfile --output-file --write " },
    { "--format", " --fmt --output-format " },
    { "--match", " --pattern --prefix --glob --filter --key --keys --include --name " },
    { "--exclude", " --not-key --ignore --skip " },
    { "--regex", " --regexp --grep " },
    { "--db", " --database --dbnum " },
    { "--min-bytes", " --bytes --size --min-size --larger-than " },
    { "--ttl", " --expiry --expire --expires --expired " },
    { "--separator", " --sep --delimiter --delim " },
    { "--threads", " --jobs --workers --parallel " },
    { "--no-progress", " --quiet --silent " },
    { "--redact", " --anonymize --anonymise --mask " },
    { "--as", " --server --target --redis-version " },
    { "--config", " --conf --redis-conf " },
    { "report", " memory summary stats analyze analyse info " },
    { "keys", " list ls scan top bigkeys memkeys " },
    { "diff", " compare " },
    { "export", " dump json protocol " },
    { "bytes", " size memory mem " },
    { "length", " len count elements items " },
    { "lfu", " freq frequency hot " },
    { "idle", " lru idletime cold " },
    { "zset", " sortedset sorted-set sorted_set " },
    { "none", " no never persistent " },
    { "text", " txt table plain human pretty " },
    { "markdown", " md " },
    { "json", " jsonl ndjson " },
    { "folded", " flamegraph collapsed " },
    { "junit", " xml " },
    { "resp", " protocol redis " },
    { "yes", " true on 1 " },
    { "no", " false off 0 " },
};

int words_find(struct words words, const char *typed)
{
    for (size_t i = 0; i < words.count; i++)
        if (words_at(words, i) && strcasecmp(words_at(words, i), typed) == 0)
            return (int)i;
    return -1;
}

static bool is_synonym(const char *word, const char *typed)
{
    int row = words_find(WORDS_OF(synonyms), word);
    size_t len = strlen(typed);
    for (const char *at = row < 0 ? NULL : synonyms[row].others; at && at[1];
         at = strchr(at + 1, ' '))
        if (strncasecmp(at + 1, typed, len) == 0 && at[1 + len] == ' ')
            return true;
    return false;
}

static bool is_same_letter(const char *a, const char *b)
{
    return strncasecmp(a, b, 1) == 0;
}

/* The optimal string alignment distance. */
static size_t count_slips(const char *a, const char *b)
{
    size_t a_len = strnlen(a, COMPARED_LEN);
    size_t b_len = strnlen(b, COMPARED_LEN);
    uint8_t slips[COMPARED_LEN + 1][COMPARED_LEN + 1] = { { 0 } };
    for (size_t i = 0; i <= a_len; i++) {
        for (size_t j = 0; j <= b_len; j++) {
            uint64_t fewest = i + j;
            if (i > 0 && j > 0)
                fewest =
                    min_u64(min_u64(slips[i - 1][j], slips[i][j - 1]) + 1,
                            slips[i - 1][j - 1] + (is_same_letter(a + i - 1, b + j - 1) ? 0U : 1U));
            if (i > 1 && j > 1 && is_same_letter(a + i - 1, b + j - 2) &&
                is_same_letter(a + i - 2, b + j - 1))
                fewest = min_u64(fewest, slips[i - 2][j - 2] + 1U);
            slips[i][j] = (uint8_t)fewest;
        }
    }
    return slips[a_len][b_len];
}

static const char *find_nearest(struct words words, const char *typed)
{
    const char *best = "";
    size_t fewest = SIZE_MAX;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words_at(words, i);
        size_t slips = word ? count_slips(typed, word) : SIZE_MAX;
        if (slips < fewest) {
            best = word;
            fewest = slips;
        }
    }
    return best;
}

static const char *only_word_with(struct words words, const char *typed)
{
    const char *found = NULL;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words_at(words, i);
        size_t len = strlen(typed);
        if (!word || strlen(word) < len ||
            (strncasecmp(word, typed, len) != 0 &&
             strcasecmp(word + strlen(word) - len, typed) != 0))
            continue;
        if (found && strcmp(found, word) != 0)
            return NULL;
        found = word;
    }
    return found;
}

const char *words_suggest(struct words words, const char *typed)
{
    for (size_t i = 0; i < words.count; i++)
        if (words_at(words, i) && is_synonym(words_at(words, i), typed))
            return words_at(words, i);
    size_t letters = strlen(typed + strspn(typed, "-"));
    if (letters < SHORTEST_START)
        return NULL;
    const char *nearest = find_nearest(words, typed);
    size_t allowed = letters <= 6 ? 1 : letters <= 14 ? 2 : 3;
    return count_slips(typed, nearest) <= allowed ? nearest : only_word_with(words, typed);
}

struct hint words_hint(struct words words, const char *typed)
{
    struct hint hint = { "" };
    const char *suggestion = words_suggest(words, typed);
    if (suggestion) {
        (void)snprintf(hint.text, sizeof hint.text, "did you mean %s?", suggestion);
        return hint;
    }
    while (words.count > 0 && !words_at(words, words.count - 1))
        words.count--;
    size_t len = 0;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words_at(words, i);
        if (!word || words_find(words, word) != (int)i)
            continue;
        const char *before = len == 0 ? "use " : i + 1 == words.count ? " or " : ", ";
        bool fits = len + strlen(word) + sizeof " or , ..." < sizeof hint.text;
        len += (size_t)snprintf(hint.text + len, sizeof hint.text - len, "%s%s",
                                fits ? before : ", ", fits ? word : "...");
        if (!fits)
            break;
    }
    return hint;
}
