#include <criterion/criterion.h>

#include "support/shell.h"

Test(docs, every_warning_is_listed)
{
    assert_text(
        shell_ok("grep -hzoP '(add_warning(_text)?\\(\\s*&?[\\w>.-]+, |\\[NOTE_\\w+\\] = \\{ "
                 ")\"\\K[^\"]+' -r $ROOT/src/report | "
                 "tr '\\0' '\\n' >ids; [ $(wc -l <ids) -gt 20 ] || exit; "
                 "while read -r id; do grep -qF \"\\`$id\\`\" $ROOT/docs/report.md || echo "
                 "$id; done <ids"),
        "");
}

Test(docs, every_link_leads_somewhere)
{
    assert_text(
        shell_ok("cd $ROOT; for page in README.md CONTRIBUTING.md docs/*.md; do "
                 "grep -oE '\\]\\([^)#]+' $page | cut -c3- | grep -v : | while read -r link; do "
                 "[ -e $(dirname $page)/$link ] || echo $page $link; done; done; true"),
        "");
}
