/* The check on which folder of src/ may include which. */
#include <criterion/criterion.h>

#include "support/shell.h"

static struct outcome check_include(const char *folder, const char *header)
{
    return shell("rm -rf src && mkdir -p src/%s && echo '#include %s' >src/%s/a.c && "
                 "\"$ROOT/scripts/check-layers\" src",
                 folder, header, folder);
}

Test(layers, earlier_folders_and_public_headers_are_allowed)
{
    cr_assert_eq(check_include("rdb", "\"base/bytes.h\"").status, 0);
    cr_assert_eq(check_include("rdb", "\"rdb/reader.h\"").status, 0);
    cr_assert_eq(check_include("base", "<rdblens/common.h>").status, 0);
}

Test(layers, a_later_or_equal_layer_is_refused_however_it_is_spelled)
{
    struct outcome done = check_include("rdb", "\"model/layout.h\"");
    cr_assert_eq(done.status, 1);
    assert_contains(done.out, "src/rdb/a.c:1:");
    cr_assert_eq(check_include("view", "<cli/options.h>").status, 1);
    cr_assert_eq(check_include("diff", "\"merge/merge.h\"").status, 1);
    cr_assert_eq(check_include("base", "\"../input/input.h\"").status, 1);
}

Test(layers, an_unknown_folder_is_refused)
{
    struct outcome done = check_include("misc", "<stdio.h>");
    cr_assert_eq(done.status, 1);
    assert_contains(done.out, "src/misc/ is not among the layers");
}
