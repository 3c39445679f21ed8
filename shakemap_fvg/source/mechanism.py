"""Style of faulting from the rake (Aki and Richards)."""

from typing import Literal, TypeAlias

Mechanism: TypeAlias = Literal["reverse", "normal", "strike-slip", "unknown"]


def mechanism(rake: float | None, strike_slip_within_deg: float = 30) -> Mechanism:
    """
    >>> mechanism(40), mechanism(40, strike_slip_within_deg=45), mechanism(270)
    ('reverse', 'strike-slip', 'normal')
    """
    if rake is None:
        return "unknown"
    rake = (rake + 180) % 360 - 180
    if min(abs(rake), 180 - abs(rake)) <= strike_slip_within_deg:
        return "strike-slip"
    return "reverse" if rake > 0 else "normal"
