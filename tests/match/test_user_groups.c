#include <criterion/criterion.h>
#include <stdio.h>

#include "match/user_groups.h"

/* The rules as NAME=GLOB;..., or the error. */
static void expect_parse(const char *text, const char *want)
{
    struct user_groups groups = { 0 };
    rdblens_error error = { 0 };
    struct buffer got = { 0 };
    bool ok = user_groups_parse(&groups, slice_of(text), &error);
    for (size_t i = 0; ok && i < groups.globs.count; i++) {
        struct slice name = map_name(&groups.names, user_group_of_glob(&groups, i));
        struct slice glob = map_name(&groups.globs, i);
        buffer_printf(&got, "%.*s=%.*s;", (int)name.len, name.data, (int)glob.len, glob.data);
    }
    if (ok)
        cr_expect_str_eq(buffer_text(&got), want);
    else
        cr_expect(error.code == RDBLENS_ERR_ARGUMENT && strstr(error.what, want), "%s", error.what);
    buffer_free(&got);
    user_groups_free(&groups);
}

Test(user_groups, reads_a_file_however_it_was_typed)
{
    expect_parse("# teams\n\nshop=order:*\nads=ad:*\nshop=cart:*",
                 "shop=order:*;ads=ad:*;shop=cart:*;");
    expect_parse("\xef\xbb\xbf# teams\r\n  shop\t= order:* \r\nads=ad:*\r",
                 "shop=order:*;ads=ad:*;");
    expect_parse("shop=order:*  # ours\nio=socket.io#*", "shop=order:*;io=socket.io#*;");
    expect_parse("a = \"x #* *\" # c\n'b c'=\xe2\x80\x9cy*\xe2\x80\x9d\xc2\xa0",
                 "a=x #* *;b c=y*;");
    expect_parse("a=k=*", "a=k=*;");
}

Test(user_groups, takes_any_space_for_a_space)
{
    static const char *const spaces[] = { "\xc2\xa0", "\xe2\x80\xaf", "\xe3\x80\x80" };
    for (size_t i = 0; i < COUNT_OF(spaces); i++) {
        const char *s = spaces[i];
        char text[96];
        char want[96];
        (void)snprintf(text, sizeof text, "%sshop%s=%sorder:*%s#%sours\n", s, s, s, s, s);
        expect_parse(text, "shop=order:*;");
        (void)snprintf(text, sizeof text, "a=x:*%sy:*", s);
        expect_parse(text, "line 1: give each glob its own rule");
        (void)snprintf(text, sizeof text, "a=%s\"my%s#*\"", s, s);
        (void)snprintf(want, sizeof want, "a=my #*;a=my%s#*;", s);
        expect_parse(text, want);
    }
}

Test(user_groups, a_mistake_gives_its_line)
{
    expect_parse("a=b\r\n\r\norder:*", "line 3: a rule is NAME=GLOB");
    expect_parse("=b", "line 1: the name before = is missing");
    expect_parse("a= # none", "line 1: the glob after = is missing");
    expect_parse("order:*=shop", "line 1: the name has a *");
    expect_parse("shop=order:*, cart:*", "line 1: give each glob its own rule");
    expect_parse("(other)=*", "line 1: (other) is the name");
    expect_parse("a=b\ncaf\xe9=*", "line 2: it is not UTF-8");
    expect_parse("a=\\[x\nb=[x", "line 2: a [ is not closed");
    expect_parse("b=\"order:*", "line 1: a quote is not closed");
    expect_parse("# only this", "it has no rule");

    struct buffer many = { 0 };
    for (int i = 0; i <= USER_GLOB_LIMIT; i++)
        buffer_printf(&many, "a=%d\n", i);
    expect_parse(buffer_text(&many), "line 1001: there may be at most 1,000 rules");
    buffer_free(&many);
}
