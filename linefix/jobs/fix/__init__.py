"""The `fix` job: decide what becomes of each thin line, in any format."""
