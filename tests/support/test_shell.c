/* The helpers bring to light the failures that bash and jq would hide. */
#include <criterion/criterion.h>

#include "support/shell.h"

Test(shell, jq_fails_on_empty_input)
{
    static const char *const commands[] = {
        "true | jq -e '.a == 1'",         ": >f; jq -s length f; true",
        "echo $(jq --arg a b . <(true))", "echo 1 >f; : >g; jq . f g",
        ": >f; jq -n --slurpfile a f 1",  "echo . | xargs jq",
    };
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        assert_contains(shell_unchecked(commands[i]).hidden_failures, "jq has empty input");
}

Test(shell, jq_is_otherwise_itself)
{
    assert_text(shell_ok("echo '{\"a\": 2}' | jq -c --arg b c '[.a, $b]'"), "[2,\"c\"]");
    assert_text(shell_ok("echo 1 >f; jq -sc . f <(echo 2)"), "[1,2]");
    assert_text(shell_ok("jq -cn --slurpfile a <(echo 3) '$a'"), "[3]");
    cr_assert_eq(shell("echo false | jq -e .").status, 1);
}

Test(shell, a_failure_inside_a_process_substitution_is_noted)
{
    assert_text(shell_unchecked("cmp <(exit 3) <(true)").hidden_failures,
                "a process substitution exits 3\n");
    assert_contains(shell_unchecked("cat < <(false | cat)").hidden_failures, "exits 1");
    assert_contains(shell_unchecked("cd /; cat <(cat <(false))").hidden_failures, "exits 1");
    assert_text(shell_ok("head -1 <(yes); cat <(false || true)"), "y");
}
