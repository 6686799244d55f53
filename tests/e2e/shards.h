/* Dumps with more prefixes than a report lists. */
#ifndef E2E_SHARDS_H
#define E2E_SHARDS_H

#include <stdio.h>

#include "support/dump.h"
#include "support/random.h"

/* Gives about two in three of 600 prefixes a string key, of up to 30 KB but mostly small. The
 * prefixes are letters that are not hex, so none is folded. */
static inline void save_many_prefixes(const char *file, uint64_t seed)
{
    uint64_t random = seed;
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (int i = 0; i < 600; i++) {
        char name[32];
        (void)snprintf(name, sizeof name, "%c%c%c:%d", 'g' + i / 400, 'g' + i / 20 % 20,
                       'g' + i % 20, (int)seed);
        if (random_below(&random, 3) == 0)
            continue;
        dump_key(&dump, 0, name);
        dump_filled(&dump, 1 + 30000 / (1 + random_below(&random, 300)));
    }
    dump_save(&dump, file);
}

#endif
