//! The monitors against the standard's semantics, on seeded random properties and traces.
//!
//! `FIRSTFAIL_TEST_SEEDS=0..500` runs more of them.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use itertools::Itertools;

use crate::random_property::Generator;
use crate::semantics::{DISABLE, Letter, Property, Sequence, Signals, Word, holds};
use crate::slang::source;
use crate::support::{Run, Sandbox, seeds};

const PROPERTIES: usize = 16;
const TRACES: usize = 6;
const CYCLES: usize = 9;
const CLOCKING: &str = "default clocking @(posedge clk); endclocking\n";

/// Each property, and the declarations that name them `p0` and so on.
fn properties(seed: u64) -> (Vec<Property>, String) {
    let mut generator = Generator { rng: Rng::with_seed(seed), uses_variable: false };
    let make = |index: usize| {
        generator.uses_variable = index % 4 == 3;
        generator.property(1 + index % 2 * usize::from(index % 8 < 4))
    };
    let properties = (0..PROPERTIES).map(make).collect_vec();
    let text = declarations(&properties);
    (properties, text)
}

fn declarations(properties: &[Property]) -> String {
    let declare = |(index, property)| {
        let variable = if index % 4 == 3 { "logic v = 0;" } else { "" };
        format!("property p{index}; {variable} {property}; endproperty\n")
    };
    let text = properties.iter().enumerate().map(declare).join("");
    format!("{CLOCKING}default disable iff (d);\n{text}")
}

fn signals(rng: &mut Rng) -> Signals {
    (rng.u8(..8) | rng.u8(..8) & rng.u8(..8)) | if rng.usize(..10) == 0 { DISABLE } else { 0 }
}

/// The first cycle in which an attempt that is not disabled has failed, or for a cover succeeded.
fn first_cycle(property: &Property, trace: &[Signals], is_cover: bool) -> Option<usize> {
    (0..trace.len()).find(|&last| {
        let word = Word::ending_in(
            trace[..=last].iter().map(|&signals| Letter::Plain(signals)),
            if is_cover { Letter::Bottom } else { Letter::Top },
        );
        let mut starts = (0..=last).rev().take_while(|&start| trace[start] & DISABLE == 0);
        starts.any(|start| holds(property, &word, start, false, is_cover) == is_cover)
    })
}

/// By name, the first cycle in which each bad state of a circuit is reached or each constraint broken.
fn simulate(circuit: &str, trace: &[Signals]) -> HashMap<String, Option<usize>> {
    let mut lines = circuit.lines();
    let numbers = |line: &str| line.split(' ').filter_map(|word| word.parse().ok()).collect_vec();
    let header: Vec<usize> = numbers(lines.next().unwrap());
    let mut rows = |count: usize| lines.by_ref().take(count).map(numbers).collect_vec();
    let [inputs, latches, _, bads, constraints] = [1, 2, 3, 5, 6].map(|section| rows(header[section]));
    let justice: usize = rows(header.get(7).copied().unwrap_or(0)).iter().map(|size| size[0]).sum();
    rows(justice + header.get(8).unwrap_or(&0));
    let gates = rows(header[4]);
    let names: HashMap<&str, &str> = lines.filter_map(|line| line.split_once(' ')).collect();
    let name = |letter: char, index: usize| names[format!("{letter}{index}").as_str()];

    let (mut values, mut firsts) = (vec![false; header[0] + 1], HashMap::new());
    let value = |values: &[bool], literal: usize| values[literal / 2] != (literal % 2 == 1);
    latches.iter().for_each(|latch| values[latch[0] / 2] = latch[2] == 1);
    for (cycle, signals) in trace.iter().enumerate() {
        for (index, input) in inputs.iter().enumerate() {
            values[input[0] / 2] = "abcd".find(name('i', index)).is_some_and(|bit| signals >> bit & 1 == 1);
        }
        gates
            .iter()
            .for_each(|gate| values[gate[0] / 2] = value(&values, gate[1]) && value(&values, gate[2]));
        for (letter, rows) in [('b', &bads), ('c', &constraints)] {
            for (index, row) in rows.iter().enumerate() {
                let first: &mut Option<usize> = firsts.entry(name(letter, index).to_owned()).or_default();
                *first = first.or((value(&values, row[0]) == (letter == 'b')).then_some(cycle));
            }
        }
        let next = latches.iter().map(|latch| value(&values, latch[1])).collect_vec();
        latches.iter().zip(next).for_each(|(latch, next)| values[latch[0] / 2] = next);
    }
    firsts
}

