//! Coverage of random designs, against brute force: a copy of the design for each line and each bit of it, in which
//! an input flips those bits.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::coverage::lines;
use crate::support::{Sandbox, seeds};

const NAMES: [&str; 6] = ["a", "b", "r0", "r1", "r2", "w"];
/// The line of the first assignment. Each has a line of its own.
const FIRST_LINE: usize = 3;
const MASKS: [usize; 3] = [3, 1, 2];

struct Random {
    /// The text before each assignment, its target with the operator, and its value.
    assignments: Vec<[String; 3]>,
    assertions: Vec<String>,
    assumption: String,
    has_reset: bool,
}

fn value(rng: &mut Rng, names: &[&str]) -> String {
    let [a, b] = [(); 2].map(|()| names[rng.usize(..names.len())]);
    let number = rng.u8(..4);
    match rng.u8(..5) {
        0 => format!("2'd{number}"),
        1 => a.into(),
        2 => format!("{a} & 2'd{number}"),
        _ => format!("{a} {} {b}", ["+", "&", "|", "^"][rng.usize(..4)]),
    }
}

fn test(rng: &mut Rng, names: &[&str]) -> String {
    format!("{} {} 2'd{}", names[rng.usize(..names.len())], ["==", "!="][rng.usize(..2)], rng.u8(..4))
}

impl Random {
    fn new(seed: u64) -> Self {
        let (rng, has_reset) = (&mut Rng::with_seed(seed), seed % 2 == 1);
        let mut assignments = vec![["always_comb".into(), "w =".into(), value(rng, &NAMES[..5])]];
        for place in 0..6 {
            let head = format!(
                "{}if ({})",
                if place == 0 { "always @(posedge clk) begin " } else { "" },
                test(rng, &NAMES)
            );
            assignments.push([head, format!("r{} <=", place % 3), value(rng, &NAMES)]);
        }
        let resets =
            (0..3).filter(|_| has_reset).map(|n| ["if (rst)".into(), format!("r{n} <="), "2'd0".into()]);
        assignments.extend(resets);
        let assertions =
            (0..8).map(|_| format!("{} || {}", test(rng, &NAMES[2..]), test(rng, &NAMES[2..]))).collect();
        Self {
            assignments,
            assertions,
            assumption: format!("a != 1 || {}", test(rng, &NAMES[1..5])),
            has_reset,
        }
    }

    /// `statement` makes the text of an assignment from its number, its target and its value.
    fn module(&self, statement: impl Fn(usize, &str, &str) -> String) -> String {
        let start = if self.has_reset { "" } else { " = 0" };
        let body = self
            .assignments
            .iter()
            .enumerate()
            .map(|(n, [head, target, value])| format!("{head} {}", statement(n, target, value)));
        let checks =
            self.assertions.iter().enumerate().map(|(n, own)| format!("always_comb p{n}: assert ({own});"));
        format!(
            "module dut #(LINE = -1, MASK = 0, ASSUMES = 1) (input clk, rst, input [1:0] a, b, noise,\n\
             output logic [1:0] r0{start}, r1{start}, r2{start}, w);\n{}\nend\n{}\n\
             if (ASSUMES) begin always_comb assume ({}); end\nendmodule\n",
            { body }.join("\n"),
            { checks }.join("\n"),
            self.assumption
        )
    }

    fn copies(&self) -> String {
        let module = self.module(|n, target, value| {
            let cover = format!("if (LINE < 0) runs{n}: cover (1);");
            format!("begin {cover} {target} ({value}) ^ (LINE == {n} ? noise & 2'(MASK) : 2'd0); end")
        });
        let mutants = (0..self.assignments.len()).cartesian_product(MASKS);
        let mutants = mutants.map(|(n, mask)| format!("#({n}, {mask}) m{n}_{mask}"));
        let all = ["plain".into(), "#(-1, 0, 0) unassumed".into()].into_iter().chain(mutants).collect_vec();
        let instance = |(at, head): (usize, &String)| {
            format!("dut {head}(clk, rst, in[{at}][1:0], in[{at}][3:2], in[{at}][5:4], , , , );")
        };
        let instances = all.iter().enumerate().map(instance).join("\n");
        format!(
            "{module}module top(input clk, rst, input [{}:0][5:0] in);\n{instances}\nendmodule\n",
            all.len() - 1
        )
    }
}

#[test]
fn coverage_agrees_with_brute_force() {
    let mut seen = BTreeSet::new();
    for seed in seeds(0..16) {
        let (sandbox, random) = (Sandbox::new(), Random::new(seed));
        sandbox
            .write("dut.sv", random.module(|_, target, value| format!("{target} {value};")))
            .write("all.sv", random.copies());
        let reset: &[&str] = if random.has_reset { &["--reset", "rst"] } else { &[] };
        let lines = lines(&sandbox.check(&[&["dut.sv", "--coverage"], reset].concat()).json());
        let truth = sandbox.check(&[&["all.sv", "--global"], reset].concat()).properties();
        let fails = |name: String| {
            truth.iter().find(|own| own["name"] == *name).is_some_and(|own| own["global"] == "fails")
        };
        for n in 0..random.assignments.len() {
            let catchers = |mask| {
                (0..8).filter(move |p| !fails(format!("plain.p{p}")) && fails(format!("m{n}_{mask}.p{p}")))
            };
            let [whole, low, high] =
                MASKS.map(|mask| catchers(mask).map(|p| Value::from(format!("p{p}"))).collect_vec());
            let line = &lines[&((FIRST_LINE + n) as u64)];
            let status = line["status"].as_str().unwrap();
            let expected = match () {
                () if !low.is_empty() && !high.is_empty() => "checked",
                () if !whole.is_empty() => "partly",
                () if fails(format!("plain.runs{n}")) || n > 6 => "unchecked",
                // The copies never see the reset again, as the question of running does.
                () if random.has_reset && ["unchecked", "blocked", "dead"].contains(&status) => status,
                () if fails(format!("unassumed.runs{n}")) => "blocked",
                () => "dead",
            };
            assert_eq!(status, expected, "seed {seed}: {line}\n{}", sandbox.read("dut.sv"));
            assert!(
                line["caught_by"].as_array().unwrap().iter().all(|name| whole.contains(name)),
                "seed {seed}: {line}"
            );
            assert_eq!(line["rests_on"].is_array(), whole.len() == 1, "seed {seed}: {line}");
            seen.insert(expected.to_owned());
        }
    }
    assert!(
        ["checked", "partly", "unchecked", "dead"].iter().all(|&status| seen.contains(status)),
        "{seen:?}"
    );
}
