#include <criterion/criterion.h>

#include "support/shell.h"

/* Runs each command in a page's `console` blocks, and holds its output against the lines after it.
 * A last line of "..." stands for the rest. Gives the number of commands. */
static const char *run_examples(const char *page)
{
    return shell_ok("ln -sf $FIXTURES/demo.rdb dump.rdb; rm -f example*; "
                    "awk '/^```/ { inside = $0 == \"```console\"; next } !inside { next } "
                    "/^\\$ / { n++; print substr($0, 3) >(\"example\" n \".sh\"); next } "
                    "$0 == \"...\" { printf \"\" >(\"example\" n \".cut\"); next } "
                    "{ print >(\"example\" n \".want\") }' $ROOT/%s; "
                    "for e in example*.sh; do e=${e%%.sh}; bash -o pipefail $e.sh >got || exit; "
                    "[ ! -e $e.cut ] || sed -i \"$(wc -l <$e.want)q\" got; diff $e.want got || exit; done; "
                    "ls example*.sh | wc -l",
                    page);
}

Test(docs, the_recipes_give_what_they_show)
{
    assert_text(run_examples("docs/recipes.md"), "10");
}

Test(docs, the_readme_shows_real_output)
{
    assert_text(run_examples("README.md"), "2");
}

Test(docs, every_flag_is_described)
{
    assert_text(shell_ok("for c in report keys entries cascade explain check diff merge export; do rdblens $c --help; done | "
                         "grep -oE '^  --[a-z-]+' | sort -u >flags; [ $(wc -l <flags) -gt 25 ] || exit; "
                         "while read -r flag; do grep -qE -- \"$flag\\b\" $ROOT/docs/*.md || echo $flag; done <flags"),
                "");
}

Test(docs, every_link_leads_somewhere)
{
    assert_text(shell_ok("cd $ROOT; for page in README.md docs/*.md; do "
                         "grep -oE '\\]\\([^)#]+' $page | cut -c3- | while read -r link; do "
                         "[ -e $(dirname $page)/$link ] || echo $page $link; done; done; true"),
                "");
}
