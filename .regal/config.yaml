features:
  remote:
    check-version: false
rules:
  imports:
    unresolved-reference:
      level: error
      # Data files, which Regal does not read.
      except-paths: [data.points_per_minute]
  performance:
    defer-assignment:
      level: error
      ignore:
        files: ["*_test.rego"]
    with-outside-test-context:
      level: error
      ignore:
        files: ["*_test.rego"]
  idiomatic:
    # A policy is one flat folder, which is what a Kubernetes ConfigMap can hold.
    directory-package-mismatch:
      level: ignore
    # The library has none: policies call it.
    no-defined-entrypoint:
      level: ignore
