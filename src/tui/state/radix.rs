//! Bus values as text, and back.

use num_bigint::{BigInt, BigUint};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Radix {
    #[default]
    Hex,
    Decimal,
    Signed,
    Binary,
}

impl Radix {
    pub const ALL: [Self; 4] = [Self::Hex, Self::Decimal, Self::Signed, Self::Binary];

    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }

    pub fn name(self) -> &'static str {
        ["hex", "decimal", "signed", "binary"][self as usize]
    }

    /// The most characters that a value of this many bits can take.
    pub fn widest(self, bits: usize) -> usize {
        match self {
            Self::Hex => bits.div_ceil(4),
            Self::Decimal | Self::Signed => bits * 302 / 1000 + 2,
            Self::Binary => bits,
        }
    }

    /// The bits come least significant first.
    pub fn format(self, bits: &[bool]) -> String {
        let mut value = BigUint::ZERO;
        bits.iter().enumerate().rev().for_each(|(index, &bit)| value.set_bit(index as u64, bit));
        match self {
            Self::Hex => format!("{value:0width$x}", width = bits.len().div_ceil(4)),
            Self::Binary => format!("{value:0width$b}", width = bits.len()),
            Self::Signed if bits.last() == Some(&true) => {
                (BigInt::from(value) - (BigInt::from(1) << bits.len())).to_string()
            }
            Self::Decimal | Self::Signed => value.to_string(),
        }
    }

    /// Reads a value in this radix, or in hex after `0x`. `None` unless it fits the width.
    pub fn parse(self, text: &str, width: usize) -> Option<Vec<bool>> {
        let (digits, base) = text
            .trim()
            .strip_prefix("0x")
            .map_or((text.trim(), [16, 10, 10, 2][self as usize]), |digits| (digits, 16));
        let value = BigInt::parse_bytes(digits.as_bytes(), base)?;
        let limit: BigInt = BigInt::from(1) << width;
        (value < limit && value >= -(limit >> 1usize))
            .then(|| (0..width as u64).map(|index| value.bit(index)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_radix_reads_what_it_writes() {
        let bits = [false, true, false, true, true];
        assert_eq!(Radix::ALL.map(|radix| radix.format(&bits)), ["1a", "26", "-6", "11010"]);
        assert!(Radix::ALL.iter().all(|radix| radix.parse(&radix.format(&bits), 5) == Some(bits.to_vec())));
        assert_eq!(Radix::Signed.format(&[true; 200]), "-1");
        assert_eq!(["32", "-17", "x"].map(|text| Radix::Decimal.parse(text, 5)), [None, None, None]);
    }
}
