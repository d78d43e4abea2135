//! Takes the assignments through each question in turn, and says what follows from the answers.
//!
//! A round gives every stage a little patience, so that a hard line keeps no other waiting. The next gives more to
//! what is still open.

use std::sync::Arc;
use std::time::Duration;

use circuit::{Design, Expect, Property, plural};
use diagnostic::Code;
use engine::{Snapshot, Verdict};
use evidence::Scope;
use itertools::Itertools;
use lower::Annotated;
use parking_lot::Mutex;
use project::Waivers;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::freed::{Catchers, Flips, Freed, Mutant};
use crate::hunt::{Fate, Hunt, Listener};
use crate::lines::{Assignment, Escape, News, Status};
use crate::memory::{Memory, Recall, Stage};
use crate::proof::{Halt, Means, join_all, passing};
use crate::running::{self, Running};
use crate::subject::Subject;
use crate::syntax::Sites;
use crate::units::Listing;
use crate::{CHECK, Request, escape, suggest};

/// The patience of the first round, unless so many times the design's own check is more.
const FIRST_PATIENCE: Duration = Duration::from_secs(2);
const CHECKS: u32 = 12;
/// Each round has this many times the patience of the one before.
const GROWTH: u32 = 4;

/// What is known of a unit, beyond what its assignment shows.
#[derive(Clone)]
struct Progress {
    shown: Assignment,
    is_spared: bool,
    running: Option<Running>,
    /// The catchers that it has been seen to break.
    catchers: Vec<usize>,
    open_bits: FxHashSet<usize>,
    /// The stages of the extras that it has had its turn in.
    tried: Vec<Stage>,
}

struct Survey<'a> {
    request: &'a Request<'a>,
    tapped: &'a Annotated,
    subject: &'a Subject,
    outputs: Vec<(String, Vec<circuit::Edge>)>,
    sites: Sites<'a>,
    /// By catcher, its index among the design's properties.
    originals: Vec<usize>,
    /// By unit, whether an undecided assertion might catch it.
    is_doubtful: Vec<bool>,
    /// The units of this part.
    own: Vec<usize>,
    progress: Mutex<Vec<Progress>>,
    tell: &'a (dyn Fn(News) + Sync),
}

