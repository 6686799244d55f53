/* The text of --info. It is refused with a cause, or gives figures that no sum can overflow. */
#include "server/info.h"

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = { 0 };
    struct server_info info;
    rdblens_error error = { 0 };
    buffer_add(&text, data, size);
    bool ok = info_parse(&text, &info, &error);
    REQUIRE(text.len <= size);
    REQUIRE(ok == info_is_given(&info) && ok == (error.code == RDBLENS_OK));
    REQUIRE(ok || (error.code == RDBLENS_ERR_ARGUMENT && strstr(error.what, "INFO")));
    for (size_t i = 0; i < INFO_FIGURE_COUNT; i++)
        REQUIRE(info.of[i] <= (uint64_t)1 << 52 && (info.has[i] || info.of[i] == 0));
    buffer_free(&text);
    return 0;
}
