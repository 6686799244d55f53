#include <stdio.h>

#include <rdblens/common.h>

int main(void)
{
    return puts(rdblens_version()) < 0;
}
