//! Finds small edits that make a design right, and proves that they do.
//!
//! Edits come from the suspects' changes, and from templates for what no change of an expression can mend. Each is put into a copy
//! of the sources, so what is checked is the very text that the user is offered.

mod fix;
mod judge;
mod templates;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use engine::{Cores, Findings};
use explain::{Lead, Purpose, Ranking};
use itertools::Itertools;
use lower::Blueprint;
use parking_lot::Mutex;
use project::{Sources, Target};

pub use fix::{Checked, Fix, promote};
use judge::Judge;

/// The whole search may take this long.
pub const TIME: Duration = Duration::from_secs(16);
const MOST_FIXES: usize = 3;
/// Once there is a fix, the search goes on for this long, and only to edits that cost less than so much more.
const AFTERWARDS: (Duration, f64) = (Duration::from_secs(2), 1.2);
/// How many changes to the checks, and how many assumptions, are tried.
const PROPOSALS: usize = 4;

#[derive(Clone)]
pub struct Request {
    pub target: Arc<Target>,
    pub sources: Arc<Sources>,
    pub blueprint: Arc<Blueprint>,
    pub findings: Findings,
    /// The automatic checks that are not made.
    pub waived: Vec<String>,
    pub cores: Cores,
    /// How long the verdicts took.
    pub effort: Duration,
    pub time: Duration,
}

/// The fixes of the design, best first, and then any changes to its checks. `tell` hears of those so far, as they come.
pub fn search(
    request: &Request,
    ranking: &Ranking,
    should_stop: &(dyn Fn() -> bool + Sync),
    tell: &(dyn Fn(Vec<Fix>) + Sync),
) -> Vec<Fix> {
    let (rtl, began) = (&request.blueprint.rtl, Instant::now());
    let leads = ranking.leads.iter().cloned().chain(templates::all(rtl, &ranking.distances));
    let leads = leads.sorted_by(|a, b| a.cost.total_cmp(&b.cost)).unique_by(|lead| lead.splices.clone());
    let (own, of_checks): (Vec<_>, Vec<_>) = leads.partition(|lead| lead.purpose == Purpose::Design);
    let assumptions = ranking
        .assumptions
        .iter()
        .take(PROPOSALS)
        .filter_map(|condition| templates::assumption(rtl, condition));
    let proposals = of_checks.into_iter().take(PROPOSALS).chain(assumptions).collect_vec();

    let (judge, found) = (Judge::new(request), Mutex::new(Vec::<(Fix, Instant)>::new()));
    let best = || ranked(found.lock().iter().map(|own| own.0.clone()));
    let try_all = |leads: &[Lead], is_over: &(dyn Fn(&Lead) -> bool + Sync)| {
        let next = AtomicUsize::new(0);
        let work = || {
            while let Some(lead) = leads.get(next.fetch_add(1, Relaxed)).filter(|lead| !is_over(lead)) {
                if let Some(fix) = Fix::of(lead, request).and_then(|fix| judge.check(fix, &|| is_over(lead)))
                {
                    found.lock().push((fix, Instant::now()));
                    tell(best());
                }
            }
        };
        std::thread::scope(|threads| {
            (0..request.cores.jobs().min(leads.len())).for_each(|_| drop(threads.spawn(work)))
        });
    };
    let is_late = |share: f64| should_stop() || began.elapsed() > request.time.mul_f64(share);
    try_all(&own, &|lead| {
        let found = found.lock();
        let whole = found.iter().filter(|(fix, _)| fix.leaves.is_empty()).collect_vec();
        let is_outdone = |(fix, when): &&(Fix, Instant)| {
            lead.cost > fix.cost && (when.elapsed() > AFTERWARDS.0 || lead.cost > fix.cost + AFTERWARDS.1)
        };
        is_late(0.9)
            || whole.iter().filter(|own| own.0.cost <= lead.cost).count() >= MOST_FIXES
            || whole.iter().any(is_outdone)
    });
    // The checks are the likelier to be wrong, the less likely the best fix is.
    let bar = best()
        .iter()
        .filter(|fix| fix.leaves.is_empty())
        .map(|fix| fix.cost + AFTERWARDS.1)
        .fold(f64::INFINITY, f64::min);
    try_all(&proposals.into_iter().filter(|lead| lead.cost < bar).collect_vec(), &|_| is_late(1.0));
    best()
}

fn ranked(fixes: impl Iterator<Item = Fix>) -> Vec<Fix> {
    let order = |fix: &Fix| (fix.purpose != Purpose::Design, fix.leaves.len(), fix.checked);
    let all = fixes.sorted_by(|a, b| order(a).cmp(&order(b)).then(a.cost.total_cmp(&b.cost))).collect_vec();
    // Two ways to write one change differ only in their brackets.
    let all = all
        .iter()
        .filter(|fix| fix.leaves.is_empty() || !all[0].leaves.is_empty())
        .unique_by(|fix| fix.new.replace(['(', ')'], ""));
    let (own, others): (Vec<_>, Vec<_>) = all.cloned().partition(|fix| fix.purpose == Purpose::Design);
    own.into_iter().take(MOST_FIXES).chain(others.into_iter().take(MOST_FIXES)).collect()
}
