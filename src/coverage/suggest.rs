//! Finds assertions that would catch what none does.
//!
//! Candidates are made from an assignment's own text, and put into a copy of the sources. So what is proved, and shown
//! to catch the mutant, is the very text that the user is offered.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use circuit::{Constraint, Design, Edge, Expect, Place, Property};
use engine::Until;
use evidence::Scope;
use frontend::{Loaded, load_edited};
use itertools::Itertools;
use parking_lot::Mutex;
use project::lexer::tokens;
use rtl::{Direction, Event, Expr, ExprKind, Part};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Request;
use crate::freed::{Catchers, Mutant};
use crate::hunt::{Fate, Hunt};
use crate::lines::Suggestion;
use crate::memory::Stage;
use crate::proof::{Halt, Means, passing};
use crate::subject::{Subject, plain_and};
use crate::syntax::{Home, Site, Sites, bare};
use crate::units::Listing;

const LABEL: &str = "firstfail_suggestion_";
const OFFERED: usize = 3;
const LONGEST: usize = 200;
/// How many flags a flag is compared with.
const PARTNERS: usize = 6;
/// How often the copy is read, each time without the candidates that slang has refused.
const READINGS: usize = 4;

struct Candidate {
    mutant: Mutant,
    /// The text before the place of a label, and that after it.
    text: [String; 2],
    /// Of those that are alike, only the shortest is offered.
    family: usize,
    /// Its line, and the bytes before it there.
    at: (Place, usize),
}

/// By unit, the assertions for each of these mutants that has any.
pub fn find(
    request: &Request,
    subject: &Subject,
    sites: &Sites,
    mutants: &[Mutant],
    means: Means,
) -> Result<FxHashMap<usize, Vec<Suggestion>>, Halt> {
    let mut candidates = Vec::new();
    for &mutant in mutants {
        let Some(site) = subject.units[mutant.unit].span.and_then(|span| sites.by_span.get(&span)) else {
            continue;
        };
        let Some((home, at)) =
            site.home.as_ref().and_then(|home| Some((home, place_after(sites.rtl, home)?)))
        else {
            continue;
        };
        let texts = restatements(sites, site, home).into_iter().map(|text| (0, text));
        let texts = texts.chain((1..).zip(relations(sites, site, home)));
        let texts = texts.filter(|(_, text)| text.concat().len() <= LONGEST).unique();
        candidates.extend(texts.map(|(family, text)| Candidate { mutant, text, family, at: at.clone() }));
    }
    let Some(Loaded { design: Ok(given), blueprint: Some(blueprint), .. }) = read(request, &mut candidates)
    else {
        return means.poll().map(|()| FxHashMap::default());
    };

    // The design's own assertions are proved, and help.
    let holding: FxHashSet<&str> = subject.design.properties.iter().map(|own| &*own.name).collect();
    let helpful = given.properties.iter().filter(|own| holding.contains(&*own.name));
    let helpful =
        helpful.map(|own| Constraint { name: own.name.clone(), holds: !own.bad, place: None }).collect_vec();
    let (mut question, properties) = merged(&given, candidates.len());
    question.properties =
        properties.into_iter().map(|own| Property { expect: Expect::Fail, ..own }).collect();
    question.constraints.extend(helpful);
    let findings = means.recheck(
        Stage::Suggestions,
        &Arc::new(question),
        (subject.depth, Until::Verdicts),
        means.patience,
        false,
    )?;
    let proved = passing(&findings, Scope::Local);
    means.confirm(&findings, &proved)?;

    let mut tapped = blueprint.annotate_writes(means.should_stop).ok_or(Halt::Stopped)?;
    let units = Listing::new(&blueprint.rtl, &tapped).units;
    let by_name: FxHashMap<&str, usize> =
        units.iter().enumerate().map(|(unit, own)| (&*own.name, unit)).collect();
    let mut origins = FxHashMap::default();
    for (catcher, &index) in proved.iter().enumerate() {
        let Mutant { unit, bit, .. } = candidates[index].mutant;
        let unit = by_name.get(&*subject.units[unit].name);
        origins.extend(unit.map(|&unit| (Mutant { unit, bit, catchers: Catchers::Only(catcher) }, index)));
    }
    let (design, catchers) = merged(&tapped.design, candidates.len());
    tapped.design = design;
    let edited = Subject::new(
        &given,
        &tapped,
        units.clone(),
        proved.iter().map(|&index| catchers[index].clone()).collect(),
        subject.depth,
    );
    let catching = Mutex::new(Vec::new());
    let listener = |mutant, fate: &Fate| {
        catching.lock().extend(matches!(fate, Fate::Caught(_)).then(|| origins[&mutant]))
    };
    let (recall, mutants) =
        (means.recall.apart(&edited.design), origins.keys().copied().sorted_by_key(|own| origins[own]));
    Hunt::new(&edited, mutants.collect(), Stage::Suggestions, Means { recall: &recall, ..means }, &listener)
        .search()?;

    let catching = catching.into_inner().into_iter().sorted().map(|index| &candidates[index]);
    let shortest =
        catching.sorted_by_key(|own| own.text.concat().len()).unique_by(|own| (own.mutant, own.family));
    // A restatement says the most, so it is never crowded out.
    let ranked =
        shortest.sorted_by_key(|own| own.family > 0).map(|Candidate { mutant, text, at, .. }| {
            (mutant.unit, Suggestion { text: text.concat(), place: at.0.clone(), column: at.1 })
        });
    Ok(ranked
        .into_group_map()
        .into_iter()
        .map(|(unit, texts)| (unit, texts.into_iter().take(OFFERED).collect()))
        .collect())
}

