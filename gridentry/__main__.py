"""`python -m gridentry` runs the command."""

from gridentry.cli.main import app

if __name__ == "__main__":
    app(prog_name="gridentry")
