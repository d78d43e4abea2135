//! The meaning of SVA on a trace, straight from the definitions of IEEE 1800, Annex F. It shares nothing with
//! the monitors.

use std::collections::HashMap;

/// The bits of `a`, `b` and `c`, and of the signal that disables.
pub type Signals = u8;
pub const DISABLE: Signals = 8;
/// No match that matters in a test is longer.
const LONGEST: usize = 63;

#[derive(Clone, Copy, Debug)]
pub enum Atom {
    Signal(u8),
    /// The local variable, which has one bit.
    Variable,
    True,
}

/// Either of two atoms, or both, each perhaps inverted.
#[derive(Clone, Debug)]
pub struct Boolean {
    pub literals: Vec<(Atom, bool)>,
    pub needs_all: bool,
}

pub type Range = (usize, Option<usize>);

#[derive(Clone, Debug)]
pub enum Sequence {
    Boolean(Boolean),
    /// `(first, v = second)`.
    Assign(Boolean, Boolean),
    Delay(Option<Box<Sequence>>, Range, Box<Sequence>),
    Repeat(Box<Sequence>, Range),
    GoTo(Boolean, Range),
    Count(Boolean, Range),
    Throughout(Boolean, Box<Sequence>),
    FirstMatch(Box<Sequence>),
    /// `and`, `or`, `intersect` or `within`. Only for `or` may the second assign.
    Pair(&'static str, Box<Sequence>, Box<Sequence>),
}

#[derive(Clone, Debug)]
pub enum Property {
    /// With whether it is strong, if it says so.
    Sequence(Sequence, Option<bool>),
    Not(Box<Property>),
    /// `|->`, `|=>`, `#-#` or `#=#`.
    After(Sequence, &'static str, Box<Property>),
    If(Boolean, Box<Property>, Option<Box<Property>>),
    /// `nexttime`, `always`, `eventually` and their strong forms.
    Modal(&'static str, Range, Box<Property>),
    Pair(&'static str, Box<Property>, Box<Property>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Letter {
    Plain(Signals),
    /// Satisfies every Boolean.
    Top,
    /// Satisfies none.
    Bottom,
}

/// An endless word: after its last letter it goes on from `repeats_from`.
#[derive(Clone)]
pub struct Word {
    pub letters: Vec<Letter>,
    pub repeats_from: usize,
}

impl Word {
    pub fn ending_in(start: impl IntoIterator<Item = Letter>, tail: Letter) -> Self {
        let letters: Vec<Letter> = start.into_iter().chain([tail]).collect();
        Self { repeats_from: letters.len() - 1, letters }
    }

    fn place(&self, at: usize) -> usize {
        let period = self.letters.len() - self.repeats_from;
        at.checked_sub(self.repeats_from).map_or(at, |into| self.repeats_from + into % period)
    }

    fn at(&self, at: usize) -> Letter {
        self.letters[self.place(at)]
    }

    fn opposite(&self) -> Self {
        let swap = |letter: &Letter| match letter {
            Letter::Top => Letter::Bottom,
            Letter::Bottom => Letter::Top,
            plain => *plain,
        };
        Self { letters: self.letters.iter().map(swap).collect(), ..*self }
    }
}

impl Boolean {
    fn is_true(&self, letter: Letter, variable: bool, inverted: bool) -> bool {
        let Letter::Plain(signals) = letter else { return letter == Letter::Top };
        let mut truths = self.literals.iter().map(|&(atom, is_inverted)| {
            is_inverted
                != match atom {
                    Atom::Signal(bit) => signals >> bit & 1 == 1,
                    Atom::Variable => variable,
                    Atom::True => true,
                }
        });
        inverted != if self.needs_all { truths.all(|truth| truth) } else { truths.any(|truth| truth) }
    }
}

/// By the variable's value at the end, a bit for the length of each match.
type Lengths = [u64; 2];

fn each(lengths: Lengths) -> impl Iterator<Item = (usize, bool)> {
    (0..=LONGEST)
        .flat_map(|length| [(length, false), (length, true)])
        .filter(move |&(length, variable)| lengths[usize::from(variable)] >> length & 1 == 1)
}

fn gather(matches: impl IntoIterator<Item = (usize, bool)>) -> Lengths {
    let mut lengths = [0; 2];
    for (length, variable) in matches.into_iter().filter(|found| found.0 <= LONGEST) {
        lengths[usize::from(variable)] |= 1 << length;
    }
    lengths
}

fn contains((min, max): Range, count: usize) -> bool {
    min <= count && max.is_none_or(|max| count <= max)
}

pub struct Matcher<'a> {
    word: &'a Word,
    known: HashMap<(*const Sequence, usize, bool), Lengths>,
}

impl<'a> Matcher<'a> {
    pub fn new(word: &'a Word) -> Self {
        Self { word, known: HashMap::new() }
    }

    /// The lengths of the matches that start here, each with the variable's value at its end.
    pub fn matches(&mut self, sequence: &Sequence, at: usize, variable: bool) -> Vec<(usize, bool)> {
        each(self.lengths(sequence, at, variable)).collect()
    }

    fn lengths(&mut self, sequence: &Sequence, at: usize, variable: bool) -> Lengths {
        let key = (std::ptr::from_ref(sequence), self.word.place(at), variable);
        if !self.known.contains_key(&key) {
            let lengths = self.work_out(sequence, key.1, variable);
            self.known.insert(key, lengths);
        }
        self.known[&key]
    }

    /// Adds the matches of a sequence that starts so many letters on.
    fn follow(
        &mut self,
        all: &mut Lengths,
        sequence: &Sequence,
        at: usize,
        (offset, variable): (usize, bool),
        mask: u64,
    ) {
        let own = self.lengths(sequence, at + offset, variable);
        (0..2).for_each(|value| all[value] |= (own[value] & mask).unbounded_shl(offset as u32));
    }

    fn work_out(&mut self, sequence: &Sequence, at: usize, variable: bool) -> Lengths {
        let word = self.word;
        let run = |test: &dyn Fn(Letter) -> bool, from: usize| {
            (0..LONGEST).take_while(|step| test(word.at(at + from + step))).count()
        };
        let any_run = |from: usize| run(&|letter| letter != Letter::Bottom, from);
        match sequence {
            Sequence::Boolean(test) => {
                gather(test.is_true(word.at(at), variable, false).then_some((1, variable)))
            }
            Sequence::Assign(test, value) => gather(
                test.is_true(word.at(at), variable, false)
                    .then(|| (1, value.is_true(word.at(at), variable, false))),
            ),
            Sequence::Delay(first, range, second) => {
                let (mut all, mut starts) = ([0; 2], Vec::new());
                for (length, variable) in
                    first.as_ref().map_or(vec![(0, variable)], |first| self.matches(first, at, variable))
                {
                    let fills = (0..=any_run(length))
                        .filter(|gap| contains(*range, gap + usize::from(first.is_some())));
                    starts.extend(fills.map(|gap| (length + gap, variable)));
                    if first.is_some() && range.0 == 0 && length > 0 {
                        self.follow(&mut all, second, at, (length - 1, variable), !1);
                    }
                }
                each(gather(starts)).for_each(|start| self.follow(&mut all, second, at, start, !0));
                all
            }
            Sequence::Repeat(inner, range) => {
                let (mut all, mut now) = ([0; 2], gather([(0, variable)]));
                for count in 0..=range.1.unwrap_or(LONGEST) {
                    let before = all;
                    if count >= range.0 {
                        all = [all[0] | now[0], all[1] | now[1]];
                        now = [now[0] & !before[0], now[1] & !before[1]];
                    }
                    each(std::mem::take(&mut now))
                        .for_each(|start| self.follow(&mut now, inner, at, start, !0));
                }
                all
            }
            Sequence::GoTo(test, range) | Sequence::Count(test, range) => {
                let misses = |from: usize| run(&|letter| test.is_true(letter, variable, true), from);
                let (mut all, mut now) = (Vec::new(), gather([(0, variable)]));
                for count in 0..=range.1.unwrap_or(LONGEST) {
                    for (length, _) in each(now).filter(|_| count >= range.0) {
                        let tail = if let Sequence::Count(..) = sequence { misses(length) } else { 0 };
                        all.extend((length..=length + tail).map(|length| (length, variable)));
                    }
                    let ends = each(now).flat_map(|(length, _)| length..=length + misses(length));
                    now = gather(
                        ends.filter(|end| test.is_true(word.at(at + end), variable, false))
                            .map(|end| (end + 1, variable)),
                    );
                }
                gather(all)
            }
            Sequence::Throughout(test, inner) => {
                let held = run(&|letter| test.is_true(letter, variable, false), 0);
                gather(self.matches(inner, at, variable).into_iter().filter(|found| found.0 <= held))
            }
            Sequence::FirstMatch(inner) => {
                let opposite = word.opposite();
                let first = Matcher::new(&opposite)
                    .matches(inner, at, variable)
                    .first()
                    .map_or(LONGEST, |found| found.0);
                // What lies before a first match has no ⊥, so the opposite word shows the same there.
                gather(self.matches(inner, at, variable).into_iter().filter(|found| found.0 <= first))
            }
            Sequence::Pair("or", a, b) => {
                gather([self.matches(a, at, variable), self.matches(b, at, variable)].concat())
            }
            Sequence::Pair(operator, a, b) => {
                let (seconds, mut all) = (self.matches(b, at, variable), Vec::new());
                for start in 0..=if *operator == "within" { any_run(0) } else { 0 } {
                    for ((first, end), &(second, _)) in
                        itertools::iproduct!(self.matches(a, at + start, variable), &seconds)
                    {
                        all.extend(match *operator {
                            "and" => Some((first.max(second), end)),
                            "intersect" => (first == second).then_some((second, end)),
                            _ => (start + first <= second).then_some((second, end)),
                        });
                    }
                }
                gather(all)
            }
        }
    }
}

/// Whether the word satisfies the property from here on. `is_strong` is for the sequences that do not say.
pub fn holds(property: &Property, word: &Word, at: usize, variable: bool, is_strong: bool) -> bool {
    let inner = |property: &Property, later: usize| holds(property, word, at + later, variable, is_strong);
    let not = |property: &Property| !holds(property, &word.opposite(), at, variable, is_strong);
    let matches =
        |sequence: &Sequence, word: &Word, at: usize| Matcher::new(word).matches(sequence, at, variable);
    // From then on, nothing new can come.
    let horizon = word.letters.len();
    match property {
        Property::Sequence(sequence, marked) => {
            let is_met = |word: &Word, at: usize| matches(sequence, word, at).iter().any(|found| found.0 > 0);
            let is_endless =
                word.letters[word.repeats_from..].iter().all(|letter| matches!(letter, Letter::Plain(_)));
            let cut = if is_endless { LONGEST / 2 } else { horizon };
            // If the longest beginning can still be completed, so can each shorter one.
            is_met(word, at)
                || !marked.unwrap_or(is_strong)
                    && is_met(&Word::ending_in((at..at + cut).map(|at| word.at(at)), Letter::Top), 0)
        }
        Property::Not(inner) => not(inner),
        Property::After(sequence, operator, then) => {
            let is_implication = operator.starts_with('|');
            let seen = if is_implication { word.opposite() } else { word.clone() };
            let step = usize::from(operator.contains('='));
            let ends = matches(sequence, &seen, at).into_iter().filter(|&(length, _)| {
                length + step > 0 && (step == 0 || seen.at(at + length) != Letter::Bottom)
            });
            let ends = ends.map(|(length, variable)| (word.place(at + length + step - 1), variable));
            let mut truths = itertools::Itertools::unique(ends)
                .map(|(at, variable)| holds(then, word, at, variable, is_strong));
            if is_implication { truths.all(|truth| truth) } else { truths.any(|truth| truth) }
        }
        Property::If(test, then, otherwise) => {
            let is = |inverted: bool| test.is_true(word.opposite().at(at), variable, inverted);
            (!is(false) || inner(then, 0))
                && otherwise.as_ref().is_none_or(|otherwise| !is(true) || inner(otherwise, 0))
        }
        Property::Modal(operator, (min, max), then) => {
            let mut times = *min..=max.unwrap_or(min + horizon);
            if operator.ends_with("eventually") {
                times.any(|later| inner(then, later))
            } else {
                times.all(|later| inner(then, later))
            }
        }
        Property::Pair("and", a, b) => inner(a, 0) && inner(b, 0),
        Property::Pair("or", a, b) => inner(a, 0) || inner(b, 0),
        Property::Pair("implies", a, b) => not(a) || inner(b, 0),
        Property::Pair("iff", a, b) => (not(a) || inner(b, 0)) && (not(b) || inner(a, 0)),
        Property::Pair(until, a, b) => {
            let outcome = (0..=horizon).find_map(|later| match (inner(a, later), inner(b, later)) {
                (is_kept, true) if is_kept || !until.ends_with("with") => Some(true),
                (false, _) => Some(false),
                _ => None,
            });
            outcome.unwrap_or(!until.starts_with("s_"))
        }
    }
}
