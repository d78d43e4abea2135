//! The common word-wide cells, which we turn into gates in a fraction of the time that Yosys takes.
//!
//! An indexed read and a division must be done here: where they give `x`, Yosys's own mapping picks
//! a value, which proves what is false.

use circuit::words::{Gates, extend, invert};
use lower::{Net, Nets, Word, ZERO};

use super::cells::Import;
use super::json::Cell;

/// The cells that the script must keep from `techmap`.
pub const WORD_CELLS: &str = "$dff $mux $pmux $not $and $or $xor $xnor $logic_not $logic_and $logic_or \
    $reduce_and $reduce_or $reduce_bool $eq $ne $lt $le $gt $ge $add $sub $div $mod $shiftx";

impl Import {
    /// The cell's output, which is to be cut to its port's width or filled with zeros.
    pub fn word_result(&mut self, cell: &Cell) -> Option<Word> {
        if cell.kind.starts_with("$_") {
            return None;
        }
        let [a, b, selects] = ["A", "B", "S"].map(|port| self.word(cell.port(port)));
        let (nets, width, widest) = (&mut self.netlist.nets, cell.port("Y").len(), a.len().max(b.len()));
        let signed = cell.is_set("A_SIGNED") && (b.is_empty() || cell.is_set("B_SIGNED"));
        let at_width = |width: usize| [&a, &b].map(|word| extend(word, signed, width));
        let ([x, y], [left, right]) = (at_width(width), at_width(widest));
        Some(match cell.kind.as_str() {
            "$mux" | "$pmux" => select(nets, &selects, &a, &b),
            "$not" => invert(&x),
            "$and" => nets.bitwise(&x, &y, Nets::and),
            "$or" => nets.bitwise(&x, &y, Nets::or),
            "$xor" => nets.bitwise(&x, &y, Nets::xor),
            "$xnor" => invert(&nets.bitwise(&x, &y, Nets::xor)),
            "$reduce_and" => vec![nets.all(&a)],
            "$reduce_or" | "$reduce_bool" => vec![nets.any(&a)],
            "$logic_not" => vec![!nets.any(&a)],
            kind @ ("$logic_and" | "$logic_or") => {
                let truths = [&a, &b].map(|word| nets.any(word));
                vec![if kind == "$logic_and" { nets.all(&truths) } else { nets.any(&truths) }]
            }
            kind @ ("$eq" | "$ne") => vec![nets.equal(&left, &right) ^ (kind == "$ne")],
            kind @ ("$lt" | "$ge") => vec![nets.less(&left, &right, signed) ^ (kind == "$ge")],
            kind @ ("$gt" | "$le") => vec![nets.less(&right, &left, signed) ^ (kind == "$le")],
            "$add" => nets.sum(&x, &y, ZERO).0,
            "$sub" => nets.difference(&x, &y).0,
            kind @ ("$div" | "$mod") => {
                let [a, b] = at_width(widest.max(width));
                let [quotient, remainder] = nets.divide(&a, &b, signed);
                if kind == "$div" { quotient } else { remainder }
            }
            "$shiftx" => nets.read(&Vec::from_iter(a.chunks(1)), &b, cell.is_set("B_SIGNED"), width).concat(),
            _ => return None,
        })
    }
}

/// The word of `cases` whose select is set, or else the default. Several are joined by "or".
fn select(nets: &mut Nets, selects: &[Net], default: &[Net], cases: &[Net]) -> Word {
    let (is_selected, width) = (nets.any(selects), default.len());
    let bit_of = |(place, &default): (usize, &Net)| {
        let offered = selects.iter().zip(cases.iter().skip(place).step_by(width));
        let taken: Word = offered
            .map(|(&select, &bit)| if selects.len() == 1 { bit } else { nets.and(select, bit) })
            .collect();
        let chosen = nets.any(&taken);
        nets.choose(is_selected, chosen, default)
    };
    default.iter().enumerate().map(bit_of).collect()
}
