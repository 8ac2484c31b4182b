version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - errorlint
    - misspell
    - revive
    - unconvert
  settings:
    misspell:
      ignore-rules: [latitudine] # the Italian name of a column
    revive:
      rules:
        # A subject's names are also those of lib, so bridge.BridgeOptions cannot be bridge.Options.
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-as-argument
        - name: error-return
        - name: indent-error-flow
        - name: superfluous-else
    staticcheck:
      # Messages are sentences for ecologists, and may begin with an animal's name.
      checks: ["all", "-ST1005", "-ST1003", "-QF*"]
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
