/* KeyDB's EXPIREMEMBER lets a member of a hash, set or sorted set expire. A dump has two aux fields
 * for each such member, straight after the key's value (rdb.cpp, rdbSaveKeyValuePair):
 *
 *   fa 13 "keydb-subexpire-key"  01 "f"
 *   fa 14 "keydb-subexpire-when" 0d "4102444800000"
 *
 * Nothing in a dump's header need show that it is KeyDB's, so any dump of its RDB version may have
 * them. */
#ifndef RDB_KEYDB_H
#define RDB_KEYDB_H

#include "rdb/tokens.h"

/* Takes all such pairs, as a ROLE_EXPIRING_MEMBER and a ROLE_MEMBER_EXPIRY each. SHORT means that
 * the window ends too soon to tell whether there is another, which it never does if `is_final`. */
enum progress keydb_take_member_expiries(struct window *w, struct item **items, bool is_final);

#endif
