/* Dumps with more prefixes than a report lists. */
#ifndef E2E_SHARDS_H
#define E2E_SHARDS_H

#include <stdio.h>

#include "support/dump.h"
#include "support/random.h"

/* Gives about two in three of 480 families ten string keys, of up to 3 KB but mostly small. With
 * more families, or fewer keys in each, their first words would be taken to vary. */
static inline void save_many_prefixes(const char *file, uint64_t seed)
{
    uint64_t random = seed;
    struct buffer dump = dump_start("REDIS0009", "6.2.16");
    for (int i = 0; i < 480; i++) {
        if (random_below(&random, 3) == 0)
            continue;
        size_t len = (size_t)(1 + 3000 / (1 + random_below(&random, 300)));
        for (int key = 0; key < 10; key++) {
            char name[32];
            (void)snprintf(name, sizeof name, "%c%c%c:%d", 'g' + i / 400, 'g' + i / 20 % 20,
                           'g' + i % 20, (int)seed * 10 + key);
            dump_key(&dump, 0, name);
            dump_filled(&dump, len);
        }
    }
    dump_save(&dump, file);
}

#endif
