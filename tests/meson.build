subdir('e2e/allocation')

fs = import('fs')
test_args = [
  '-D_GNU_SOURCE',
  '-DCOMMAND_PATH="\'@0@:@1@\'"'.format(fs.parent(rdblens.full_path()),
    fs.parent(fail_each.full_path())),
  '-DRDBLENS_BINARY="@0@"'.format(rdblens.full_path()),
  '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
]

support = static_library('support',
  'support/dump.c',
  'support/scanning.c',
  'support/server.c',
  'support/shell.c',
  c_args: test_args,
  dependencies: [criterion, internal_dep],
)

# A folder with files named test_*.c is a suite.
suites = {}
foreach source : run_command(list_sources, '.', check: true).stdout().split()
  if fs.name(source).startswith('test_')
    suites += {fs.parent(source): suites.get(fs.parent(source), []) + [source]}
  endif
endforeach

foreach suite, sources : suites
  test(fs.name(suite),
    executable('test-' + fs.name(suite), sources,
      c_args: test_args,
      link_with: support,
      dependencies: [criterion, internal_dep],
    ),
    depends: [rdblens, fail_each],
    timeout: 900,
  )
endforeach

executable('stages', 'bench/stages.c', link_args: '-Wl,--wrap=pipeline_new',
  dependencies: internal_dep)

subdir('fuzz')
