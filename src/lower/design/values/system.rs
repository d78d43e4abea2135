//! System functions and tasks, and the methods of arrays and enums.

use circuit::words::{Gates, constant, extend, number};
use diagnostic::Code;
use rtl::{Conversion, Expr, ExprKind, Part, Shape};

use super::late::looks_ahead;
use super::sampled::is_call_of;
use crate::design::interpreter::Interpreter;
use crate::design::stop::{Locate, Result};
use crate::{Net, Nets, Node, ONE, Storage, Word, ZERO};

impl<'a> Interpreter<'a> {
    pub fn system(
        &mut self,
        name: &str,
        is_standard: bool,
        arguments: &'a [Expr],
        call: &'a Expr,
    ) -> Result<Word> {
        let width = self.design.ty(call.ty).width;
        if let Some(word) = self.free_value(call) {
            return Ok(word);
        }
        let operand = arguments.first().filter(|operand| self.design.is_bits(operand));
        let word = match (name, operand) {
            ("$initstate", None) => vec![self.netlist.nets.shared(Node::FirstCycle)],
            ("triggered", _) if let [Expr { kind: ExprKind::Sequence(sequence), .. }] = arguments => {
                vec![if self.run.reads_defaults { ZERO } else { self.triggered(sequence, call.span)? }]
            }
            ("matched", _) if let [Expr { kind: ExprKind::Sequence(sequence), .. }] = arguments => {
                vec![if self.run.reads_defaults { ZERO } else { self.matched(sequence, call.span)? }]
            }
            (_, Some(operand)) if looks_ahead(call) => self.future_function(name, operand, call)?,
            ("$test$plusargs" | "$value$plusargs", _) => {
                self.netlist.warn(
                    self.design.locate(
                        call.span,
                        Code::SimulatorDiffers
                            .warning(format!("there are no plusargs here, so `{name}` is false")),
                    ),
                );
                vec![ZERO]
            }
            ("$inferred_disable", _) => {
                let is_own = |own: &&Expr| {
                    !Part::Expr(own).expressions().any(|part| is_call_of("$inferred_disable", part))
                };
                let default = self.around(|scope| scope.default_disable.as_ref().filter(is_own));
                vec![default.map_or(Ok(ZERO), |default| self.condition(default))?]
            }
            ("$cast", Some(target)) if self.design.is_bits(&arguments[1]) => {
                vec![self.cast(target, &arguments[1])?]
            }
            ("$readmemh" | "$readmemb", _) => return self.read_memory(name == "$readmemh", arguments, call),
            _ if is_standard && name.starts_with("$assert") && name != "$asserton" => {
                return self
                    .design
                    .refuse(call.span, format!("`{name}` turns assertions off, which cannot be modelled"));
            }
            (_, Some(operand)) if is_standard => match self.sampled_function(name, arguments, call)? {
                Some(word) => word,
                None => match self.function_of(name, operand, &arguments[1..], width)? {
                    Some(word) => word,
                    None => return self.undefined(call, &format!("`{name}`")),
                },
            },
            _ if is_standard => return self.undefined(call, &format!("`{name}`")),
            _ => return self.undefined(call, &format!("`{name}`, which is no standard system function,")),
        };
        Ok(extend(&word, false, width))
    }

    /// The value of `$anyconst` or `$anyseq`, which are as wide as their context.
    pub fn free_value(&mut self, expression: &Expr) -> Option<Word> {
        let (mut inner, width) = (expression, self.design.ty(expression.ty).width);
        while let ExprKind::Convert(conversion, operand) = &inner.kind {
            // A cast gives the width, and what is around it only extends that.
            if *conversion == Conversion::Explicit && !std::ptr::eq(inner, expression) {
                return None;
            }
            inner = operand;
        }
        let ExprKind::System { name, .. } = &inner.kind else { return None };
        let is_constant = match &**name {
            "$anyconst" => true,
            "$anyseq" => false,
            _ => return None,
        };
        Some((0..width).map(|_| self.free_bit(is_constant)).collect())
    }

    pub fn free_bit(&mut self, is_constant: bool) -> Net {
        if is_constant { self.netlist.store(Storage::default()) } else { self.netlist.nets.add(Node::Free) }
    }

