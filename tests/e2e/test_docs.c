#include <criterion/criterion.h>

#include "support/shell.h"

Test(docs, samples_show_real_output)
{
    shell_ok("cd \"$ROOT\" && for page in README.md "
             "docs/{guide,advice,recipes,explain,export,views,inspect,prune,slots}.md; do "
             "scripts/page-samples.sh $page | diff $page - >&2 || exit 1; done");
    assert_text(shell_ok("printf '%%s\\n' '```console' '$ echo fresh' stale '```' >p.md"
                         " && \"$ROOT/scripts/page-samples.sh\" p.md | tail -2"),
                "fresh\n```");
}

Test(docs, every_flag_is_described)
{
    assert_text(
        shell_ok(
            "for c in $(rdblens --help | sed -En '/^Commands/,/^$/s/^  ([a-z]+) .*/\\1/p'); do "
            "rdblens $c --help; done | grep -oP '^  (-., )?\\K--[a-z-]+' | sort -u >flags; "
            "[ $(wc -l <flags) -gt 25 ] || exit; "
            "while read -r flag; do grep -qE -- \"$flag\\b\" $ROOT/docs/*.md || echo $flag; "
            "done <flags"),
        "");
}
