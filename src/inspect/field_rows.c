/* A key's name occurs once, so a rare word in it is data. A field's name can be data and still be
 * common: 200 user names, each in a tenth of the hashes room:*. What tells them apart is company.
 *
 * Each hash or stream entry has a random mark, and each name sums the marks of those that have it.
 * The fields of a record come in the very same hashes, so their sums are equal:
 *
 *   email, joined   in user:1, user:2, user:3    equal sums: the application's words
 *   ada             in room:1, room:7            no other name has this sum: it is alone
 *
 * A few names that are alone are optional fields. Many may be data, and a crowd of them is.
 */
#include "inspect/field_rows.h"

#include <stdlib.h>

#include "redact/redaction.h"

enum {
    MANY_ALONE = 10,
    CROWD = 40,
    OWN_ROW_SHARE = 20 /* a name with this share of the bytes keeps its row */
};

/* Sets is_alone for each row, and gives how many are; SIZE_MAX if memory runs out. A name that most
 * holders have needs no company. */
static size_t find_alone(const struct groups *fields, uint64_t holders, bool *is_alone)
{
    struct map firsts = map_new(sizeof(size_t)); /* by sum of marks: its first row, plus 1 */
    size_t count = 0;
    for (size_t i = 0; i < fields->count; i++) {
        const struct group *row = &fields->rows[i];
        size_t *first = map_get(&firsts, row->sums.of[FIELD_MARKS], slice_of(""));
        if (!first) {
            count = SIZE_MAX;
            break;
        }
        if (*first == 0) {
            *first = i + 1;
            is_alone[i] = field_is_fixed(row) && row->sums.of[FIELD_SEEN] <= holders / 2;
            count += is_alone[i];
        } else {
            count -= is_alone[*first - 1];
            is_alone[*first - 1] = false;
        }
    }
    map_free(&firsts);
    return count;
}

static bool find_data_names(struct groups *fields, uint64_t holders)
{
    struct group *rows = calloc(fields->count + 1, sizeof *rows);
    bool *is_alone = calloc(fields->count + 1, sizeof *is_alone);
    size_t alone = rows && is_alone ? find_alone(fields, holders, is_alone) : SIZE_MAX;
    uint64_t bytes = 0;
    for (size_t i = 0; i < fields->count; i++)
        bytes += fields->rows[i].sums.of[FIELD_BYTES];
    for (size_t i = 0; alone != SIZE_MAX && i < fields->count; i++) {
        rows[i] = fields->rows[i];
        if (alone < MANY_ALONE || !is_alone[i])
            continue;
        rows[i].sums.of[FIELD_SEEN] = 0;
        if (alone >= CROWD && rows[i].sums.of[FIELD_BYTES] < bytes / OWN_ROW_SHARE)
            rows[i].prefix = rows[i].pattern = slice_of("*");
    }
    bool ok = alone != SIZE_MAX && groups_set(fields, rows, fields->count);
    free(is_alone);
    free(rows);
    return ok;
}

bool field_rows_finish(struct inspection *in, const struct scan_view *view, struct groups *fields)
{
    return inspection_flush_fields(in) && grouping_finish(in->fields, fields) &&
           find_data_names(fields, in->counters.field_holders) &&
           groups_redact(fields, &in->field_rules, view->redaction_key);
}
