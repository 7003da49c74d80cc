"""A finite-element beam on two simple supports: the yardstick for the closed forms."""

import numpy as np

GRAVITY = 9.80665


class Beam:
    """Cubic elements between `nodes`. Each property is a function of an element's middle."""

    def __init__(self, nodes, stiffness, shear_stiffness=None):
        self.nodes = np.unique(np.round(nodes, 9))
        self.size = 2 * len(self.nodes)
        self.free = [i for i in range(self.size) if i not in (0, self.size - 2)]
        self.k = np.zeros((self.size, self.size))
        for at, middle, h in self._elements():
            ei = stiffness(middle)
            phi = 12 * ei / (shear_stiffness(middle) * h**2) if shear_stiffness else 0
            near, far = (4 + phi) * h**2, (2 - phi) * h**2
            block = [
                [12, 6 * h, -12, 6 * h],
                [6 * h, near, -6 * h, far],
                [-12, -6 * h, 12, -6 * h],
                [6 * h, far, -6 * h, near],
            ]
            self.k[at, at] += ei / (h**3 * (1 + phi)) * np.array(block)

    def node(self, x):
        return int(np.argmin(abs(self.nodes - x)))

    def bend(self, line_load, forces=()):
        """Deflections and slopes at the nodes; `forces` are (x, force) pairs."""
        load = np.zeros(self.size)
        for at, middle, h in self._elements():
            load[at] += line_load(middle) * np.array([h / 2, h**2 / 12, h / 2, -(h**2) / 12])
        for x, force in forces:
            load[2 * self.node(x)] += force
        moved = np.zeros(self.size)
        moved[self.free] = np.linalg.solve(self._held(self.k), load[self.free])
        return moved[::2], moved[1::2]

    def modes(self, mass_per_length, masses=()):
        """The lowest frequencies in Hz, and the first shape; `masses` are (x, mass) pairs."""
        m = np.zeros((self.size, self.size))
        for at, middle, h in self._elements():
            block = [
                [156, 22 * h, 54, -13 * h],
                [22 * h, 4 * h**2, 13 * h, -3 * h**2],
                [54, 13 * h, 156, -22 * h],
                [-13 * h, -3 * h**2, -22 * h, 4 * h**2],
            ]
            m[at, at] += mass_per_length(middle) * h / 420 * np.array(block)
        for x, mass in masses:
            m[2 * self.node(x), 2 * self.node(x)] += mass
        inverse = np.linalg.inv(np.linalg.cholesky(self._held(self.k)))
        values, vectors = np.linalg.eigh(inverse @ self._held(m) @ inverse.T)
        shape = np.zeros(self.size)
        shape[self.free] = inverse.T @ vectors[:, -1]
        return [1 / (2 * np.pi * np.sqrt(v)) for v in values[:-4:-1] if v > 0], shape[::2]

    def _held(self, matrix):
        return matrix[np.ix_(self.free, self.free)]

    def _elements(self):
        for i, h in enumerate(np.diff(self.nodes)):
            yield slice(2 * i, 2 * i + 4), self.nodes[i] + h / 2, h


def inertia(outer, inner=0.0):
    return np.pi * (outer**4 - inner**4) / 64
