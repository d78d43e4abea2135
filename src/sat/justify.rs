//! Chooses decisions by justification: from the query's literals down to free variables.
//!
//! Invariant: every needed variable has a value, and each needed gate that has been passed is
//! forced to its value by needed pins. Once all are passed, the needed free variables alone force
//! the query, whatever the other variables are.

use super::lit::Value;
use super::shape::Prime;
use super::{Lit, Query, Solver, Var};

/// What counts against a way to justify a gate: needing a decision at all, each value that differs
/// from the last model's, and each costly variable that it is likely to bring in.
const DECISION_COST: u32 = 32;
const FLIP_COST: u32 = 8;
const PRICE_COST: u32 = 8;

impl Solver<'_> {
    /// Steers justification towards supports with few `costly` free variables.
    ///
    /// A literal's price estimates how many of those it takes to force it, as in SCOAP (Goldstein, 1979).
    pub fn set_prices(&mut self, is_costly: impl Fn(Var) -> bool) {
        for (index, gate) in self.netlist.gates.iter().enumerate().skip(1) {
            for value in [false, true] {
                let primes = &self.netlist.shapes[gate.shape as usize].primes[usize::from(value)];
                let price = |prime: &Prime| {
                    (0..4)
                        .filter(|n| prime.pins() >> n & 1 == 1)
                        .map(|n| self.prices[(gate.pins[n] ^ (prime.low >> n & 1 == 1)).index()])
                        .fold(0u16, u16::saturating_add)
                };
                self.prices[(Var::new(index).lit() ^ !value).index()] =
                    primes.iter().map(price).min().unwrap_or(is_costly(Var::new(index)).into());
            }
        }
    }

    /// After `Sat`, the values of free variables that force the query.
    pub fn support(&self) -> impl Iterator<Item = Lit> {
        self.justified().filter(|lit| !lit.is_constant() && self.netlist.gates[lit.var().index()].is_free())
    }

    /// After `Sat`, the values of those variables and of the gates between them and the query.
    pub fn justified(&self) -> impl Iterator<Item = Lit> {
        self.needs.needed.iter().map(|var| var.lit() ^ self.is_false(var.lit()))
    }

    /// The next decision, or `None` when the query is justified.
    pub(super) fn justify(&mut self, query: &Query) -> Option<Lit> {
        loop {
            while let Some(&var) = self.needs.needed.get(self.needs.passed) {
                if let Some(decision) = self.justify_gate(var) {
                    return Some(decision);
                }
                self.needs.passed += 1;
            }
            let at = self.needs.roots;
            let background = || query.background.get(at - query.assumptions.len());
            if let Some(root) = query.assumptions.get(at).or_else(background) {
                debug_assert!(self.is_true(*root));
                self.needs.add(root.var());
            } else {
                let var = query.decided.get(at - query.assumptions.len() - query.background.len())?;
                if self.value(var.lit()) == Value::Unset {
                    return Some(var.lit() ^ !self.phase[var.index()]);
                }
            }
            self.needs.roots += 1;
        }
    }

    #[inline(always)]
    fn justify_gate(&mut self, var: Var) -> Option<Lit> {
        let gate = self.netlist.gates[var.index()];
        if gate.is_free() {
            return None;
        }
        self.work += 1;
        let (mut high, mut low, mut was_high, mut prices) = (0u8, 0u8, 0u8, [[0; 2]; 4]);
        for (n, pin) in gate.pins.into_iter().enumerate() {
            high |= u8::from(self.value(pin) == Value::True) << n;
            low |= u8::from(self.value(pin) == Value::False) << n;
            was_high |= u8::from(self.phase[pin.var().index()] != pin.is_negated()) << n;
            let is_new = u32::from(!self.needs.is_needed[pin.var().index()]);
            let price = |lit: Lit| is_new * (1 + PRICE_COST * u32::from(self.prices[lit.index()]));
            prices[n] = [price(pin), price(!pin)];
        }
        let unset = !(high | low);
        let cost = |prime: &Prime| {
            let open = prime.pins() & unset;
            let price = |n: usize| {
                u32::from(prime.high >> n & 1) * prices[n][0] + u32::from(prime.low >> n & 1) * prices[n][1]
            };
            DECISION_COST * u32::from(open != 0)
                + FLIP_COST * count(open & (prime.high ^ was_high))
                + count(open)
                + (0..4).map(price).sum::<u32>()
        };
        let mut best = (u32::MAX, Prime { high: 0, low: 0 });
        for prime in &self.netlist.shapes[gate.shape as usize].primes[usize::from(self.is_true(var.lit()))] {
            // A gate without a conflict has a prime that nothing contradicts.
            let cost = if (prime.high & low) | (prime.low & high) == 0 { cost(prime) } else { u32::MAX };
            best = if cost < best.0 { (cost, *prime) } else { best };
        }
        let prime = best.1;
        let (mut open, mut pins) = (prime.pins() & unset, prime.pins());
        if open == 0 {
            while pins != 0 {
                self.needs.add(gate.pins[pins.trailing_zeros() as usize % 4].var());
                pins &= pins - 1;
            }
            return None;
        }
        let mut best = open.trailing_zeros() as usize % 4;
        while open != 0 {
            let pin = open.trailing_zeros() as usize % 4;
            if self.order.activity(gate.pins[pin].var()) > self.order.activity(gate.pins[best].var()) {
                best = pin;
            }
            open &= open - 1;
        }
        Some(gate.pins[best] ^ (prime.low >> best & 1 == 1))
    }
}

/// The size of a set of input pins, without needing a population-count instruction.
#[inline(always)]
fn count(pins: u8) -> u32 {
    (0x4332_3221_3221_2110u64 >> (4 * (pins & 15)) & 7) as u32
}
