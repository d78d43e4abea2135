//! Numbers as people type them for a parameter.

/// The same number in Verilog, if it is one. What fits an `int` is one.
pub fn in_verilog(text: &str) -> Option<String> {
    let number = parse(text)?;
    Some(if i32::try_from(number).is_ok() { number.to_string() } else { format!("128'sh{number:x}") })
}

/// Takes a sign, underscores, `0x`, `0b` and `0o`, and `true` and `false`.
pub fn parse(text: &str) -> Option<i128> {
    let text = text.trim().to_ascii_lowercase();
    let (sign, size) = text.strip_prefix('-').map_or((1, text.trim_start_matches('+')), |size| (-1, size));
    let (radix, digits) = match size.split_at_checked(2) {
        _ if text == "true" || text == "false" => return Some((text == "true").into()),
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, size),
    };
    let is_number = size.starts_with(|c: char| c.is_ascii_digit()) && !digits.contains(['+', '-']);
    Some(sign * i128::from_str_radix(&digits.replace('_', ""), radix).ok().filter(|_| is_number)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_are_numbers_and_nothing_else_is() {
        assert_eq!(["16", "+16", "0x10", "0X1_0", "0b1_0000", "0o20", " 016"].map(parse), [Some(16); 7]);
        assert_eq!(["-0x10", "True", "false"].map(parse), [Some(-16), Some(1), Some(0)]);
        assert_eq!(["", "0x", "_1", "0x-1", "1k", "0xg", "1.5", "é"].map(parse), [None; 8]);
        assert_eq!(in_verilog("0xffffffff").unwrap(), "128'shffffffff");
    }
}
