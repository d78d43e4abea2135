//! The interface on designs that slang has read, with the real engine's findings.

use std::sync::Arc;

use diagnostic::Code;
use engine::Event;
use engine::fixtures::solve;
use project::Sources;
use proptest::prelude::*;
use testing::{config, elaborate};
use workspace::{Results, Update};

use super::Screen;
use crate::keys::ACTIONS;
use crate::state::app::{Effect, Pane};

const DEMO: &str = include_str!("../../../assets/demo/fifo.sv");

impl Screen {
    fn of_source(source: &str) -> Self {
        let mut this = Self::new(80, 24, "{}");
        this.save(source);
        this
    }

    fn save(&mut self, source: &str) -> String {
        self.open(source, false)
    }

    /// Fixes are searched for only where the design can be read again.
    fn open(&mut self, source: &str, can_reread: bool) -> String {
        let loaded = elaborate(source);
        let files = loaded.sources.files().filter(|_| can_reread).map(Into::into).collect();
        let target = Arc::new(project::Target { files, ..Default::default() });
        let design = Arc::new(loaded.design.unwrap());
        let (findings, empty) =
            (solve(&design), Results::empty(design.clone(), vec![true; design.properties.len()]));
        if self.app.results().is_some() {
            self.revise();
        }
        let (revision, sources, blueprint) =
            (self.app.view.revision, Arc::new(loaded.sources), loaded.blueprint);
        self.send(Update::Loaded(Box::new(Results {
            revision,
            findings,
            sources,
            blueprint,
            target,
            ..empty
        })));
        self.send(Update::Engine(Event::Finished));
        self.draw()
    }

    /// Types a text into the prompt that a key opens.
    fn enter(&mut self, key: &str, text: &str) -> String {
        let keys = text.chars().map(|c| if c == ' ' { "space".into() } else { c.to_string() });
        self.press(&format!("{key} ctrl-u {} enter", itertools::join(keys, " ")))
    }

    /// The line that the editor would open.
    fn edited_line(&mut self) -> String {
        self.press("e");
        let Some(Effect::Edit(Some(place))) = self.effects.pop() else { panic!("no line") };
        self.app.source_text().unwrap().lines().nth(place.line - 1).unwrap().trim().into()
    }
}

#[track_caller]
fn shows(screen: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(screen.contains(part), "no `{part}` in\n{screen}"));
}

#[test]
fn a_trace_opens_on_the_assertions_own_signals_and_why_leads_to_the_wrong_line() {
    let mut screen = Screen::of_source(DEMO);
    assert_eq!(screen.rows()[..4], ["no_overwrite", "do_push", "in_use[3:0]", "write_at[1:0]"]);
    shows(&screen.draw(), &["Began in cycle 4; `!in_use[write_at]` is false in cycle 4", "[4]▶✗"]);
    shows(&screen.press("y j j y y"), &["Why is full 0 in cycle 4?", "count = 4", "count=4  full=0"]);
    assert_eq!(screen.edited_line(), "wire full = count > DEPTH;");
    shows(&screen.press("y"), &["count <= count + do_push - do_pop", "@3", "cycle 3"]);
}

#[test]
fn the_source_pane_scrolls_and_leads_on_from_its_names() {
    let mut screen = Screen::of_source(DEMO);
    shows(&screen.press("S D"), &["wire do_push = push && !full;", "do_push = 1"]);
    screen.press("] ] enter");
    assert_eq!(screen.edited_line(), "wire full = count > DEPTH;");
    shows(&screen.press("k a"), &["added empty"]);
    assert!(screen.rows().contains(&"empty".into()));
    shows(&screen.press("backspace"), &["full = 0"]);
    let whole = screen.press("z g");
    assert!(whole.contains("// A four-entry FIFO") && !whole.contains("Trace:"));
    assert!(!screen.press("}").contains("// A four-entry FIFO"));
    shows(&screen.enter("/", "slots[write_at]"), &["┃    if (do_push) slots[write_at] <= data_in;"]);
    shows(&screen.press("y"), &["Why is "]);
}

#[test]
fn a_suspect_shows_the_value_that_it_had_and_one_that_would_have_passed() {
    let mut screen = Screen::new(80, 24, "{}");
    shows(&screen.open(DEMO, true), &["Suspects", "Z shows a fix"]);
    shows(
        &screen.press("0 B"),
        &["count > DEPTH", "With this fix, every assertion is proved", "+ wire full = count"],
    );
    assert_eq!((screen.cursor(), screen.edited_line()), (4, "wire full = count > DEPTH;".into()));
    screen.save(&DEMO.replace("count > DEPTH", "count == DEPTH + 1"));
    shows(&screen.press("B"), &["edited"]);
}

