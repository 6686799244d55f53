/* Judges what the pass found, and says how to mend it. */
#include "verify/verify.h"

#include <inttypes.h>

#include "base/units.h"
#include "report/warnings/warnings.h"
#include "server/loading.h"
#include "text/escape.h"

/* The flags of `rdblens export` that mend problems. It drops modules' data under --as, so that is
 * given only where it is needed. */
enum { MEND_AS = 1 << 0, MEND_SALVAGE = 1 << 1, MEND_TO_DB = 1 << 2 };

static const struct {
    const char *id;
    unsigned mend;
} mends[] = {
    { "too-new", MEND_AS },
    { "needs-module", MEND_AS },
    { "backlen", MEND_AS },
    { "stream-length", MEND_AS },
    { "zipmap-count", MEND_AS },
    { "database", MEND_TO_DB },
    { "duplicate-key", MEND_SALVAGE },
    { "duplicate-element", MEND_SALVAGE },
    { "duplicate-library", MEND_SALVAGE },
    { "stream-pending", MEND_SALVAGE },
};

struct judgement {
    const struct verification *v;
    const struct scan_view *view;
    const struct layout *server;
    bool is_chosen; /* with --as. The server that saved the dump has its types and its modules */
    json_t *problems, *warnings;
};

/* Takes over `text`. `offset` may be RDBLENS_NO_OFFSET. */
static json_t *problem_new(const char *id, json_t *text, uint64_t count, uint64_t offset)
{
    json_t *problem = json_pack("{sssoso}", "id", id, "text", text, "count", doc_count(count));
    if (offset != RDBLENS_NO_OFFSET)
        doc_set(&problem, "offset", doc_count(offset));
    return problem;
}

static void add_problem(struct judgement *j, const char *id, json_t *text, uint64_t count,
                        uint64_t offset)
{
    doc_append(&j->problems, problem_new(id, text, count, offset));
}

static void add_finding(struct judgement *j, const struct finding *f, const char *id, json_t *text)
{
    json_t *problem = problem_new(id, text, f->count, f->is_rest ? RDBLENS_NO_OFFSET : f->offset);
    if (!f->is_rest) {
        doc_set(&problem, "db", doc_count(f->db));
        doc_set_short_label(&problem, &f->label);
    }
    doc_append(&j->problems, problem);
}

static void judge_version(struct judgement *j)
{
    const struct rdb_metadata *dump = &j->view->metadata;
    if (j->is_chosen && !layout_reads(j->server, dump->valkey_magic, dump->version))
        add_problem(j, "too-new",
                    doc_format("%s does not read %sRDB version %u.", j->server->name,
                               dump->valkey_magic ? "Valkey's " : "", dump->version),
                    1, 0);
}

/* NULL unless the server lacks the module. Without --as it gives a warning instead. */
static json_t *judge_module(struct judgement *j, uint64_t module_id, const char *what)
{
    char name[MODULE_NAME_SIZE];
    module_name(module_id, name);
    if (loading_has_module(j->server, j->v->module_types, name))
        return NULL;
    json_t *text = doc_format(
        "The dump has %s of the module type %s, so the server must load that module.%s", what, name,
        j->is_chosen ? " If it does, say so with --modules; otherwise this data must go." : "");
    if (!j->is_chosen)
        report_add_warning(&j->warnings, "needs-module", text);
    else if (!text)
        doc_append(&j->problems, NULL);
    return j->is_chosen ? text : NULL;
}

static const char *opcode_noun(uint8_t opcode, bool valkey_magic)
{
    static const char *const nouns[256] = {
        [RDB_OPCODE_SLOT_INFO] = "the sizes of cluster slots",
        [RDB_OPCODE_FUNCTION2] = "functions",
        [RDB_OPCODE_FUNCTION_PRE_GA] = "functions of a preview of Redis 7.0",
        [RDB_OPCODE_MODULE_AUX] = "modules' own data",
        [RDB_OPCODE_RESIZEDB] = "the sizes of databases",
        [RDB_OPCODE_HASH_TEMPLATE] = "hash templates",
        [RDB_OPCODE_KEY_META] = "modules' metadata on keys",
    };
    if (valkey_magic && opcode == RDB_OPCODE_SLOT_IMPORT)
        return "the state of a slot migration";
    return nouns[opcode] ? nouns[opcode] : "another product's own records";
}

