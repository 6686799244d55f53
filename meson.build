project('rdblens', 'c',
  version: '0.1.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=3'],
)

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-D_FILE_OFFSET_BITS=64',
  '-DRDBLENS_VERSION="@0@"'.format(meson.project_version()),
  # The model repeats the servers' floating-point sums, which are not fused.
  '-ffp-contract=off',
  language: 'c',
)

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
deps = [
  lzf, isal, zstd,
  dependency('zlib'),
  dependency('jansson', version: '>=2.14'),
  dependency('libsodium'),
  dependency('libxxhash').partial_dependency(compile_args: true), # compiled inline
  dependency('threads'),
  cc.find_library('m', required: false),
]

# What a program links beside the static library.
private_libs = ['-lz', '-ljansson', '-lsodium']
foreach flag, library : {'-llzf': lzf, '-lisal': isal, '-lzstd': zstd}
  private_libs += library.found() ? [flag] : []
endforeach
private_libs += ['-lm', '-pthread']

decode_with_liblzf = get_option('lzf_decoder') == 'liblzf'
assert(lzf.found() or not decode_with_liblzf, 'lzf_decoder=liblzf needs the lzf option')
add_project_arguments(
  '-DHAVE_LZF=@0@'.format(lzf.found().to_int()),
  '-DHAVE_ISAL=@0@'.format(isal.found().to_int()),
  '-DHAVE_ZSTD=@0@'.format(zstd.found().to_int()),
  '-DDECODE_WITH_LIBLZF=@0@'.format(decode_with_liblzf.to_int()),
  language: 'c',
)

includes = include_directories('include', 'src')

subdir('src')
subdir('packaging')

criterion = dependency('criterion', required: get_option('tests'))
if criterion.found()
  subdir('tests')
endif
