/* Holds a command's JSON to its schema and its page in docs/. */
#ifndef E2E_DESCRIBED_H
#define E2E_DESCRIBED_H

#include <criterion/criterion.h>

#include "support/shell.h"

/* The schema must refuse a field that it does not name. */
static inline void assert_schema_holds(const char *name, const char *command)
{
    static const char validate[] =
        "/usr/bin/python3 -m jsonschema --base-uri file://$ROOT/docs/ -i d.json $ROOT/docs/";
    shell_ok("%s > d.json && %s%s.schema.json", command, validate, name);
    assert_text(shell_ok("jq -r 'del(.source[]?, .model[], .filters[]) | if .source then "
                         "del(.total[]) else . end | "
                         ".. | objects | keys[]' d.json | sort -u | while read -r f; do "
                         "grep -qF \"\\`$f\\`\" $ROOT/docs/%s.md || echo $f; done",
                         name),
                "");
    assert_contains(
        shell("sed -i 's/\"kind\"/\"odd\": 1, &/' d.json; %s%s.schema.json", validate, name).err,
        "'odd'");
}

#endif
