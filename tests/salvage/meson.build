foreach topic : ['salvage']
  program = executable(
    topic,
    topic + '.c',
    include_directories: include_directories('../lib'),
    dependencies: harness,
  )
  test(topic, program, protocol: 'tap', suite: 'lib', timeout: 300)
endforeach
