//! The text that `check` prints: what to fix first, then the rest.

use std::io::{self, Write};

use circuit::{Expect, plural, printable};
use crossterm::style::{Color, Stylize};
use diagnostic::{Code, Diagnostic, Severity};
use engine::Verdict;
use unicode_width::UnicodeWidthStr;

use super::json::Entry;
use super::waivers::WaiverEntry;
use super::{FixEntry, Induction, Report, Status};

/// How many entries a section lists. The debugging set is the answer, so it gets more.
const LISTED: usize = 8;
const LISTED_FIRST: usize = 50;
/// How many warnings show their line of source. More would push the answer off the screen.
const QUOTED: usize = 3;
const WIDTH_OF_A_LOG: u16 = 140;

pub fn write_diagnostic(out: &mut dyn Write, diagnostic: &Diagnostic, colour: bool) -> io::Result<()> {
    let columns = colour.then(crossterm::terminal::size).and_then(Result::ok).map(|(columns, _)| columns);
    let width = columns.filter(|&columns| columns > 0).unwrap_or(WIDTH_OF_A_LOG);
    writeln!(out, "{}", diagnostic.render(width.into(), colour))
}

pub fn write_summary(out: &mut dyn Write, report: &Report, colour: bool) -> io::Result<()> {
    let mut printer = Printer { out, report, colour };
    let select = |expect: Expect, test: &dyn Fn(&Entry) -> bool| -> Vec<&Entry> {
        let mut entries: Vec<_> =
            report.properties.iter().filter(|entry| entry.expect == expect && test(entry)).collect();
        entries.sort_by_key(|entry| entry.cycle);
        entries
    };
    let assertions = |local: Verdict, global: Verdict| {
        select(Expect::Hold, &|entry| (entry.local, entry.global) == (local, global) && !entry.bounded)
    };
    let covers = |global: Verdict| select(Expect::Fail, &|entry| entry.global == global && !entry.bounded);
    let [clear, missed] = [Expect::Hold, Expect::Fail].map(|expect| select(expect, &|entry| entry.bounded));
    let within = format!("within depth {}", report.settings.depth.unwrap_or(0));
    use Verdict::{Fails, Holds, Unknown};

    if let Some(error) = report.internal_error() {
        printer.heading(&error.to_string(), Color::Red)?;
    }
    let title = if report.complete
        || report.settings.depth.is_some()
            && report
                .assertions()
                .all(|entry| entry.local != Unknown || entry.clear_to >= report.settings.depth)
    {
        "Fix first"
    } else {
        "Fix first (partial: some assertions are undecided)"
    };
    printer.section(title, Color::Red, &assertions(Fails, Fails), LISTED_FIRST)?;
    printer.rows(
        "Where the versions part:",
        Color::Red,
        &super::parting::rows(
            assertions(Fails, Fails).iter().flat_map(|entry| &entry.first_difference),
            LISTED,
        ),
    )?;
    for entry in report.properties.iter().filter(|entry| !entry.why.is_empty()) {
        printer.rows(
            &format!("Why {} fails:", printable(&entry.name)),
            Color::Red,
            &super::why::rows(&entry.why),
        )?;
    }
    printer.suspects()?;
    printer.rows(
        "Fixes, best first:",
        Color::Green,
        &Vec::from_iter(report.fixes.iter().flatten().flat_map(FixEntry::rows)),
    )?;
    printer.rows(
        "If the checks are wrong, and not the design:",
        Color::Yellow,
        &Vec::from_iter(report.proposals.iter().flat_map(FixEntry::rows)),
    )?;
    printer.section("Failing, not known whether first", Color::Red, &assertions(Unknown, Fails), LISTED)?;
    printer.section("Unreachable covers", Color::Red, &covers(Holds), LISTED)?;
    printer.section(&format!("Covers not reached {within}"), Color::Red, &missed, LISTED)?;
    printer.section(
        "Consequences, which never fail first",
        Color::Yellow,
        &assertions(Holds, Fails),
        LISTED,
    )?;
    let vacuous = select(Expect::Hold, &Entry::is_vacuous);
    let alarm = if report.settings.fail_vacuous { Color::Red } else { Color::Yellow };
    printer.section("Vacuous, since their triggers are unreachable", alarm, &vacuous, LISTED)?;
    let undecided = [assertions(Unknown, Unknown), covers(Unknown)].concat();
    printer.section("Undecided", Color::Yellow, &undecided, LISTED)?;
    let left_out = Vec::from_iter(report.unchecked().map(Diagnostic::to_string));
    printer.rows(
        "Not checked; `// firstfail waive assertion: REASON` accepts that:",
        Color::Yellow,
        &left_out,
    )?;
    for (title, rows) in report.coverage.iter().flat_map(|coverage| super::gaps::sections(report, coverage)) {
        printer.heading(&title, Color::Cyan)?;
        printer.body(&rows)?;
    }
    let unlisted = report
        .waivers
        .len()
        .checked_sub(LISTED + 1)
        .map(|count| format!("and {} more; --json lists them all", count + 1));
    printer.rows(
        "Waived:",
        Color::Cyan,
        &Vec::from_iter(report.waivers.iter().take(LISTED).map(WaiverEntry::row).chain(unlisted)),
    )?;
    if let Some(stats) = &report.stats {
        printer.rows("Methods:", Color::Cyan, &super::stats::methods(stats))?;
        printer.rows("Passes:", Color::Cyan, &super::stats::passes(stats))?;
    }
    let is_unlisted =
        |own: &&Diagnostic| own.severity == Severity::Warning && own.code != Code::CannotBeChecked;
    for (place, warning) in report.diagnostics.iter().filter(is_unlisted).enumerate() {
        let excerpt = warning.excerpt.clone().filter(|_| place < QUOTED);
        write_diagnostic(printer.out, &Diagnostic { excerpt, ..warning.clone() }, colour)?;
    }
    let (clear_words, missed_words) = (format!("clear {within}"), format!("not reached {within}"));
    let certified = |is_certified: bool, is_bound: bool| {
        let entries = report.properties.iter().filter(|entry| entry.certified == Some(is_certified));
        entries.filter(|entry| (entry.local != Holds || entry.bounded) == is_bound).count()
    };
    let tally = [
        (assertions(Fails, Fails).len(), "fails first", "fail first"),
        (assertions(Unknown, Fails).len(), "fails", "fail"),
        (assertions(Holds, Fails).len(), "follows", "follow"),
        (assertions(Holds, Unknown).len(), "holds locally", "hold locally"),
        (assertions(Holds, Holds).len(), "holds", "hold"),
        (clear.len(), &clear_words, &clear_words),
        (vacuous.len(), "vacuous", "vacuous"),
        (covers(Fails).len(), "cover reached", "covers reached"),
        (covers(Holds).len(), "cover unreachable", "covers unreachable"),
        (missed.len(), &missed_words, &missed_words),
        (undecided.len(), "undecided", "undecided"),
        (left_out.len(), "not checked", "not checked"),
        (certified(true, false), "proof certified", "proofs certified"),
        (certified(true, true), "bound certified", "bounds certified"),
        (certified(false, false), "proof not certified", "proofs not certified"),
        (certified(false, true), "bound not certified", "bounds not certified"),
    ];
    let tally: Vec<String> = tally
        .iter()
        .filter(|part| part.0 > 0)
        .map(|&(n, one, many)| format!("{n} {}", if n == 1 { one } else { many }))
        .collect();
    let (word, colour) = match report.status() {
        Status::Undecided if report.vacuous == Some(true) => ("VACUOUS", Color::Yellow),
        status @ Status::Undecided => (status.word(), Color::Yellow),
        status @ Status::Pass => (status.word(), Color::Green),
        status => (status.word(), Color::Red),
    };
    let bounded =
        (report.own_status() == Status::Pass && !clear.is_empty()).then(|| "a bounded pass".to_owned());
    let is_unsaid = report.properties.iter().all(|entry| entry.certified != Some(false));
    let unchecked =
        (report.certified == Some(false) && is_unsaid).then(|| "not every result is certified".to_owned());
    let remarks: String = bounded
        .into_iter()
        .chain(unchecked)
        .chain(report.expectation())
        .chain(report.shortfall())
        .map(|remark| format!("; {remark}"))
        .collect();
    let against = report.settings.against.as_ref().map(|old| format!(" against {old}")).unwrap_or_default();
    let name = format!("{}{against}", report.design.name);
    let (name, count) = (printable(&name), plural(report.properties.len(), "property"));
    printer.heading(
        &format!("{word}  {name}, {count}: {}{remarks} ({:.2} s)", tally.join(", "), report.seconds),
        colour,
    )
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    report: &'a Report,
    colour: bool,
}

