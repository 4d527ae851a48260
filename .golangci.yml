version: "2"
run:
  build-tags: [external]
linters:
  default: standard
  enable: [errorlint, misspell, nolintlint, revive, unconvert, wastedassign]
  settings:
    errcheck:
      exclude-functions:
        # A write to a terminal, or to a buffer whose Flush is checked.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: error-strings
        - name: error-naming
        - name: var-naming
        - name: unreachable-code
        - name: unused-parameter
  exclusions:
    rules:
      # These clean up after a read, or after an error that is already being returned.
      - linters: [errcheck]
        source: 'defer .*(Close|RemoveAll)\('
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
