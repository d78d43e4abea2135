//! Has slang read a typed text, in a module whose ports are the signals that it names.

use std::sync::Arc;

use circuit::{Design, Edge, Kind};
use diagnostic::Code;
use itertools::Itertools;
use parking_lot::Mutex;
use project::{Frontend, Target, Tools, VerilogOptions};
use rustc_hash::FxHashMap;

use super::tokens::{Operand, Token, Tokens};
use super::{Expression, Result};

const OF_SEQUENCES: &str = "## [* [= [-> [+] |-> |=> and or intersect within throughout first_match";

#[derive(Default)]
pub struct Slang {
    tools: Tools,
    /// By the module's text. A row is read again after each save.
    known: Mutex<FxHashMap<String, Arc<Design>>>,
}

impl Slang {
    pub fn new(tools: Tools) -> Self {
        Self { tools, ..Self::default() }
    }

    /// `None` if slang is not installed.
    pub fn read(&self, tokens: &Tokens) -> Option<Result<Expression>> {
        let (text, names) = (module(tokens), tokens.operands().enumerate());
        let known = self.known.lock().get(&text).cloned();
        let design = match known.map_or_else(|| self.load(&text), |design| Some(Ok(design)))? {
            Ok(design) => design,
            Err(cause) => {
                return Some(Err(names.fold(cause, |cause, (n, own)| cause.replace(&name(n), &own.name))));
            }
        };
        self.known.lock().insert(text, design.clone());

        let bits_of =
            |name: &str| design.signals.iter().find(|own| own.name == name).map(|own| own.bits.clone());
        let mut inputs = vec![Edge::FALSE; design.aig.inputs];
        for (own, &given) in
            names.filter_map(|(n, own)| Some(bits_of(&name(n))?.into_iter().zip(&own.bits))).flatten()
        {
            if let Kind::Input(input) = design.aig.kind(own.node()) {
                inputs[input] = given ^ own.is_inverted();
            }
        }
        let mut aig = design.aig.clone();
        aig.latches.iter_mut().for_each(|latch| latch.reset = latch.reset.or(Some(false)));
        Some(Ok(Expression {
            aig,
            inputs,
            bits: bits_of("value").unwrap_or_else(|| vec![design.properties[0].bad]),
        }))
    }

    fn load(&self, text: &str) -> Option<Result<Arc<Design>>> {
        let file = tempfile::Builder::new().suffix(".sv").tempfile();
        let file = match file.and_then(|file| std::fs::write(&file, text).map(|()| file)) {
            Ok(file) => file,
            Err(error) => return Some(Err(format!("cannot write a file for slang: {error}"))),
        };
        let verilog = VerilogOptions { frontend: Frontend::Slang, ..VerilogOptions::default() };
        let target = Target {
            files: vec![file.path().into()],
            verilog,
            tools: self.tools.clone(),
            ..Target::default()
        };
        match frontend::load(&target, &|| false).design {
            Ok(design) => Some(Ok(Arc::new(design))),
            Err(error) if error.code == Code::NeedsSetup => None,
            Err(error) => Some(Err(error.message)),
        }
    }
}

/// The user's own names need not be identifiers.
fn name(operand: usize) -> String {
    format!("operand_{operand}_")
}

fn module(tokens: &Tokens) -> String {
    let (mut ports, mut items, mut words) = (vec!["clock".to_owned()], String::new(), Vec::new());
    let mut is_sequence = false;
    for (place, token) in tokens.0.iter().enumerate() {
        let operand = match token {
            Token::Operand(operand) => operand,
            Token::Other(word) => {
                is_sequence |= OF_SEQUENCES.split(' ').contains(word);
                words.push(word.to_string());
                continue;
            }
        };
        let own = name(tokens.0[..place].iter().filter(|token| matches!(token, Token::Operand(_))).count());
        let Operand { bits, is_signed, range: (left, right), .. } = operand;
        let (sign, top) = (if *is_signed { "signed" } else { "" }, operand.stride() - 1);
        items += &match top {
            0 => format!("typedef logic {sign} [{left}:{right}] {own}t;\n"),
            _ => format!("typedef logic {sign} [{top}:0] {own}w; typedef {own}w [{left}:{right}] {own}t;\n"),
        };
        if operand.is_constant() {
            let digits = bits.iter().rev().map(|&bit| u8::from(bit == Edge::TRUE)).join("");
            items += &format!("localparam {own}t {own} = {}'b{digits};\n", bits.len());
        } else {
            items += &format!("input {own}t {own};\n");
            ports.push(own.clone());
        }
        words.push(own);
    }
    let (ports, text) = (ports.join(", "), words.join(" "));
    let body = match is_sequence {
        true => format!("sequence typed; {text}; endsequence cover property (typed.triggered);"),
        false => format!("wire [$bits({text}) - 1:0] value = ({text}); cover property (value);"),
    };
    format!(
        "module top({ports});\ninput clock; default clocking @(posedge clock); endclocking\n{items}{body}\nendmodule\n"
    )
}
