//! Reads an AIGER witness, from firstfail or from another tool.

use std::path::Path;

use circuit::{Design, Simulator, Word};
use diagnostic::{Code, Position, Result};
use evidence::Trace;
use fixedbitset::FixedBitSet;
use project::read_text;

/// The first witness in the file. An `x` is taken as the reset value, or else as 0.
pub fn read_witness(path: &Path, design: &Design) -> Result<Trace> {
    parse(&read_text(path)?, design).map_err(|error| error.in_file(path))
}

pub(super) fn parse(text: &str, design: &Design) -> Result<Trace> {
    let (aig, mut initial) = (&design.aig, "");
    let mut lines =
        (1..).map(Position::Line).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('c'));
    match lines.find(|(_, line)| !line.is_empty()) {
        Some((_, "1")) => {}
        Some((position, _)) => {
            return Err(Code::BadWitness
                .error("not an AIGER witness: it must start with a line `1`")
                .at(position));
        }
        None => return Err(Code::BadWitness.error("the file is empty")),
    }
    if let Some((position, _)) =
        lines.find(|(_, line)| !line.is_empty()).filter(|(_, line)| !line.starts_with(['b', 'j']))
    {
        return Err(Code::BadWitness.error("expected the properties that fail, such as `b0`").at(position));
    }
    let mut trace = Trace::quiet(aig, 0);
    let mut has_initial = false;
    for (position, line) in lines.take_while(|(_, line)| *line != ".") {
        let (what, width) =
            if has_initial { ("inputs", aig.inputs) } else { ("latches", design.stated_latches()) };
        if line.is_empty() && width > 0 {
            continue;
        }
        if line.len() != width || line.contains(|c| !matches!(c, '0' | '1' | 'x')) {
            return Err(Code::BadWitness
                .error(format!("expected 0, 1 or x for each of the design's {width} {what}"))
                .at(position));
        }
        if has_initial {
            trace.inputs.push(FixedBitSet::with_capacity(width));
        } else {
            initial = line;
        }
        let bits = trace.inputs.last_mut().unwrap_or(&mut trace.initial);
        line.bytes()
            .enumerate()
            .filter(|&(_, digit)| digit != b'x')
            .for_each(|(index, digit)| bits.set(index, digit == b'1'));
        if !std::mem::replace(&mut has_initial, true) && !trace.starts_in_reset(aig) {
            return Err(Code::BadWitness
                .error("a latch starts at another value than its reset value")
                .at(position));
        }
    }
    if trace.cycles() == 0 {
        Err(Code::BadWitness.error("the witness has no cycle"))
    } else {
        with_resets(trace, design, initial)
    }
}

/// Gives each latch that has a reset function its value, which `digits` may leave open but not contradict.
fn with_resets(mut trace: Trace, design: &Design, digits: &str) -> Result<Trace> {
    let (mut simulator, mut is_settled) = (Simulator::<1>::new(&design.aig), design.resets.is_empty());
    // The functions read each other in no circle, so this ends.
    while !std::mem::replace(&mut is_settled, true) {
        simulator.load(|latch| Word::splat(trace.initial[latch]));
        simulator.evaluate(|input| Word::splat(trace.inputs[0][input]));
        for &(latch, function) in &design.resets {
            is_settled &= trace.initial[latch] == simulator.value(function).get(0);
            trace.initial.set(latch, simulator.value(function).get(0));
        }
    }
    let is_wrong = |&&(latch, _): &&(usize, _)| {
        digits.as_bytes()[latch] == if trace.initial[latch] { b'0' } else { b'1' }
    };
    match design.resets.iter().find(is_wrong) {
        Some((latch, _)) => Err(Code::BadWitness
            .error(format!("latch {latch} starts at another value than its reset function gives"))),
        None => Ok(trace),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::aiger;

    proptest::proptest! {
        #![proptest_config(testing::config(3000))]

        #[test]
        fn any_text_gives_a_trace_that_fits_or_a_message(text in "(1\nb0\n)?([01x]{0,3}\n|[c.é ]){0,8}") {
            let design = aiger::parse(b"aag 4 2 2 0 0 1\n2\n4\n6 2 1\n8 4 8\n6\n").unwrap();
            match parse(&text, &design) {
                Ok(trace) => assert!(trace.starts_in_reset(&design.aig) && trace.inputs.iter().all(|inputs| inputs.len() == 2)),
                Err(error) => assert!(!error.message.is_empty()),
            }
        }
    }

    #[test]
    fn a_reset_function_fills_in_an_unknown_and_refuses_a_contradiction() {
        let design = aiger::parse(b"aag 3 1 2 0 0 1\n2\n4 4 7\n6 6 3\n4\n").unwrap();
        assert_eq!(parse("1\nb0\nxx\n1\n.\n", &design).unwrap().initial.ones().collect::<Vec<_>>(), [0]);
        assert!(
            parse("1\nb0\n11\n1\n.\n", &design)
                .unwrap_err()
                .message
                .starts_with("latch 1 starts at another value")
        );
    }

    #[test]
    fn reads_unknowns_and_names_the_line_of_a_misfit() {
        let design = aiger::parse(b"aag 4 2 2 0 0 1\n2\n4\n6 2 1\n8 4 8\n6\n").unwrap();
        let trace = parse("c from elsewhere\n1\nb0\nx1\n1x\n01\n.\n", &design).unwrap();
        let ones = |bits: &FixedBitSet| bits.ones().collect::<Vec<_>>();
        assert_eq!(
            (ones(&trace.initial), ones(&trace.inputs[0]), ones(&trace.inputs[1])),
            (vec![0, 1], vec![0], vec![1])
        );
        let error = |text| parse(text, &design).unwrap_err().to_string();
        assert_eq!(
            error("1\nb0\n11\n101\n.\n"),
            "line 4: expected 0, 1 or x for each of the design's 2 inputs"
        );
        assert_eq!(
            error("1\nb0\n01\n10\n.\n"),
            "line 3: a latch starts at another value than its reset value"
        );
        assert_eq!(error("1\nb0\n11\n.\n"), "the witness has no cycle");
    }
}