/// Reads the design with the candidates in it, and drops those that it cannot be read with.
fn read(request: &Request, candidates: &mut Vec<Candidate>) -> Option<Loaded> {
    for _ in (0..READINGS).take_while(|_| !(request.should_stop)()) {
        let mut texts = BTreeMap::<Arc<Path>, Arc<str>>::new();
        for (file, own) in candidates.iter().enumerate().into_group_map_by(|(_, own)| own.at.0.file.clone()) {
            let mut lines = request.sources.text(&file)?.split('\n').map(String::from).collect_vec();
            for (index, Candidate { text: [head, rest], at, .. }) in
                own.into_iter().sorted_by_key(|(_, own)| own.at.1).rev()
            {
                let line = lines.get_mut(at.0.line - 1).filter(|line| line.is_char_boundary(at.1))?;
                line.insert_str(at.1, &format!(" {head}{LABEL}{index}: {rest}"));
            }
            texts.insert(file, lines.join("\n").into());
        }
        let loaded = (!texts.is_empty()).then(|| load_edited(request.target, &texts, request.should_stop))?;
        let Err(error) = &loaded.design else { return Some(loaded) };
        let (place, count) = (error.place()?, candidates.len());
        candidates.retain(|own| own.at.0 != place);
        (candidates.len() < count).then_some(())?;
    }
    None
}

/// The design with further gates, and a property for each candidate that fails where any of its instances does.
fn merged(design: &Design, count: usize) -> (Design, Vec<Property>) {
    let mut merged = design.clone();
    let mut bads = vec![None; count];
    for property in &design.properties {
        let index = property.name.rsplit_once(LABEL).and_then(|(_, index)| index.parse::<usize>().ok());
        if let Some(bad) = index.and_then(|index| bads.get_mut(index)) {
            *bad = Some(
                bad.map_or(property.bad, |other: Edge| !plain_and(&mut merged.aig, !other, !property.bad)),
            );
        }
    }
    let property = |(index, bad): (usize, Option<Edge>)| {
        Property::new(format!("{LABEL}{index}"), bad.unwrap_or(Edge::TRUE), Expect::Hold)
    };
    (merged, bads.into_iter().enumerate().map(property).collect())
}

/// Where another item can follow this one. `None` if it is all of a generate block that has no `begin`.
fn place_after(rtl: &rtl::Design, home: &Home) -> Option<(Place, usize)> {
    let file = rtl.files.get(home.item.file as usize)?;
    let (start, end) = (file.offset(home.item.start), file.offset(home.item.end));
    if home.is_generated {
        let before = tokens(&file.text[..start]);
        let keyword = before
            .iter()
            .rposition(|own| own.text.starts_with("always") || ["assign", "wire"].contains(&own.text))?;
        (![")", "else", ":"].contains(&before[keyword.checked_sub(1)?].text)).then_some(())?;
    }
    let rest = if home.process.is_some() { 0 } else { file.text[end..].find(';')? + 1 };
    let (line, column) = file.position(home.item.end);
    let skipped = &file.text[end..end + rest];
    let column = skipped.rfind('\n').map_or(column + rest, |at| rest - at - 1);
    Some((Place { file: file.path.clone()?, line: line + skipped.matches('\n').count() }, column))
}

