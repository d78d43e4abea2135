//! The interface driven by keys, with snapshots of what it draws.

mod source;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use circuit::{Design, Place};
use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use diagnostic::Code;
use engine::{Event, Findings, Method, Origin};
use evidence::{Fact, Scope, Step, Trace, replay};
use insta::assert_snapshot;
use project::Sources;
use proptest::prelude::*;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::style::Color;
use testing::{config, parse};
use workspace::{Message, Results, Update};

use super::analysis::analyst::Analyst;
use super::analysis::ranker;
use super::analysis::worker::Errand;
use super::keys::{ACTIONS, Key};
use super::state::app::{App, Effect, Pane};
use super::update::search::Typed;
use super::{Preferences, view};

const DEMO: &str = include_str!("../../assets/demo/fifo.aag");
const ORIGIN: Origin = Origin { method: Method::Induction, time: Duration::from_millis(20) };

/// An interface whose engine is scripted, so that every run draws the same.
struct Screen {
    app: App,
    terminal: Terminal<TestBackend>,
    analyst: Analyst,
    effects: Vec<Effect>,
}

impl Screen {
    fn new(width: u16, height: u16, preferences: &str) -> Self {
        let preferences: Preferences = serde_json::from_str(preferences).unwrap();
        let mut this = Self {
            app: App::new("fifo.aag".into(), &preferences),
            terminal: Terminal::new(TestBackend::new(width, height)).unwrap(),
            analyst: Analyst::default(),
            effects: Vec::new(),
        };
        this.revise();
        this
    }

    fn demo(width: u16, height: u16, preferences: &str) -> Self {
        let mut this = Self::new(width, height, preferences);
        this.load(demo_design());
        this.fail_demo();
        this
    }

    fn revise(&mut self) {
        self.app.receive(Message { revision: self.app.view.revision + 1, update: Update::Loading });
    }

    fn send(&mut self, update: Update) {
        self.app.receive(Message { revision: self.app.view.revision, update });
    }

    fn load(&mut self, design: Arc<Design>) {
        // The screen shows the path, and tests start in the folder of their crate.
        std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../..")).unwrap();
        let mut sources = Sources::default();
        sources.read(Path::new("assets/demo/fifo.sv")).unwrap();
        let empty = Results::empty(design.clone(), vec![true; design.properties.len()]);
        self.send(Update::Loaded(Box::new(Results {
            revision: self.app.view.revision,
            sources: Arc::new(sources),
            ..empty
        })));
        self.send(Update::Engine(Event::Began(Scope::Local)));
    }

    fn findings(&self) -> &Findings {
        &self.app.results().unwrap().findings
    }

    fn prove(&mut self, scope: Scope, properties: &[usize]) {
        let facts = properties
            .iter()
            .map(|&property| Fact::from_slice(&[!self.findings().design.properties[property].bad]))
            .collect();
        self.send(Update::Engine(Event::Proved {
            step: Arc::new(Step::new(scope, 1, facts)),
            properties: properties.to_vec(),
            origin: ORIGIN,
        }));
    }

    fn fail(&mut self, trace: Trace) {
        for counterexample in
            replay(&self.findings().design, &[Arc::new(trace)], &|| false).remove(0).failures
        {
            self.send(Update::Engine(Event::Failed { counterexample, origin: ORIGIN }));
        }
    }

    /// Six pushes of the words 0 to 5.
    fn fail_demo(&mut self) {
        let mut trace = Trace::quiet(&self.findings().design.aig, 6);
        for (cycle, inputs) in trace.inputs.iter_mut().enumerate() {
            inputs.extend((0..4).filter(|bit| cycle >> bit & 1 == 1).map(|bit| 2 + bit).chain([0]));
        }
        self.fail(trace);
        self.prove(Scope::Global, &[6, 7, 8]);
        self.prove(Scope::Local, &[1, 2, 3, 4, 5]);
        self.send(Update::Engine(Event::Finished));
    }

