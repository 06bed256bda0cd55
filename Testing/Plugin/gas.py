"""A second generator of specimens, which shares nothing with the product's.

Its atoms are a gas in a cylinder, its sheets and lines have sharp edges, and its lines wind.
"""
import numpy as np


class Gas:
    def __init__(self, seed, matrix, radius=15, length=50, density=30):
        self.random, self.radius, self.length = np.random.default_rng(seed), radius, length
        xyz = self.random.uniform([-radius, -radius, 0], [radius, radius, length],
                                  (int(4 * radius**2 * length * density), 3))
        xyz = xyz[np.hypot(xyz[:, 0], xyz[:, 1]) < radius]
        self.xyz = xyz[np.argsort(xyz[:, 2])]
        self.concentration = np.full(len(xyz), float(matrix))
        self.truth = np.zeros(len(xyz), np.int32)
        self.placed = np.empty((0, 4))

    def way(self):
        way = self.random.normal(size=3)
        return way / np.linalg.norm(way)

    def height(self, normal, depth):
        return (self.xyz - [0, 0, depth]) @ (np.array(normal) / np.linalg.norm(normal))

    def grain(self, concentration, normal=(0.3, 0, 1), depth=25):
        self.concentration[self.height(normal, depth) > 0] = concentration
        return self

    def sheet(self, concentration, thickness=1, normal=(0.3, 0, 1), depth=25):
        self.concentration[np.abs(self.height(normal, depth)) < thickness / 2] = concentration
        return self

    def line(self, concentration, radius=1, slope=(0.2, 0.1), winding=0):
        x, y, z = (self.xyz - [0, 0, self.length / 2]).T
        beside = np.hypot(x - slope[0] * z - winding * np.sin(z / 6), y - slope[1] * z)
        self.concentration[beside < radius] = concentration
        return self

    def waves(self, wavelength, spread=0.0, count=60):
        """A random field of variance 1."""
        field = np.zeros(len(self.xyz), np.float32)
        for _ in range(count):
            vector = 2 * np.pi / wavelength * self.random.normal(1, spread) * self.way()
            field += np.cos((self.xyz @ vector).astype(np.float32) + self.random.uniform(0, 7))
        return field * np.sqrt(2 / count)

    def spinodal(self, concentration, wavelength):
        self.concentration[self.waves(wavelength, 0.1) > 0] = concentration
        return self

    def wander(self, factor, wavelength):
        self.concentration *= factor**(np.tanh(self.waves(wavelength, 0.2, 12)) / 2)
        return self

    def gradient(self, factor):
        self.concentration *= 1 + (factor - 1) * self.xyz[:, 2] / self.length
        return self

    def layers(self, concentration, thickness, spacing):
        height = self.height((0.1, 0, 1), self.length / 2) + thickness / 2
        self.concentration[height % spacing < thickness] = concentration
        return self

    def skin(self, concentration, depth):
        """On one half of the side."""
        under = self.radius - np.hypot(*self.xyz[:, :2].T)
        self.concentration += concentration * np.exp(-under / depth) * (self.xyz[:, 0] > 0)
        return self

    def pole(self, concentration, x, y, radius=1.5):
        inside = np.hypot(*(self.xyz[:, :2] - [x, y]).T) < radius
        self.concentration[inside] = concentration
        kept = ~inside | (self.random.random(len(inside)) < 0.6)
        self.xyz, self.concentration, self.truth = (
            values[kept] for values in (self.xyz, self.concentration, self.truth))
        return self

    def loops(self, count, concentration, radius=1):
        for size in np.sort(self.random.uniform(3, 7, count))[::-1]:
            atoms, offset = self.near(self.place(size + radius, 1.5), size + radius)
            along = offset @ self.way()
            across = np.sqrt(np.sum(offset**2, axis=1) - along**2)
            self.concentration[atoms[np.hypot(along, across - size) < radius]] = concentration
        return self

    def bursts(self, share):
        """Draws the solutes; so many of them bring one to three more, in an order that is as loose
        across the tip as an instrument's."""
        solute = self.random.random(len(self.xyz)) < self.concentration
        leads = solute & (self.random.random(len(solute)) < share)
        origin = np.repeat(np.arange(len(solute)),
                           1 + leads * self.random.integers(1, 4, len(solute)))
        follows = np.append(False, np.diff(origin) == 0)
        self.xyz, self.truth = self.xyz[origin], self.truth[origin]
        self.xyz[follows] += self.random.normal(0, (0.5, 0.5, 0.05), (follows.sum(), 3))
        self.concentration = solute[origin].astype(float)
        return self

    def place(self, reach, gap):
        for _ in range(100000):
            centre = self.random.uniform([-self.radius] * 2 + [reach],
                                         [self.radius] * 2 + [self.length - reach])
            room = np.linalg.norm(self.placed[:, :3] - centre, axis=1) - self.placed[:, 3]
            if np.hypot(*centre[:2]) < self.radius - reach and np.all(room > reach + gap):
                self.placed = np.vstack([self.placed, [*centre, reach]])
                return centre
        raise ValueError('there is no room')

    def near(self, centre, reach):
        atoms = np.arange(*np.searchsorted(self.xyz[:, 2], [centre[2] - reach, centre[2] + reach]))
        return atoms, self.xyz[atoms] - centre

    def body(self, centre, radius, concentration, half_height=None):
        """A sphere, or with a half height a cylinder: a flat disc or a rod."""
        atoms, offset = self.near(centre, np.hypot(radius, half_height or 0))
        along, square = offset @ self.way(), np.sum(offset**2, axis=1)
        inside = ((square - along**2 < radius**2) & (np.abs(along) < half_height) if half_height
                  else square < radius**2)
        self.concentration[atoms[inside]] = concentration
        self.truth[atoms[inside]] = self.truth.max() + 1
        return self

    def bodies(self, count, radius, concentration, half_height=None, gap=1):
        for size in radius * self.random.lognormal(0, 0.15 if count > 1 else 0, count):
            centre = self.place(np.hypot(size, half_height or 0), gap)
            self.body(centre, size, concentration, half_height)
        return self

    def pairs(self, count, radius, concentration, gap=0.5):
        for _ in range(count):
            centre, step = self.place(2 * radius + gap / 2, 1), (radius + gap / 2) * self.way()
            self.body(centre + step, radius, concentration)
            self.body(centre - step, radius, concentration)
        return self

    def gaussians(self, count, solutes, width):
        """Clusters of solutes that are added to the gas, and have no edge."""
        added = np.vstack([self.random.normal(self.place(3 * width, 0), width, (solutes, 3))
                           for _ in range(count)])
        self.xyz = np.vstack([self.xyz, added])
        self.concentration = np.append(self.concentration, np.ones(len(added)))
        self.truth = np.append(self.truth, np.repeat(np.arange(count, dtype=np.int32) + 1, solutes))
        return self

    def measured(self, blur=(0.3, 0.3, 0.1)):
        """The positions, which of them are solutes, and the precipitate of each."""
        xyz = self.xyz + self.random.normal(0, blur, self.xyz.shape)
        return xyz.astype(np.float32), self.random.random(len(xyz)) < self.concentration, self.truth


CASES = {
    'Steel, boundary and dislocation':
        lambda seed: Gas(seed, 0.025).sheet(0.2).line(0.15, winding=3).bodies(40, 1.3, 0.4),
    'Two grains': lambda seed: Gas(seed, 0.01).grain(0.07).bodies(60, 1.3, 0.5),
    'Small clusters, large particle':
        lambda seed: Gas(seed, 0.02).bodies(1, 10, 0.9).bodies(60, 1.1, 0.25),
    'Rich and lean': lambda seed: Gas(seed, 0.02).bodies(10, 3, 0.1).bodies(50, 0.9, 0.7),
    'Zones and plates':
        lambda seed: Gas(seed, 0.02).bodies(10, 4, 0.4, half_height=0.5).bodies(60, 1.2, 0.3),
    'Touching pairs': lambda seed: Gas(seed, 0.02).pairs(30, 1.4, 0.5),
    'Gaussian tails': lambda seed: Gas(seed, 0.04, radius=20, length=80).gaussians(100, 600, 1.1),
}
