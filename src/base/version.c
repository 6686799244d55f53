#include <rdblens/common.h>

const char *rdblens_version(void)
{
    return RDBLENS_VERSION;
}
