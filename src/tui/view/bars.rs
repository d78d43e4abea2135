//! The lines above and below the panes: the header, any error or warning, and the key hints.

use diagnostic::Code;
use engine::Verdict;
use evidence::Scope;
use itertools::Itertools;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use workspace::Results;

use super::parts::{fitted, span, spinner};
use super::suspects;
use crate::keys::Action;
use crate::state::app::{App, Pane};
use crate::state::standing::Standing;

const BAR_WIDTH: usize = 8;

pub fn header(frame: &mut Frame, app: &App, area: Rect) {
    let (theme, width) = (&app.theme, usize::from(area.width));
    let (state, style) = match app.results().map(|results| &results.findings) {
        _ if app.view.has_error(Code::NoTask) => ("no task", theme.accent),
        _ if app.has_no_property() => ("nothing to check", theme.accent),
        _ if app.view.error.is_some() => ("error", theme.bad),
        _ if app.view.is_loading() => ("reading", theme.accent),
        _ if app.paused => ("paused", theme.warning.bold()),
        Some(findings) if findings.working_on == Some(Scope::Global) => ("global", theme.accent),
        Some(findings) if !findings.finished => ("solving", theme.accent),
        _ if app.covered().is_some_and(|own| !own.finished) => ("coverage", theme.accent),
        _ => ("watching", theme.faint),
    };
    let mut left = vec![
        Span::styled(" firstfail ", theme.accent.bold()),
        Span::styled(fitted(&app.title, width / 4).trim_end().to_owned(), Style::new().bold()),
        Span::styled(
            app.against
                .as_ref()
                .map(|old| format!(" vs {}", fitted(old, width / 6).trim_end()))
                .unwrap_or_default(),
            theme.warning,
        ),
        Span::styled(format!(" rev {} · ", app.view.revision), theme.faint),
        Span::styled(state, style),
    ];
    let (mut tally, mut progress) = (tally(app), progress(app));
    // Where room is short, the least useful parts go first.
    let total = |parts: [&Vec<Span>; 3]| parts.into_iter().flatten().map(Span::width).sum::<usize>() + 1;
    if total([&left, &tally, &progress]) > width {
        progress.drain(..progress.len() - 1);
    }
    if total([&left, &tally, &progress]) > width {
        left[0].content = " ".into();
    }
    while total([&left, &tally, &progress]) > width && !tally.is_empty() {
        tally.truncate(tally.len().saturating_sub(2));
    }
    frame.render_widget(Line::from(left), area);
    frame.render_widget(Line::from([tally, progress].concat()).right_aligned(), area);
}

fn tally(app: &App) -> Vec<Span<'static>> {
    use Standing::*;
    let parts: [(&[Standing], _, _); 8] = [
        (&[FailsFirst], "fails first", "fail first"),
        (&[Fails], "fails", "fail"),
        (&[Unreachable], "unreachable", "unreachable"),
        (&[Follows], "follows", "follow"),
        (&[Open], "open", "open"),
        (&[Vacuous], "vacuous", "vacuous"),
        (&[Holds, HoldsLocally], "holds", "hold"),
        (&[Reached], "reached", "reached"),
    ];
    let spans = parts.into_iter().filter_map(|(standings, one, many)| {
        let count: usize = standings.iter().map(|&standing| app.list.count(standing)).sum();
        let locally = if standings[0] == Holds && app.list.count(HoldsLocally) > 0 { " locally" } else { "" };
        (count > 0).then(|| {
            Span::styled(
                format!("{count} {}{locally}", if count == 1 { one } else { many }),
                standings[0].look(&app.theme).1,
            )
        })
    });
    let warnings = app.results().into_iter().flat_map(|results| &results.findings.warnings);
    let left_out = warnings.filter(|own| own.code == Code::CannotBeChecked).count();
    let spans = spans
        .chain((left_out > 0).then(|| Span::styled(format!("{left_out} not checked"), app.theme.warning)));
    let share = app.covered().map(|own| own.tally()).filter(|tally| tally.total() > 0);
    let spans = spans.chain(
        share.map(|own| Span::styled(format!("{}% checked", own.percent().floor()), app.theme.accent)),
    );
    Itertools::intersperse(spans, Span::styled(" · ", app.theme.faint)).collect()
}

