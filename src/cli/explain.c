#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/messages.h"
#include "cli/operand.h"
#include "explain/explanation_text.h"
#include "explain/parse_bytes.h"
#include "json/json.h"

struct explain_request {
    const struct invocation *invocation;
    struct buffer bytes; /* the blob, or the key's name */
    int64_t node;
    bool has_edit;
    struct edit edit;
};

static bool read_insert(struct edit *edit, const char *text)
{
    size_t len = strcspn(text, "=");
    edit->inserts = true;
    edit->value = slice_of(text + len + (text[len] == '='));
    return text[len] && number_parse((struct slice){ (const uint8_t *)text, len }, &edit->index);
}

static bool read_delete(struct edit *edit, const char *text)
{
    size_t len = strcspn(text, "+");
    int64_t count = 1;
    if (text[len] && (!number_parse(slice_of(text + len + 1), &count) || count < 1))
        return false;
    edit->count = (size_t)min_u64((uint64_t)count, SIZE_MAX);
    return number_parse((struct slice){ (const uint8_t *)text, len }, &edit->index);
}

static enum exit_status read_edit(struct explain_request *r)
{
    const char *insert = invocation_flag(r->invocation, "--insert");
    const char *delete = invocation_flag(r->invocation, "--delete");
    r->has_edit = insert || delete;
    if (insert && delete)
        return complain_of_usage("explain makes one edit: --insert or --delete, not both");
    if (insert && !read_insert(&r->edit, insert))
        return complain_of_usage("--insert takes INDEX=VALUE, such as 0=hello, not \"%.80s\"",
                                 insert);
    if (delete &&!read_delete(&r->edit, delete))
        return complain_of_usage("--delete takes INDEX or INDEX+COUNT, such as 2 or 2+3, with a "
                                 "COUNT of 1 or more, not \"%.80s\"",
                                 delete);
    return EXIT_DONE;
}

static bool is_key_before_file(char *const *operands)
{
    return strcmp(operands[0], "-") != 0 && access(operands[0], F_OK) != 0 &&
           access(operands[1], F_OK) == 0;
}

static enum exit_status read_subject(struct explain_request *r)
{
    const struct invocation *invocation = r->invocation;
    const char *key = invocation_flag(invocation, "--key");
    const char *key_hex = invocation_flag(invocation, "--key-hex");
    const char *hex = invocation_flag(invocation, "--hex");
    rdblens_error error = { 0 };
    const char *operand = invocation->file_count == 2 && !hex ? invocation->files[1] : NULL;
    if ((operand != NULL) + (key != NULL) + (key_hex != NULL) + (hex != NULL) != 1)
        return complain_of_usage(
            "explain needs one key or one blob: give FILE and then one of KEY, "
            "--key NAME and --key-hex HEX, or else only --hex HEX");
    if (operand && is_key_before_file(invocation->files))
        return complain_of_usage(
            "the file comes before the key: rdblens explain %s %s", shell_word(operand).text,
            invocation->scan.redact ? "KEY" : shell_word(invocation->files[0]).text);
    key = operand ? operand : key;
    if (key)
        parse_key_name(&r->bytes, key);
    else if (!parse_hex(&r->bytes, hex ? hex : key_hex, &error))
        return complain_of(hex ? "--hex" : "--key-hex", &error);
    return r->bytes.failed ? complain_of_memory() : EXIT_DONE;
}

static enum exit_status apply_edit(struct explain_request *r, struct explanation *x)
{
    const char *flag = r->edit.inserts ? "--insert" : "--delete";
    rdblens_error error = { 0 };
    if (!r->has_edit || (x->blob_view && x->blob_view->damage.code))
        return EXIT_DONE;
    if (!x->blob_view || x->blob_view->container != CONTAINER_ZIPLIST)
        return complain_of_usage("%s edits a ziplist, and %s", flag,
                                 x->blob_view ? "this is a listpack, which cannot cascade"
                                              : "the dump holds none here");
    if (!edit_apply(&r->edit, x->blob_view, &error))
        return complain_of(flag, &error);
    x->edit = &r->edit;
    return EXIT_DONE;
}

