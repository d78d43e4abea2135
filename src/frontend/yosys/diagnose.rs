//! Reads Yosys's output for errors, and for the warnings that would otherwise end in a false proof.

use circuit::Place;
use diagnostic::{Code, Diagnostic, Result};
use itertools::Itertools;
use project::Stage;
use project::child::Finished;
use project::lexer::tokens;

use super::copies::Copier;
use super::script::{DRIVERS_ARE_FINAL, PROBE};

const DUMP_START: &str = "-- Verilog code after preprocessor --";
const DUMP_END: &str = "-- END OF DUMP --";
const TWO_DRIVERS: [&str; 3] = [
    "multiple conflicting drivers for ",
    "Drivers conflicting with a constant ",
    "Driver-driver conflict for ",
];
const MOST_WARNINGS: usize = 5;

pub fn error(finished: &Finished, copier: &Copier) -> Diagnostic {
    let stage = &copier.stage;
    let Some((place, message)) = finished.output.lines().find_map(|line| line.split_once("ERROR:")) else {
        return Code::ToolFailed.error(format!(
            "Yosys failed ({})\n{}",
            finished.status,
            copier.translate(&finished.last_lines())
        ));
    };
    let code = if message.contains("syntax error") { Code::Syntax } else { Code::Elaboration };
    let error = code.error(plain(&copier.translate(message)));
    let source =
        locate(place, stage).or_else(|| message.split_whitespace().find_map(|word| locate(word, stage)));
    if let Some((staged, line)) = source {
        let nearby: Vec<&str> = tokens(&staged.text)
            .iter()
            .filter(|token| token.line.abs_diff(line) <= 1)
            .map(|token| token.text)
            .collect();
        let notes = Vec::from_iter(advice(message, &nearby.concat()).map(String::from));
        Diagnostic { notes, ..error.in_place(Some(&staged.place(line))) }
    } else if message.contains("Async reset") && message.contains("$formal") {
        error
            .with_note("This Yosys cannot read a check outside the `if` and `else` of an asynchronous block.")
    } else if message.contains("without Verific") {
        error.with_note(
            "Verific is a commercial front end. \
             Without it, Yosys reads Verilog with immediate assertions, by `read -formal`.",
        )
    } else if message.contains("is not part of the design") {
        error.with_note("Add the file that defines it to the design.")
    } else {
        error
    }
}

/// What to write in place of syntax that Yosys cannot read. `code` has no spaces.
fn advice(message: &str, code: &str) -> Option<&'static str> {
    let has = |parts: &[&str]| parts.iter().any(|part| code.contains(part));
    if message.contains("count_id")
        || message.contains("Cannot add procedural assertion")
        || message.contains("Re-definition of cell")
    {
        Some(
            "Yosys needs each label to be unique, even in a generate loop. \
             Leave the label out: each instance still gets its own row.",
        )
    } else if !message.contains("syntax error") {
        None
    } else if has(&["property(@", "|->", "|=>", "##", "disableiff", "endproperty", "endsequence"]) {
        Some(
            "Yosys reads only immediate assertions. For `assert property (@(posedge clk) a |=> b)` \
             write `always @(posedge clk) if ($past(a)) assert (b);`. It has $past, $stable, $rose and $fell.",
        )
    } else if has(&["else$error", "else$fatal", "else$warning", "else$display"]) {
        Some(
            "Yosys reads no action after an assertion. Write `name: assert (condition);` without the `else`.",
        )
    } else {
        Some("Yosys reads Verilog-2005 and part of SystemVerilog; sv2v can convert much of the rest.")
    }
}

/// Yosys parses `bind` and then drops it, with the assertions that it was to add.
pub fn refuse_bind(log: &str, stage: &Stage) -> Result<()> {
    let find = |text: &str| {
        let tokens = tokens(text);
        // In plain Verilog, `bind` may be a signal's name.
        let is_statement = |window: &&[project::lexer::Token]| {
            window[0].text == "bind"
                && project::lexer::is_identifier(window[1].text)
                && window[1].text != "or"
        };
        tokens.windows(2).find(is_statement).map(|window| window[0].line)
    };
    let mut dumps = log.split(DUMP_START).skip(1).filter_map(|rest| rest.split(DUMP_END).next());
    if !dumps.any(|dump| dump.contains("bind") && find(dump).is_some()) {
        return Ok(());
    }
    let cause = "Yosys ignores `bind`, so the bound assertions would go unchecked.\n\
                 Instantiate the checker inside the module, under `ifdef FORMAL.";
    let place = stage.files.values().find_map(|staged| Some(staged.place(find(&staged.text)?)));
    Err(Code::YosysMisreads.error(cause).in_place(place.as_ref()))
}

