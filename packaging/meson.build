# What is installed beside the command: the libraries, the man page and the completions.

# Raise the first number when a program built against the last release could no longer run.
abi_version = '0.3.0'

library_objects = internal.extract_objects(library_sources)
installed = [rdblens]

if get_option('default_library') != 'static'
  installed += shared_library('rdblens',
    objects: library_objects,
    dependencies: deps,
    version: abi_version,
    link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'rdblens.map',
    link_depends: 'rdblens.map',
    # Clang leaves a sanitizer's runtime for the program to link.
    override_options: get_option('b_sanitize') == 'none' ? [] : ['b_lundef=false'],
    install: true,
  )
endif

# An archive's hidden symbols still clash with a program's own. Once its objects are joined into
# one, they can be made local. That takes machine code, which LTO would put off.
join_args = ['-r', '-nostdlib', '-Wl,--force-group-allocation']
if get_option('b_lto')
  join_args += ['-flto'] + cc.get_supported_link_arguments('-flinker-output=nolto-rel')
endif
joined = custom_target(
  input: library_objects,
  output: 'joined.o',
  command: [cc.cmd_array(), join_args, '-o', '@OUTPUT@', '@INPUT@'],
)
# The compiler knows its own, in a cross build too.
objcopy = run_command(cc.cmd_array(), '-print-prog-name=objcopy', check: true).stdout().strip()
sealed = custom_target(
  input: joined,
  output: 'rdblens.o',
  command: [objcopy, '--localize-hidden', '@INPUT@', '@OUTPUT@'],
)
installed += static_library('rdblens', sealed, install: true)

install_subdir('../include/rdblens', install_dir: get_option('includedir'))
install_subdir('../docs', strip_directory: true, install_dir: get_option('datadir') / 'doc/rdblens')

# Libs.private and not Requires.private, with which even a program that links the shared library
# would need every dependency's development files.
import('pkgconfig').generate(
  name: 'rdblens',
  description: 'Reads a Redis or Valkey snapshot and says where the memory goes',
  libraries: ['-L${libdir}', '-lrdblens'],
  libraries_private: private_libs,
)

if meson.can_run_host_binaries()
  describe = executable('describe', 'describe.c', c_args: strict_args, dependencies: internal_dep)
  foreach file : [
    ['man', 'rdblens.1.in', 'rdblens.1', get_option('mandir') / 'man1'],
    ['shell', 'completion.bash', 'rdblens', get_option('datadir') / 'bash-completion/completions'],
    ['shell', 'completion.zsh', '_rdblens', get_option('datadir') / 'zsh/site-functions'],
  ]
    installed += custom_target('described-' + file[2],
      input: file[1],
      output: file[2],
      command: [describe, file[0]],
      feed: true,
      capture: true,
      install: true,
      install_dir: file[3],
    )
  endforeach
else
  warning('The cross file has no exe_wrapper, so the man page and the completions are left out.')
endif

alias_target('installed', installed)
