features:
  remote:
    check-version: false
rules:
  idiomatic:
    # A policy is one flat folder, which is what a Kubernetes ConfigMap can hold.
    directory-package-mismatch:
      level: ignore
