foreach topic : ['cases', 'guarantees', 'nested', 'planner', 'repeats']
  program = executable(
    topic,
    topic + '.c',
    'truth.c',
    include_directories: include_directories('../lib'),
    dependencies: harness,
    override_options: no_unity,
  )
  test('salvage-' + topic, program, protocol: 'tap', suite: 'lib', timeout: 300)
endforeach
