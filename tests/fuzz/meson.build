# Every build compiles the targets. Only Clang can link them, and scripts/fuzz.sh asks it to.
targets = {
  'dump': ['dump.c'],
  'packed': ['packed.c'],
  'explain': ['explain.c'],
  'compressed': ['compressed.c'],
  'manifest': ['manifest.c'],
  'inspect': ['inspect.c'],
  'writer': ['writer.c'],
  'verify': ['verify.c'],
  'salvage': ['salvage.c'],
  'names': ['names.c'],
  'groups': ['groups.c'],
  'module': ['module.c'],
  'config': ['config.c'],
  'info': ['info.c'],
  'nodes': ['nodes.c'],
  'regex': ['regex.c'],
  'budget': ['budget.c', 'json_mutator.c', 'json_edits.c'],
  'report': ['report.c', 'json_edits.c'],
}
if lzf.found()
  targets += {'lzf': ['lzf.c']}
  executable('make-seeds', 'make_seeds.c', dependencies: internal_dep, build_by_default: false)
endif

shared = static_library('fuzz', 'fuzz.c', dependencies: internal_dep)

foreach target, sources : targets
  code = static_library('fuzz-' + target, sources, c_args: test_args, dependencies: internal_dep)
  if cc.get_id() == 'clang'
    executable('fuzz-' + target,
      link_whole: code,
      link_with: shared,
      link_args: '-fsanitize=fuzzer',
      dependencies: internal_dep,
      build_by_default: false,
    )
  endif
endforeach
