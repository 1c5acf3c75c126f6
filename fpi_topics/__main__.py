"""``python -m fpi_topics`` is the ``fpi-topics`` command."""

from fpi_topics.cli import run

if __name__ == "__main__":
    raise SystemExit(run())
