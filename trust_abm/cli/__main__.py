"""`python -m trust_abm.cli`."""

from trust_abm.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
