#include "rdb/keydb.h"

/* TOOK with *found false means that other bytes come next. */
static enum progress take_field(struct window *w, const char *head, struct item *value, bool *found)
{
    struct slice wanted = slice_of(head);
    struct slice held = { w->bytes.data + w->bytes.pos,
                          (size_t)min_u64(w->bytes.len - w->bytes.pos, wanted.len) };
    *found = slice_starts_with(wanted, held);
    if (!*found)
        return TOOK;
    const uint8_t *unused = NULL;
    return take_bytes(w, wanted.len, &unused) ? SHORT : take_string(w, value, KEY_BYTES_LIMIT);
}

enum progress keydb_take_member_expiries(struct window *w, struct item **items, bool is_final)
{
    for (;; *items += 2) {
        size_t start = w->bytes.pos;
        struct item member = { .role = ROLE_EXPIRING_MEMBER };
        struct item when = { 0 };
        int64_t at_ms = 0;
        bool found = false;
        enum progress got = take_field(w, "\xfa\x13keydb-subexpire-key", &member, &found);
        if (!got && found)
            got = take_field(w, "\xfa\x14keydb-subexpire-when", &when, &found);
        if (got || !found || !string_as_integer(&when, &at_ms) || at_ms < 0) {
            w->bytes.pos = start;
            return got == SHORT && is_final ? TOOK : got;
        }
        (*items)[0] = member;
        (*items)[1] =
            (struct item){ .integer = at_ms, .form = ITEM_NUMBER, .role = ROLE_MEMBER_EXPIRY };
    }
}
