"""Stems for the diffuse sound beside the sources."""

from unpan._analysis.located import LocatedSource, Survey


def with_diffuse_sides(found: Survey) -> list[LocatedSource]:
    return found.sources