pub fn run(request: &Request, earlier: Option<Memory>, tell: &(dyn Fn(News) + Sync)) -> Option<Memory> {
    let (findings, rtl) = (request.findings, &request.blueprint.rtl);
    let warn = |message: String| tell(News::Warning(Code::NotChecked.warning(message)));
    let Some(tapped) = request.blueprint.annotate_writes(request.should_stop) else {
        if !(request.should_stop)() {
            warn("there is no coverage: the design passes a limit once its assignments can be freed".into());
        }
        return earlier;
    };
    let Listing { units, mut assignments, left_out, outputs } = Listing::new(rtl, &tapped);
    let waivers = Waivers::of(CHECK, request.waivers, request.sources);
    assignments.iter_mut().for_each(|own| own.waiver = waivers.reason(&own.place).map(Arc::from));
    let places = assignments.iter().map(|own| own.place.clone()).dedup().collect_vec();
    waivers.warnings.iter().cloned().chain(waivers.idle(&places)).for_each(|own| tell(News::Warning(own)));
    tell(News::Listed(assignments.clone(), left_out));

    let by_name: FxHashMap<&str, &Property> =
        tapped.design.properties.iter().map(|own| (&*own.name, own)).collect();
    let (properties, passing) = (&findings.design.properties, passing(findings, Scope::Global));
    let assertions = (0..properties.len())
        .filter(|&index| properties[index].expect == Expect::Hold && properties[index].auto.is_none());
    let (originals, others): (Vec<usize>, Vec<usize>) =
        assertions.partition(|index| passing.binary_search(index).is_ok());
    let (failing, undecided): (Vec<usize>, Vec<usize>) =
        others.iter().partition(|&&index| findings.properties[index].global == Verdict::Fails);
    for (indices, kind) in [(&failing, "failing assertion"), (&undecided, "undecided assertion")] {
        if !indices.is_empty() {
            let names = indices.iter().take(3).map(|&index| &properties[index].name).join(", ");
            let more = if indices.len() > 3 { ", …" } else { "" };
            warn(format!("coverage leaves out {}: {names}{more}", plural(indices.len(), kind)));
        }
    }
    let tapped_as = |index: &usize| by_name.get(&*properties[*index].name).copied();
    let Some(catchers) = originals.iter().map(|index| tapped_as(index).cloned()).collect::<Option<Vec<_>>>()
    else {
        warn(DRIFT.into());
        return earlier;
    };
    let doubts = undecided.iter().filter_map(tapped_as).map(|own| *own.alarm());
    let assumptions = tapped.design.assumptions().map(|own| own.holds).filter(|_| !undecided.is_empty());
    let cone = tapped.design.aig.influence(doubts.chain(assumptions));
    let is_doubtful = units.iter().map(|unit| unit.taps.iter().any(|tap| cone[tap.0.index()])).collect();

    let (part, parts) = request.part;
    let is_own = |own: &Assignment| {
        own.is_built && places.partition_point(|place| *place < own.place) * parts / places.len() == part
    };
    let own = assignments.iter().positions(is_own).collect();
    let subject = Subject::new(&findings.design, &tapped, units, catchers, findings.depth);
    let names: FxHashSet<&str> = subject.units.iter().map(|unit| &*unit.name).collect();
    let exists = |name: &str| names.contains(Mutant::unit_in(name));
    let base = Snapshot::new(&findings.design, request.hints);
    let recall = Recall::new(earlier, &Freed::new(&subject, Vec::new()).design, base, exists);
    let progress = assignments.into_iter().map(|shown| Progress {
        shown,
        is_spared: false,
        running: None,
        catchers: Vec::new(),
        open_bits: FxHashSet::default(),
        tried: Vec::new(),
    });
    let (sites, progress) = (Sites::new(rtl), Mutex::new(progress.collect()));
    let survey = Survey {
        request,
        tapped: &tapped,
        subject: &subject,
        outputs,
        sites,
        originals,
        is_doubtful,
        own,
        progress,
        tell,
    };
    match survey.run(&recall) {
        Ok(()) | Err(Halt::Stopped) => {}
        Err(Halt::Drift) => warn(DRIFT.into()),
        Err(Halt::Fault(fault)) => tell(News::Fault(fault)),
    }
    Some(recall.into_memory())
}

const DRIFT: &str =
    "coverage has stopped: the design cannot be modelled with its assignments freed. Please report this.";