#[test]
fn values_have_their_names_and_can_be_searched_for() {
    let mut screen = Screen::of_source(DEMO);
    screen.enter("a", "status");
    shows(&screen.press("x z"), &["status.level", "PARTIAL", "EMPTY", "status.room"]);
    screen.press("j");
    shows(&screen.enter("*", "EMPTY"), &["match 1 of 1", "cycle 0 of 4"]);
    shows(&screen.enter("*", "status.level == PARTIAL && count[0]"), &["match 1 of 2", "cycle 1 of 4"]);
    shows(&screen.press("N"), &["cycle 3 of 4"]);
    assert!(!screen.press("R").contains("PARTIAL"));
    shows(&screen.enter("E", "cuont + 1"), &["there is no signal or constant `cuont`"]);
    screen.enter("E", "count >= DEPTH");
    assert_eq!(screen.rows().last().unwrap(), "count >= DEPTH");
    screen.press("w");
    assert_eq!(screen.cursor(), 4);
    screen.enter("E", "$past(count) == 1");
    screen.press("0 w");
    assert_eq!(screen.cursor(), 2);
    shows(&screen.enter("*", "count == 1 ##2 count == 3"), &["match 1 of 1", "cycle 3 of 4"]);
    shows(&screen.enter("W", "count == 2 ##2 empty"), &["This run reaches `count == 2 ##2 empty`", "of 4"]);
}

#[test]
fn what_passes_has_runs_to_show() {
    let mut screen = Screen::of_source(DEMO);
    let fixed = screen.save(&DEMO.replace("count > DEPTH", "count == DEPTH"));
    shows(&fixed, &["old failing inputs first differ in cycle 4", "≠do_push", "≠full"]);
    shows(&screen.press("I"), &["This run triggers it in cycle"]);
    shows(
        &screen.press("I"),
        &["counterexample to induction", "may be unreachable", "A helper assertion could rule"],
    );
    shows(&screen.enter("W", "status.level == FULL"), &["This run reaches `status.level == FULL`", "FULL"]);
    shows(&screen.enter("W", "count == 5"), &["No run reaches `count == 5`."]);
    shows(&screen.press("esc G"), &["⊢ words_ar", "only runs that keep it count", "assume property"]);
}

#[test]
fn a_new_first_failure_takes_the_selection_from_a_row_that_passes() {
    let fixed = DEMO.replace("count > DEPTH", "count == DEPTH");
    let mut screen = Screen::of_source(&fixed);
    screen.press("G k");
    assert_eq!(screen.selected(), "word_arrives");
    screen.save(DEMO);
    assert_eq!(screen.selected(), "no_overwrite");
}

#[test]
fn a_large_list_is_grouped_by_instance() {
    let leaf = "module leaf #(N = 0)(input [5:0] a); for (genvar i = 0; i < 20; i++) always @* assert (a != i || N != 1); endmodule";
    let mut screen = Screen::of_source(&format!(
        "{leaf}\nmodule top(input [5:0] a); leaf #(0) good(a); leaf #(1) bad(a); endmodule"
    ));
    shows(&screen.draw(), &["▾ bad  ✗20"]);
    shows(&screen.press("g enter"), &["▸ bad  ✗20", "▾ good  "]);
    assert!(screen.press("n").contains("▾ bad"));
}

#[test]
fn a_file_with_several_tasks_opens_a_picker() {
    let mut screen = Screen::new(80, 24, "{}");
    let mut sources = Sources::default();
    sources.tasks = vec!["prove".into(), "cover".into()];
    screen.send(Update::Broken(Code::NoTask.error("choose a task"), Arc::new(sources)));
    shows(&screen.draw(), &["Choose a task", "prove", "cover"]);
    shows(&screen.press("esc"), &["Press T to choose a task"]);
    screen.press("T down enter");
    assert!(matches!(&screen.effects[..], [Effect::SwitchTask(task)] if task == "cover"));
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn any_keys_on_the_source_at_any_size_leave_a_consistent_screen(width in 38..150u16, height in 10..50u16, picks in prop::collection::vec(any::<(usize, u16)>(), 400)) {
        let usual = ACTIONS.iter().flat_map(|action| action.2.split(' '));
        let keys: Vec<&str> = usual.chain("enter esc y y S S B j j ] D I E W * 1 enter enter".split(' ')).collect();
        let mut screen = Screen::new(width, height, r#"{"ascii": true}"#);
        screen.save(DEMO);
        for (pick, extra) in picks {
            match pick % 200 {
                0 => drop(screen.save(&DEMO.replace("count > DEPTH", ["count == DEPTH", "\n\ncount > 5"][usize::from(extra % 2)]))),
                1..12 => screen.mouse(super::MouseEventKind::Down(super::MouseButton::Left), extra % width, extra / 256 % height),
                12..18 => screen.mouse(super::MouseEventKind::ScrollDown, extra % width, extra / 256 % height),
                _ => prop_assert!(screen.press(keys[pick / 200 % keys.len()]).is_ascii()),
            }
            prop_assert!(screen.app.wave.iter().all(|wave| wave.cursor < wave.cycles() && wave.row < wave.rows.len()));
            prop_assert!(screen.app.focus != Pane::Source || screen.app.source.sight.is_some());
        }
    }
}
