//! Small designs with counters and memories, whose words have names.

use std::sync::Arc;

use circuit::{Builder, Constraint, Design, Edge, Expect, Latch, Property, Role, Signal};
use itertools::Itertools;

type Bits = Vec<Edge>;

/// A design whose inputs and registers are handed out as they are asked for.
struct Draft {
    gates: Builder,
    design: Design,
    used: (usize, usize),
}

impl Draft {
    fn new(inputs: usize, latches: usize) -> Self {
        let latches = vec![Latch { next: Edge::FALSE, reset: Some(false) }; latches];
        Self { gates: Builder::new(inputs, latches), design: Design::default(), used: (0, 0) }
    }

    fn named(&mut self, name: &str, role: Role, bits: Bits) -> Bits {
        self.design
            .signals
            .push(Signal { bits: bits.clone(), ..Signal::bit(name.into(), role, Edge::FALSE) });
        bits
    }

    fn input(&mut self, name: &str, width: usize) -> Bits {
        self.used.0 += width;
        self.named(
            name,
            Role::Input,
            (self.used.0 - width..self.used.0).map(|n| self.gates.aig.input(n)).collect(),
        )
    }

    fn register(&mut self, name: &str, width: usize, reset: Option<bool>) -> Bits {
        let places = self.used.1..self.used.1 + width;
        self.used.1 += width;
        self.gates.aig.latches[places.clone()].iter_mut().for_each(|latch| latch.reset = reset);
        self.named(name, Role::Register, places.map(|n| self.gates.aig.latch(n)).collect())
    }

    fn load(&mut self, register: &[Edge], enable: Edge, value: &[Edge]) {
        for (&bit, &new) in register.iter().zip(value) {
            let latch = bit.node().index() - 1 - self.gates.aig.inputs;
            self.gates.aig.latches[latch].next = self.gates.choose(enable, new, bit);
        }
    }

    /// One more or one less, as the edges say.
    fn step(&mut self, word: &[Edge], mut up: Edge, mut down: Edge) -> Bits {
        let digit = |&bit: &Edge| {
            let raised = self.gates.xor(bit, up);
            let result = self.gates.xor(raised, down);
            (up, down) = (self.gates.and(up, bit), self.gates.and(down, !raised));
            result
        };
        word.iter().map(digit).collect()
    }

    fn equal(&mut self, a: &[Edge], b: &[Edge]) -> Edge {
        let same = a.iter().zip(b).map(|(&a, &b)| !self.gates.xor(a, b)).collect_vec();
        self.gates.all(same)
    }

    fn is(&mut self, word: &[Edge], value: usize) -> Edge {
        self.gates.all(word.iter().enumerate().map(|(n, &bit)| bit ^ (value >> n & 1 == 0)))
    }

    fn read(&mut self, words: &[Bits], address: &[Edge]) -> Bits {
        let Some((&top, rest)) = address.split_last() else { return words[0].clone() };
        let (low, high) = words.split_at(words.len() / 2);
        let (low, high) = (self.read(low, rest), self.read(high, rest));
        low.into_iter().zip(high).map(|(low, high)| self.gates.choose(top, high, low)).collect()
    }

    fn finish(mut self, bads: Vec<(Edge, Expect)>) -> Arc<Design> {
        assert_eq!(self.used, (self.gates.aig.inputs, self.gates.aig.latches.len()));
        let numbered = bads.into_iter().enumerate();
        self.design.properties =
            numbered.map(|(n, (bad, expect))| Property::new(format!("p{n}"), bad, expect)).collect();
        Arc::new(Design { aig: self.gates.aig, ..self.design })
    }
}

