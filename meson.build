project('rdblens', 'c',
  version: '0.3.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')

add_project_arguments(
  # POSIX.1-2008 and no more. src/base/system.h has the other calls.
  '-D_XOPEN_SOURCE=700',
  '-Werror=implicit-function-declaration',
  '-D_FILE_OFFSET_BITS=64',
  # For expiry times after 2038. No time_t is passed to another library.
  '-D_TIME_BITS=64',
  '-DRDBLENS_VERSION="@0@"'.format(meson.project_version()),
  # The model repeats the servers' floating-point sums, which are not fused.
  '-ffp-contract=off',
  language: 'c',
)

# The x87 unit would round those sums differently.
if host_machine.cpu_family() == 'x86'
  add_project_arguments('-msse2', '-mfpmath=sse', language: 'c')
endif

# For src/base/system.c.
foreach name, header : {
  'getrandom': 'sys/random.h', 'sched_getaffinity': 'sched.h', 'secure_getenv': 'stdlib.h',
}
  found = cc.has_header_symbol(header, name, args: '-D_GNU_SOURCE')
  add_project_arguments('-DHAVE_@0@=@1@'.format(name.to_upper(), found.to_int()), language: 'c')
endforeach

# GCC clears and copies mid-sized structs with `rep`, whose start-up costs more than a small key.
add_project_arguments(
  cc.get_supported_arguments(
    '-mmemset-strategy=vector_loop:512:noalign,libcall:-1:noalign',
    '-mmemcpy-strategy=vector_loop:512:noalign,libcall:-1:noalign',
  ),
  language: 'c',
)

strict_args = cc.get_supported_arguments(
  '-Wconversion', '-Wshadow', '-Wformat=2', '-Wundef', '-Wvla', '-Wcast-qual',
  '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wwrite-strings',
)

lzf = dependency('liblzf', required: get_option('lzf'))
isal = dependency('libisal', required: get_option('isal'))
zstd = dependency('libzstd', required: get_option('zstd'))
lzma = dependency('liblzma', required: get_option('lzma'))
lz4 = dependency('liblz4', required: get_option('lz4'))
bzip2 = cc.find_library('bz2', has_headers: 'bzlib.h', required: get_option('bzip2'))
archive = dependency('libarchive', required: get_option('archive'))
if archive.found() and get_option('prefer_static')
  # Its pkg-config file asks for libacl and libxml2 too, which reading tar and zip never calls.
  archive = declare_dependency(dependencies: [
    archive.partial_dependency(compile_args: true),
    cc.find_library('archive'), cc.find_library('nettle', required: false),
  ])
endif
deps = [
  lzf, isal, archive, zstd, lzma, lz4, bzip2,
  dependency('zlib'),
  dependency('jansson', version: '>=2.14'),
  dependency('libsodium'),
  dependency('libxxhash').partial_dependency(compile_args: true), # compiled inline
  dependency('threads'),
  cc.find_library('m', required: false),
]

# What a program links beside the static library.
private_libs = ['-lz', '-ljansson', '-lsodium']
foreach name, library : {
  'LZF': [lzf, '-llzf'], 'ISAL': [isal, '-lisal'], 'ARCHIVE': [archive, '-larchive'],
  'ZSTD': [zstd, '-lzstd'], 'LZMA': [lzma, '-llzma'], 'LZ4': [lz4, '-llz4'],
  'BZIP2': [bzip2, '-lbz2'],
}
  add_project_arguments('-DHAVE_@0@=@1@'.format(name, library[0].found().to_int()), language: 'c')
  private_libs += library[0].found() ? [library[1]] : []
endforeach
private_libs += ['-lm', '-pthread']

decode_with_liblzf = get_option('lzf_decoder') == 'liblzf'
assert(lzf.found() or not decode_with_liblzf, 'lzf_decoder=liblzf needs the lzf option')
add_project_arguments('-DDECODE_WITH_LIBLZF=@0@'.format(decode_with_liblzf.to_int()), language: 'c')

includes = include_directories('include', 'src')

list_sources = find_program('scripts/list-sources', native: true)

subdir('src')
subdir('packaging')

criterion = dependency('criterion', required: get_option('tests'))
if criterion.found()
  subdir('tests')
endif