/// Ends with the time, which is the part that always stays.
fn progress(app: &App) -> Vec<Span<'static>> {
    let mut spans = Vec::new();
    if let Some((results, scope)) = app
        .results()
        .and_then(|results| Some((results, results.findings.working_on?)))
        .filter(|_| !app.view.is_stale())
    {
        let properties = &results.findings.properties;
        let decided = properties.iter().filter(|finding| finding.verdict(scope) != Verdict::Unknown).count();
        let filled =
            BAR_WIDTH * decided / (properties.len() - app.list.count(Standing::Skipped)).max(decided).max(1);
        spans.extend([
            Span::styled(format!(" {}", "█".repeat(filled)), app.theme.accent),
            Span::styled("░".repeat(BAR_WIDTH - filled), app.theme.faint),
        ]);
    }
    let mark = if app.is_busy() { spinner(app) } else { "" };
    spans.push(Span::styled(format!(" {mark} {:.1} s ", app.elapsed.as_secs_f64()), app.theme.faint));
    spans
}

/// A load error in full, as far as it fits, or else the first warning.
pub fn banner(app: &App, screen: Rect) -> Vec<Line<'static>> {
    let (theme, width, more) = (&app.theme, usize::from(screen.width) - 4, app.keymap.key(Action::Warnings));
    let fault = app.results().and_then(Results::internal_error);
    let warnings = app.results().map_or(&[][..], |results| &results.findings.warnings);
    let (mark, diagnostic, style, most) = match (app.view.error.as_ref().or(fault.as_ref()), warnings.last())
    {
        _ if app.view.has_error(Code::NoTask) => return Vec::new(),
        (Some(error), _) => ("✗", error, theme.bad, usize::from(screen.height) / 6),
        (None, Some(warning)) => ("!", warning, theme.warning, 1),
        (None, None) => return Vec::new(),
    };
    let mut lines = diagnostic.lines(width);
    // The line of source is no reason to send the user to the list of warnings.
    if mark == "!" && textwrap::wrap(&diagnostic.to_string(), width).len() == 1 {
        lines.truncate(1);
    }
    if lines.len() > most || (mark == "!" && warnings.len() > 1) {
        lines.truncate(most);
        let last = lines.pop().unwrap_or_default();
        lines.push(format!(
            "{}… ({more} for all)",
            last.chars().take(width.saturating_sub(14)).collect::<String>()
        ));
    }
    lines
        .iter()
        .enumerate()
        .map(|(n, line)| Line::styled(format!(" {} {line}", if n == 0 { mark } else { " " }), style))
        .collect()
}

