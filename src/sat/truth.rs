//! Truth tables of functions of four pins.

use std::ops::{BitAnd, BitXor, Not};

/// Bit `n` is the output when pin `p` carries bit `p` of `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Truth(pub u16);

impl Truth {
    pub const PINS: [Self; 4] = [Self(0xAAAA), Self(0xCCCC), Self(0xF0F0), Self(0xFF00)];
    pub const TRUE: Self = Self(u16::MAX);
    pub const AND: Self = Self(0x8888);
    pub const PARITY: Self = Self(0x6996);
    /// Pin 1 where pin 0 is high, and else pin 2.
    pub const CHOICE: Self = Self(0xD8D8);

    /// The function with `pin` tied to `value`.
    pub fn fix(self, pin: usize, value: bool) -> Self {
        let half = (self & (Self::PINS[pin] ^ !value)).0;
        Self(half | if value { half >> (1 << pin) } else { half << (1 << pin) })
    }

    pub fn depends_on(self, pin: usize) -> bool {
        self.fix(pin, false) != self.fix(pin, true)
    }

    /// The function with `pin` driven by `source`.
    pub(crate) fn substitute(self, pin: usize, source: Self) -> Self {
        Self((self.fix(pin, true) & source).0 | (self.fix(pin, false) & !source).0)
    }

    /// Exchanges two pins, the lower one first.
    pub fn swap_pins(self, low: usize, high: usize) -> Self {
        let (rows, distance) = (Self::PINS[low].0 & !Self::PINS[high].0, (1 << high) - (1 << low));
        let differing = (self.0 ^ self.0 >> distance) & rows;
        Self(self.0 ^ differing ^ differing << distance)
    }

    pub(crate) fn negate_pin(self, pin: usize) -> Self {
        self.substitute(pin, !Self::PINS[pin])
    }
}

impl BitAnd for Truth {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl BitXor<bool> for Truth {
    type Output = Self;

    fn bitxor(self, negate: bool) -> Self {
        if negate { !self } else { self }
    }
}
