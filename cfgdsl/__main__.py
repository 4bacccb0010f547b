"""`python -m cfgdsl` is the `cfgdsl` command."""

from cfgdsl.cli import main

if __name__ == "__main__":
    main(prog_name="cfgdsl")
