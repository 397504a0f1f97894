"""Packaging a case as FMUs."""
