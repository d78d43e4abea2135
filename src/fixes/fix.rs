//! An edit of one file, and what is known of it.

use std::sync::Arc;

use circuit::Place;
use explain::{Lead, Purpose, Spot, Suspect};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::Request;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Checked {
    Proved,
    /// Some assertion was only searched.
    Bounded,
}

#[derive(Clone, Debug)]
pub struct Fix {
    /// The first line that it changes, or the one after which it adds some.
    pub place: Place,
    /// All of the file.
    pub old: Arc<str>,
    pub new: Arc<str>,
    pub purpose: Purpose,
    pub checked: Checked,
    /// The properties that go on failing, or stay out of reach, as they did.
    pub leaves: Vec<usize>,
    pub(crate) cost: f64,
}

impl Fix {
    /// Not yet checked. `None` where the text is not the user's own.
    pub(crate) fn of(lead: &Lead, request: &Request) -> Option<Self> {
        let first = lead.splices.iter().min_by_key(|own| own.span.start)?.span;
        let source = request.blueprint.rtl.files.get(first.file as usize)?;
        let file = source.path.clone()?;
        let old = request.sources.text(&file)?;
        let starts = [0].into_iter().chain(old.match_indices('\n').map(|(at, _)| at + 1)).collect_vec();
        let offset = |edited| {
            Some(source.position(edited)).and_then(|(line, column)| Some(starts.get(line - 1)? + column))
        };
        let mut new = old.to_owned();
        for splice in lead.splices.iter().sorted_by_key(|own| own.span.start).rev() {
            let range = offset(splice.span.start)?..offset(splice.span.end)?;
            (splice.span.file == first.file && new.get(range.clone())? == source.slice(splice.span))
                .then_some(())?;
            new.replace_range(range, &splice.text);
        }
        let same = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        let adds_lines = lead.splices[0].text.starts_with('\n');
        let place = Place {
            file,
            line: if adds_lines {
                source.line(first)
            } else {
                starts.partition_point(|&start| start <= same)
            },
        };
        (new != old).then(|| Self {
            place,
            old: old.into(),
            new: new.into(),
            purpose: lead.purpose,
            checked: Checked::Bounded,
            leaves: Vec::new(),
            cost: lead.cost,
        })
    }

    /// The lines that go and those that come, each after its `-` or `+`, without their indent.
    pub fn diff(&self) -> Vec<(char, &str)> {
        let [old, new] = [&self.old, &self.new].map(|text| text.lines().collect_vec());
        let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
        let end =
            old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        let (old, new) = (&old[start..old.len() - end], &new[start..new.len() - end]);
        let is_kept = |place: usize| old.len() == new.len() && old[place] == new[place];
        let lines = [('-', old), ('+', new)]
            .into_iter()
            .flat_map(|(sign, lines)| lines.iter().enumerate().map(move |own| (sign, own)));
        lines
            .filter(|&(_, (place, _))| !is_kept(place))
            .map(|(sign, (_, line))| (sign, line.trim()))
            .collect()
    }
}

/// Puts first the lines that have a fix of the design.
pub fn promote(suspects: &mut Vec<Suspect>, fixes: &[Fix]) {
    for fix in fixes.iter().filter(|fix| fix.purpose == Purpose::Design).rev() {
        let known = suspects.iter().position(|own| own.spot.place == fix.place).map(|at| suspects.remove(at));
        let anew = || {
            let (line, text) = (fix.place.line, fix.old.lines().nth(fix.place.line - 1).unwrap_or_default());
            let spot = Spot {
                place: fix.place.clone(),
                extent: (line, text.len() - text.trim_start().len())..(line, text.len()),
                instance: 0,
            };
            Suspect {
                spot,
                text: text.trim().into(),
                purpose: fix.purpose,
                is_edited: false,
                turn: None,
                warning: None,
            }
        };
        suspects.insert(0, known.unwrap_or_else(anew));
    }
}
