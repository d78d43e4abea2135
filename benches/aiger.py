"""Reads, builds and writes binary AIGER, for the benchmarks that make or change designs."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Iterable

FALSE, TRUE = 0, 1


@dataclass
class Circuit:
    """Literals are AIGER's. Parts may be added in any order; `save` numbers them afresh."""

    inputs: list[int] = field(default_factory=list)
    next_of: dict[int, int] = field(default_factory=dict)
    # A latch without an entry here starts at either value.
    reset_of: dict[int, int] = field(default_factory=dict)
    gates: dict[int, tuple[int, int]] = field(default_factory=dict)
    bads: list[int] = field(default_factory=list)
    constraints: list[int] = field(default_factory=list)
    last: int = 0

    def literal(self) -> int:
        self.last += 2
        return self.last

    def input(self) -> int:
        self.inputs.append(self.literal())
        return self.last

    def latch(self, next_value: int = FALSE) -> int:
        self.next_of[self.literal()] = next_value
        self.reset_of[self.last] = FALSE
        return self.last

    def both(self, a: int, b: int) -> int:
        self.gates[self.literal()] = (a, b)
        return self.last

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))

    def differ(self, a: int, b: int) -> int:
        return self.choose(a, b ^ 1, b)

    def all(self, literals: Iterable[int]) -> int:
        level = list(literals) or [TRUE]
        while len(level) > 1:
            level = [reduce(self.both, level[at : at + 2]) for at in range(0, len(level), 2)]
        return level[0]

    def save(self, path: Path, bads_as_outputs: bool = False) -> Path:
        """The gates must be listed after those that they read."""
        order = [FALSE, *self.inputs, *self.next_of, *self.gates]
        new = {old + sign: 2 * at + sign for at, old in enumerate(order) for sign in (0, 1)}
        sizes = [len(order) - 1, len(self.inputs), len(self.next_of), 0, len(self.gates)]
        if bads_as_outputs:
            sizes[3] = len(self.bads)
        else:
            sizes += [len(self.bads), len(self.constraints)]
        lines = ["aig " + " ".join(map(str, sizes))]
        for latch, next_value in self.next_of.items():
            reset = self.reset_of.get(latch, new[latch])
            lines.append(f"{new[next_value]} {reset}" if reset else str(new[next_value]))
        lines += [str(new[root]) for root in self.bads + self.constraints]
        data = bytearray("\n".join([*lines, ""]).encode())
        for gate, (a, b) in self.gates.items():
            high, low = max(new[a], new[b]), min(new[a], new[b])
            data += pack(new[gate] - high) + pack(high - low)
        path.write_bytes(data)
        return path


def pack(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + pack(number // 128)


def unpack(stream: io.BytesIO) -> int:
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * unpack(stream)


def load(path: Path) -> Circuit:
    """For designs without justice or fairness entries. Names are dropped."""
    stream = io.BytesIO(path.read_bytes())
    sizes = [int(word) for word in stream.readline().split()[2:]] + [0, 0]
    inputs, latches, outputs, gates, bads, constraints = sizes[:6]
    circuit = Circuit()
    for _ in range(inputs):
        circuit.input()
    for _ in range(latches):
        next_value, reset, *_ = [*map(int, stream.readline().split()), FALSE]
        latch = circuit.latch(next_value)
        circuit.reset_of[latch] = reset
        if reset == latch:
            del circuit.reset_of[latch]
    plain, bad, circuit.constraints = (
        [int(stream.readline()) for _ in range(count)] for count in (outputs, bads, constraints)
    )
    circuit.bads = bad or plain
    for _ in range(gates):
        high = circuit.last + 2 - unpack(stream)
        circuit.both(high, high - unpack(stream))
    return circuit