pub fn footer(frame: &mut Frame, app: &App, area: Rect) {
    let theme = &app.theme;
    if let Some(prompt) = &app.prompt {
        let line = Line::from(vec![
            span(&format!(" {}: ", prompt.label), theme.accent.bold()),
            span(&prompt.text, Style::new()),
        ]);
        let overflow = (line.width() + 1).saturating_sub(area.width.into()).min(u16::MAX.into()) as u16;
        frame.set_cursor_position((line.width().min(usize::from(area.width) - 1) as u16, area.y));
        return frame.render_widget(ratatui::widgets::Paragraph::new(line).scroll((0, overflow)), area);
    }
    if let Some(notice @ (Ok(text) | Err(text))) = &app.notice {
        let style = if notice.is_ok() { theme.accent } else { theme.bad };
        return frame.render_widget(
            Line::styled(format!(" {}", fitted(text, usize::from(area.width) - 1)), style),
            area,
        );
    }
    let is_green = app.list.first.is_empty()
        && app.results().is_some_and(|own| own.findings.finished && own.blueprint.is_some());
    use Action::*;
    let hints: &[(&[Action], &str)] = match (&app.picker, app.focus) {
        (Some(picker), _) if picker.is_text() => &[(&[Up, Down], "scroll"), (&[Close], "close")],
        (Some(_), _) => &[(&[Up, Down], "move"), (&[Select], "choose"), (&[Close], "close")],
        _ if app.view.has_error(Code::NeedsSetup) => &[(&[Rerun], "install pyslang and run")],
        _ if app.has_no_property() => {
            &[(&[Automatic], "automatic checks"), (&[Compare], "compare"), (&[Edit], "edit")]
        }
        _ if app.view.has_error(Code::NoTask) => &[(&[Tasks], "choose a task")],
        (_, Pane::Source) => &[
            (&[PreviousName, NextName], "name"),
            (&[Why], "why"),
            (&[Driver], "driver"),
            (&[Add], "add"),
            (&[Edit], "edit"),
            (&[FullScreen], "full"),
            (&[Close], "close"),
            (&[Left, Right], "cycle"),
            (&[ScrollLeft, ScrollRight], "sideways"),
            (&[Find], "find"),
        ],
        (_, Pane::Suspects) => &[
            (&[Up, Down], "suspect"),
            (&[ApplyFix], "apply"),
            (&[Select], "source"),
            (&[Edit], "edit"),
            (&[Why], "why"),
            (&[Close], "close"),
        ],
        _ if !app.questions.is_empty() => &[
            (&[Up, Down], "reason"),
            (&[Why], "step in"),
            (&[Back], "back"),
            (&[Source], "source"),
            (&[Edit], "edit"),
            (&[Close], "close"),
        ],
        (_, Pane::List) if app.coverage.is_open => &[
            (&[Up, Down], "line"),
            (&[Suggestions], "suggest"),
            (&[Select], "source"),
            (&[SwitchPane], "trace"),
            (&[Edit], "edit"),
            (&[Close], "close"),
        ],
        (_, Pane::List) if is_green && app.against.is_some() => &[
            (&[Up, Down], "output"),
            (&[Edit], "edit"),
            (&[Compare], "compare with this"),
            (&[StopComparing], "stop"),
            (&[History], "history"),
        ],
        (_, Pane::List) if is_green => &[
            (&[Up, Down], "property"),
            (&[Coverage], "coverage"),
            (&[Find], "filter"),
            (&[Edit], "edit"),
            (&[Reach], "reach"),
            (&[Sort], "sort"),
            (&[Rerun], "rerun"),
            (&[History], "history"),
        ],
        (_, Pane::List) if suspects::has_room_in(app) && app.wave.is_some() => &[
            (&[Up, Down], "property"),
            (&[Why], "why"),
            (&[Suspects], "suspects"),
            (&[Source], "source"),
            (&[SwitchPane], "trace"),
            (&[Edit], "edit"),
            (&[Left, Right], "cycle"),
            (&[Find], "filter"),
            (&[Related], "related"),
        ],
        _ if app.wave.is_none() => &[
            (&[Up, Down], "property"),
            (&[Find], "filter"),
            (&[Sort], "sort"),
            (&[Edit], "edit"),
            (&[Reach], "reach"),
            (&[Rerun], "rerun"),
            (&[History], "history"),
        ],
        (_, Pane::List) => &[
            (&[Up, Down], "property"),
            (&[Left, Right], "cycle"),
            (&[Why], "why"),
            (&[SwitchPane], "trace"),
            (&[Edit], "edit"),
            (&[Find], "filter"),
            (&[Sort], "sort"),
            (&[Related], "related"),
        ],
        (_, Pane::Trace) => &[
            (&[Left, Right], "cycle"),
            (&[Why], "why"),
            (&[Add], "add"),
            (&[Change], "what if"),
            (&[SwitchPane], "list"),
            (&[Search], "search"),
            (&[Expression], "expression"),
            (&[PreviousEdge, NextEdge], "edge"),
            (&[ZoomIn, ZoomOut], "zoom"),
            (&[FullScreen], "full"),
            (&[Radix], "radix"),
        ],
    };
    let hint = |&(actions, what): &(&[Action], &str)| {
        let keys = actions.iter().map(|&action| app.keymap.key(action)).join("");
        [Span::styled(format!(" {keys}"), theme.accent), Span::styled(format!(" {what} "), theme.faint)]
    };
    let always = Line::from_iter(
        [(&[Help][..], "help"), (&[Quit], "quit")].iter().filter(|_| app.picker.is_none()).flat_map(hint),
    );
    let mut room = usize::from(area.width).saturating_sub(always.width());
    let fitting = hints.iter().map(hint).take_while(|spans| {
        room.checked_sub(spans.iter().map(Span::width).sum()).map(|left| room = left).is_some()
    });
    frame.render_widget(Line::from_iter(fitting.flatten()), area);
    frame.render_widget(always.right_aligned(), area);
}
