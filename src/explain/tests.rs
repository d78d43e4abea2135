use std::sync::Arc;
use std::time::Duration;

use circuit::Design;
use engine::fixtures::solve;
use engine::{Cores, Findings, Inductions};
use evidence::{Care, Waveform};
use itertools::Itertools;
use lower::Blueprint;
use testing::elaborate;

use super::*;

/// A design whose first property fails, and that failure.
struct Case {
    blueprint: Arc<Blueprint>,
    findings: Findings,
    guide: Guide,
    waveform: Waveform,
    care: Care,
}

impl Case {
    fn new(source: &str) -> Self {
        let loaded = elaborate(source);
        let (design, blueprint) = (Arc::new(loaded.design.unwrap()), loaded.blueprint.unwrap());
        let ((guide, aig), findings) =
            (Guide::new(blueprint.clone(), &design, &|| false).unwrap(), solve(&design));
        let failure = findings.properties[0].failure.clone().unwrap();
        let (shown, trace) =
            (Design { aig, ..Design::clone(&design) }, failure.trace.resized(failure.cycle + 1));
        let waveform = Waveform::new(Arc::new(shown), Arc::new(trace), &|| false).unwrap();
        let care = Care::new(&waveform, &failure, &|| false).unwrap();
        Self { blueprint, findings, guide, waveform, care }
    }

    fn reading(&self) -> Reading<'_> {
        Reading::new(&self.guide, &self.waveform, Some(&self.care))
    }

    fn last(&self) -> usize {
        self.waveform.cycles() - 1
    }

    fn answer(&self, name: &str) -> Answer {
        let (index, signal) =
            self.waveform.design.signals.iter().find_position(|signal| signal.name == name).unwrap();
        self.reading().why(&self.guide.bits_of(index, 0..signal.bits.len()).unwrap(), self.last())
    }

    /// Each clause as its line, its cycle and its reasons.
    fn why(&self, name: &str) -> Vec<String> {
        let describe = |clause: &Clause| {
            let reasons =
                clause.reasons.iter().map(|reason| format!(" {}={}", reason.label, reason.value)).join("");
            format!("{}@{}{reasons}", clause.spot.as_ref().unwrap().place.line, clause.cycle)
        };
        self.answer(name).clauses.iter().map(describe).collect()
    }

    fn suspects(&self, edited: &[usize]) -> Vec<Suspect> {
        let mut inquiry =
            Inquiry::new(self.blueprint.clone(), &self.findings, Duration::ZERO, Cores::default()).unwrap();
        let file = self.waveform.design.properties[0].place.clone().unwrap().file;
        inquiry.edited = edited.iter().map(|&line| circuit::Place { file: file.clone(), line }).collect();
        inquiry.rank_within(Duration::from_secs(600), &|| false).unwrap().suspects
    }
}

const TIMED: &str = "module top(input clk, rst, spare, input [3:0] d);
  typedef enum logic [1:0] {IDLE, LOAD, DONE} state_t;
  state_t state = IDLE;
  reg [3:0] age = 0, q = 0;
  wire ready = age == 1;
  wire also_ready = age == 1;
  wire [3:0] out;
  always @(posedge clk) age <= age + 1;
  always @(posedge clk)
    if (rst) q <= 0;
    else if (also_ready) q <= d;
  always @(posedge clk) if (age == 5) state <= DONE;
  pass u(.i(q), .o(out));
  wire alarm = spare || out == 9;
  always @* assume (!rst);
  always @* assert (!(state == DONE && out == 9));
endmodule
module pass(input [3:0] i, output [3:0] o);
  assign o = i ^ 1;
endmodule";

#[test]
fn why_gives_the_assignment_that_won_under_the_names_written_there() {
    let case = Case::new(TIMED);
    assert_eq!(case.last(), 6);
    // The cycles of holding are skipped, and the reset's line is only a condition.
    assert_eq!(case.why("q")[..3], ["11@1 d=8", "11@1 also_ready=1", "10@1 rst=0"]);
    assert_eq!(case.why("state"), ["12@5", "12@5 age=5"]);
}

#[test]
fn why_passes_through_ports_and_ends_at_inputs() {
    let case = Case::new(TIMED);
    assert_eq!((case.why("out"), case.answer("out").through), (vec!["19@6 i=8".into()], vec!["u.o".into()]));
    assert_eq!(case.why("u.i"), case.why("q"));
    assert_eq!(case.answer("d").origin, Some(Origin::Input));
}

