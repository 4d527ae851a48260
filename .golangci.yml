version: "2"
run:
  build-tags: [external]
linters:
  default: standard
  enable: [errorlint, lll, misspell, nolintlint, revive, unconvert, wastedassign]
  settings:
    errcheck:
      exclude-functions:
        # A write to a terminal, or to a buffer whose Flush is checked.
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    lll:
      line-length: 120
      tab-width: 4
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
      # A struct tag cannot be broken.
      - linters: [lll]
        source: '`\w+:".*"`'
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