static void judge_opcodes(struct judgement *j)
{
    const struct rdb_metadata *dump = &j->view->metadata;
    for (size_t i = 0; i < dump->opcode_count; i++) {
        const struct opcode_uses *uses = &dump->opcodes[i];
        json_t *text = NULL;
        if (j->is_chosen && !loading_knows(j->server, dump->valkey_magic, uses->opcode))
            add_problem(j, "too-new",
                        doc_format("%s does not know opcode %u, which holds %s.", j->server->name,
                                   uses->opcode, opcode_noun(uses->opcode, dump->valkey_magic)),
                        uses->count, uses->first_offset);
        else if (uses->opcode == RDB_OPCODE_MODULE_AUX &&
                 (text = judge_module(j, uses->module_id, "auxiliary data")))
            add_problem(j, "needs-module", text, uses->count, uses->first_offset);
    }
    uint64_t library = j->v->second_library;
    if (library && (j->view->complete || library < j->view->error.offset))
        add_problem(j, "duplicate-library",
                    json_string("Two libraries of functions have the same name."), 1, library);
}

static void judge_databases(struct judgement *j)
{
    const struct rdb_metadata *dump = &j->view->metadata;
    const struct settings *chosen = &j->view->options->model.settings;
    bool is_cluster = settings_get(chosen, SETTING_CLUSTER);
    bool is_given = chosen->given[SETTING_DATABASES];
    uint64_t count = (uint64_t)settings_get(chosen, SETTING_DATABASES);
    if (is_cluster && !(is_given && j->server->cluster_has_databases))
        count = 1;
    if (dump->highest_db < count)
        return;
    if (!j->is_chosen && !is_given && !is_cluster) {
        report_add_warning(&j->warnings, "database",
                           doc_format("The dump selects database %" PRIu64
                                      ", so the server needs `databases %" PRIu64 "` or more.",
                                      dump->highest_db, dump->highest_db + 1));
        return;
    }
    json_t *text =
        is_cluster && !j->server->cluster_has_databases
            ? doc_format(
                  "The dump selects database %" PRIu64
                  ", but a cluster has only database 0. --to-db 0 joins them, unless two keys then "
                  "have one name; export those databases one by one, with --db and --add-prefix.",
                  dump->highest_db)
            : doc_format("The dump selects database %" PRIu64 ", but the server has %" PRIu64
                         ". To keep the databases apart, put `%sdatabases %" PRIu64
                         "` in its configuration, and say so with --set databases=%" PRIu64 ".",
                         dump->highest_db, count, is_cluster ? "cluster-" : "",
                         dump->highest_db + 1, dump->highest_db + 1);
    json_t *problem = problem_new("database", text, 1, dump->highest_db_offset);
    doc_set(&problem, "db", doc_count(dump->highest_db));
    doc_append(&j->problems, problem);
}

static const char *element_noun(const struct finding *f)
{
    switch (f->detail) {
    case ROLE_ELEMENT:
        return f->type == TYPE_SET || f->type == TYPE_ZSET ? "a member" : "a field";
    case ROLE_GROUP:
        return "a consumer group";
    case ROLE_CONSUMER:
        return "a consumer";
    case ROLE_PENDING_ID:
        return "a pending entry";
    default:
        return f->type == TYPE_STREAM ? "a node" : "a path";
    }
}

static void judge_finding(struct judgement *j, const struct finding *f)
{
    const char *server = j->server->name;
    json_t *text = NULL;
    switch (f->cause) {
    case CAUSE_TYPE:
        add_finding(j, f, "too-new",
                    doc_format("%s does not know value type %" PRIu64 ", a form of %s.", server,
                               f->detail, key_type_names[f->type]));
        break;
    case CAUSE_MODULE:
        if ((text = judge_module(j, f->detail, "keys")))
            add_finding(j, f, "needs-module", text);
        break;
    case CAUSE_REPEATED_KEY:
        add_finding(j, f, "duplicate-key", json_string("A database has the same key twice."));
        break;
    case CAUSE_REPEATED_ELEMENT:
        add_finding(j, f, "duplicate-element",
                    f->is_rest
                        ? json_string("A value has an element twice.")
                        : doc_format("A %s has %s twice.",
                                     f->type == TYPE_ZSET ? "sorted set" : key_type_names[f->type],
                                     element_noun(f)));
        break;
    case CAUSE_BACKLEN:
        add_finding(j, f, "backlen",
                    doc_format("%s cannot read a listpack entry of exactly 16,383, 2,097,151 or "
                               "268,435,455 bytes as %s servers write it.",
                               server, j->server->has_narrow_backlens ? "older" : "newer"));
        break;
    case CAUSE_ZIPMAP_COUNT:
        add_finding(j, f, "zipmap-count", json_string("A zipmap's header counts 255 pairs."));
        break;
    case CAUSE_STREAM_LENGTH:
        add_finding(j, f, "stream-length",
                    json_string("A stream's stored length is not the count of its entries."));
        break;
    default:
        add_finding(j, f, "stream-pending",
                    json_string("A consumer group's pending entries are not those of its "
                                "consumers."));
    }
}

