//! Writes new text for the source, in the manner of what is there.

use super::{Design, ExprKind, Part, Shape, Span};

/// New text in place of a span, which may be empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Splice {
    pub span: Span,
    pub text: String,
}

/// A number as it is written: all before its digits, and their base.
pub struct Literal<'a> {
    prefix: &'a str,
    radix: u32,
    digits: usize,
    pub value: u128,
}

impl Splice {
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn before(span: Span, text: impl Into<String>) -> Self {
        Self::new(Span { end: span.start, ..span }, text)
    }

    pub fn after(span: Span, text: impl Into<String>) -> Self {
        Self::new(Span { start: span.end, ..span }, text)
    }
}

impl<'a> Literal<'a> {
    pub fn read(text: &'a str) -> Option<Self> {
        let base = text.rfind(['b', 'o', 'd', 'h', 'B', 'O', 'D', 'H']).filter(|_| text.contains('\''));
        let base = base.and(
            text.find('\'').map(|quote| quote + 1 + usize::from(text[quote + 1..].starts_with(['s', 'S']))),
        );
        let radix = match base.map(|base| text.as_bytes()[base].to_ascii_lowercase()) {
            Some(b'b') => 2,
            Some(b'o') => 8,
            Some(b'h') => 16,
            Some(b'd') | None => 10,
            Some(_) => return None,
        };
        let (prefix, digits) = text.split_at(base.map_or(0, |base| base + 1));
        let digits = digits.replace(['_', ' '], "");
        let value = u128::from_str_radix(&digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
        Some(Self { prefix, radix, digits: digits.len(), value })
    }

    /// `None` if its size has no room for that.
    pub fn with_value(&self, value: u128) -> Option<String> {
        let (prefix, width) = (self.prefix, self.digits);
        let size = prefix.split('\'').next().and_then(|size| size.trim().parse::<u32>().ok());
        size.is_none_or(|size| value.checked_shr(size).unwrap_or(0) == 0).then(|| match self.radix {
            2 => format!("{prefix}{value:0width$b}"),
            8 => format!("{prefix}{value:o}"),
            16 => format!("{prefix}{value:0width$x}"),
            _ => format!("{prefix}{value}"),
        })
    }
}

/// So that it can be any operator's operand.
pub fn bracketed(text: &str) -> String {
    let mut depth = 0;
    let is_loose = text.trim_start_matches(['!', '~']).chars().any(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0 && "+-*/%&|^<>=?".contains(c)
    });
    if is_loose { format!("({text})") } else { text.into() }
}

impl Design {
    /// The names that could stand for the named constant at a place, each with its value. Those most like it come first.
    pub fn kin_of(&self, span: Span) -> Vec<(&str, u128)> {
        let Some(own) = self.constant_name(span) else { return Vec::new() };
        let value = |digits: &str| u128::from_str_radix(digits, 2).ok();
        let enums = self
            .types
            .iter()
            .filter_map(|ty| if let Shape::Enum(_, members) = &ty.shape { Some(members) } else { None });
        if let Some(members) = enums.into_iter().find(|members| members.iter().any(|member| member.0 == own))
        {
            return members
                .iter()
                .filter(|member| member.0 != own)
                .filter_map(|(name, digits)| Some((&**name, value(digits)?)))
                .collect();
        }
        let used = self.parts().filter_map(|part| match part {
            Part::Expr(other)
                if other.span.file == span.file
                    && let ExprKind::Constant(digits) = &other.kind =>
            {
                Some((self.text(other.span), value(digits)?))
                    .filter(|_| self.constant_name(other.span).is_some_and(|name| name != own))
            }
            _ => None,
        });
        let mut kin = Vec::from_iter(used);
        kin.sort_by_key(|&(name, value)| {
            (
                std::cmp::Reverse(name.bytes().zip(own.bytes()).take_while(|(a, b)| a == b).count()),
                name,
                value,
            )
        });
        kin.dedup();
        kin
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_its_size_and_its_base() {
        let next = |text| Literal::read(text).and_then(|own| own.with_value(own.value + 1));
        let written = ["7", "4'b0011", "8'h0f", "12'hbad", "'sd9", "1_000"].map(|text| next(text).unwrap());
        assert_eq!(written, ["8", "4'b0100", "8'h10", "12'hbae", "'sd10", "1001"]);
        assert_eq!(["1'b1", "'0", "WIDTH", "2'bx1", "'"].map(next), [const { None }; 5]);
    }

    #[test]
    fn only_what_an_operator_could_split_gets_brackets() {
        assert_eq!(
            ["!a[i + 1]", "(a | b)", "(a) && (b)"].map(bracketed),
            ["!a[i + 1]", "(a | b)", "((a) && (b))"]
        );
    }
}
