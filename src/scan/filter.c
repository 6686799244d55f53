#include "scan/filter.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "base/choice.h"
#include "base/units.h"
#include "groups/groups.h"
#include "match/glob.h"
#include "model/cluster.h"

const char *const filter_kind_names[FILTER_KIND_COUNT] = { "db",      "type",      "match", "regex",
                                                           "exclude", "min-bytes", "ttl",   "idle",
                                                           "slots",   "row" };

static const char *const ttl_names[] = { "any", "none", "set", "expired" };

static bool parse_word(struct condition *c, const char *flag, const char *const *names,
                       size_t count, const char *text, struct buffer *canonical,
                       rdblens_error *error)
{
    int64_t found = 0;
    if (!choice_of_word(flag, text, (struct words){ names, count, sizeof *names }, &found, error))
        return false;
    c->number = (uint64_t)found;
    buffer_add_text(canonical, names[found]);
    return true;
}

static bool add_table(struct condition *c, const char *text, rdblens_error *error)
{
    c->table = malloc(sizeof *c->table);
    if (!c->table)
        return error_no_memory(error);
    if (!regex_table_build(c->table, text)) {
        free(c->table);
        c->table = NULL;
    }
    return true;
}

static bool compile(struct condition *c, const char *text, rdblens_error *error)
{
    /* POSIX would take these as plain letters, and silently match the wrong keys. */
    for (const char *at = text; (at = strchr(at, '\\')) && at[1]; at += 2)
        if (strchr("dDxnt", at[1]))
            return error_of_choice(error,
                                   "--regex is a POSIX extended expression, which has no \\%c; "
                                   "write a class such as [0-9]",
                                   at[1]);
    c->regex = malloc(sizeof *c->regex);
    int code = c->regex ? regcomp(c->regex, text, REG_EXTENDED | REG_NOSUB) : REG_ESPACE;
    if (code == 0)
        return add_table(c, text, error);
    char cause[128];
    regerror(code, NULL, cause, sizeof cause);
    free(c->regex);
    c->regex = NULL;
    return code == REG_ESPACE ? error_no_memory(error)
                              : error_of_choice(error, "--regex \"%.60s\": %s", text, cause);
}

/* Moves *at past a slot's number and the spaces around it. */
static bool take_slot(const char **at, unsigned *slot)
{
    const char *digits = *at + strspn(*at, " ");
    *slot = 0;
    for (*at = digits; **at >= '0' && **at <= '9' && *slot < CLUSTER_SLOTS; ++*at)
        *slot = *slot * 10 + (unsigned)(**at - '0');
    bool is_slot = *at > digits && *slot < CLUSTER_SLOTS;
    *at += strspn(*at, " ");
    return is_slot;
}

static bool has_slot(const uint8_t *slots, unsigned slot)
{
    return slot < CLUSTER_SLOTS && (slots[slot / 8] >> slot % 8 & 1);
}

static void add_ranges(struct buffer *out, const uint8_t *slots)
{
    for (unsigned first = 0; first < CLUSTER_SLOTS; first++) {
        if (!has_slot(slots, first))
            continue;
        unsigned last = first;
        while (has_slot(slots, last + 1))
            last++;
        buffer_printf(out, "%s%u", out->len ? "," : "", first);
        if (last > first)
            buffer_printf(out, "-%u", last);
        first = last;
    }
}

static bool parse_slots(struct condition *c, const char *text, struct buffer *canonical,
                        rdblens_error *error)
{
    c->slots = calloc(CLUSTER_SLOTS / 8, 1);
    if (!c->slots)
        return error_no_memory(error);
    const char *at = text;
    do {
        unsigned first = 0;
        bool ok = take_slot(&at, &first);
        unsigned last = first;
        if (ok && *at == '-') {
            at++;
            ok = take_slot(&at, &last);
        }
        if (!ok || last < first || (*at && *at != ','))
            return error_of_choice(
                error, "--slots takes slots from 0 to 16383, such as 0-5460,7000, not \"%.60s\"",
                text);
        for (unsigned slot = first; slot <= last; slot++)
            c->slots[slot / 8] |= (uint8_t)(1U << slot % 8);
    } while (*at++);
    add_ranges(canonical, c->slots);
    return true;
}

static bool parse(struct condition *c, const char *text, struct buffer *canonical,
                  rdblens_error *error)
{
    int64_t db = 0;
    switch (c->kind) {
    case FILTER_DB:
        if (!choice_of_number("--db", text, 0, INT64_MAX, &db, error))
            return false;
        c->number = (uint64_t)db;
        break;
    case FILTER_TYPE:
        return parse_word(c, "--type", key_type_names, TYPE_COUNT, text, canonical, error);
    case FILTER_TTL:
        return parse_word(c, "--ttl", ttl_names, COUNT_OF(ttl_names), text, canonical, error);
    case FILTER_IDLE:
        if (!choice_of_duration("--idle", text, &c->number, error))
            return false;
        buffer_add_text(canonical, units_duration(c->number).text);
        return true;
    case FILTER_SLOTS:
        return parse_slots(c, text, canonical, error);
    case FILTER_MIN_BYTES:
        if (!units_parse_size(text, &c->number))
            return error_of_choice(
                error, "--min-bytes takes a size such as 512, 64kb or 1.5mb, not \"%.60s\"", text);
        break;
    default:
        buffer_add_text(canonical, text);
        return c->kind != FILTER_REGEX || compile(c, text, error);
    }
    buffer_printf(canonical, "%" PRIu64, c->number);
    return true;
}

