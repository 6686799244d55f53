subdir('e2e/allocation')

test_args = [
  '-DFAIL_EACH_BINARY="@0@"'.format(fail_each.full_path()),
  '-DRDBLENS_BINARY="@0@"'.format(rdblens.full_path()),
  '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
]

support = static_library('support',
  run_command('find', 'support', '-name', '*.c', check: true).stdout().split(),
  c_args: test_args,
  dependencies: [criterion, internal_dep],
)

foreach suite : ['base', 'input', 'packed', 'rdb', 'model', 'analysis', 'report', 'output', 'e2e']
  sources = run_command('find', suite, '-name', 'test_*.c', check: false).stdout().split()
  if sources.length() > 0
    test(suite,
      executable('test-' + suite, sources,
        c_args: test_args,
        link_with: support,
        dependencies: [criterion, internal_dep],
      ),
      depends: [rdblens, fail_each],
      timeout: 900,
    )
  endif
endforeach

subdir('fuzz')
