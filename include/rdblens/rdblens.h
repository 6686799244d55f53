/* All of the library. */
#ifndef RDBLENS_RDBLENS_H
#define RDBLENS_RDBLENS_H

#include <rdblens/cascade.h>
#include <rdblens/intset.h>
#include <rdblens/listpack.h>
#include <rdblens/reader.h>
#include <rdblens/ziplist.h>
#include <rdblens/zipmap.h>

#endif
