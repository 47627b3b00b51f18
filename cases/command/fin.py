"""Stands for a simulator of your own: reads an input deck, and writes a table of results.

A pin fin with an insulated tip, whose base is raised to a fixed temperature at time zero.
"""

import math
import sys
from pathlib import Path


def tip_temperature(deck: dict[str, float], time: float) -> float:
    """By separation of variables, in °C."""
    length, diffusivity = deck["LENGTH"], deck["CONDUCTIVITY"] / deck["HEAT_CAPACITY"]
    loss = 4 * deck["FILM"] / (deck["CONDUCTIVITY"] * deck["DIAMETER"])  # 1/m², the fin parameter squared
    share = 1 / math.cosh(math.sqrt(loss) * length)
    for n in range(50):
        wave = (n + 0.5) * math.pi / length
        rate = wave**2 + loss
        share -= (-1) ** n * 2 * wave / (length * rate) * math.exp(-diffusivity * rate * time)
    return deck["AIR"] + (deck["BASE"] - deck["AIR"]) * share


def main(deck_file: str) -> None:
    lines = [line.partition("!")[0].split() for line in Path(deck_file).read_text("utf-8").splitlines()]
    deck = {words[0]: float(words[1]) for words in lines if words}
    times = [deck["STEP"] * k for k in range(1, int(deck["STEPS"]) + 1)]
    rows = [f"{time:8.1f} {tip_temperature(deck, time):.12f}\n" for time in times]
    Path("tip.out").write_text("    TIME TIP\n" + "".join(rows))


if __name__ == "__main__":
    main(sys.argv[1])
