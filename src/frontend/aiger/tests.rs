//! The reader against the `aiger` crate, and against damaged files.

use std::collections::BTreeMap;

use circuit::Design;
use proptest::collection::vec;
use proptest::prelude::*;
use report::write_aiger;
use testing::{config, sketch, step};

use super::parse;

fn written(design: &Design, ascii: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_aiger(&mut bytes, design, ascii).unwrap();
    bytes
}

/// In the old format that the crate reads, with the variables renumbered and the gates shuffled.
fn scrambled(design: &Design, seed: u64) -> String {
    let (aig, mut random) = (&design.aig, fastrand::Rng::with_seed(seed));
    let mut variables: Vec<u32> = (0..aig.node_count() as u32 + 3).collect();
    random.shuffle(&mut variables[1..]);
    let literal = |edge: circuit::Edge| 2 * variables[edge.node().index()] + u32::from(edge.is_inverted());
    let mut lines = vec![format!(
        "aag {} {} {} {} {}",
        variables.len() - 1,
        aig.inputs,
        aig.latches.len(),
        design.properties.len(),
        aig.gates.len()
    )];
    lines.extend((0..aig.inputs).map(|n| literal(aig.input(n)).to_string()));
    lines.extend(
        aig.latches
            .iter()
            .enumerate()
            .map(|(n, latch)| format!("{} {}", literal(aig.latch(n)), literal(latch.next))),
    );
    lines.extend(design.properties.iter().map(|property| literal(property.bad).to_string()));
    let first_gate = lines.len();
    lines.extend(aig.gates.iter().enumerate().map(|(n, &[a, b])| {
        format!("{} {} {}", 2 * variables[aig.first_gate() + n], literal(a), literal(b))
    }));
    random.shuffle(&mut lines[first_gate..]);
    lines.join("\n") + "\no0 first_output\n"
}

proptest! {
    #![proptest_config(config(500))]

    #[test]
    fn it_reads_the_same_functions_as_the_aiger_crate(sketch in sketch(), seed: u64, state: u32, inputs: u32) {
        let text = scrambled(&sketch.design(), seed);
        let ours = parse(text.as_bytes()).unwrap();
        let records: Vec<aiger::Aiger> = aiger::Reader::from_reader(text.as_bytes()).unwrap().records().map(Result::unwrap).collect();
        let (mut values, mut nexts, mut outputs) = (BTreeMap::from([(0, false)]), Vec::new(), Vec::new());
        for record in &records {
            match record {
                aiger::Aiger::Input(input) => drop(values.insert(input.variable(), inputs >> (values.len() - 1) & 1 == 1)),
                aiger::Aiger::Latch { output, input } => {
                    values.insert(output.variable(), state >> nexts.len() & 1 == 1);
                    nexts.push(input);
                }
                aiger::Aiger::Output(output) => outputs.push(output),
                aiger::Aiger::Symbol { symbol, .. } => prop_assert_eq!(symbol, &ours.properties[0].name),
                aiger::Aiger::AndGate { .. } => {}
            }
        }
        let read = |values: &BTreeMap<usize, bool>, literal: &aiger::Literal| Some(values.get(&literal.variable())? ^ literal.is_inverted());
        for record in records.iter().cycle().take(records.len().pow(2)) {
            if let aiger::Aiger::AndGate { output, inputs: [a, b] } = record && let Some((a, b)) = read(&values, a).zip(read(&values, b)) {
                values.insert(output.variable(), a && b);
            }
        }
        let value = step(&ours.aig, state, inputs);
        let our_roots = ours.aig.latches.iter().map(|latch| latch.next).chain(ours.properties.iter().map(|property| property.bad));
        prop_assert_eq!(our_roots.map(|edge| Some(value(edge))).collect::<Vec<_>>(), nexts.iter().chain(&outputs).map(|root| read(&values, root)).collect::<Vec<_>>());
    }

    #[test]
    fn binary_and_ascii_files_read_back_as_written(sketch in sketch()) {
        let design = sketch.design();
        let [binary, ascii] = [false, true].map(|ascii| parse(&written(&design, ascii)).unwrap());
        prop_assert_eq!(&binary, &ascii);
        prop_assert_eq!(written(&binary, true), written(&design, true));
    }
}

proptest! {
    #![proptest_config(config(5000))]

    #[test]
    fn a_damaged_file_is_a_valid_design_or_an_error_with_a_place(sketch in sketch(), ascii: bool, damage in vec(any::<(usize, u8, u8)>(), 1..4)) {
        let mut bytes = written(&sketch.design(), ascii);
        for (place, kind, byte) in damage {
            let place = place % (bytes.len() + 1);
            match kind % 4 {
                0 => bytes.truncate(place),
                1 => bytes.insert(place, b"0123456789 \n"[usize::from(byte) % 12]),
                2 => bytes.iter_mut().skip(place).take(1).for_each(|old| *old = byte),
                _ => bytes = [&bytes[..place], &bytes[bytes.len().min(place + 1)..]].concat(),
            }
        }
        match parse(&bytes) {
            Ok(design) => {
                let aig = &design.aig;
                prop_assert!(aig.gates.iter().enumerate().all(|(n, gate)| gate.iter().all(|edge| edge.node().index() < aig.first_gate() + n)));
                let roots = aig.latches.iter().map(|latch| latch.next).chain(design.properties.iter().map(|property| property.bad));
                prop_assert!(roots.into_iter().all(|edge| edge.node().index() < aig.node_count()));
            }
            Err(error) => prop_assert!(error.position.is_some() && !error.message.is_empty()),
        }
    }
}

#[test]
fn errors_in_binary_data_give_the_byte() {
    let error = |bytes: &[u8]| parse(bytes).unwrap_err().to_string();
    assert_eq!(error(b"aig 2 1 0 1 1\n4\n\x82"), "byte 16: the file ends inside gate 0");
    assert_eq!(
        error(b"aig 2 1 0 1 1\n4\n\x00\x00"),
        "byte 16: the first operand of gate 0 is not an earlier literal"
    );
    assert_eq!(error(b"aig 2 1 0 1 1\n4\n\x02\x03"), "byte 17: the second operand of gate 0 is below zero");
    assert_eq!(
        error(b"aig 2 1 0 1 1\n4\n\xff\xff\xff\xff\xff\x01"),
        "byte 16: an operand of gate 0 does not fit 32 bits"
    );
}