    /// Keys are separated by spaces.
    fn press(&mut self, keys: &str) -> String {
        for key in keys.split_whitespace() {
            self.draw();
            self.app.press(Key::try_from(key.to_owned()).unwrap());
        }
        self.draw()
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.draw();
        self.app.mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE });
    }

    fn draw(&mut self) -> String {
        self.app.settle();
        // An outcome may lead to further effects.
        while !self.app.effects.is_empty() {
            let effect = self.app.effects.remove(0);
            match effect {
                Effect::Analyse(ticket, job) => {
                    let reply = &mut |outcome| self.app.receive_analysis(ticket, outcome);
                    self.analyst.analyse(job, Errand { should_stop: &|| false, reply });
                }
                Effect::Rank(ticket, job) => {
                    let job = job.map(|job| *job);
                    let reply = &mut |suspects| self.app.receive_suspects(ticket, suspects);
                    ranker::rank(job, Errand { should_stop: &|| false, reply });
                }
                Effect::Read(ask, text, catalog) => self.app.receive_typed(Typed::read(ask, text, catalog)),
                other => self.effects.push(other),
            }
        }
        self.app.settle();
        self.terminal.draw(|frame| view::draw(frame, &mut self.app)).unwrap();
        let buffer = self.terminal.backend().buffer();
        let lines = buffer
            .content
            .chunks(buffer.area.width.into())
            .map(|line| line.iter().map(|cell| cell.symbol()).collect::<String>());
        lines.map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    fn rows(&self) -> Vec<String> {
        let wave = self.app.wave.as_ref().unwrap();
        wave.rows.iter().map(|row| row.label(wave.design())).collect()
    }

    fn cursor(&self) -> usize {
        self.app.wave.as_ref().unwrap().cursor
    }

    fn selected(&self) -> &str {
        &self.findings().design.properties[self.app.list.selected.unwrap()].name
    }
}

/// The demo, with the source lines that Yosys would give its properties.
fn demo_design() -> Arc<Design> {
    let mut design = Design::clone(&parse(DEMO));
    for property in &mut design.properties {
        let line = include_str!("../../assets/demo/fifo.sv")
            .lines()
            .position(|line| line.contains(&format!("{}:", property.name)));
        property.place =
            line.map(|line| Place { file: Path::new("assets/demo/fifo.sv").into(), line: line + 1 });
    }
    Arc::new(design)
}

#[test]
fn it_opens_on_the_first_failure() {
    assert_snapshot!("small", Screen::demo(80, 24, "{}").draw());
    assert_snapshot!("large", Screen::demo(130, 36, "{}").draw());
}

#[test]
fn a_run_under_way_has_a_partial_debugging_set() {
    let mut screen = Screen::new(80, 24, "{}");
    assert!(screen.draw().contains("Reading the design"));
    screen.load(demo_design());
    screen.prove(Scope::Local, &[8]);
    screen.send(Update::Engine(Event::Cleared { scope: Scope::Local, properties: vec![0, 1, 2], cycles: 3 }));
    assert_snapshot!(screen.draw());
}

#[test]
fn an_assertion_that_stays_open_shows_what_is_tried_and_where_induction_fails() {
    let mut screen = Screen::new(80, 24, "{}");
    screen.load(demo_design());
    ["deep bmc", "ic3 apart", "vacuity"]
        .into_iter()
        .for_each(|lane| screen.send(Update::Engine(Event::Trying { lane, is_on: true })));
    assert!(screen.draw().contains("Now trying bmc, ic3"));
    screen.app.elapsed = Duration::from_secs(2);
    let later = screen.draw();
    assert!(
        later.contains("Not a failure: cycle 0 may be unreachable") && later.contains("trying bmc, ic3"),
        "{later}"
    );
    assert!(screen.press("? end").contains("sweeping     signals that are always equal"));
}

