//! The clocks of a script, and the SystemVerilog that keeps them to their periods.

use std::ops::RangeInclusive;

use circuit::Place;
use itertools::Itertools;

use super::interpreter::{TclCommand, unknown};
use super::setup::{Clock, Rate, Setup};
use crate::Addition;

const FACTORS: RangeInclusive<u64> = 1..=1024;

impl Setup {
    pub fn clock(&mut self, words: &[&str], command: &TclCommand) -> Result<(), String> {
        let (words, place) =
            (words.iter().copied().filter(|&word| word != "-both_edges").collect_vec(), &command.place);
        let (signals, options) =
            words.split_at(words.iter().position(|word| word.starts_with('-')).unwrap_or(words.len()));
        let [from, to] = match (signals, options) {
            ([], ["-infer" | "-none" | "-analyze"]) => return Ok(()),
            ([], ["-clear"]) => {
                (self.clocks, self.rates) = Default::default();
                return Ok(());
            }
            ([], ["-rate", signals, clock]) if !signals.starts_with('-') => {
                let signals = signals.split_whitespace().join(", ");
                self.clocks
                    .iter()
                    .find(|own| own.signal == *clock)
                    .ok_or(format!("`{clock}` is no declared clock"))?;
                self.rates.push(Rate { signals, clock: (*clock).into(), place: place.clone() });
                return Ok(());
            }
            ([_, ..], [] | ["-phase", "1"]) => ["1"; 2],
            ([_, ..], ["-factor", factor] | ["-factor", factor, "-phase", "1"]) => [*factor; 2],
            ([_, ..], ["-from", from, "-to", to]) => [*from, *to],
            _ => {
                return Err(unknown(
                    "clock",
                    options.iter().rfind(|word| word.starts_with('-')).unwrap_or(&""),
                ));
            }
        };
        let factor = |text: &str| text.parse().ok().filter(|factor| FACTORS.contains(factor));
        let factors = factor(from).zip(factor(to)).map(|(from, to)| from..=to).filter(|own| !own.is_empty());
        let factors = factors.ok_or("the factor of a clock must be from 1 to 1024")?;
        for signal in signals.iter().flat_map(|word| word.split_whitespace()) {
            if signal.parse::<u64>().is_ok() {
                return Err(unknown("clock", &words.join(" ")));
            }
            self.clocks.push(Clock { signal: signal.into(), factors: factors.clone(), place: place.clone() });
        }
        Ok(())
    }

    pub fn timing(&self) -> Vec<Addition> {
        let at = |place: &Place, text: String| Addition { place: Some(place.clone()), text };
        let named = |clock: &Clock| at(&clock.place, format!("initial if ({}) ;", clock.signal));
        let mut all = self.clocks.iter().map(named).collect_vec();
        all.extend(
            self.rates.iter().map(|own| at(&own.place, format!("initial if ({{{}}}) ;", own.signals))),
        );
        if self.clocks.len() < 2 {
            return all;
        }
        // Not `$global_clock`, which the design may have declared to be one of these clocks.
        all.push(Addition { place: None, text: "(* gclk *) wire phase_step;".into() });
        for (index, Clock { signal, factors, place }) in self.clocks.iter().enumerate() {
            let (phase, (least, most)) = (format!("phase_{index}"), factors.clone().into_inner());
            let (last, top) = (2 * most - 1, (2 * most - 1).ilog2());
            // Those of one factor all rise together. Any other has a period and a phase that the solver picks.
            let (declared, factor, last, bounds) = if least == most {
                (
                    format!("bit [{top}:0] {phase} = {last};"),
                    most.to_string(),
                    last.to_string(),
                    String::new(),
                )
            } else {
                let factor = format!("factor_{index}");
                let declared = format!("(* anyconst *) logic [{top}:0] {factor}; logic [{top}:0] {phase};");
                let bounds =
                    format!(" && {factor} >= {least} && {factor} <= {most} && {phase} < 2 * {factor}");
                (declared, factor.clone(), format!("2 * {factor} - 1"), bounds)
            };
            all.push(at(
                place,
                format!("{declared} always @(phase_step) {phase} <= {phase} == {last} ? 0 : {phase} + 1;"),
            ));
            all.push(at(
                place,
                format!("always_comb \\clock_{signal} : assume ({signal} == ({phase} < {factor}){bounds});"),
            ));
        }
        for (index, Rate { signals, clock, place }) in self.rates.iter().enumerate() {
            let (now, was) = (format!("{{{signals}}}"), format!("before_{index}"));
            let declared =
                format!("logic [$bits({now}):0] {was}; always @(phase_step) {was} <= {{{now}, {clock}}};");
            let holds = format!("{clock} && !{was}[0] || {now} == {was} >> 1");
            all.push(at(
                place,
                format!("{declared} always_comb \\rate_{clock}_{index} : assume ($initstate || {holds});"),
            ));
        }
        all
    }
}
