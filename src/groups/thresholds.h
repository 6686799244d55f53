/* Every number by which names are judged, with its reason. A SHARE of n means one part in n. */
#ifndef GROUPS_THRESHOLDS_H
#define GROUPS_THRESHOLDS_H

#include "base/bytes.h"

enum {
    /* Counts of names. */
    RARE = 3,  /* a word in no more names than this says nothing by its count */
    MANY = 10, /* so many are no accident, and have a mean size that can be trusted */

    /* Values that show by their form: token.c. */
    SHORTEST_HASH = 8,         /* hex digits; a shorter run may be a word such as b2b or face */
    SHORTEST_LETTER_HASH = 16, /* the same, with no digit among them */
    LONG_WORD = 20,            /* from here a token needs no digit to look random */
    LONGEST_WORD = 64,         /* nobody types a longer one */
    WORD_BESIDE_BINARY = 4,    /* random bytes seldom make so many small letters in a row */

    /* How many words make a crowd, which is a value: position.c. The first four count strange words
     * less common ones, since an application's own words are mostly common. */
    CROWD_BEFORE_WORD = 3,    /* four tenants, one of them "default", that share :orders */
    CROWD_ALIKE = 6,          /* that share less; a few words of jargon must not be enough */
    CROWD_AT_ROOT = 32,       /* where each application and library has a word */
    CROWD_OF_STRANGE = 32,    /* so many are a crowd however many common words stand beside them */
    CROWD_OF_RARE = 32,       /* rare words of any sort, beside IDs or large families; else MANY */
    ROOT_CROWD_OF_RARE = 100, /* the same at the start of a name, where single keys abound */
    CROWD_OF_ANY = 256,   /* nobody writes so many families in one place; twice that at the root */
    SHORT_WORD = 3,       /* letters. As likely an abbreviation as a code, so it counts half */
    TOKENS_SEARCHED = 48, /* for what follows a word; it bounds the time for a long name */

    /* When a word predicts something, and so stays beside a crowd: position.c and traits.h. */
    UNUSUAL_SHARE = 8,   /* of the crowd's words: fewer go on as it does */
    FREQUENT_FACTOR = 3, /* over the names of the crowd's mean word */
    SIZE_DOUBLINGS = 2,  /* keys four times as large or as small are of another kind */
    UNLIKE_PERCENT = 80, /* so are keys that expire, or are collections, so much more often */
    HUGE_SHARE = 100,    /* of all bytes: what a reader wants to see by its name */
    LONG_FIELD = 12,     /* bytes. With digits or capitals, and among tokens, it is one of them */

    /* Fixed text that is joined to a value: stems.c. */
    NUMBERED_WORDS = 4,   /* shard0 to shard3 are shard*, while v1 to v3 are three words */
    LONG_NUMBER = 4,      /* digits; no version has so many */
    SHORTEST_STEM = 4,    /* letters; random words often share fewer */
    LONG_STEM = 8,        /* and never so many */
    STEM_SHARE = 5,       /* of the rare words, for a stem between those lengths */
    ROOT_STEM_SHARE = 20, /* the same at the root, which more families share */

    /* Where a star ends: star_end.c and learn.c. */
    ANCHOR_SHARE = 10, /* of the names; each word of a slug or a phrase is in fewer */
    STRAY_SHARE = 50,  /* of a family: a rarer form of name is one of its values gone astray */
    MOST_TAILS = 3,    /* path:*, path:*:* and path:*:*:* may be three families; more are one */

    /* Keys that are named beside their row: finish.c. */
    HUGE_FACTOR = 10,   /* over the next largest key of the row */
    MOST_HUGE_KEYS = 3, /* more are the large end of the family */

    /* Names needed before a pattern takes names unseen: grouping.c. */
    ID_SUPPORT = 16,   /* these show what bytes an ID has */
    TEXT_SUPPORT = 64, /* text has more kinds */
};

/* Nine in ten. Random names and old keys spoil any test for all. */
static inline bool is_nearly_all(uint64_t part, uint64_t whole)
{
    return part >= whole - whole / 10;
}

#endif
