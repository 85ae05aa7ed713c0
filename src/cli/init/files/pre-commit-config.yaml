# These hooks run the sigc that is on your PATH. To have pre-commit install one version for everybody,
# write `language: python`, and put the URL of sigc's wheel under `additional_dependencies`.
repos:
    - repo: local
      hooks:
          - id: sigc-check
            name: sigc check
            entry: sigc check --changed
            language: system
            files: (?i)\.ya?ml$
            always_run: true
            require_serial: true
          - id: sigc-test
            name: sigc test
            entry: sigc test --changed
            language: system
            files: (?i)\.ya?ml$
            require_serial: true
