//! AIGER 1.9, binary and ASCII (Biere, Heljanko and Wieringa, 2011).

mod body;
mod cursor;
mod header;
mod numbering;
mod symbols;
#[cfg(test)]
mod tests;

use super::LoadError;
use crate::circuit::{Constraint, Design, Expect, Property, Role, Signal, join_buses};
use body::Body;
use cursor::Cursor;
use header::Header;
use symbols::Symbols;

pub fn parse(bytes: &[u8]) -> Result<Design, LoadError> {
    if bytes.starts_with(b"aag") && bytes.contains(&b'\r') && !bytes.contains(&b'\n') {
        return parse(
            &bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect::<Vec<_>>(),
        );
    }
    let mut cursor = Cursor::new(bytes);
    let header = Header::read(&mut cursor)?;
    let header_position = cursor.position;
    let Body { aig, mut outputs, mut bads, constraints } = Body::read(&mut cursor, &header)?;
    let symbols = Symbols::read(&mut cursor, &header)?;

    let outputs_are_properties = header.bads + header.justice == 0;
    if outputs_are_properties {
        bads = std::mem::take(&mut outputs);
    }
    if bads.is_empty() {
        let found = if header.justice > 0 {
            "only justice entries, which are skipped"
        } else {
            "no bad state and no output"
        };
        return Err(LoadError::at(header_position, format!("no property to check: the design has {found}")));
    }
    let letter = if outputs_are_properties { 'o' } else { 'b' };
    let property = |(n, bad)| Property {
        name: symbols.get(letter, n).unwrap_or_else(|| format!("b{n}")),
        bad,
        expect: Expect::Hold,
        place: None,
    };
    let constraint = |(n, holds)| Constraint { name: symbols.name('c', n), holds, place: None };

    let inputs = (0..aig.inputs).map(|n| Signal::bit(symbols.name('i', n), Role::Input, aig.input(n)));
    let latches =
        (0..aig.latches.len()).map(|n| Signal::bit(symbols.name('l', n), Role::Register, aig.latch(n)));
    let outputs =
        outputs.into_iter().enumerate().map(|(n, edge)| Signal::bit(symbols.name('o', n), Role::Wire, edge));
    let mut warnings = Vec::new();
    if header.justice + header.fairness > 0 {
        let Header { justice, fairness, .. } = header;
        warnings.push(format!(
            "skipped {justice} justice and {fairness} fairness entries: only safety is checked"
        ));
    }
    Ok(Design {
        properties: bads.into_iter().enumerate().map(property).collect(),
        constraints: constraints.into_iter().enumerate().map(constraint).collect(),
        signals: join_buses(inputs.chain(latches).chain(outputs).collect()),
        aig,
        warnings,
    })
}