static bool takes_colour(int fd)
{
    const char *refusal = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return isatty(fd) && !(refusal && *refusal) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static enum exit_status show(struct explain_request *r, struct explanation *x,
                             struct destination *destination)
{
    enum exit_status status = apply_edit(r, x);
    if (status != EXIT_DONE)
        return status;
    struct buffer text = { 0 };
    x->hides_values = r->invocation->scan.redact;
    if (invocation_wants(r->invocation, "json")) {
        json_t *document = explanation_build(x);
        text.failed = !document;
        if (document)
            json_add_document(&text, document);
        json_decref(document);
    } else {
        struct dump_style style = { .has_colour = takes_colour(destination->fd),
                                    .is_full = invocation_flag(r->invocation, "--full") != NULL,
                                    .hides_values = x->hides_values };
        explanation_add_text(&text, x, style);
    }
    return destination_put(destination, &text);
}

static enum exit_status choose_container(const struct explain_request *r, enum container *container)
{
    const char *name = invocation_flag(r->invocation, "--container");
    *container = blob_view_guess(buffer_slice(&r->bytes));
    for (enum container c = 0; name && c < CONTAINER_COUNT; c++) {
        if (strcmp(name, container_name(c)) == 0) {
            *container = c;
            return EXIT_DONE;
        }
    }
    return name ? complain_of_usage("--container is ziplist or listpack, not \"%.80s\"", name)
                : EXIT_DONE;
}

static enum exit_status explain_blob(struct explain_request *r)
{
    const struct invocation *invocation = r->invocation;
    if (invocation->file_count > 0)
        return complain_of_usage("--hex reads no file, so \"%s\" is not needed; quote hex that has "
                                 "spaces in it",
                                 invocation->files[0]);
    if (invocation_flag(invocation, "--node"))
        return complain_of_usage("--node chooses among a key's nodes, so it goes with --key");
    if (r->bytes.len == 0)
        return complain_of_usage("--hex has no bytes in it");
    invocation_warn_ignored(invocation, OBEYS_SCAN | OBEYS_MODEL, "with --hex");
    enum container container = CONTAINER_ZIPLIST;
    struct destination destination;
    enum exit_status status = choose_container(r, &container);
    if (status != EXIT_DONE || (status = destination_open(&destination, invocation)) != EXIT_DONE)
        return status;
    struct blob_view blob_view = blob_view_of(container, buffer_slice(&r->bytes), false);
    status = show(r, &(struct explanation){ .blob_view = &blob_view }, &destination);
    bool shows_damage = status == EXIT_DONE && blob_view.damage.code;
    if (shows_damage)
        status = complain_of("--hex", &blob_view.damage);
    return destination_close(&destination, status, shows_damage);
}

static enum exit_status refuse_several(const struct operand *operand,
                                       const struct key_lookup *lookup)
{
    struct buffer dbs = { 0 };
    for (size_t i = 0; i < lookup->matches && i < LOOKUP_DB_LIMIT; i++)
        buffer_printf(&dbs, "%s%" PRIu64, i ? ", " : "", lookup->dbs[i]);
    if (lookup->dbs[0] == lookup->dbs[1])
        complain("%s: database %" PRIu64 " has the key twice, which no server writes or loads",
                 operand->name, lookup->dbs[0]);
    else
        complain("%s: the key is in databases %s%s; choose one with --db", operand->name,
                 buffer_text(&dbs), lookup->matches > LOOKUP_DB_LIMIT ? " and more" : "");
    buffer_free(&dbs);
    return lookup->dbs[0] == lookup->dbs[1] ? EXIT_INPUT : EXIT_USAGE;
}

static enum exit_status check_lookup(const struct explain_request *r, const struct operand *operand,
                                     const struct key_lookup *lookup)
{
    uint64_t nodes = lookup->first.nodes;
    if (lookup->matches == 0)
        return complain_of_usage(
            "%s: no key of exactly that name%s%s; to search for one: rdblens keys FILE --match "
            "'*PART*'",
            operand->name, filter_count(&operand->options.filter) ? " passes the filters" : "",
            operand->is_partial ? " before the damage" : "");
    if (lookup->matches > 1)
        return refuse_several(operand, lookup);
    if (lookup->node < nodes || !invocation_flag(r->invocation, "--node"))
        return EXIT_DONE;
    if (nodes == 0)
        return complain_of_usage("--node: the dump holds no ziplist or listpack for this key");
    return complain_of_usage("--node %" PRIu64 " is out of range: the key's last node is %" PRIu64,
                             lookup->node, nodes - 1);
}

static enum exit_status show_lookup(struct explain_request *r, const struct operand *operand,
                                    const struct key_lookup *lookup,
                                    struct destination *destination)
{
    enum exit_status status = check_lookup(r, operand, lookup);
    if (status != EXIT_DONE)
        return status;
    struct explanation x = { .view = scan_view(operand->scan), .lookup = lookup };
    struct blob_view blob_view;
    if (found_key_blob(&lookup->first, &blob_view))
        x.blob_view = &blob_view;
    status = show(r, &x, destination);
    if (status == EXIT_DONE && !invocation_wants(r->invocation, "json"))
        operand_warn(operand);
    return status;
}

static enum exit_status find_and_show(struct operand *operand, struct destination *destination,
                                      void *context)
{
    struct explain_request *r = context;
    struct key_lookup lookup = { .node = (uint64_t)r->node };
    operand->options.filter.has_name = true;
    operand->options.filter.name = buffer_slice(&r->bytes);
    enum exit_status status = operand_scan(operand, key_lookup_sink(&lookup), NULL);
    if (status == EXIT_DONE)
        status = show_lookup(r, operand, &lookup, destination);
    else if (operand->is_partial)
        operand->is_partial = show_lookup(r, operand, &lookup, destination) == EXIT_DONE;
    key_lookup_free(&lookup);
    return status;
}

static enum exit_status explain_key(struct explain_request *r)
{
    if (invocation_flag(r->invocation, "--container"))
        return complain_of_usage("--container goes with --hex; a dump says which it holds");
    if (!invocation_number(r->invocation, "--node", 0, INT64_MAX, &r->node))
        return EXIT_USAGE;
    return operand_run(r->invocation, find_and_show, r);
}

static enum exit_status run(const struct invocation *invocation)
{
    struct explain_request r = { .invocation = invocation };
    enum exit_status status = read_subject(&r);
    if (status == EXIT_DONE)
        status = read_edit(&r);
    if (invocation_wants(invocation, "json"))
        invocation_warn_own_ignored(invocation, "--full", "with -f json");
    if (status == EXIT_DONE)
        status = invocation_flag(invocation, "--hex") ? explain_blob(&r) : explain_key(&r);
    rdblens_ziplist_editor_free(r.edit.editor);
    buffer_free(&r.bytes);
    return status;
}

const struct command command_explain = {
    .name = "explain",
    .operands = "[FILE [KEY]]",
    .summary = "where one key's memory goes, and its stored bytes one by one",
    .examples = "  rdblens explain dump.rdb user:42\n"
                "  rdblens explain dump.rdb queue:invoices --delete 1\n"
                "  rdblens explain --hex 0f0000000c000000020000f302f6ff --insert 1=hello\n",
    .formats = { "text", "json" },
    .flags = { { "--key", "NAME", "the same as KEY: its exact name, as `keys` prints it" },
               { "--key-hex", "HEX", "the key whose name is these bytes" },
               { "--node", "N", "which node of a list or stream to show (default 0)" },
               { "--hex", "HEX", "explain this ziplist or listpack, and read no file" },
               { "--container", "KIND", "read --hex as a ziplist or as a listpack" },
               { "--insert", "INDEX=VALUE",
                 "show what an insert before this entry does to a ziplist" },
               { "--delete", "INDEX[+COUNT]", "show what deleting entries does to a ziplist" },
               { "--full", NULL, "show long values in full" } },
    .obeys = OBEYS_SCAN | OBEYS_MODEL | OBEYS_REDACT,
    .most_files = 2,
    .run = run,
};
