//! All that a trace can show of a design, indexed for look-up by name and for explanations.

use std::ops::Range;
use std::sync::Arc;

use circuit::{Design, Role, Signal};
use evidence::{Explainer, Trace, Waveform};
use explain::{Expression, ExpressionReader, Guide, Guides, Side, Subject};
use lower::Blueprint;
use rustc_hash::FxHashMap;

/// What lasts for as long as a revision does.
pub struct Base {
    pub given: Arc<Design>,
    pub guides: Guides,
    explainer: Explainer,
    reader: Arc<ExpressionReader>,
}

pub struct Catalog {
    pub base: Arc<Base>,
    /// The given design with further signals: the parts of its own, and then the user's expressions.
    pub design: Arc<Design>,
    pub expressions: Vec<String>,
    /// Those that have rows, which are the last signals.
    rows: Vec<Arc<Expression>>,
    /// By signal, a name that no other signal has. Choices are kept under it across revisions.
    pub keys: Vec<String>,
    by_key: FxHashMap<String, usize>,
    parts: FxHashMap<usize, Range<usize>>,
    /// By part, the given signal that it lies in, and where.
    wholes: FxHashMap<usize, (usize, Range<usize>)>,
}

impl Base {
    pub fn new(
        given: Arc<Design>,
        blueprints: [Option<Arc<Blueprint>>; 2],
        reader: Arc<ExpressionReader>,
    ) -> Self {
        // Every later job needs it too, so it is never given up.
        let guides = Guides::new(&given, blueprints, &|| false);
        Self { explainer: Explainer::new(&given), given, guides, reader }
    }
}

impl Catalog {
    /// An expression that the design no longer has the names for is left out.
    pub fn new(base: Arc<Base>, expressions: Vec<String>) -> Self {
        let (mut design, mut parts) = (Design::clone(&base.given), FxHashMap::default());
        let mut wholes: FxHashMap<usize, (usize, Range<usize>)> = FxHashMap::default();
        let mut next = 0;
        while let Some(signal) = design.signals.get(next) {
            let (whole, start) = wholes.get(&next).map_or((next, 0), |(whole, bits)| (*whole, bits.start));
            let (first, own) = (design.signals.len(), signal.parts());
            let places = signal.form.iter().flat_map(|form| form.parts());
            wholes.extend(
                (first..).zip(places.map(|part| (whole, start + part.bits.start..start + part.bits.end))),
            );
            parts.extend((!own.is_empty()).then_some((next, first..first + own.len())));
            design.signals.extend(own);
            next += 1;
        }
        design.aig.gates.extend(&base.guides.aig.gates[design.aig.gates.len()..]);
        let guide = base.guides.of(Side::New);
        let texts =
            expressions.iter().filter(|&text| design.signals.iter().all(|signal| signal.name != *text));
        let (texts, rows): (Vec<_>, Vec<_>) =
            texts.filter_map(|text| Some((text, base.reader.read(text, &design, guide).ok()?))).unzip();
        for (text, expression) in texts.into_iter().zip(&rows) {
            let bits = expression.append_to(&mut design.aig);
            design.signals.push(Signal {
                name: text.clone(),
                role: Role::Wire,
                bits,
                range: None,
                place: None,
                form: None,
            });
        }

        let (mut keys, mut by_key) = (Vec::new(), FxHashMap::default());
        for (index, signal) in design.signals.iter().enumerate() {
            let key = if by_key.contains_key(&signal.name) {
                format!("{}\0{index}", signal.name)
            } else {
                signal.name.clone()
            };
            by_key.insert(key.clone(), index);
            keys.push(key);
        }
        Self { base, design: Arc::new(design), expressions, rows, keys, by_key, parts, wholes }
    }

    pub fn guide(&self, side: Side) -> Option<&Guide> {
        self.base.guides.of(side)
    }

    pub fn side_of(&self, signal: usize) -> Side {
        let is_old = self
            .design
            .twins
            .as_ref()
            .is_some_and(|twins| self.design.signals[signal].name.starts_with(&twins.prefix));
        if is_old { Side::Old } else { Side::New }
    }

    pub fn explainer(&self) -> &Explainer {
        &self.base.explainer
    }

    pub fn find(&self, key: &str) -> Option<usize> {
        self.by_key.get(key).copied()
    }

    /// It may wait for slang.
    pub fn read(&self, text: &str) -> Result<Arc<Expression>, String> {
        self.base.reader.read(text, &self.design, self.guide(Side::New))
    }

    /// `None` if stopped.
    pub fn simulate(&self, trace: Arc<Trace>, should_stop: &dyn Fn() -> bool) -> Option<Waveform> {
        let mut waveform = Waveform::new(self.design.clone(), trace, should_stop)?;
        let signals = &self.design.signals[self.design.signals.len() - self.rows.len()..];
        self.rows.iter().zip(signals).for_each(|(row, signal)| row.fill_in(&mut waveform, &signal.bits));
        Some(waveform)
    }

    pub fn is_part(&self, signal: usize) -> bool {
        self.wholes.contains_key(&signal)
    }

    /// A signal's fields or elements.
    pub fn parts(&self, signal: usize) -> Range<usize> {
        self.parts.get(&signal).cloned().unwrap_or_default()
    }

    pub fn claim(&self, property: usize) -> Option<Subject> {
        self.guide(Side::New)?.claim(&self.design.properties[property].name)
    }

    /// Some bits of a signal, as the source has them.
    pub fn subject(&self, signal: usize, bits: Range<usize>) -> Option<Subject> {
        let (whole, start) = self.wholes.get(&signal).map_or((signal, 0), |(whole, own)| (*whole, own.start));
        self.guide(self.side_of(signal))?.bits_of(whole, start + bits.start..start + bits.end)
    }

    /// The narrowest signal that has all of a subject's bits.
    pub fn signal_of(&self, side: Side, subject: &Subject) -> Option<usize> {
        let (whole, bits) = self.guide(side)?.signal_of(subject)?;
        let has_all = |part: &usize| {
            let own = &self.wholes[part].1;
            own.start <= bits.start && bits.end <= own.end
        };
        std::iter::successors(Some(whole), |&signal| self.parts(signal).find(has_all)).last()
    }
}
