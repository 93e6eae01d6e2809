"""The paths to a share of a level, in a few bytes each however deep it lies.

Paths soon run together, going back: twenty levels up, a million have a few thousand ancestors.
So each has only its last moves to itself, and shares the stem before them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bnb.engine.paths import Codes, as_strings

OWN_MOVES = 20


@dataclass(frozen=True)
class PathTable:
    stems: Codes
    stem_of: Codes  # by row
    own: Codes

    @classmethod
    def of(cls, rows: Codes) -> "PathTable":
        stems, own = np.hsplit(rows, [max(rows.shape[1] - OWN_MOVES, 0)])
        return cls(stems, np.arange(len(rows)), own).compacted()

    @classmethod
    def joined(cls, tables: Sequence["PathTable"]) -> "PathTable":
        """Their rows in turn. They must be alike in the length of their stems."""
        firsts = np.cumsum([0, *(len(each.stems) for each in tables[:-1])], dtype=np.uint32)
        stem_of = [each.stem_of + first for each, first in zip(tables, firsts, strict=True)]
        stems, own = [each.stems for each in tables], [each.own for each in tables]
        return cls(np.concatenate(stems), np.concatenate(stem_of), np.concatenate(own))

    def __len__(self) -> int:
        return len(self.own)

    @property
    def depth(self) -> int:
        return int(self.stems.shape[1] + self.own.shape[1])

    def rows(self) -> Codes:
        return np.hstack([self.stems[self.stem_of], self.own])

    def take(self, places: Codes) -> "PathTable":
        return PathTable(self.stems, self.stem_of.take(places), self.own.take(places, axis=0))

    def followed_by(self, moves: Codes) -> "PathTable":
        return PathTable(self.stems, self.stem_of, np.column_stack([self.own, moves]))

    def compacted(self) -> "PathTable":
        """With OWN_MOVES to a row at most, and no stem twice."""
        stems, stem_of, own = self.stems, self.stem_of, self.own
        while own.shape[1] > OWN_MOVES:
            pairs = stem_of.astype(np.int64) << 32 | own[:, 0].astype(np.int64)
            pairs, stem_of = np.unique(pairs, return_inverse=True)
            stems = np.column_stack([stems[pairs >> 32], pairs.astype(own.dtype)])
            own = own[:, 1:]
        _, first, same = np.unique(as_strings(stems), return_index=True, return_inverse=True)
        return PathTable(stems[first], same.astype(np.uint32)[stem_of], np.ascontiguousarray(own))
