//! AIGER 1.9, binary and ASCII (Biere, Heljanko and Wieringa, 2011), with the reset functions of HWMCC'25.

mod body;
mod cursor;
mod header;
mod numbering;
mod symbols;
#[cfg(test)]
mod tests;

use circuit::{Constraint, Design, Edge, Expect, Property, Role, Signal, join_buses};
use diagnostic::{Code, Result};

use body::Body;
use cursor::Cursor;
use header::Header;
use symbols::Symbols;

pub fn parse(bytes: &[u8]) -> Result<Design> {
    if bytes.starts_with(b"aag") && bytes.contains(&b'\r') && !bytes.contains(&b'\n') {
        return parse(
            &bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect::<Vec<_>>(),
        );
    }
    let mut cursor = Cursor::new(bytes);
    let header = Header::read(&mut cursor)?;
    let header_position = cursor.position;
    let Body { aig, mut outputs, mut bads, constraints, justice, fairness, resets } =
        Body::read(&mut cursor, &header)?;
    let symbols = Symbols::read(&mut cursor, &header)?;

    let outputs_are_properties = header.bads + header.justice == 0;
    if outputs_are_properties {
        bads = std::mem::take(&mut outputs);
    }
    if bads.is_empty() && justice.is_empty() {
        return Err(Code::NoProperty
            .error("no property to check: the design has no bad state and no output")
            .at(header_position));
    }
    let letter = if outputs_are_properties { 'o' } else { 'b' };
    let safety = |(n, bad)| {
        Property::new(symbols.get(letter, n).unwrap_or_else(|| format!("b{n}")), bad, Expect::Hold)
    };
    let liveness = |(n, edges)| Property {
        justice: Some(edges),
        ..Property::new(format!("j{n}"), Edge::FALSE, Expect::Hold)
    };
    let named = |letter: char, edges: Vec<Edge>| {
        let constraint = |(n, holds)| Constraint { name: symbols.name(letter, n), holds, place: None };
        edges.into_iter().enumerate().map(constraint).collect()
    };

    let inputs = (0..aig.inputs).map(|n| Signal::bit(symbols.name('i', n), Role::Input, aig.input(n)));
    let latches =
        (0..aig.latches.len()).map(|n| Signal::bit(symbols.name('l', n), Role::Register, aig.latch(n)));
    let outputs =
        outputs.into_iter().enumerate().map(|(n, edge)| Signal::bit(symbols.name('o', n), Role::Wire, edge));
    let design = Design {
        properties: bads
            .into_iter()
            .enumerate()
            .map(safety)
            .chain(justice.into_iter().enumerate().map(liveness))
            .collect(),
        constraints: named('c', constraints),
        fairness: named('f', fairness),
        signals: join_buses(inputs.chain(latches).chain(outputs).collect()),
        aig,
        resets: resets.iter().map(|&(latch, function, _)| (latch, function)).collect(),
        ..Design::default()
    };
    if resets.is_empty() {
        return Ok(design);
    }
    match design.circular_reset().and_then(|latch| resets.iter().find(|reset| reset.0 == latch)) {
        Some(&(latch, _, position)) => Err(Code::BadAiger
            .error(format!("the reset function of latch {latch} goes round in a circle"))
            .at(position)),
        None => Ok(design.with_bound_resets()),
    }
}
