//! The tables of `--stats`.

use engine::{MethodStats, PassStats, Stats};

pub fn methods(stats: &Stats) -> Vec<String> {
    let row = |[name, seconds, share, queries, work, decided, lemmas, depth]: [&dyn std::fmt::Display; 8]| {
        format!(
            "{name:<16} {seconds:>8} {share:>6} {queries:>9} {work:>9} {decided:>8} {lemmas:>8} {depth:>6}"
        )
    };
    let whole = stats.methods.iter().map(|own| own.seconds).sum::<f64>().max(f64::EPSILON);
    let rows =
        stats.methods.iter().map(|MethodStats { name, seconds, queries, work, decided, lemmas, depth }| {
            let (share, work) =
                (format!("{:.0}%", 100.0 * seconds / whole), format!("{:.1}M", *work as f64 / 1e6));
            row([name, &format!("{seconds:.2}"), &share, queries, &work, decided, lemmas, depth])
        });
    [row([&"method", &"seconds", &"share", &"queries", &"work", &"decided", &"lemmas", &"depth"])]
        .into_iter()
        .chain(rows)
        .collect()
}

pub fn passes(stats: &Stats) -> Vec<String> {
    let width = stats.passes.iter().map(|pass| pass.name.len()).max().unwrap_or(0);
    let rows = stats.passes.iter().map(|PassStats { name, seconds, before, after }| {
        format!(
            "{name:<width$} {seconds:>5.2} s  latches {} → {}, gates {} → {}",
            before.latches, after.latches, before.gates, after.gates
        )
    });
    rows.collect()
}
