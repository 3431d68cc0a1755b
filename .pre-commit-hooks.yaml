- id: cli-command
  name: cellflow
  description: Runs the cellflow commands listed in args, in order, and fails if any does.
  entry: scripts/hook.mjs batch
  language: script
  pass_filenames: false
  always_run: true

- id: index-verify
  name: cellflow index verify
  description: Fails if a map is out of date in one of the folders listed in args.
  entry: scripts/hook.mjs index verify
  language: script
  pass_filenames: false
  always_run: true