impl Printer<'_> {
    fn heading(&mut self, text: &str, colour: Color) -> io::Result<()> {
        if self.colour {
            writeln!(self.out, "{}", text.with(colour).bold())
        } else {
            writeln!(self.out, "{text}")
        }
    }

    fn body(&mut self, rows: &[String]) -> io::Result<()> {
        rows.iter().try_for_each(|row| writeln!(self.out, "  {}", printable(row)))?;
        writeln!(self.out)
    }

    /// Nothing if there are none.
    fn rows(&mut self, title: &str, colour: Color, rows: &[String]) -> io::Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        self.heading(title, colour)?;
        self.body(rows)
    }

    fn suspects(&mut self) -> io::Result<()> {
        let Some(suspects) = self.report.suspects.as_ref().filter(|suspects| !suspects.is_empty()) else {
            return Ok(());
        };
        self.heading("Suspects, likeliest first:", Color::Red)?;
        for suspect in suspects.iter().take(LISTED) {
            let line = format!("{}:{}  {}", suspect.source.file, suspect.source.line, suspect.note);
            writeln!(self.out, "  {}", printable(&line))?;
        }
        writeln!(self.out)
    }

    fn section(&mut self, title: &str, colour: Color, entries: &[&Entry], most: usize) -> io::Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        self.heading(&format!("{title}:"), colour)?;
        let listed = &entries[..entries.len().min(most)];
        let width = listed.iter().map(|entry| printable(&entry.name).width()).max().unwrap_or(0).min(48);
        for entry in listed {
            let name = printable(&entry.name);
            let columns = [
                entry.cycle.map(|cycle| format!("cycle {cycle:<3}")),
                entry
                    .clear_to
                    .filter(|_| {
                        !entry.is_vacuous() && entry.local == Verdict::Unknown || entry.clear_to > Some(0)
                    })
                    .map(|cycles| format!("clear for {}", plural(cycles, "cycle"))),
                (entry.expect == Expect::Fail
                    && (entry.local, entry.global) == (Verdict::Holds, Verdict::Unknown)
                    && !self.report.settings.global)
                    .then(|| "only reached, if at all, after a failure; --global decides it".into()),
                entry.returns_to.map(|start| format!("loops to {start}")),
                entry
                    .preceded_by
                    .first()
                    .map(|&cause| format!("after {}", self.report.properties[cause].name)),
                entry.source.as_ref().map(|source| format!("{}:{}", source.file, source.line)),
                entry.witness.as_ref().map(|witness| witness.display().to_string()),
                entry.auto.filter(|_| entry.cycle.is_some()).map(|kind| kind.failure().into()),
                entry.cause(),
            ];
            let details = columns.into_iter().flatten().collect::<Vec<_>>().join("  ");
            let line = format!(
                "  {name}{}  {}",
                " ".repeat(width.saturating_sub(name.width())),
                printable(&details)
            );
            writeln!(self.out, "{}", line.trim_end())?;
            if let Some(Induction { vcd, registers }) = &entry.induction {
                let more = if registers.len() > LISTED { ", …" } else { "" };
                let from = format!("{}{more}", registers[..registers.len().min(LISTED)].join(", "));
                let line = format!(
                    "induction fails from a state that may be unreachable ({from}): {}",
                    vcd.display()
                );
                writeln!(self.out, "    {}", printable(&line.replace(" ()", "")))?;
            }
        }
        if entries.len() > listed.len() {
            writeln!(self.out, "  and {} more; --json lists them all", entries.len() - listed.len())?;
        }
        writeln!(self.out)
    }
}
