//! The sections between an AIGER file's header and its symbols.
//!
//! Lists grow as their entries are read, so a header's counts alone reserve little.

use circuit::{Aig, Edge, Latch};
use diagnostic::{Position, Result};

use super::cursor::Cursor;
use super::header::Header;
use super::numbering::{Mention, Numbering};

pub struct Body {
    pub aig: Aig,
    pub outputs: Vec<Edge>,
    pub bads: Vec<Edge>,
    pub constraints: Vec<Edge>,
    pub justice: Vec<Vec<Edge>>,
    pub fairness: Vec<Edge>,
    /// Each with its latch, and where that is.
    pub resets: Vec<(usize, Edge, Position)>,
}

impl Body {
    pub fn read(cursor: &mut Cursor, header: &Header) -> Result<Self> {
        let mut numbering = Numbering::new(header);
        if !header.binary {
            for input in literals(cursor, "input", header.inputs)? {
                numbering.leaf(input)?;
            }
        }
        let mut aig = Aig { inputs: header.inputs, ..Aig::default() };
        let mut resets = Vec::new();
        let nexts = read_latches(cursor, header, &mut numbering, &mut aig, &mut resets)?;
        let outputs = literals(cursor, "output", header.outputs)?;
        let bads = literals(cursor, "bad state", header.bads)?;
        let constraints = literals(cursor, "constraint", header.constraints)?;
        let sizes = literals(cursor, "justice size", header.justice)?;
        let mut justice =
            literals(cursor, "justice literal", sizes.iter().map(|size| size.literal as usize).sum())?
                .into_iter();
        let fairness = literals(cursor, "fairness entry", header.fairness)?;
        for index in 0..header.gates {
            if header.binary {
                let operands = binary_gate(cursor, index, 2 * aig.node_count() as u32)?;
                aig.gates.push(operands);
            } else {
                let row = cursor.row("gate", index, 3, 3)?;
                numbering.gate([0, 1, 2].map(|n| mention(cursor, row[n])))?;
            }
        }
        numbering.sort_gates(&mut aig)?;

        let edges = |mentions: Vec<Mention>| {
            mentions.into_iter().map(|m| numbering.edge(m)).collect::<Result<Vec<_>, _>>()
        };
        for (latch, next) in aig.latches.iter_mut().zip(edges(nexts)?) {
            latch.next = next;
        }
        let justice = sizes.iter().map(|size| edges(justice.by_ref().take(size.literal as usize).collect()));
        let (justice, fairness) = (justice.collect::<Result<_, _>>()?, edges(fairness)?);
        let (outputs, bads, constraints) = (edges(outputs)?, edges(bads)?, edges(constraints)?);
        let reset =
            |(latch, function): (usize, Mention)| Ok((latch, numbering.edge(function)?, function.position));
        let resets = resets.into_iter().map(reset).collect::<Result<_>>()?;
        Ok(Self { aig, outputs, bads, constraints, justice, fairness, resets })
    }
}

/// Adds the latches to `aig` and their reset functions to `resets`, and returns their next-state literals.
fn read_latches(
    cursor: &mut Cursor,
    header: &Header,
    numbering: &mut Numbering,
    aig: &mut Aig,
    resets: &mut Vec<(usize, Mention)>,
) -> Result<Vec<Mention>> {
    let mut nexts = Vec::new();
    for index in 0..header.latches {
        let spelled = usize::from(!header.binary);
        let mut row = cursor.row("latch", index, spelled + 1, spelled + 2)?;
        if header.binary {
            row.insert(0, aig.latch(index).code());
        } else {
            numbering.leaf(mention(cursor, row[0]))?;
        }
        let reset = match row.get(2).copied().unwrap_or(0) {
            0 => Some(false),
            1 => Some(true),
            own if own == row[0] => None,
            function => {
                resets.push((index, mention(cursor, function)));
                None
            }
        };
        nexts.push(mention(cursor, row[1]));
        aig.latches.push(Latch { next: Edge::FALSE, reset });
    }
    Ok(nexts)
}

fn binary_gate(cursor: &mut Cursor, index: usize, output: u32) -> Result<[Edge; 2]> {
    let high = output.checked_sub(cursor.delta(index)?).filter(|&high| high < output);
    let high = high.ok_or_else(|| {
        cursor.error(format!("the first operand of gate {index} is not an earlier literal"))
    })?;
    let low = high.checked_sub(cursor.delta(index)?);
    let low = low.ok_or_else(|| cursor.error(format!("the second operand of gate {index} is below zero")))?;
    Ok([high, low].map(Edge::from_code))
}

fn literals(cursor: &mut Cursor, section: &str, count: usize) -> Result<Vec<Mention>> {
    (0..count).map(|index| cursor.row(section, index, 1, 1).map(|row| mention(cursor, row[0]))).collect()
}

fn mention(cursor: &Cursor, literal: u32) -> Mention {
    Mention { literal, position: cursor.position }
}
