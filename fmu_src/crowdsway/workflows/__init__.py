"""The functions behind the commands that both compute a result and write its files."""
