"""Fits the weights of the series in `planning.working.losses`, and prints them."""

import numpy as np
from scipy import stats

Z = np.linspace(0, 8, 4001)
TAILS = {"chance": stats.norm.sf(Z), "loss": stats.norm.pdf(Z) - Z * stats.norm.sf(Z)}
TERMS = 1e200 ** (1 / (1 + Z[:, None] ** 2 / 900) - 1) / (1 + Z[:, None] / 6) ** np.arange(1, 10)

if __name__ == "__main__":
    for name, tail in TAILS.items():
        print(name, np.linalg.lstsq(TERMS, tail)[0].round(11).tolist())