#[test]
fn why_gives_no_reason_that_is_drawn_as_dont_care() {
    let mut case = Case::new(TIMED);
    let (design, mut trace) = (case.waveform.design.clone(), evidence::Trace::clone(&case.waveform.trace));
    let spare = design.signals.iter().find(|signal| signal.name == "spare").unwrap().bits[0];
    trace.inputs.iter_mut().for_each(|inputs| inputs.insert(spare.node().index() - 1));
    case.waveform = Waveform::new(design, Arc::new(trace), &|| false).unwrap();
    assert_eq!(case.why("alarm"), ["14@6 out=9"]);
}

#[test]
fn a_page_has_values_by_their_names_and_the_branches_taken() {
    let case = Case::new(TIMED);
    let (reading, file) = (case.reading(), case.waveform.design.properties[0].place.clone().unwrap().file);
    let values = case
        .guide
        .mentions(&file, 16..=16, 0, Some((&reading, 6)))
        .into_iter()
        .map(|name| (name.label, name.value.unwrap()));
    assert_eq!(values.collect_vec(), [("state".into(), "DONE".into()), ("out".into(), "9".into())]);
    let is_taken = |cycle| reading.arms(&file, 11..=11, 0, cycle).last().unwrap().1;
    assert_eq!([0, 1, 2].map(is_taken), [false, true, false]);
}

#[test]
fn an_attempt_has_its_beginning_and_the_term_that_failed() {
    let case = Case::new(
        "module top(input clk); reg [3:0] c = 0; always @(posedge clk) c <= c + 1;
         late: assert property (@(posedge clk) c == 2 |-> c[1] ##2 c > 3 ##1 c == 9); endmodule",
    );
    let attempt = case.reading().attempt(&case.guide.claim("late").unwrap(), case.last()).unwrap();
    assert_eq!((attempt.began, &*attempt.term, attempt.truth, attempt.cycle), (2, "c == 9", false, 5));
}

#[test]
fn the_wrong_line_is_the_first_suspect_with_a_value_that_would_have_passed() {
    let source = include_str!("../../assets/demo/fifo.sv");
    let line = 1 + source.lines().position(|line| line.contains("count > DEPTH")).unwrap();
    let case = Case::new(source);
    let suspects = case.suspects(&[]);
    assert_eq!((suspects[0].spot.place.line, &*suspects[0].text), (line, "count > DEPTH"));
    assert_eq!(suspects[0].values().unwrap(), "is 0 in cycle 4, and 1 would pass");
    assert!(suspects.iter().map(|suspect| suspect.spot.place.line).all_unique());
    let other = suspects[3].spot.place.line;
    assert!(case.suspects(&[other]).iter().position(|suspect| suspect.spot.place.line == other) < Some(3));
}

#[test]
fn a_wrong_assertion_or_a_missing_assumption_can_be_the_answer() {
    let purposes = |assertion: &str| {
        let case = Case::new(&format!("module top(input a, b);\nalways @* assert ({assertion});\nendmodule"));
        case.suspects(&[]).into_iter().map(|suspect| (suspect.spot.place.line, suspect.purpose)).collect_vec()
    };
    assert!(purposes("!(a && b)").contains(&(1, super::Purpose::Input)));
    assert_eq!(purposes("a > a")[0], (2, super::Purpose::Assertion));
}

#[test]
fn a_counterexample_to_induction_names_the_registers_that_a_helper_must_relate() {
    let source = "module top(input clk, go); reg [7:0] up = 0, down = 255, other = 0;
        always @(posedge clk) if (go) begin up <= up + 1; down <= down - 1; other <= other + 3; end
        always @* assert (up != 200 || down == 55); endmodule";
    let design = Arc::new(elaborate(source).design.unwrap());
    let findings = Findings::new(design.clone());
    let found =
        Induction::find(&Inductions::new(&findings, &|| false).unwrap(), &design, 0, &|| false).unwrap();
    assert_eq!(
        found.registers.iter().map(|&signal| &design.signals[signal].name).sorted().collect_vec(),
        ["down", "up"]
    );
    assert!(!found.trace.starts_in_reset(&design.aig));
}

#[test]
fn a_record_leaves_the_circuit_of_every_case_as_it_is() {
    let files =
        glob::glob(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/cases/rtl/*.sv")).unwrap().flatten();
    let loaded = files.map(|file| elaborate(&std::fs::read_to_string(file).unwrap()));
    let guides = loaded
        .filter_map(|loaded| Some(Guide::new(loaded.blueprint?, &loaded.design.ok()?, &|| false).is_some()))
        .collect_vec();
    assert!(guides.len() > 5 && guides.iter().all(|&is_made| is_made));
}
