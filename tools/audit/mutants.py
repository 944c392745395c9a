"""Errors of the kind people make, to be planted one at a time in a copy of ``ecolib``."""

from pathlib import Path
from typing import NamedTuple


class Mutant(NamedTuple):
    chapter: str
    error: str
    right: str
    wrong: str
    file: str = ""  # By default, the chapter's model.

    def plant(self, package: Path) -> None:
        path = package / (self.file or f"models/{self.chapter}.py")
        source = path.read_text(encoding="utf-8")
        if source.count(self.right) != 1:
            raise ValueError(f"{path.name} must hold {self.right!r} exactly once")
        path.write_text(source.replace(self.right, self.wrong), encoding="utf-8")


_LATTICE, _NOISE, _DRIVE = "_engine/lattice.py", "_engine/noise.py", "models/drive.py"
_DROPPED_NEIGHBOUR = (
    "a dropped neighbour",
    "((west - here) + (east - here))",
    "(west - here)",
    _LATTICE,
)
_SHARED_PAIR = (
    "shared noise for independent",
    " if correlation else 0):\n        second[i] = correlate(first[i], second[i], correlation)",
    "):\n        second[i] = first[i]",
    _NOISE,
)

_ERRORS: dict[str, list[tuple[str, ...]]] = {
    "mutualism": [
        ("the sign of a benefit", "+ gamma2 * x", "- gamma2 * x"),
        ("a lost factor 2 in the noise", "math.sqrt(2 * noise * dt)", "math.sqrt(noise * dt)"),
        ("M for √M", "math.sqrt(2 * noise * dt)", "noise * math.sqrt(2 * dt)"),
        ("swapped benefits", "(gamma1, gamma2) = model.growth", "(gamma2, gamma1) = model.growth"),
        (
            "half of Itô's correction",
            "= np.array(self.noise) * (",
            "= np.array(self.noise) / 2 * (",
        ),
        (
            "an unscaled second noise",
            "math.sqrt(1 - correlation * correlation)",
            "(1 - correlation)",
            _NOISE,
        ),
        _SHARED_PAIR,
    ],
    "competition": [
        ("the sign of competition", "- beta * rival", "+ beta * rival"),
        ("σ for √σ", "math.sqrt(sigma) * own", "sigma * own"),
        ("a factor 2 in the noise", "math.sqrt(sigma) * own", "math.sqrt(2 * sigma) * own"),
        ("additive noise", "math.sqrt(sigma) * own * z", "math.sqrt(sigma) * z"),
        ("a factor 2 in the drive's noise", "(drive.noise * dt)", "(2 * drive.noise * dt)", _DRIVE),
        ("the sign of the offset", "1 + self.offset", "1 - self.offset", _DRIVE),
        ("shared noise for independent", "beta, sigma_y, z)", "beta, sigma_y, z_x[i])"),
        _DROPPED_NEIGHBOUR,
    ],
    "dispersal": [
        ("the sign in Q", "per_capacity1 - (n12", "per_capacity1 + (n12"),
        ("a factor 2 in one noise", "model.noise * k1[i]", "2 * model.noise * k1[i]"),
        ("√ε for ε", "model.noise * k2[i]", "model.noise**0.5 * k2[i]"),
        ("swapped dispersal rates", "(e1, e2), survival =", "(e2, e1), survival ="),
        ("crowding by one clone only", "fitness(n12[i] + n22[i],", "fitness(n22[i],"),
        ("migrants that never die", "survival * dispersal * born_there", "dispersal * born_there"),
        ("one growth rate for both patches", "model.growth[1]", "model.growth[0]"),
        _SHARED_PAIR,
    ],
    "masting": [
        ("the sign of the crop", "- flowers - crop", "- flowers + crop"),
        ("free flowers", "gain - flowers - crop", "gain - crop"),
        ("a factor 2 in the noise", "return model.noise * math", "return 2 * model.noise * math"),
        ("variance for deviation", "return model.noise * math", "return model.noise**2 * math"),
        ("a doubled pollen exponent", "** model.coupling", "** (2 * model.coupling)"),
        (
            "self-pairs counted in ρ",
            "(score.var(axis=1) - trees) / (trees * (trees - 1))",
            "score.var(axis=1) / (trees * (trees - 1))",
        ),
        ("shared noise for independent", "own * normal[i]", "own * normal[0]"),
    ],
    "predator_prey": [
        ("the sign of migration", "grown + m_y * into_y[i]", "grown - m_y * into_y[i]"),
        ("a factor 2 in the noise", "noise = model.noise if", "noise = 2 * model.noise if"),
        ("swapped migration rates", "m_x, m_y = model", "m_y, m_x = model"),
        ("β for α", "-1 / model.predation_scale", "-1 / model.feeding_scale"),
        ("half the exchange between two patches", "columns > 1 else 2", "columns > 1 else 4"),
        (
            "a radius one too small",
            "if self.radius is None else self.radius",
            "if self.radius is None else self.radius - 1",
        ),
        ("shared noise for independent", "noise * eta_x[i]", "noise * eta_x[0]"),
        _DROPPED_NEIGHBOUR,
    ],
}

MUTANTS = [Mutant(chapter, *error) for chapter, errors in _ERRORS.items() for error in errors]
