//! What the solver needs to know about one gate function, worked out once.
//!
//! Pins 0 to 3 are a gate's inputs and pin 4 is its output. A set of pins is a bit mask.

use super::Truth;
use super::lit::Value;

pub const OUTPUT: usize = 4;

/// A minimal setting of pins that forces the output: a prime implicant.
#[derive(Clone, Copy, Debug)]
pub struct Prime {
    pub high: u8,
    pub low: u8,
}

impl Prime {
    pub fn pins(self) -> u8 {
        self.high | self.low
    }
}

/// What follows from the values now on a gate's pins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule(u16);

impl Rule {
    pub const NOTHING: Self = Self(0);
    const CONFLICT: u16 = 1 << 9;
    const IMPLIES: u16 = 1 << 10;

    /// The pins whose values cause the implication or conflict.
    pub fn because(self) -> u8 {
        (self.0 & 31) as u8
    }

    pub fn is_conflict(self) -> bool {
        self.0 & Self::CONFLICT != 0
    }

    pub fn pin(self) -> usize {
        usize::from(self.0 >> 5 & 7)
    }

    pub fn sets_low(self) -> bool {
        self.0 >> 8 & 1 == 1
    }
}

#[derive(Clone)]
pub struct Shape {
    /// Indexed by `state`.
    pub rules: [Rule; 256],
    pub truth: Truth,
    /// For output false and output true, shortest first.
    pub primes: [Vec<Prime>; 2],
    /// The same, without those that the others make needless.
    pub covers: [Vec<Prime>; 2],
}

/// The values of the five pins as a number in base three.
#[inline(always)]
pub fn state(values: [Value; 5]) -> u8 {
    let [a, b, c, d, out] = values;
    (a as u32 + 3 * b as u32 + 9 * (c as u32 + 3 * d as u32) + 81 * out as u32) as u8
}

impl Shape {
    /// The shape of a free variable, from which nothing follows.
    pub fn free() -> Self {
        Self {
            rules: [Rule::NOTHING; 256],
            truth: Truth(0),
            primes: Default::default(),
            covers: Default::default(),
        }
    }

    pub fn new(truth: Truth) -> Self {
        let primes = [primes(!truth), primes(truth)];
        // A prime together with the opposite output is a setting that cannot occur.
        let mut forbidden: Vec<Prime> =
            primes[0].iter().map(|p| Prime { high: p.high | 1 << OUTPUT, ..*p }).collect();
        forbidden.extend(primes[1].iter().map(|p| Prime { low: p.low | 1 << OUTPUT, ..*p }));
        forbidden.sort_by_key(|setting| setting.pins().count_ones());
        let mut rules = [Rule::NOTHING; 256];
        for (state, rule) in rules.iter_mut().enumerate().take(243) {
            *rule = rule_for(setting(state), &forbidden);
        }
        Self { rules, truth, covers: primes.clone().map(irredundant), primes }
    }
}

/// The inverse of `state`.
fn setting(state: usize) -> Prime {
    let pins_at =
        |value: Value| (0..5).map(|pin| u8::from(state / 3usize.pow(pin) % 3 == value as usize) << pin).sum();
    Prime { high: pins_at(Value::True), low: pins_at(Value::False) }
}

fn rule_for(now: Prime, forbidden: &[Prime]) -> Rule {
    let mut rule = Rule::NOTHING;
    for setting in forbidden.iter().filter(|s| s.high & now.low == 0 && s.low & now.high == 0) {
        let missing = setting.pins() & !now.pins();
        let because = u16::from(setting.pins() & now.pins());
        if missing == 0 {
            return Rule(Rule::CONFLICT | because);
        }
        if missing.is_power_of_two() && rule == Rule::NOTHING {
            let sets_low = u16::from(setting.high & missing != 0);
            rule = Rule(Rule::IMPLIES | sets_low << 8 | (missing.trailing_zeros() as u16) << 5 | because);
        }
    }
    rule
}

fn irredundant(mut cover: Vec<Prime>) -> Vec<Prime> {
    let rows = |cubes: &[Prime]| -> u16 {
        let is_in = |row: u8| cubes.iter().any(|cube| cube.high & !row == 0 && cube.low & row == 0);
        (0..16).map(|row| u16::from(is_in(row)) << row).sum()
    };
    let whole = rows(&cover);
    for index in (0..cover.len()).rev() {
        if rows(&cover[..index]) | rows(&cover[index + 1..]) == whole {
            cover.remove(index);
        }
    }
    cover
}

fn primes(truth: Truth) -> Vec<Prime> {
    let forces = |cube: &Prime| {
        let fixed = (0..4).filter(|pin| cube.pins() >> pin & 1 == 1);
        fixed.fold(truth, |rest, pin| rest.fix(pin, cube.high >> pin & 1 == 1)) == Truth::TRUE
    };
    let mut cubes: Vec<Prime> = (0..81).map(setting).filter(forces).collect();
    cubes.sort_by_key(|cube| cube.pins().count_ones());
    let mut primes: Vec<Prime> = Vec::new();
    for cube in cubes {
        if !primes.iter().any(|p| p.high & !cube.high == 0 && p.low & !cube.low == 0) {
            primes.push(cube);
        }
    }
    primes
}
