//! The first line of an AIGER file, and the limits that it must keep.

use diagnostic::Result;

use super::cursor::{Cursor, excerpt};

/// The largest competition designs have a few million gates and a few hundred thousand latches.
const MAX_VARIABLES: usize = 1 << 25;
const MAX_PER_SECTION: usize = 1 << 21;

pub struct Header {
    pub binary: bool,
    pub max_variable: usize,
    pub inputs: usize,
    pub latches: usize,
    pub outputs: usize,
    pub gates: usize,
    pub bads: usize,
    pub constraints: usize,
    pub justice: usize,
    pub fairness: usize,
}

impl Header {
    pub fn read(cursor: &mut Cursor) -> Result<Self> {
        let Some(line) = cursor.line() else {
            return Err(cursor.error("the file is empty"));
        };
        let (binary, rest) = match line.split_at(line.len().min(3)) {
            (b"aig", rest) => (true, rest),
            (b"aag", rest) => (false, rest),
            _ => {
                return Err(
                    cursor.error(format!("not AIGER: expected `aag` or `aig`, found `{}`", excerpt(line)))
                );
            }
        };
        let numbers = cursor.numbers(rest)?;
        if !(5..=9).contains(&numbers.len()) {
            return Err(cursor.error(format!("the header needs 5 to 9 numbers, but has {}", numbers.len())));
        }
        let [max_variable, inputs, latches, outputs, gates, bads, constraints, justice, fairness] =
            std::array::from_fn(|n| numbers.get(n).map_or(0, |&count| count as usize));
        let header = Self {
            binary,
            max_variable,
            inputs,
            latches,
            outputs,
            gates,
            bads,
            constraints,
            justice,
            fairness,
        };
        header.check().map_err(|cause| cursor.error(cause))?;
        Ok(header)
    }

    fn check(&self) -> Result<(), String> {
        let limits = [
            ("variables", self.max_variable, MAX_VARIABLES),
            ("inputs", self.inputs, MAX_PER_SECTION),
            ("latches", self.latches, MAX_PER_SECTION),
            ("outputs", self.outputs, MAX_PER_SECTION),
            ("bad states", self.bads, MAX_PER_SECTION),
            ("constraints", self.constraints, MAX_PER_SECTION),
        ];
        if let Some((what, count, limit)) = limits.iter().find(|(_, count, limit)| count > limit) {
            return Err(format!("{count} {what} are more than the limit of {limit}"));
        }
        let (defined, declared) = (self.inputs + self.latches + self.gates, self.max_variable);
        if self.binary && defined != declared {
            return Err(format!(
                "the header declares {declared} variables, but {defined} inputs, latches and gates"
            ));
        }
        Ok(())
    }
}