static void condition_free(const struct condition *c)
{
    if (c->regex)
        regfree(c->regex);
    free(c->regex);
    free(c->table);
    free(c->slots);
    free(c->text);
}

bool filter_add(struct filter *f, enum filter_kind kind, const char *text, rdblens_error *error)
{
    struct condition c = { .kind = kind };
    struct buffer canonical = { 0 };
    bool ok = parse(&c, text, &canonical, error);
    buffer_add_byte(&canonical, 0);
    c.text = (char *)canonical.data;
    struct condition *kept =
        ok && !canonical.failed ? buffer_extend(&f->conditions, sizeof c) : NULL;
    if (!kept) {
        condition_free(&c);
        return ok && error_no_memory(error);
    }
    *kept = c;
    if (kind == FILTER_MIN_BYTES)
        f->min_bytes = max_u64(f->min_bytes, c.number);
    f->needs_rows |= kind == FILTER_ROW;
    f->needs_idle |= kind == FILTER_IDLE;
    f->needs_time |= kind == FILTER_TTL && c.number == TTL_EXPIRED;
    return true;
}

static bool ttl_holds(enum ttl_filter ttl, const struct record *record, int64_t now_ms)
{
    if (ttl == TTL_EXPIRED)
        return record->expires && record->expires_at_ms < now_ms;
    return ttl == TTL_ANY || record->expires == (ttl == TTL_SET);
}

#ifdef REG_STARTEND
static int regex_search(const regex_t *regex, struct slice name)
{
    regmatch_t span = { 0, (regoff_t)name.len };
    return regexec(regex, (const char *)name.data, 1, &span, REG_STARTEND);
}
#else
/* POSIX takes only C strings, so each stretch between NULs is searched in a copy. */
static int regex_search(const regex_t *regex, struct slice name)
{
    char *copy = malloc(name.len + 1);
    if (!copy)
        return REG_ESPACE;
    memcpy(copy, name.data, name.len);
    copy[name.len] = 0;
    int code = REG_NOMATCH;
    for (size_t at = 0, end = 0; at <= name.len && code == REG_NOMATCH; at = end + 1) {
        end = at + strlen(copy + at);
        code = regexec(regex, copy + at, 0, NULL,
                       (at > 0 ? REG_NOTBOL : 0) | (end < name.len ? REG_NOTEOL : 0));
    }
    free(copy);
    return code;
}
#endif

/* glibc reports a failed allocation as no match, so only errno tells the two apart. */
static bool regex_holds(const regex_t *regex, struct slice name, rdblens_error *error)
{
    errno = 0;
    int code = regex_search(regex, name);
    if (code != 0 && (code != REG_NOMATCH || errno == ENOMEM))
        return error_no_memory(error);
    return code == 0;
}

static bool slot_holds(const uint8_t *slots, struct slice prefix, struct slice name,
                       rdblens_error *error)
{
    if (prefix.len == 0)
        return has_slot(slots, cluster_slot(name));
    /* A {tag} may open in the prefix and close in the name, so the two are joined. */
    struct buffer written = { 0 };
    buffer_add(&written, prefix.data, prefix.len);
    buffer_add(&written, name.data, name.len);
    bool holds = written.failed ? error_no_memory(error)
                                : has_slot(slots, cluster_slot(buffer_slice(&written)));
    buffer_free(&written);
    return holds;
}

static bool holds(const struct filter *f, const struct condition *c, const struct record *record,
                  struct slice name, const struct group *row, int64_t now_ms, rdblens_error *error)
{
    switch (c->kind) {
    case FILTER_DB:
        return record->db == c->number;
    case FILTER_TYPE:
        return record->kind->type == c->number;
    case FILTER_TTL:
        return ttl_holds((enum ttl_filter)c->number, record, now_ms);
    case FILTER_IDLE:
        return record->idle_seconds >= c->number;
    case FILTER_SLOTS:
        return slot_holds(c->slots, f->written_prefix, name, error);
    case FILTER_ROW:
        return row && slice_equal(row->prefix, slice_of(c->text));
    case FILTER_REGEX:
        return c->table ? regex_table_finds(c->table, name) : regex_holds(c->regex, name, error);
    case FILTER_MIN_BYTES:
        return true;
    default:
        return glob_matches(slice_of(c->text), name);
    }
}

bool filter_test(const struct filter *f, const struct record *record, struct slice name,
                 int64_t now_ms, rdblens_error *error)
{
    if (f->has_name && !slice_equal(f->name, name))
        return false;
    if (f->needs_idle && !record->has_idle)
        return error_of_choice(error,
                               "--idle needs idle times, which this dump lacks. A server saves "
                               "them only under an LRU maxmemory-policy");
    if (f->needs_rows && !f->rows)
        return error_of_choice(error, "the filter \"row\" reads a dump twice, which only the "
                                      "command can; use \"match\" and \"exclude\"");
    const struct group *row = f->rows ? groups_find(f->rows, name) : NULL;
    unsigned wanted = 0;
    unsigned met = 0;
    for (size_t i = 0; i < filter_count(f); i++) {
        const struct condition *c = filter_at(f, i);
        wanted |= 1U << c->kind;
        if (!(met >> c->kind & 1) && holds(f, c, record, name, row, now_ms, error))
            met |= 1U << c->kind;
    }
    return met == (wanted & ~(1U << FILTER_EXCLUDE)) && !error->code;
}

void filter_free(struct filter *f)
{
    for (size_t i = 0; i < filter_count(f); i++)
        condition_free(filter_at(f, i));
    buffer_free(&f->conditions);
}
