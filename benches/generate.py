"""Designs of any size, for the benchmarks of scale."""

from __future__ import annotations

from aiger import Circuit


def counter(bits: int) -> Circuit:
    """The paper's counter, as in assets/counter.sv."""
    circuit = Circuit()
    enable, request = circuit.input(), circuit.input()
    value = [circuit.latch() for _ in range(bits)]
    low_is_zero = circuit.all(bit ^ 1 for bit in value[:-1])
    wraps = circuit.all([enable, request, value[-1], low_is_zero])
    carry = enable
    for bit in value:
        circuit.next_of[bit] = circuit.both(circuit.differ(bit, carry), wraps ^ 1)
        carry = circuit.both(bit, carry)
    circuit.bads = [request ^ 1, circuit.both(value[-1], low_is_zero ^ 1)]
    return circuit


def rings(properties: int, faulty: bool = True) -> Circuit:
    """Rings of five latches that pass one token on, each with five properties.

    A property says that two neighbours are not both set, which takes a lemma to prove. With `faulty`,
    an input can add a second token to one ring in a hundred.
    """
    circuit = Circuit()
    inputs = [circuit.input() for _ in range(64)]
    for ring in range(properties // 5):
        stages = [circuit.latch() for _ in range(5)]
        circuit.reset_of[stages[0]] = 1
        # An input of its own keeps a ring from being merged with another.
        step = circuit.both(circuit.input(), inputs[ring % 64])
        for at, stage in enumerate(stages):
            circuit.next_of[stage] = circuit.choose(step, stages[at - 1], stage)
            circuit.bads.append(circuit.both(stage, stages[at - 1]))
        if faulty and ring % 100 == 0:
            extra = circuit.both(stages[3], inputs[ring // 100 % 64])
            circuit.next_of[stages[0]] = circuit.either(circuit.next_of[stages[0]], extra)
    return circuit


def endless(circuit: Circuit) -> int:
    """Adds a 60-bit counter. That it is never full is a property that no run decides."""
    carry = 1
    for bit in [circuit.latch() for _ in range(60)]:
        circuit.next_of[bit], carry = circuit.differ(bit, carry), circuit.both(bit, carry)
    return carry


def scrambler(latches: int, gates_per_latch: int = 9) -> Circuit:
    """Busy logic with one property that fails, and one that keeps the engine working for ever."""
    circuit = Circuit()
    inputs = [circuit.input() for _ in range(32)]
    state = [circuit.latch() for _ in range(latches - 60)]
    for at, latch in enumerate(state):
        mixed = inputs[at % 32]
        for tap in range(1, 1 + gates_per_latch // 3):
            mixed = circuit.differ(mixed, state[(at * 7 + tap * 131) % len(state)])
        circuit.next_of[latch] = mixed
    circuit.bads = [endless(circuit), circuit.all(state[:3])]
    return circuit
