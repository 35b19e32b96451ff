"""`python -m skfdr` is the `skfdr` command."""

from skfdr.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