/// Runs a module of these statements, without any whose monitor is refused as too large.
fn within_limits(head: &str, mut statements: Vec<String>, run: impl Fn(&str) -> Run) -> Run {
    loop {
        let outcome = run(&format!("{head}{}\nendmodule", statements.join("\n")));
        let line = outcome.stderr.split_once("line ").filter(|_| outcome.stderr.contains("too large"));
        let Some((_, line)) = line else { return outcome };
        statements
            .remove(line.split(':').next().unwrap().parse::<usize>().unwrap() - head.lines().count() - 1);
    }
}

/// The circuit of a module, less the statements that are too large.
fn circuit(declarations: &str, statements: Vec<String>) -> String {
    let head = format!("module top(input clk, a, b, c, d);\n{declarations}own: assert property (0);\n");
    let (sandbox, options) =
        (Sandbox::new(), ["top.sv", "--aiger", "top.aag", "--only", "own", "--no-cache"]);
    let run = within_limits(&head, statements, |text| sandbox.write("top.sv", text).check(&options));
    assert_ne!(run.status, 2, "{declarations}{}", run.stderr);
    sandbox.read("top.aag")
}

/// Asserts, assumes and covers each property. Gives the cases there were, those compared, and those that fired.
fn compare_with_the_standard(
    seeds: impl Iterator<Item = u64>,
    cycles: usize,
    make: fn(u64) -> (Vec<Property>, String),
) -> [usize; 3] {
    let (mut compared, mut fired, mut most) = (0, 0, 0);
    for seed in seeds {
        let ((properties, declarations), mut rng) = (make(seed), Rng::with_seed(seed));
        let directives = || (0..PROPERTIES).cartesian_product(["assert", "assume", "cover"]);
        let statements =
            directives().map(|(index, word)| format!("{word}_{index}: {word} property (p{index});"));
        let circuit = circuit(&declarations, statements.collect());
        for _ in 0..TRACES {
            let trace = (0..cycles).map(|_| signals(&mut rng)).collect_vec();
            let firsts = simulate(&circuit, &trace);
            for (index, word) in directives() {
                most += 1;
                // One of liveness has no bad state.
                let Some(&first) = firsts.get(&format!("{word}_{index}")) else { continue };
                let property = &properties[index];
                assert_eq!(
                    first,
                    first_cycle(property, &trace, word == "cover"),
                    "seed {seed}: {word} {property} on {trace:?}"
                );
                (compared, fired) = (compared + 1, fired + usize::from(first.is_some()));
            }
        }
    }
    println!("compared {compared} cases of {most}; {fired} fired");
    [most, compared, fired]
}

#[test]
fn monitors_fire_in_the_standards_cycle() {
    let [most, compared, fired] = compare_with_the_standard(seeds(0..12), CYCLES, properties);
    assert!(4 * compared > 3 * most && 3 * fired > compared && 10 * fired < 9 * compared);
}

#[test]
fn so_do_those_of_ranges_in_a_row() {
    let make = |seed: u64| {
        let mut generator = Generator { rng: Rng::with_seed(seed), uses_variable: false };
        let make = |index: usize| {
            let mut row =
                || Box::new(Property::Sequence(generator.ranges_in_a_row(), Some(index.is_multiple_of(3))));
            let then =
                if index.is_multiple_of(4) { Property::Pair("or", row(), row()).into() } else { row() };
            Property::After(Sequence::Boolean(generator.boolean()), ["|->", "|=>"][index % 2], then)
        };
        let properties = (0..PROPERTIES).map(make).collect_vec();
        let text = declarations(&properties);
        (properties, text)
    };
    let [most, compared, fired] = compare_with_the_standard(seeds(0..3), 24, make);
    assert!(10 * compared > 9 * most && 3 * fired > compared && fired < compared);
}