/// A FIFO of four words with a check of one, in which some conditions may be wrong. The oracle can decide it.
pub fn tiny_fifo(seed: u64) -> Arc<Design> {
    let (mut it, mut random) = (Draft::new(4, 20), fastrand::Rng::with_seed(seed));
    let (requests, data) = (it.input("requests", 3), it.input("data", 1).repeat(2));
    let words = (0..4).map(|n| it.register(&format!("store[{n}]"), 2, Some(false))).collect_vec();
    let [head, tail, at, word] = ["head", "tail", "at", "word"].map(|name| it.register(name, 2, Some(false)));
    let (count, tracking) = (it.register("count", 3, Some(false)), it.register("tracking", 1, Some(false)));
    let (is_empty, is_due) = (it.is(&count, 0), it.equal(&tail, &at));
    let mut all = |it: &mut Draft, edges: &[Edge]| {
        it.gates.all(edges.iter().copied().filter(|_| seed.is_multiple_of(5) || random.usize(..16) > 0))
    };
    let (put, get) = (all(&mut it, &[requests[0], !count[2]]), all(&mut it, &[requests[1], !is_empty]));
    let (begins, ends) =
        (all(&mut it, &[put, requests[2], !tracking[0]]), all(&mut it, &[get, is_due, tracking[0]]));
    for (address, stored) in words.iter().enumerate() {
        let is_here = it.is(&head, address);
        let enable = all(&mut it, &[put, is_here]);
        it.load(stored, enable, &data);
    }
    for (counter, up, down) in [(&head, put, Edge::FALSE), (&tail, get, Edge::FALSE), (&count, put, get)] {
        let next = it.step(counter, up, down);
        it.load(counter, Edge::TRUE, &next);
    }
    let changes = it.gates.or(begins, ends);
    [(&at, begins, &head), (&word, begins, &data), (&tracking, changes, &vec![begins])]
        .into_iter()
        .for_each(|(register, enable, value)| it.load(register, enable, value));
    let out = it.read(&words, &tail);
    let (is_intact, have_met) = (it.equal(&out, &word), it.equal(&head, &tail));
    let bads = [[ends, !is_intact], [is_empty, !have_met], [count[2], count[0]], [count[2], is_due]]
        .map(|bad| it.gates.all(bad));
    if seed.is_multiple_of(4) {
        let holds = !it.gates.and(requests[0], requests[1]);
        it.design.constraints.push(Constraint { name: "apart".into(), holds, place: None });
    }
    it.finish(bads.into_iter().zip([Expect::Hold, Expect::Hold, Expect::Hold, Expect::Fail]).collect())
}

/// A RAM of 64 words of 8 bits, which must give back what was written. With a `flaw`, that bit of that word is
/// stored inverted; the nodes keep their numbers.
pub fn ram(flaw: Option<(usize, usize)>) -> Arc<Design> {
    let mut it = Draft::new(21, 64 * 8 + 15);
    let [write, to, from, data] =
        [("write", 1), ("to", 6), ("from", 6), ("data", 8)].map(|(name, width)| it.input(name, width));
    let words = (0..64).map(|n| it.register(&format!("store[{n}]"), 8, None)).collect_vec();
    let (watched, latest, written) = (
        it.register("watched", 6, None),
        it.register("latest", 8, None),
        it.register("written", 1, Some(false)),
    );
    for (address, word) in words.iter().enumerate() {
        let is_here = it.is(&to, address);
        let enable = it.gates.and(write[0], is_here);
        let value = data.iter().enumerate().map(|(n, &bit)| bit ^ (flaw == Some((address, n)))).collect_vec();
        it.load(word, enable, &value);
    }
    let (is_to, is_from, out) = (it.equal(&to, &watched), it.equal(&from, &watched), it.read(&words, &from));
    let (is_hit, is_right) = (it.gates.and(write[0], is_to), it.equal(&out, &latest));
    it.load(&watched, Edge::TRUE, &watched);
    it.load(&latest, is_hit, &data);
    it.load(&written, is_hit, &[Edge::TRUE]);
    let bad = it.gates.all([written[0], is_from, !is_right]);
    it.finish(vec![(bad, Expect::Hold)])
}