impl Survey<'_> {
    fn run(&self, recall: &Recall) -> Result<(), Halt> {
        let Request { cores, should_stop, settings, effort, .. } = *self.request;
        let first = FIRST_PATIENCE.max(CHECKS * effort);
        let mut means = Means { cores, should_stop, recall, patience: first.min(settings.patience) };
        loop {
            let extras = Means { patience: first.min(settings.patience), ..means };
            self.decide_wholes(means, || {
                std::thread::scope(|threads| {
                    join_all(vec![
                        threads.spawn(|| self.decide_bits(means)),
                        threads.spawn(|| self.find_other_catchers(extras)),
                    ])
                })
            })?;
            self.find_escapes(extras)?;
            self.find_suggestions(extras)?;
            let is_open =
                |own: &Progress| !own.open_bits.is_empty() || own.catchers.is_empty() && !own.is_decided();
            if means.patience >= settings.patience || self.select(is_open).is_empty() {
                return Ok(());
            }
            means.patience = (GROWTH * means.patience).min(settings.patience);
        }
    }

    fn select(&self, is_wanted: impl Fn(&Progress) -> bool) -> Vec<usize> {
        let progress = self.progress.lock();
        self.own.iter().copied().filter(|&unit| is_wanted(&progress[unit])).collect()
    }

    /// The mutants for an extra, of the units that have not had their turn in it.
    fn take_turns(&self, stage: Stage, mutant: impl Fn(usize, &Progress) -> Option<Mutant>) -> Vec<Mutant> {
        let mut progress = self.progress.lock();
        let mutants = self.own.iter().filter(|&&unit| !progress[unit].tried.contains(&stage));
        let mutants = mutants.filter_map(|&unit| mutant(unit, &progress[unit])).collect_vec();
        mutants.iter().for_each(|mutant| progress[mutant.unit].tried.push(stage));
        mutants
    }

    fn update(&self, unit: usize, change: impl FnOnce(&mut Progress)) {
        let own = &mut self.progress.lock()[unit];
        change(own);
        own.shown.caught_by = own.catchers.iter().map(|&catcher| self.originals[catcher]).sorted().collect();
        own.shown.bits_open = !own.open_bits.is_empty();
        own.shown.status = match &own.running {
            _ if !own.catchers.is_empty() && own.shown.unchecked_bits.is_empty() => Status::Checked,
            _ if !own.catchers.is_empty() => Status::Partly,
            Some(Running::Runs) if own.is_spared && !self.is_doubtful[unit] => Status::Unchecked,
            Some(Running::Blocked(_)) if own.is_spared => Status::Blocked,
            Some(Running::Dead) if own.is_spared => Status::Dead,
            _ => Status::Unknown,
        };
        if let (Status::Blocked, Some(Running::Blocked(blamed))) = (own.shown.status, &own.running) {
            own.shown.blocked_by.clone_from(blamed);
        }
        (self.tell)(News::Changed(unit, Box::new(own.shown.clone())));
    }

    fn hunt(
        &self,
        mutants: Vec<Mutant>,
        stage: Stage,
        means: Means,
        listener: &Listener,
    ) -> Result<(), Halt> {
        if mutants.is_empty() {
            return Ok(());
        }
        let hunt = Hunt::new(self.subject, mutants, stage, means, listener);
        hunt.search().and_then(|()| hunt.prove(|| Ok(())))
    }

    /// `meanwhile` runs once all that is left is to check proofs.
    fn decide_wholes(&self, means: Means, meanwhile: impl FnOnce() -> Result<(), Halt>) -> Result<(), Halt> {
        let listener = |Mutant { unit, .. }, fate: &Fate| {
            self.update(unit, |own| match fate {
                Fate::Spared => own.is_spared = true,
                Fate::Caught(_) => {
                    let bits = self.subject.units[unit].bits();
                    if own.catchers.is_empty() && bits.len() > 1 {
                        own.open_bits = bits.into_iter().collect();
                    }
                    own.add_catchers(fate);
                }
            })
        };
        let open = self.select(|own| own.catchers.is_empty() && !own.is_spared);
        let hunt = Hunt::new(
            self.subject,
            open.into_iter().map(Mutant::whole).collect(),
            Stage::Whole,
            means,
            &listener,
        );
        hunt.search()?;

        let units = self.select(|own| own.catchers.is_empty() && own.running.is_none());
        let settings = usize::from(self.request.blueprint.settings.reset.is_some());
        for (unit, running) in running::decide(self.subject, &units, settings, means)? {
            self.update(unit, |own| own.running = Some(running));
        }
        // What never runs changes nothing, unless it does so during the reset.
        for mutant in hunt.open().into_iter().filter(|&mutant| hunt.model.starts[mutant].is_empty()) {
            let unit = hunt.model.mutants[mutant].unit;
            if matches!(self.progress.lock()[unit].running, Some(Running::Blocked(_) | Running::Dead)) {
                hunt.close(mutant);
                self.update(unit, |own| own.is_spared = true);
            }
        }
        hunt.prove(meanwhile)
    }

    fn decide_bits(&self, means: Means) -> Result<(), Halt> {
        let mutants = self.own.iter().flat_map(|&unit| {
            let bits = self.progress.lock()[unit].open_bits.iter().copied().sorted();
            bits.map(move |bit| Mutant { bit: Some(bit), ..Mutant::whole(unit) })
        });
        self.hunt(mutants.collect(), Stage::Bits, means, &|Mutant { unit, bit, .. }, fate| {
            let bit = bit.expect("each is of one bit");
            self.update(unit, |own| match fate {
                Fate::Spared if self.is_doubtful[unit] => {}
                Fate::Spared => {
                    own.open_bits.remove(&bit);
                    let bits = &mut own.shown.unchecked_bits;
                    bits.insert(bits.partition_point(|&other| other < bit), bit);
                }
                Fate::Caught(_) => {
                    own.open_bits.remove(&bit);
                    own.add_catchers(fate);
                }
            })
        })
    }

    fn find_other_catchers(&self, means: Means) -> Result<(), Halt> {
        let mutants = self.take_turns(Stage::OtherCatchers, |unit, own| match own.catchers[..] {
            [only] if !self.is_doubtful[unit] => {
                Some(Mutant { catchers: Catchers::AllBut(only), ..Mutant::whole(unit) })
            }
            _ => None,
        });
        self.hunt(mutants, Stage::OtherCatchers, means, &|Mutant { unit, .. }, fate| {
            self.update(unit, |own| {
                own.add_catchers(fate);
                own.shown.has_one_catcher = matches!(fate, Fate::Spared);
            })
        })
    }

    fn find_escapes(&self, means: Means) -> Result<(), Halt> {
        let mutants = self.take_turns(Stage::Escapes, |unit, own| own.unnoticed(unit));
        for &Mutant { unit, bit, .. } in &mutants {
            let wrong = self.subject.units[unit].span.map(|span| self.sites.wrong(span, bit));
            self.update(unit, |own| own.shown.wrong = wrong);
        }
        if mutants.is_empty() || self.outputs.is_empty() {
            return Ok(());
        }
        let miter = escape::miter(self.subject, &self.outputs, &self.tapped.design.signals);
        let shown = Freed::new(&miter, mutants.clone());
        // What a waveform shows of it are the design's own signals.
        let signals = shown.design.signals[..self.tapped.design.signals.len()].to_vec();
        let design = Arc::new(Design { aig: shown.design.aig.clone(), signals, ..Design::default() });
        let listener = |mutant: Mutant, fate: &Fate| {
            self.update(mutant.unit, |own| match fate {
                Fate::Spared => own.shown.is_hidden = true,
                Fate::Caught(catch) => {
                    let ((output, cycle), place) =
                        (catch.failures[0], mutants.partition_point(|own| own.unit < mutant.unit));
                    let trace = shown.run_of(place, &catch.seed.resized(cycle + 1), Flips::Same);
                    let escape =
                        Escape { design: design.clone(), trace, output: self.outputs[output].0.clone() };
                    own.shown.escape = Some(Arc::new(escape));
                }
            })
        };
        let hunt = Hunt::new(&miter, mutants.clone(), Stage::Escapes, means, &listener);
        hunt.search().and_then(|()| hunt.prove(|| Ok(())))
    }

    fn find_suggestions(&self, means: Means) -> Result<(), Halt> {
        let mutants = self.take_turns(Stage::Suggestions, |unit, own| {
            own.unnoticed(unit).filter(|_| own.shown.waiver.is_none())
        });
        if self.request.settings.suggests && !mutants.is_empty() {
            for (unit, texts) in suggest::find(self.request, self.subject, &self.sites, &mutants, means)? {
                self.update(unit, |own| own.shown.suggestions = texts);
            }
        }
        Ok(())
    }
}

impl Progress {
    fn is_decided(&self) -> bool {
        self.is_spared && self.running.is_some()
    }

    fn add_catchers(&mut self, fate: &Fate) {
        if let Fate::Caught(catch) = fate {
            self.catchers = self
                .catchers
                .iter()
                .copied()
                .chain(catch.failures.iter().map(|own| own.0))
                .unique()
                .collect();
        }
    }

    /// A mutant of it that runs, and that no assertion catches.
    fn unnoticed(&self, unit: usize) -> Option<Mutant> {
        let mutant = Mutant { bit: self.shown.unchecked_bits.first().copied(), ..Mutant::whole(unit) };
        matches!(self.shown.status, Status::Unchecked | Status::Partly).then_some(mutant)
    }
}