/// Yosys takes a name that it does not know for a new wire, which is free unless something drives it.
pub fn refuse_undeclared(log: &str, stage: &Stage) -> Result<()> {
    let undriven = messages(log)
        .filter_map(|line| line.strip_prefix("Warning: Wire ")?.strip_suffix(" is used but has no driver."));
    let undriven = undriven
        .filter_map(|wire| wire.rsplit_once(".\\"))
        .map(|(_, name)| name.trim_end_matches(" [0]"))
        .collect_vec();
    let is_free = |name: &str| {
        undriven
            .iter()
            .any(|wire| wire.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with('.')))
    };
    let Some((place, name)) = implicit(log, stage).find(|(_, name)| name.contains('.') || is_free(name))
    else {
        return Ok(());
    };
    let cause = match name.contains('.') {
        true => format!(
            "Yosys cannot follow the name `{name}` into an instance or a block, and would take it for a free wire"
        ),
        false => format!("undeclared identifier '{name}', which Yosys would take for a free wire"),
    };
    Err(Code::YosysMisreads.error(cause).in_place(place.as_ref()))
}

/// The warnings that suggest a slip in the source, or in these words of a script.
pub fn warnings(log: &str, words: &[&str], stage: &Stage) -> Vec<Diagnostic> {
    let implicit = implicit(log, stage).map(|(place, name)| {
        Code::ImplicitNet.warning(format!("`{name}` is implicitly declared")).in_place(place.as_ref())
    });
    let is_users =
        |pattern: &str| words.iter().any(|word| *word == pattern || word.split('/').contains(pattern));
    let unmatched = messages(log)
        .filter_map(|line| line.strip_prefix("Warning: Selection \"")?.split_once("\" did not match any "));
    let unmatched = unmatched.filter(|(pattern, _)| is_users(pattern)).map(|(pattern, what)| {
        format!("the script's pattern `{pattern}` did not match any {}", what.trim_end_matches('.'))
    });
    let probed = messages(log).filter(|line| !line.is_empty()).tuple_windows().filter_map(|(line, count)| {
        let pattern = line.strip_prefix(PROBE).filter(|_| count == "0 objects.")?;
        Some(format!("the script's pattern `{}` did not match any object", pattern.trim()))
    });
    unmatched
        .chain(probed)
        .unique()
        .map(|text| Code::NoEffect.warning(text))
        .chain(implicit.unique().take(MOST_WARNINGS))
        .collect()
}

/// The names that Yosys has declared by itself.
fn implicit<'a>(log: &'a str, stage: &'a Stage) -> impl Iterator<Item = (Option<Place>, String)> {
    messages(log).filter_map(|line| {
        let (place, message) = line.split_once("Warning: Identifier `")?;
        let name = plain(message.strip_suffix("' is implicitly declared.")?);
        Some((locate(place, stage).map(|(staged, line)| staged.place(line)), name))
    })
}

/// The lines of the log that are not the preprocessed source.
fn messages(log: &str) -> impl Iterator<Item = &str> {
    log.split(DUMP_START).flat_map(|part| part.split_once(DUMP_END).map_or(part, |(_, rest)| rest).lines())
}

/// Yosys only warns of a net with two drivers, and then treats the drivers as equal.
pub fn two_drivers(log: &str, copier: &Copier) -> Option<Diagnostic> {
    let stage = &copier.stage;
    let mut lines = messages(log.rsplit(&format!("\n{DRIVERS_ARE_FINAL}")).next().unwrap_or(log));
    let is_conflict = |message: &&str| TWO_DRIVERS.iter().any(|start| message.starts_with(start));
    let message = lines.find_map(|line| line.strip_prefix("Warning: ").filter(is_conflict))?;
    let message = plain(&copier.translate(message));
    // The drivers follow, a line each. A cell's name has its file and line in it.
    let drivers: Vec<&str> = lines.take_while(|line| line.starts_with("    ")).take(4).collect();
    let place_of = |driver: &str| {
        driver.split(['$', ' ']).find_map(|part| locate(part, stage)).map(|(staged, line)| staged.place(line))
    };
    let describe = |driver: &&str| match place_of(driver) {
        Some(place) => format!("the logic at {place}"),
        None if driver.contains("$_BUF_") => "plain assignment".into(),
        None if driver.contains("dff") => "a register".into(),
        None => plain(&copier.translate(driver)),
    };
    let net = message
        .strip_prefix(TWO_DRIVERS[0])
        .map_or("a net that is tied to a constant".into(), |net| net.trim_end_matches(':').to_owned());
    let listed = drivers.iter().map(describe).unique().join(" and ");
    let cause =
        format!("{net} has two drivers, which Yosys would treat as always equal; it is driven by {listed}");
    Some(Code::TwoDrivers.error(cause).in_place(drivers.iter().find_map(|driver| place_of(driver)).as_ref()))
}

/// The source and line of a text such as `file.sv:12: `.
fn locate<'a>(place: &str, stage: &'a Stage) -> Option<(&'a project::Staged, usize)> {
    let (file, rest) = place.trim_start_matches(['(', '`']).split_once(':')?;
    let line = rest.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok().filter(|&line| line > 0)?;
    Some((stage.lookup(file)?.1, line))
}

/// Without the backslash that Yosys puts before each name.
fn plain(message: &str) -> String {
    message.replace('\\', "").trim().to_owned()
}