#[test]
fn an_abort_ends_ranges_in_a_row_as_it_does_with_a_local_variable_in_them() {
    let row = "a ##[1:4] b ##[2:4] !c ##2 !b";
    let aborts = ["accept_on", "reject_on", "sync_accept_on", "sync_reject_on"];
    let mut declarations =
        format!("{CLOCKING}property with_variable; logic v = 1; {row} && v; endproperty\n");
    declarations += &format!("property without; {row}; endproperty\n");
    let twins = aborts.iter().cartesian_product(["with_variable", "without"]);
    let statement =
        |(abort, twin)| format!("{abort}_{twin}: assert property (a && b |-> {abort} (d) {twin});");
    let (circuit, mut rng) = (circuit(&declarations, twins.map(statement).collect()), Rng::with_seed(1));
    let mut outcomes = HashSet::new();
    for _ in 0..200 {
        let trace = (0..20).map(|_| signals(&mut rng)).collect_vec();
        let firsts = simulate(&circuit, &trace);
        for abort in aborts {
            let first = firsts[&format!("{abort}_without")];
            assert_eq!(first, firsts[&format!("{abort}_with_variable")], "{abort} on {trace:?}");
            outcomes.insert((abort, first));
        }
    }
    assert!(outcomes.len() > 40, "{outcomes:?}");
}

/// Whether every attempt on an endless trace succeeds, or is disabled before it has failed.
fn always_holds(property: &Property, trace: &[Signals], repeats_from: usize) -> bool {
    let word = Word { letters: trace.iter().map(|&signals| Letter::Plain(signals)).collect(), repeats_from };
    let unrolled = || trace.iter().chain(&trace[repeats_from..]);
    (0..trace.len()).all(|start| match unrolled().skip(start).position(|signals| signals & DISABLE != 0) {
        Some(0) => true,
        Some(length) => {
            let before = unrolled().skip(start).take(length).map(|&signals| Letter::Plain(signals));
            holds(property, &Word::ending_in(before, Letter::Top), 0, false, false)
        }
        None => holds(property, &word, start, false, false),
    })
}

#[test]
fn endless_runs_get_the_standards_verdicts() {
    let (mut live, mut passed) = (0, 0);
    for seed in seeds(0..12) {
        let ((properties, declarations), mut rng) = (properties(!seed), Rng::with_seed(seed));
        let (trace, start) = ((0..4).map(|_| signals(&mut rng)).collect_vec(), rng.usize(..4));
        let digits = trace.iter().rev().map(|signals| format!("{signals:x}")).join("");
        let head = format!(
            "module top(input clk);\nlogic [1:0] now = 0; (* anyconst *) logic [4:0] chosen; wire a, b, c, d;\n\
             always @(posedge clk) now <= now == 3 ? {start} : now + 1;\n\
             assign {{d, c, b, a}} = 16'h{digits} >> 4 * now;\n{declarations}"
        );
        // Only where it is chosen does an assumption bind. The run then counts just if it keeps that.
        let statements = (0..PROPERTIES).flat_map(|index| {
            [
                format!("assert_{index}: assert property (chosen == 31 |-> p{index});"),
                format!(
                    "assume property (chosen == {index} |-> p{index}); \
                     assume_{index}: assert property (disable iff (0) chosen == {index} |-> s_eventually 0);"
                ),
            ]
        });
        let run = within_limits(&head, statements.collect(), |text| source(text, &[]));
        for entry in run.properties() {
            let (word, index) = entry["name"].as_str().unwrap().split_once('_').unwrap();
            let property = &properties[index.parse::<usize>().unwrap()];
            let is_kept = always_holds(property, &trace, start);
            let expected = if is_kept == (word == "assert") { "holds" } else { "fails" };
            assert_eq!(entry["global"], expected, "seed {seed}: {word} {property} on {trace:?} from {start}");
            (live, passed) = (
                live + usize::from(word == "assert" && entry["kind"] == "liveness"),
                passed + usize::from(is_kept),
            );
        }
    }
    assert!(live > 10 && passed > 20, "{live} {passed}");
}