static void add_warnings(struct judgement *j)
{
    static const char *const ids[] = { "incomplete", "no-checksum", "aof-commands", "aof-beside",
                                       "trailing-bytes" };
    json_t *all = json_array();
    warn_of_dump(&all, j->view);
    if (!all)
        doc_append(&j->warnings, NULL);
    for (size_t i = 0; i < json_array_size(all); i++)
        for (size_t k = 0; k < COUNT_OF(ids); k++)
            if (strcmp(doc_string(json_array_get(all, i), "id"), ids[k]) == 0)
                doc_append(&j->warnings, json_incref(json_array_get(all, i)));
    json_decref(all);
    if (j->v->is_packed)
        report_add_warning(&j->warnings, "packed",
                           json_string("The file is compressed or an archive. The answer is for "
                                       "the dump inside it, so unpack that for the server."));
    if (j->v->expired_keys > 0)
        report_add_warning(
            &j->warnings, "expired-keys",
            doc_format("A primary drops the keys that have expired by now (keys: %s of %s). To "
                       "keep them, use `rdblens export -f rdb` with --shift-ttl or --no-ttl.",
                       units_count(j->v->expired_keys).text, units_count(j->v->keys).text));
}

static void add_command(struct buffer *out, const struct verification *v,
                        const struct layout *server, unsigned flags, const char *input)
{
    buffer_printf(out, "rdblens export %s%s%s%s%s", input, flags & MEND_AS ? " --as " : "",
                  flags & MEND_AS ? server->name : "", flags & MEND_SALVAGE ? " --salvage" : "",
                  flags & MEND_TO_DB ? " --to-db 0" : "");
    if (flags & MEND_AS && v->module_types) {
        buffer_add_text(out, " --modules ");
        escape_shell_word(out, slice_of(v->module_types));
    }
    buffer_add_text(out, " -o mended.rdb");
}

void verify_add_salvage_command(struct buffer *out, const struct verification *v,
                                const struct scan_view *view, const char *input)
{
    const struct layout *as = view->options->model.as;
    add_command(out, v, as, MEND_SALVAGE | (as ? MEND_AS : 0), input);
}

static json_t *command_for(const struct judgement *j, const char *input)
{
    unsigned flags = j->view->complete ? 0 : MEND_SALVAGE;
    for (size_t i = 0; i < json_array_size(j->problems); i++)
        flags |=
            mends[words_find(WORDS_OF(mends), doc_string(json_array_get(j->problems, i), "id"))]
                .mend;
    if (!flags)
        return json_null();
    struct buffer text = { 0 };
    add_command(&text, j->v, j->server, flags, input);
    json_t *command = text.failed ? NULL : doc_text(buffer_slice(&text));
    buffer_free(&text);
    return command;
}

json_t *verify_build(const struct verification *v, const struct scan_view *view, const char *input)
{
    struct judgement j = { .v = v,
                           .view = view,
                           .server = view->pricing.models[0].layout,
                           .is_chosen = view->options->model.as,
                           .problems = json_array(),
                           .warnings = json_array() };
    add_warnings(&j);
    judge_version(&j);
    judge_opcodes(&j);
    judge_databases(&j);
    for (enum cause cause = 0; cause < CAUSE_COUNT; cause++)
        for (size_t i = 0; i < v->findings.rows.count; i++)
            if (findings_at(&v->findings, i)->cause == cause)
                judge_finding(&j, findings_at(&v->findings, i));

    json_t *result = json_pack("{sisssb}", "schema", VERIFY_SCHEMA, "kind", "verify", "complete",
                               (int)view->complete);
    doc_set(&result, "server",
            j.is_chosen || v->knows_writer ? json_string(j.server->name) : json_null());
    doc_set(&result, "loads", json_boolean(view->complete && json_array_size(j.problems) == 0));
    doc_set(&result, "keys", doc_count(v->keys));
    doc_set(&result, "expired_keys", doc_count(v->expired_keys));
    json_t *command = command_for(&j, input);
    doc_set(&result, "problems", j.problems);
    doc_set(&result, "command", command);
    doc_set(&result, "warnings", j.warnings);
    return result;
}
