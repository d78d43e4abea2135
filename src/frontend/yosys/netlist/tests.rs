//! Every small word-wide cell, on every input, against the processor's arithmetic.

use itertools::iproduct;
use lower::{Net, Nets, Node, ZERO};
use serde_json::json;

use super::cells::Import;
use super::json::{Bit, Cell};

/// `None` is `x`.
fn value(nets: &Nets, net: Net) -> Option<bool> {
    let of = |net: Net| value(nets, net);
    let plain = match nets.node(net) {
        Node::False => false,
        Node::Wire(driver) => of(driver?)?,
        Node::And(a, b) => of(a)? & of(b)?,
        Node::Xor(a, b) => of(a)? ^ of(b)?,
        Node::Choice(select, then, otherwise) => of(if of(select)? { then } else { otherwise })?,
        _ => return None,
    };
    Some(plain != net.is_inverted())
}

/// The output bits for these operands; `None` is `x`. Operands are nets, or constants as in `fixed`.
fn evaluate(kind: &str, widths: [u32; 3], signed: bool, operands: [u32; 2], fixed: u32) -> Vec<Option<bool>> {
    let is_set = |port: usize, bit: u32| operands[port] >> bit & 1 == 1;
    let port = |port: usize| -> Vec<_> {
        let pin = |bit: u32| match port == 1 && fixed >> bit & 1 == 1 {
            true => json!(u8::from(is_set(port, bit)).to_string()),
            false => json!(10 * port as u32 + bit),
        };
        (0..widths[port]).map(pin).collect()
    };
    let sign = u8::from(signed).to_string();
    let cell = json!({
        "type": kind,
        "hide_name": 1,
        "parameters": { "A_SIGNED": sign, "B_SIGNED": sign },
        "connections": { "A": port(0), "B": port(1), "Y": port(2) },
    });
    let cell: Cell = serde_json::from_value(cell).unwrap();
    let mut import = Import::default();
    let result = import.word_result(&cell).unwrap();
    for (port, bit) in iproduct!(0..2, 0..10) {
        let wire = import.net(Bit::Net(10 * port as u32 + bit));
        import.netlist.nets.drive(wire, ZERO ^ is_set(port, bit));
    }
    (0..widths[2] as usize)
        .map(|bit| value(&import.netlist.nets, *result.get(bit).unwrap_or(&ZERO)))
        .collect()
}

#[test]
fn each_cell_is_right_and_free_only_where_verilog_has_x() {
    for (a_width, b_width, width, signed) in iproduct!([1, 3, 4], [1, 2, 4], [1, 5], [false, true]) {
        for (a, b, fixed) in iproduct!(0..1u32 << a_width, 0..1u32 << b_width, [0, 0b1001]) {
            let number = |bits: u32, width: u32| {
                bits as i32 - if signed { (bits >> (width - 1) << width) as i32 } else { 0 }
            };
            let (left, right) = (number(a, a_width), number(b, b_width));
            let words = [
                ("$not", Some(!left)),
                ("$and", Some(left & right)),
                ("$or", Some(left | right)),
                ("$xor", Some(left ^ right)),
                ("$xnor", Some(!(left ^ right))),
                ("$add", Some(left + right)),
                ("$sub", Some(left - right)),
                ("$div", left.checked_div(right)),
                ("$mod", left.checked_rem(right)),
            ];
            let flags = [
                ("$logic_not", a == 0),
                ("$logic_and", a != 0 && b != 0),
                ("$logic_or", a != 0 || b != 0),
                ("$reduce_and", a.count_ones() == a_width),
                ("$reduce_or", a != 0),
                ("$reduce_bool", a != 0),
                ("$eq", left == right),
                ("$ne", left != right),
                ("$lt", left < right),
                ("$le", left <= right),
                ("$gt", left > right),
                ("$ge", left >= right),
            ];
            let numbers = words.into_iter().chain(flags.map(|(kind, flag)| (kind, Some(flag.into()))));
            let bits = |result: Option<i32>| (0..width).map(|bit| Some(result? >> bit & 1 == 1)).collect();
            let inside = |at: i32| (0..a_width as i32).contains(&at).then(|| a >> at & 1 == 1);
            let read: Vec<_> = (right..).take(width as usize).map(inside).collect();
            for (kind, expected) in
                numbers.map(|(kind, result)| (kind, bits(result))).chain([("$shiftx", read)])
            {
                let widths = [a_width, b_width, width];
                let found = evaluate(kind, widths, signed, [a, b], fixed);
                assert_eq!(found, expected, "{kind} {widths:?} {signed} {a} {b} {fixed}");
            }
        }
    }
}