    /// `None` for a function that is not modelled.
    fn function_of(
        &mut self,
        name: &str,
        operand: &'a Expr,
        rest: &'a [Expr],
        width: usize,
    ) -> Result<Option<Word>> {
        const KNOWN: &str = "$signed $unsigned $countones $countbits $onehot $onehot0 $isunknown $clog2 \
            sum product and or xor next prev";
        if !KNOWN.split_whitespace().any(|known| known == name) {
            return Ok(None);
        }
        let word = self.value(operand)?;
        let others: Vec<Word> = rest.iter().map(|other| self.value(other)).collect::<Result<_>>()?;
        let nets = &mut self.netlist.nets;
        let mut reduce = |combine: fn(&mut Nets, &[Net], &[Net]) -> Word| {
            word.chunks(width).map(<[Net]>::to_vec).reduce(|a, b| combine(nets, &a, &b))
        };
        let result = match name {
            "sum" => reduce(|nets, a, b| nets.sum(a, b, ZERO).0),
            "product" => reduce(Nets::product),
            "and" => reduce(|nets, a, b| nets.bitwise(a, b, Nets::and)),
            "or" => reduce(|nets, a, b| nets.bitwise(a, b, Nets::or)),
            "xor" => reduce(|nets, a, b| nets.bitwise(a, b, Nets::xor)),
            "$countones" => Some(nets.count_ones(&word)),
            "$countbits" => {
                let mut counted = vec![ZERO; word.len()];
                for digit in others {
                    let same = self.same_digits(operand, &word, &vec![digit[0]; word.len()]);
                    counted = self.netlist.nets.bitwise(&counted, &same, Nets::or);
                }
                Some(self.netlist.nets.count_ones(&counted))
            }
            "$onehot" | "$onehot0" => {
                let (any, several) = word.iter().fold((ZERO, ZERO), |(any, several), &bit| {
                    let another = nets.and(any, bit);
                    (nets.or(any, bit), nets.or(several, another))
                });
                Some(vec![nets.and(if name == "$onehot" { any } else { ONE }, !several)])
            }
            "$isunknown" => {
                let bits = self.unknown_bits(operand, &word);
                Some(vec![self.netlist.nets.any(&bits)])
            }
            "$clog2" => {
                let (below, is_positive) = nets.difference(&word, &number(1, word.len()));
                let longer = |length: Word, (place, bit): (i64, Net)| {
                    let is_longer = nets.and(bit, is_positive);
                    nets.choose_word(is_longer, &number(place, width), &length)
                };
                Some((1..).zip(below).fold(number(0, width), longer))
            }
            "next" | "prev" => {
                let steps = others.first().map_or(Some(1), |steps| constant(steps, false));
                steps.and_then(|steps| {
                    self.step_enum(operand, &word, if name == "next" { steps } else { -steps })
                })
            }
            _ => Some(word.clone()),
        };
        let is_arithmetic = matches!(name, "sum" | "product" | "$clog2");
        let cause = self.netlist.nets.cause(word.into_iter().filter(|_| is_arithmetic));
        Ok(result.map(|result| self.netlist.nets.spoilt(extend(&result, false, width), cause, false)))
    }

    /// Assigns the value unless the target is an enum that has no such member, and tells whether it has.
    fn cast(&mut self, target: &'a Expr, value: &'a Expr) -> Result<Net> {
        let target = if let ExprKind::Assign { sides, .. } = &target.kind { &sides[0] } else { target };
        let ty = self.design.ty(target.ty);
        if !ty.packed || !self.design.ty(value.ty).packed {
            return self.design.unsupported(target.span, "`$cast` of this");
        }
        let width = ty.width.max(self.design.ty(value.ty).width);
        let word = extend(&self.value(value)?, self.design.is_signed(value), width);
        let mut fits = ONE;
        if let Shape::Enum(_, members) = &ty.shape {
            fits = ZERO;
            for (_, digits) in members {
                let member: Word = digits.bytes().rev().map(|digit| self.netlist.nets.digit(digit)).collect();
                let is_member = self.netlist.nets.equal(&word, &extend(&member, ty.signed, width));
                fits = self.netlist.nets.or(fits, is_member);
            }
        }
        self.under(fits, |this| this.write_to(target, &word[..ty.width], true, target.span))?;
        Ok(fits)
    }

    /// The member so many after the one with this value. After what is no member comes the default.
    fn step_enum(&mut self, operand: &Expr, word: &[Net], steps: i64) -> Option<Word> {
        let ty = self.design.ty(operand.ty);
        let Shape::Enum(_, members) = &ty.shape else { return None };
        let mut digits = |digits: &str| -> Word {
            digits.bytes().rev().map(|digit| self.netlist.nets.digit(digit)).collect()
        };
        let mut result = digits(&if ty.four_state { "x" } else { "0" }.repeat(ty.width));
        let values: Vec<Word> = members.iter().map(|member| digits(&member.1)).collect();
        for (place, value) in (0..).zip(&values) {
            let is_member = self.netlist.nets.equal(word, value);
            let next = &values[(place + steps).rem_euclid(values.len() as i64) as usize];
            result = self.netlist.nets.choose_word(is_member, next, &result);
        }
        Some(result)
    }
}
