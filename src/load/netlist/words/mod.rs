//! Turns the common word-wide cells into simple gates, in a fraction of the time that Yosys takes.
//!
//! An indexed read and a division must be done here: where they give `x`, Yosys's own mapping picks
//! a value, which proves what is false.

mod circuits;
mod gates;
#[cfg(test)]
mod tests;

use super::json::{Bit, Cell, Module};
use circuits::{add, divide, extend, negate_if, read, subtract};
use gates::{Gates, ZERO};

/// The cells that the script must keep from `techmap`.
pub const WORD_CELLS: &str = "$dff $mux $pmux $not $and $or $xor $xnor $logic_not $logic_and $logic_or \
    $reduce_and $reduce_or $reduce_bool $eq $ne $lt $le $gt $ge $add $sub $div $mod $shiftx";

pub fn lower(module: &mut Module) {
    let ports = module.ports.values().flat_map(|port| &port.bits);
    let mut gates = Gates::after(module.bits().chain(ports).copied());
    let is_word = |cell: &Cell| WORD_CELLS.split_whitespace().any(|kind| kind == cell.kind);
    let words: Vec<_> = module.cells.extract_if(.., |_, cell| is_word(cell)).collect();
    for (name, cell) in words {
        let made: Vec<Cell> = if cell.kind == "$dff" {
            flip_flops(&cell).collect()
        } else {
            let values = result(&mut gates, &cell).into_iter().chain(std::iter::repeat(ZERO));
            cell.port("Y").iter().zip(values).for_each(|(&output, value)| gates.drive(output, value));
            gates.take_cells(&cell).collect()
        };
        module
            .cells
            .extend(made.into_iter().enumerate().map(|(index, part)| (format!("{name}${index}"), part)));
    }
}

fn flip_flops(cell: &Cell) -> impl Iterator<Item = Cell> {
    let kind = if cell.is_set("CLK_POLARITY") { "$_DFF_P_" } else { "$_DFF_N_" };
    let bits = cell.port("D").iter().zip(cell.port("Q"));
    bits.map(move |(&data, &output)| cell.part(kind, &[("C", cell.pin("CLK")), ("D", data)], ("Q", output)))
}

/// The cell's output, which is cut to its port's width or filled with zeros.
fn result(gates: &mut Gates, cell: &Cell) -> Vec<Bit> {
    let (a, b, width) = (cell.port("A"), cell.port("B"), cell.port("Y").len());
    let signed = cell.is_set("A_SIGNED") && (b.is_empty() || cell.is_set("B_SIGNED"));
    let at_width = |width: usize| [a, b].map(|word| extend(word, signed, width).0);
    let bitwise = |gates: &mut Gates, width: usize, gate: fn(&mut Gates, Bit, Bit) -> Bit| -> Vec<Bit> {
        let [a, b] = at_width(width);
        a.into_iter().zip(b).map(|(a, b)| gate(gates, a, b)).collect()
    };
    let flag =
        |gates: &mut Gates, value: Bit, inverted: bool| vec![if inverted { gates.not(value) } else { value }];
    let widest = a.len().max(b.len());
    match cell.kind.as_str() {
        "$mux" | "$pmux" => select(gates, cell.port("S"), a, b),
        "$not" => bitwise(gates, width, |gates, a, _| gates.not(a)),
        "$and" => bitwise(gates, width, Gates::and),
        "$or" => bitwise(gates, width, Gates::or),
        "$xor" => bitwise(gates, width, Gates::xor),
        "$xnor" => bitwise(gates, width, Gates::xnor),
        "$reduce_and" => vec![gates.all(a)],
        kind @ ("$reduce_or" | "$reduce_bool" | "$logic_not") => {
            let any = gates.any(a);
            flag(gates, any, kind == "$logic_not")
        }
        kind @ ("$logic_and" | "$logic_or") => {
            let truths = [a, b].map(|word| gates.any(word));
            vec![if kind == "$logic_and" { gates.all(&truths) } else { gates.any(&truths) }]
        }
        kind @ ("$eq" | "$ne") => {
            let differences = bitwise(gates, widest, Gates::xor);
            let differs = gates.any(&differences);
            flag(gates, differs, kind == "$eq")
        }
        kind @ ("$lt" | "$ge" | "$gt" | "$le") => {
            let [mut a, mut b] = at_width(widest);
            // Between signed words, the one with the higher top bit is the lower.
            if let (true, Some(a), Some(b)) = (signed, a.last_mut(), b.last_mut()) {
                std::mem::swap(a, b);
            }
            let (left, right) = if matches!(kind, "$lt" | "$ge") { (a, b) } else { (b, a) };
            let (_, is_no_less) = subtract(gates, &left, &right);
            flag(gates, is_no_less, matches!(kind, "$lt" | "$gt"))
        }
        kind @ ("$add" | "$sub") => {
            let [a, b] = at_width(width);
            if kind == "$add" { add(gates, &a, &b, ZERO).0 } else { subtract(gates, &a, &b).0 }
        }
        kind @ ("$div" | "$mod") => {
            let [(a, a_sign), (b, b_sign)] = [a, b].map(|word| extend(word, signed, widest.max(width)));
            let (dividend, divisor) = (negate_if(gates, a_sign, &a), negate_if(gates, b_sign, &b));
            let (quotient, remainder) = divide(gates, &dividend, &divisor);
            let (sign, size) =
                if kind == "$div" { (gates.xor(a_sign, b_sign), quotient) } else { (a_sign, remainder) };
            let (values, is_defined) = (negate_if(gates, sign, &size), gates.any(&b));
            values.into_iter().map(|value| gates.choose(is_defined, value, Bit::Unknown)).collect()
        }
        "$shiftx" => read(gates, a, b, cell.is_set("B_SIGNED"), width),
        kind => unreachable!("{kind} is not among the word cells"),
    }
}

/// The word of `cases` whose select is set, or else the default. Several are joined by "or".
fn select(gates: &mut Gates, selects: &[Bit], default: &[Bit], cases: &[Bit]) -> Vec<Bit> {
    let (is_selected, width) = (gates.any(selects), default.len());
    let bit_of = |(place, &default): (usize, &Bit)| {
        let offered = selects.iter().zip(cases.iter().skip(place).step_by(width));
        let taken: Vec<Bit> = offered
            .map(|(&select, &bit)| if selects.len() == 1 { bit } else { gates.and(select, bit) })
            .collect();
        let chosen = gates.any(&taken);
        gates.choose(is_selected, chosen, default)
    };
    default.iter().enumerate().map(bit_of).collect()
}
