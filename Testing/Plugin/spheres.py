"""A third generator of specimens, for the fitted numbers: spheres in a gas, blurred, and then a
cylinder that is cut out of it, so that spheres reach in from outside too."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

COLUMNS = ('mean_fitted_radius_nm', 'fitted_concentration', 'fitted_volume_fraction',
           'fitted_number_density_per_m3')


@dataclass(frozen=True)
class Spheres:
    radius: float  # the mean, nm
    content: float
    matrix: float
    blur: tuple[float, float] = (0.35, 0.1)
    density: float = 35  # detected atoms per nm^3
    spread: float = 0.15  # of the logarithm of the radius
    count: int = 100  # in the cylinder, on average
    slope: float = 0  # of the logarithm of the content, with that of the radius
    core: tuple[float, float] = (0, 0)  # its share of the radius, and its content

    @classmethod
    def holding(cls, solutes: float, content: float, matrix: float, blur: tuple[float, float],
                **more: Any) -> Spheres:
        """A sphere of the mean radius has so many detected solutes."""
        return cls(float(np.cbrt(3 * solutes / (4 * np.pi * cls.density * content))), content,
                   matrix, blur, **more)

    @property
    def apart(self) -> float:
        """The least gap between two, in nm."""
        return 0.8 + 2 * self.blur[0]

    @property
    def room(self) -> float:
        """The volume for each: no more than a tenth is taken, gaps included."""
        return float(max(42 * (self.radius + self.apart / 2)**3, 150))

    def truth(self) -> tuple[float, ...]:
        """The material's, by COLUMNS."""
        variance = self.spread**2
        volume = 4 * np.pi / 3 * self.radius**3 * np.exp(3 * variance)
        content = self.content * np.exp(variance * self.slope * (5 + self.slope) / 2)
        return self.radius, content, volume / self.room, 1e27 / self.room

    def _place(self, random: Any, half: float) -> tuple[Any, Any]:
        count = random.poisson((2 * half)**3 / self.room)
        radii = self.radius * random.lognormal(-self.spread**2 / 2, self.spread, count)
        centres = np.empty((count, 3))
        for i, radius in enumerate(radii):
            while True:  # in a periodic box, as they would crowd at a wall
                centres[i] = random.uniform(-half, half, 3)
                offsets = (centres[:i] - centres[i] + half) % (2 * half) - half
                if np.all(np.linalg.norm(offsets, axis=1) > radii[:i] + radius + self.apart):
                    break
        return centres, radii

    def measured(self, seed: int) -> tuple[Any, Any, Any, tuple[float, ...]]:
        """The positions, which are solutes, the sphere of each, and this cylinder's own truth."""
        random = np.random.default_rng(seed)
        half = float(np.cbrt(self.count * self.room / (2 * np.pi)))
        centres, radii = self._place(random, half + 2 * self.radius + 3 * self.blur[0])
        xyz = random.uniform(-half, half, (int(8 * half**3 * self.density), 3))
        xyz = xyz[np.hypot(xyz[:, 0], xyz[:, 1]) < half]
        # A gas is the same after a blur, so each atom can be traced back instead.
        origins = xyz + random.normal(0, np.repeat(self.blur, [2, 1]), xyz.shape)
        tree = cKDTree(origins, 64, compact_nodes=False, balanced_tree=False)
        content, sphere = np.full(len(xyz), float(self.matrix)), np.zeros(len(xyz), int)
        for number, (centre, radius) in enumerate(zip(centres, radii), 1):
            inside = tree.query_ball_point(centre, radius)
            sphere[inside] = number
            content[inside] = self.content * (radius / self.radius)**self.slope
            content[tree.query_ball_point(centre, self.core[0] * radius)] = self.core[1]
        within = (np.hypot(centres[:, 0], centres[:, 1]) < half) & (abs(centres[:, 2]) < half)
        truth = (radii[within].mean(), content[sphere > 0].mean(), float(np.mean(sphere > 0)),
                 1e27 * within.sum() / (2 * np.pi * half**3))
        return xyz.astype(np.float32), random.random(len(xyz)) < content, sphere, truth

    def share_found(self, xyz: Any, solute: Any, sphere: Any, labels: Any) -> float:
        """Of the spheres away from the surface, those with a quarter of their solutes labelled."""
        atoms = np.bincount(sphere).clip(1)
        x, y, z = (np.bincount(sphere, along) / atoms for along in xyz.T)
        deep = np.maximum(np.hypot(x, y), abs(z)) < xyz[:, 2].max() - self.radius - self.apart
        solutes, labelled = (np.bincount(sphere, each) for each in (solute, solute & (labels > 0)))
        return float((4 * labelled > solutes)[1:][(deep & (atoms > 1))[1:]].mean())
