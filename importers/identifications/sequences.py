"""What a protein's sequence predicts of its place on a gel."""

_RESIDUES = frozenset("ACDEFGHIKLMNPQRSTVWY")
_LEAST_KNOWN = 0.98  # of the residues; the rest are such as X, and are left out


def theoretical_values(sequence: str | None) -> tuple[str | None, str | None]:
    """The pI by Bjellqvist's pK values and the average mass in kDa, as ExPASy gives them."""
    letters = "".join((sequence or "").upper().split())
    known = "".join(each for each in letters if each in _RESIDUES)
    if len(known) < max(_LEAST_KNOWN * len(letters), 2):
        return None, None
    from pyteomics import electrochem, mass

    pi = electrochem.pI(
        known,
        precision_pI=0.001,
        pK=electrochem.pK_bjellqvist,
        pK_nterm=electrochem.pK_nterm_bjellqvist,
        pK_cterm=electrochem.pK_cterm_bjellqvist,
    )
    return f"{pi:.2f}", f"{mass.calculate_mass(sequence=known, average=True) / 1000:.2f}"
