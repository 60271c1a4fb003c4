"""The experiments of Calder and Lee. Run them through examples/experiments."""