#[test]
fn ascii_and_no_colour_use_neither() {
    let mut screen = Screen::demo(80, 24, r#"{"ascii": true, "theme": "none"}"#);
    assert_snapshot!(screen.draw());
    for keys in ["j", "y", "?", "end", "esc C"] {
        let text = screen.press(keys);
        assert!(text.is_ascii() && text.matches('?').count() <= 3, "{text}");
        assert!(
            screen
                .terminal
                .backend()
                .buffer()
                .content
                .iter()
                .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
        );
    }
}

#[test]
fn why_leads_from_the_failure_to_the_wrong_signal_and_back() {
    let mut screen = Screen::demo(80, 24, "{}");
    assert!(screen.press("y").contains("Why does no_overwrite fail in cycle 4?"));
    assert_snapshot!(screen.press("y"));
    assert!(screen.press("y").contains("Why is full 0 in cycle 4?"));
    assert!(screen.press("backspace j y").contains("It is an input"));
    assert!(screen.press("esc").contains("Properties"));
}

#[test]
fn a_consequence_leads_to_its_cause_and_a_proof_to_its_assumptions() {
    let mut screen = Screen::demo(80, 24, "{}");
    assert_snapshot!(screen.press("C"));
    screen.press("esc j");
    assert_eq!((screen.selected(), screen.cursor()), ("count_in_range", 5));
    screen.press("c");
    assert_eq!((screen.selected(), screen.cursor()), ("count_in_range", 4));
    screen.press("c");
    assert_eq!(screen.selected(), "no_overwrite");

    let mut screen = Screen::new(80, 24, "{}");
    screen.load(parse(include_str!("../../tests/cases/aiger/cause_effect.aag")));
    screen.prove(Scope::Local, &[1]);
    assert!(screen.press("j").contains("The proof assumed, in earlier cycles: cause."));
}

#[test]
fn a_changed_input_is_resimulated_flagged_and_undone() {
    let mut screen = Screen::demo(80, 24, "{}");
    let original = screen.press("a p u s h enter");
    assert!(screen.press("i").contains("no_overwrite does not fail on this trace"));
    assert_eq!(screen.press("u"), original);
    assert_snapshot!(screen.press("> 2 enter"));
    screen.press("u a d a t a _ i n enter : 1 enter");
    assert!(
        screen
            .press("i 7 enter")
            .contains("Not a run from cycle 1 on: it breaks the constraint words_are_numbered")
    );
    assert!(screen.press("i 1 f enter").contains("expected a hex value of at most 4 bits"));
    assert!(screen.press("a c o u n t enter i").contains("only an input can be changed"));
}

#[test]
fn the_choice_of_signals_and_the_selection_survive_a_rerun() {
    let mut screen = Screen::demo(100, 30, "{}");
    let opened = screen.press("j tab");
    screen.press("a s e n t enter P x R R R j j j j j d K");
    let arranged = screen.rows();
    assert_eq!(arranged[2..7], ["sent[3:0]", "sent[3]", "sent[2]", "sent[1]", "sent[0]"]);
    assert!(screen.draw().contains("0101") && !opened.contains("0101"));
    screen.revise();
    screen.load(demo_design());
    screen.draw();
    screen.fail_demo();
    screen.draw();
    assert_eq!(
        (screen.selected(), screen.rows(), screen.app.focus),
        ("count_in_range", arranged, Pane::Trace)
    );
    screen.press("n");
    assert_eq!(screen.rows()[..2], ["no_overwrite", "sent[3:0]"]);
}

#[test]
fn a_broken_save_leaves_stale_results_and_a_fix_is_marked() {
    let mut screen = Screen::demo(80, 24, "{}");
    screen.revise();
    screen.send(Update::Broken(
        Code::BadAiger.error("the file ends before latch 3").at_line(7).in_file(Path::new("fifo.aag")),
        Arc::default(),
    ));
    assert_snapshot!("stale", screen.draw());
    screen.revise();
    screen.load(demo_design());
    screen.prove(Scope::Global, &[0, 1, 2, 3, 4, 5, 6, 7, 8]);
    screen.send(Update::Certified(vec![0, 1, 2]));
    let claims = screen.app.results().unwrap().findings.claims().collect();
    screen.send(Update::Confirmed(claims));
    screen.send(Update::Engine(Event::Finished));
    assert_snapshot!("fixed", screen.draw());
    assert_snapshot!("history", screen.press("v"));
    screen.app.receive(Message {
        revision: 1,
        update: Update::Broken(Code::BadAiger.error("late"), Arc::default()),
    });
    assert!(screen.app.view.error.is_none());
}

#[test]
fn the_cursor_moves_by_edges_and_the_mouse() {
    let mut screen = Screen::demo(80, 24, "{}");
    let cursors = ["0", "$ left", "f", "a w r i t e _ a t enter b b", "w", ": 9 enter"]
        .map(|keys| (screen.press(keys), screen.cursor()).1);
    assert_eq!(cursors, [0, 3, 4, 2, 3, 3]);
    assert_snapshot!(screen.press("m h h z V + +"));
    screen.press("z V");
    let waves = screen.app.areas.waves;
    screen.mouse(MouseEventKind::Down(MouseButton::Left), waves.x, waves.y + 1);
    assert_eq!(
        screen.app.wave.as_ref().map(|wave| wave.cursor),
        Some(screen.app.wave.as_ref().unwrap().viewport.cycles_in(0).start)
    );
    screen.mouse(MouseEventKind::Down(MouseButton::Left), 5, screen.app.areas.list.y + 1);
    assert_eq!((screen.selected(), screen.app.focus), ("count_in_range", Pane::List));
}

#[test]
fn the_list_filters_and_sorts() {
    let mut screen = Screen::demo(80, 24, "{}");
    screen.press("/ c o u n t enter");
    assert_eq!((&screen.app.list.rows[..], screen.selected()), (&[1, 4][..], "count_in_range"));
    screen.press("esc s s");
    assert_eq!(screen.app.list.rows[..3], [5, 1, 4]);
    screen.press("F");
    assert_eq!(screen.app.list.rows.len(), 5);
}

#[test]
fn rebound_keys_work_and_the_help_follows_them() {
    let mut screen = Screen::demo(80, 24, r#"{"keys": {"quit": ["ctrl-q", "r"]}}"#);
    assert_snapshot!(screen.press("?"));
    screen.press("esc q");
    assert!(screen.effects.is_empty());
    screen.press("r");
    assert!(matches!(screen.effects[..], [Effect::Quit]));
}

#[test]
fn every_default_key_is_valid_distinct_and_in_the_manual() {
    let keys: Vec<Key> = ACTIONS
        .iter()
        .flat_map(|action| action.2.split(' '))
        .map(|key| Key::try_from(key.to_owned()).unwrap())
        .collect();
    assert!(itertools::Itertools::all_unique(&mut keys.iter()));
    let manual = include_str!("../../docs/interface.md");
    for (_, _, keys, help) in ACTIONS {
        assert!(manual.contains(&format!("| `{}` | {help} |", keys.replace(' ', "` `"))), "{help}");
    }
}

#[test]
fn a_fault_of_the_engine_is_shown() {
    let mut screen = Screen::demo(80, 24, "{}");
    screen.send(Update::Engine(Event::Fault("the bmc worker crashed".into())));
    assert!(screen.draw().contains("INTERNAL ERROR: the bmc worker crashed"));
}

#[test]
fn names_never_reach_the_terminal_as_escape_codes() {
    let mut screen = Screen::new(100, 24, "{}");
    screen.load(parse(include_str!("../../tests/cases/aiger/awkward_names.aag")));
    let mut trace = Trace::quiet(&screen.findings().design.aig, 1);
    trace.inputs[0].insert(1);
    screen.fail(trace);
    for keys in ["", "y", "esc C", "esc t", "esc X"] {
        let text = screen.press(keys);
        assert!(text.contains("\\u{1b}[31mred") && !text.contains('\x1b'), "{text}");
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn any_keys_at_any_size_leave_a_consistent_screen(width in 1..150u16, height in 1..50u16, picks in prop::collection::vec(any::<(usize, u16)>(), 60)) {
        let keys: Vec<&str> = ACTIONS.iter().flat_map(|action| action.2.split(' ')).chain(["enter", "esc", "1", "2", "y", "tab"]).collect();
        let mut screen = Screen::demo(width, height, "{}");
        for (pick, extra) in picks {
            match pick % 40 {
                0 => {
                    screen.revise();
                    screen.load(if extra % 2 == 0 { demo_design() } else { parse(include_str!("../../assets/counter.aag")) });
                }
                1 if screen.findings().properties.len() == 9 && !screen.findings().finished => screen.fail_demo(),
                2 | 3 => screen.mouse(MouseEventKind::Down(MouseButton::Left), extra % width, extra / 256 % height),
                4 => screen.mouse(MouseEventKind::ScrollDown, extra % width, extra / 256 % height),
                _ => drop(screen.press(keys[pick / 40 % keys.len()])),
            }
            prop_assert!(screen.app.wave.iter().all(|wave| wave.cursor < wave.cycles() && wave.row < wave.rows.len()));
        }
    }
}

#[test]
fn a_key_typed_before_the_trace_is_ready_is_not_lost() {
    let mut screen = Screen::demo(80, 24, "{}");
    screen.app.press(Key::try_from("y".to_owned()).unwrap());
    assert!(screen.draw().contains("Why does no_overwrite fail"));
}
