//! Narrows the question that a route answers, and keeps it as a cover.

use itertools::Itertools;
use project::lexer::tokens;

use crate::analysis::route::{MOST_CYCLES, Pin, Pinned};
use crate::keys::Action;
use crate::state::app::{App, Ask, Effect};
use crate::state::rows::Row;
use crate::state::topic::Showing;

impl App {
    pub(super) fn is_exploring(&self) -> bool {
        matches!(self.wish, Some(Showing::Route(_)))
    }

    pub(super) fn ask_for_pin(&mut self) {
        let Some(wave) = self.wave.as_ref().filter(|wave| matches!(wave.selected(), Row::Signal(_))) else {
            return self.notice = Some(Ok("that is for a signal's row".into()));
        };
        let label = format!(
            "{} in cycle {} must be (! first forbids it)",
            wave.selected().label(wave.design()),
            wave.cursor
        );
        self.ask(Ask::Pin, &label, String::new());
    }

    pub(super) fn pin_value(&mut self, text: &str) -> Result<(), String> {
        let wave = self.wave.as_ref().ok_or("the trace has gone")?;
        let (row, given) = (wave.selected(), &wave.analysis.catalog.base.given);
        let (is_forbidden, text) = text.strip_prefix('!').map_or((false, text), |rest| (true, rest.trim()));
        let (radix, edges) = (wave.radix(&self.choices, row), row.edges(wave.design()).to_vec());
        edges
            .iter()
            .all(|edge| edge.node().index() < given.aig.node_count())
            .then_some(())
            .ok_or("only a signal of the design can be pinned")?;
        let named = wave
            .names(&self.choices, row)
            .iter()
            .find(|(name, _)| name == text)
            .map(|(_, bits)| bits.clone());
        let bits = named.or(radix.parse(text, edges.len())).ok_or(format!(
            "expected a {} value of at most {} bits",
            radix.name(),
            edges.len()
        ))?;
        let name = row.signal().map_or_else(String::new, |signal| wave.design().signals[signal].name.clone());
        let words = format!("{name} {} {text}", if is_forbidden { "≠" } else { "=" });
        self.pin(Pin { cycle: wave.cursor, value: Some(Pinned { edges, bits, is_forbidden, words }) })
    }

    pub(super) fn pin(&mut self, pin: Pin) -> Result<(), String> {
        (pin.cycle < MOST_CYCLES)
            .then_some(())
            .ok_or(format!("a run that is asked for has at most {MOST_CYCLES} cycles"))?;
        self.pins.push(pin);
        self.redraw_route();
        Ok(())
    }

    pub(super) fn unpin(&mut self) {
        match self.pins.pop() {
            Some(_) => self.redraw_route(),
            None => self.notice = Some(Ok("nothing to undo".into())),
        }
    }

    fn redraw_route(&mut self) {
        self.found = None;
        self.request_analysis();
    }

    /// At the end of the module that has the top's first input. The pins are about one run, and stay out of it.
    pub(super) fn keep_cover(&mut self) {
        let Some(Showing::Route(text)) = &self.wish else {
            return self.notice = Some(Ok(format!(
                "there is no question to keep; {} asks one",
                self.keymap.key(Action::Reach)
            )));
        };
        let rewrite = self.results().and_then(|results| {
            let rtl = &results.blueprint.as_ref()?.rtl;
            let top = &rtl.modules[rtl::Design::TOP as usize];
            let (declared, mut clocks) =
                (top.signals.first()?.span, top.code().flat_map(rtl::Part::statements));
            let clock = clocks.find_map(|own| {
                if let rtl::StmtKind::Timed(rtl::Timing::Events(events), _) = &own.kind {
                    events.first()
                } else {
                    None
                }
            });
            let cover = match clock.filter(|own| own.edge != rtl::Edge::Change) {
                Some(own) => format!(
                    "cover property (@({} {}) {text});",
                    if own.edge == rtl::Edge::Falling { "negedge" } else { "posedge" },
                    rtl.text(own.signal.span)
                ),
                None => format!("always @* cover ({text});"),
            };
            let source = rtl.files.get(declared.file as usize)?;
            let (file, line) = (source.path.clone()?, source.line(declared));
            let old = results.sources.text(&file)?;
            let end =
                tokens(old).into_iter().find(|token| token.text == "endmodule" && token.line >= line)?;
            let (new, notice) = (
                [&old[..end.offset], "  ", &cover, "\n", &old[end.offset..]].into_iter().join(""),
                format!("added the cover to {}", file.display()),
            );
            Some(Effect::Rewrite { old: old.into(), new, notice, file })
        });
        match rewrite {
            Some(rewrite) => self.effects.push(rewrite),
            None => self.notice = Some(Ok("that needs sources that slang has read".into())),
        }
    }
}
