//! `$readmemh` and `$readmemb`.

use circuit::words::constant;
use diagnostic::Code;
use rtl::{Expr, ExprKind, Shape, TypeId};

use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result};
use crate::{Word, ZERO};

impl<'a> Interpreter<'a> {
    pub fn read_memory(&mut self, is_hex: bool, arguments: &'a [Expr], call: &'a Expr) -> Result<Word> {
        let memory = match &arguments[1].kind {
            ExprKind::Assign { sides, .. } => &sides[0],
            _ => &arguments[1],
        };
        if self.run.guard == ZERO {
            return Ok(vec![ZERO]);
        }
        let bounds: Vec<_> = arguments[2..].iter().map(|bound| self.integer(bound)).collect::<Result<_>>()?;
        let (Some(name), Some(bounds), true) = (
            self.text(&arguments[0])?,
            bounds.into_iter().collect::<Option<Vec<_>>>(),
            self.design.word_type(memory.ty) != memory.ty,
        ) else {
            return self.undefined(
                call,
                "loading anything but an array from a file with a constant name and bounds",
            );
        };
        let source = self.design.place(call.span).map(|place| place.file);
        let loaded = (self.read_file)(&name, source.as_deref());
        let words = loaded.and_then(|text| {
            self.words(&text, is_hex, memory.ty, &bounds).map_err(|cause| format!("{name}: {cause}"))
        });
        let words = match words {
            Ok(words) => words,
            Err(cause) => return self.design.refuse_as(Code::Unreadable, call.span, cause),
        };
        let (pieces, _) = self.target(memory)?;
        self.note_assignment(&[], &pieces, true, call.span);
        for (offset, word) in words {
            let own: Vec<_> =
                pieces.iter().filter_map(|piece| piece.within(offset as i64, word.len())).collect();
            self.write(&own, &word, true, call.span);
        }
        Ok(vec![ZERO])
    }

    fn text(&mut self, expression: &'a Expr) -> Result<Option<String>> {
        if let ExprKind::Text(text) = &expression.kind {
            return Ok(Some(text.to_string()));
        }
        let word = self.value(expression)?;
        let bytes: Option<Vec<u8>> =
            word.chunks(8).rev().map(|byte| Some(constant(byte, false)? as u8)).collect();
        Ok(bytes.map(|bytes| String::from_utf8_lossy(&bytes).replace('\0', "")))
    }

    /// Each word of the file, with its offset in the memory. An address counts the outermost dimension.
    fn words(
        &mut self,
        text: &str,
        is_hex: bool,
        memory: TypeId,
        bounds: &[i64],
    ) -> std::result::Result<Vec<(usize, Word)>, String> {
        let (dimension, width) =
            (self.design.dimension(memory), self.design.ty(self.design.word_type(memory)).width);
        let (low, high) = (dimension.low(), dimension.low() + dimension.count() as i64 - 1);
        let (start, finish) = (*bounds.first().unwrap_or(&low), *bounds.get(1).unwrap_or(&high));
        let allowed = start.min(finish).max(low)..=start.max(finish).min(high);
        let row = self.design.ty(memory).width / dimension.count() / width;
        let (mut words, mut address, mut column) = (Vec::new(), start, 0);
        for (line, token) in tokens(text) {
            let wrong = |what: &str| format!("line {line}: `{token}` is not {what}");
            if let Some(digits) = token.strip_prefix('@') {
                address =
                    i64::from_str_radix(&digits.replace('_', ""), 16).map_err(|_| wrong("an address"))?;
                column = 0;
                continue;
            }
            let (mut digits, size) = (Vec::new(), if is_hex { 4 } else { 1 });
            for digit in token.chars().rev().filter(|&digit| digit != '_') {
                match digit.to_digit(1 << size) {
                    Some(value) => digits.extend((0..size).map(|bit| b'0' + (value >> bit & 1) as u8)),
                    None if "xXzZ?".contains(digit) => digits.extend((0..size).map(|_| b'x')),
                    None => {
                        return Err(wrong(if is_hex { "a hexadecimal number" } else { "a binary number" }));
                    }
                }
            }
            digits.resize(width, if digits.last() == Some(&b'x') { b'x' } else { b'0' });
            if allowed.contains(&address) {
                let offset = self.word_offset(memory, (address - low) as usize * row + column);
                words
                    .push((offset, digits.into_iter().map(|digit| self.netlist.nets.digit(digit)).collect()));
            }
            column = (column + 1) % row;
            address = address.saturating_add(if column > 0 {
                0
            } else if start <= finish {
                1
            } else {
                -1
            });
        }
        Ok(words)
    }

    /// Where a word lies, with the words counted from the lowest index of each dimension.
    fn word_offset(&self, array: TypeId, number: usize) -> usize {
        let ty = self.design.ty(array);
        let (Shape::Array(dimension, element), false) = (&ty.shape, ty.packed) else { return 0 };
        let width = self.design.ty(*element).width;
        let row = width / self.design.ty(self.design.word_type(array)).width;
        let position = dimension.position(dimension.low() + (number / row) as i64) as usize;
        position * width + self.word_offset(*element, number % row)
    }
}

/// Each word that is in no comment, with its line.
fn tokens(text: &str) -> Vec<(usize, &str)> {
    let (mut tokens, mut in_comment) = (Vec::new(), false);
    for (number, mut line) in (1..).zip(text.lines()) {
        while !line.is_empty() {
            if in_comment {
                (in_comment, line) = line.split_once("*/").map_or((true, ""), |(_, rest)| (false, rest));
                continue;
            }
            let end = ["//", "/*"].iter().filter_map(|start| line.find(start)).min().unwrap_or(line.len());
            tokens.extend(line[..end].split_whitespace().map(|token| (number, token)));
            (in_comment, line) = line[end..].strip_prefix("/*").map_or((false, ""), |rest| (true, rest));
        }
    }
    tokens
}
