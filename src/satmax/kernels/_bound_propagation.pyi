from satmax.base.arrays import Floats, Indices, Mask

def propagate(
    starts: Indices,
    columns: Indices,
    values: Floats,
    bounds: Floats,
    conditional: Mask,
    open: Mask,
    movable: Mask,
    ends: Floats,
    /,
) -> tuple[Floats, Indices]:
    """Tightens the `ends` of the open columns in place. Returns what each entry's row implies, and the reasons."""
