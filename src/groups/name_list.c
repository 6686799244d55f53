/* An entry is its sums, its databases, the name's length and the name. A number takes seven bits a
 * byte, lowest first, and the high bit says that more follow. */
#include "groups/name_list.h"

#include "groups/token.h"

enum { LONGEST_NUMBER = 10 };

static uint8_t *put_number(uint8_t *at, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *at++ = (uint8_t)(number | 0x80);
    *at++ = (uint8_t)number;
    return at;
}

static uint64_t take_number(const uint8_t **at)
{
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += 7) {
        uint8_t byte = *(*at)++;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
}

void name_list_add_in(struct buffer *list, struct slice name, const struct sums *sums,
                      const struct db_set *dbs)
{
    size_t len = (size_t)min_u64(name.len, LONGEST_NAME);
    uint8_t *at = buffer_room(list, (SUM_COUNT + COUNT_OF(dbs->bits) + 1) * LONGEST_NUMBER + len);
    if (!at)
        return;
    for (size_t i = 0; i < SUM_COUNT; i++)
        at = put_number(at, sums->of[i]);
    for (size_t i = 0; i < COUNT_OF(dbs->bits); i++)
        at = put_number(at, dbs->bits[i]);
    at = put_number(at, len);
    if (len > 0)
        memcpy(at, name.data, len);
    if (len < name.len)
        at[len - 1] = '*';
    list->len = (size_t)(at - list->data) + len;
}

bool name_list_next(const struct buffer *list, struct listed_name *listed)
{
    if (listed->next == list->len)
        return false;
    const uint8_t *at = list->data + listed->next;
    for (size_t i = 0; i < SUM_COUNT; i++)
        listed->sums.of[i] = take_number(&at);
    for (size_t i = 0; i < COUNT_OF(listed->dbs.bits); i++)
        listed->dbs.bits[i] = take_number(&at);
    size_t len = (size_t)take_number(&at);
    listed->name = (struct slice){ at, len };
    listed->next = (size_t)(at - list->data) + len;
    return true;
}