/// That the target has the value, under more or fewer of the conditions.
fn restatements(sites: &Sites, site: &Site, home: &Home) -> Vec<[String; 2]> {
    let (clock, resets) = clocking(sites, home);
    let own = home.conditions.iter().map(|own| own.holds.clone());
    let own = own
        .filter(|own| {
            !resets.iter().any(|reset| own.trim_start_matches('!') == reset.trim_start_matches('!'))
        })
        .collect_vec();
    let guards = [
        Vec::new(),
        Vec::from_iter(own.last().cloned()),
        own.clone(),
        [own, overriders(sites, site, home)].concat(),
    ];
    let (width, is_constant) = (sites.rtl.ty(site.value.ty).width, is_constant(site.value));
    let values = [sites.operand(site.value), format!("{width}'({})", sites.text(site.value))];
    let mut texts = Vec::new();
    for (guard, value) in guards.iter().map(|own| own.join(" && ")).cartesian_product(&values) {
        let Some(clock) = &clock else {
            let head =
                if guard.is_empty() { "always_comb ".into() } else { format!("always_comb if ({guard}) ") };
            texts.push([head, format!("assert ({} == {value});", site.name)]);
            continue;
        };
        let past = |text: &str| format!("$past({})", crate::syntax::unbracketed(text));
        let mut name = site.name.clone();
        for part in site.target.into_iter().flat_map(|target| Part::Expr(target).expressions()) {
            if let ExprKind::Select(_, sides) = &part.kind
                && !self::is_constant(&sides[1])
            {
                let index = sites.text(&sides[1]);
                name = name.replacen(&format!("[{index}"), &format!("[{}", past(&index)), 1);
            }
        }
        let value = if is_constant { value.clone() } else { past(value) };
        let disable =
            if resets.is_empty() { String::new() } else { format!(" disable iff ({})", resets.join(" || ")) };
        let start = if guard.is_empty() { "##1".into() } else { format!("{guard} |=>") };
        texts.push([
            String::new(),
            format!("assert property (@({clock}){disable} {start} {name} == {value});"),
        ]);
        if is_constant {
            texts.push(["initial ".into(), format!("assert property (@({clock}) {name} == {value});")]);
        }
    }
    texts
}

/// The opposites of the conditions under which a later assignment of the process writes the same variable.
fn overriders(sites: &Sites, site: &Site, home: &Home) -> Vec<String> {
    let written =
        |site: &Site| site.target.into_iter().flat_map(Expr::roots).filter_map(Expr::signal).collect_vec();
    let parts = home.process.into_iter().flat_map(|(body, _)| Part::Stmt(body).expressions());
    let later = parts
        .filter(|part| part.span.start > site.value.span.start)
        .filter_map(|part| sites.by_span.get(&part.span));
    let later = later.filter(|other| written(other).iter().any(|signal| written(site).contains(signal)));
    let conditions = later.filter_map(|other| {
        let more =
            other.home.as_ref()?.conditions.iter().filter(|own| !home.conditions.contains(own)).collect_vec();
        match more[..] {
            _ if more.iter().any(|own| home.conditions.iter().any(|taken| taken.holds == own.fails)) => None,
            [] => None,
            [only] => Some(only.fails.clone()),
            _ => Some(format!("!({})", more.iter().map(|own| &own.holds).join(" && "))),
        }
    });
    conditions.unique().collect()
}

/// The event that clocks the process, and the conditions of its asynchronous resets.
fn clocking(sites: &Sites, home: &Home) -> (Option<String>, Vec<String>) {
    let Some((body, events)) = home.process else { return Default::default() };
    let is_named = |event: &&Event| {
        let uses = Part::Stmt(body)
            .expressions()
            .filter(|own| own.signal().is_some() && own.signal() == event.signal.signal());
        uses.count() > 1
    };
    let (resets, clocks): (Vec<&Event>, Vec<&Event>) =
        events.iter().filter(|own| own.edge != rtl::Edge::Change).partition(is_named);
    let text = |event: &&Event, words: [&str; 2]| {
        format!("{}{}", words[usize::from(event.edge == rtl::Edge::Falling)], sites.text(&event.signal))
    };
    (
        clocks.first().map(|own| text(own, ["posedge ", "negedge "])),
        resets.iter().map(|own| text(own, ["", "!"])).collect(),
    )
}

/// What may always be true of the target: that it is one-hot, or that it and another flag exclude each other.
fn relations(sites: &Sites, site: &Site, home: &Home) -> Vec<[String; 2]> {
    let (name, always) =
        (&site.name, |claim: String| ["always_comb ".to_owned(), format!("assert ({claim});")]);
    match sites.rtl.ty(site.value.ty).width {
        _ if !sites.rtl.ty(site.value.ty).packed => Vec::new(),
        1 => {
            let outputs = home
                .module
                .ports
                .iter()
                .filter(|own| own.0 == Direction::Out)
                .filter_map(|own| own.1.as_ref());
            // Half of "it equals that flag" is no news.
            let is_copy = bare(site.value).signal();
            let named = Part::Expr(site.value)
                .expressions()
                .chain(outputs)
                .filter(|own| sites.rtl.ty(own.ty).width == 1);
            let flags = named
                .filter_map(Expr::signal)
                .filter(|&own| Some(own) != is_copy)
                .map(|own| &sites.rtl.signal(own).name);
            let flags = flags.filter(|&own| own != name).unique().take(PARTNERS);
            let pairs = itertools::iproduct!(flags.collect_vec(), ["!", ""], ["!", ""]);
            pairs.map(|(flag, first, second)| always(format!("{first}{name} || {second}{flag}"))).collect()
        }
        _ => vec![always(format!("$onehot0({name})"))],
    }
}

fn is_constant(expression: &Expr) -> bool {
    Part::Expr(bare(expression)).expressions().all(|own| own.signal().is_none())
}
