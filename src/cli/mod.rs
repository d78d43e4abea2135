//! Arguments and configuration, and the commands that join the other parts.

mod args;
mod batch;
mod check;
mod config;
mod deadline;
mod debugging;
mod demo;
mod earlier;
mod farm;
mod interactive;
mod outputs;
mod progress;
mod sby;
mod settings;
mod setup;
mod single;
mod slurm;
mod suspects;
mod values;
mod yaml;

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use circuit::printable;
use clap::{CommandFactory, Parser};
use diagnostic::{Code, Diagnostic};
use report::{Status, write_diagnostic, write_file};

use args::{Arguments, Command, SbyArguments};

pub fn run() -> ExitCode {
    if std::env::args_os()
        .next()
        .is_some_and(|program| Path::new(&program).file_name() == Some("sby".as_ref()))
    {
        return sby::run(&SbyArguments::parse());
    }
    let Arguments { command, design } = Arguments::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            earlier::withdraw_after_refusal(
                &Code::Usage.error(error.to_string().lines().next().unwrap_or_default()),
            );
        }
        error.exit()
    });
    let stdout = Path::new("-");
    let lanes =
        if let Some(Command::Check(arguments)) = &command { &arguments.design.lanes } else { &design.lanes };
    let outcome = match command {
        _ if lanes == &["list"] => write_file(stdout, write_lanes).map(|()| Status::Pass),
        None => interactive::open(design).map(|()| Status::Pass),
        Some(Command::Demo(arguments)) => demo::run(*arguments).map(|()| Status::Pass),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Merge { reports, outputs }) => outputs::merge_files(&reports, outputs),
        Some(Command::Sby(arguments)) => return sby::run(&arguments),
        Some(Command::Setup) => setup::run().map(|()| Status::Pass),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "firstfail", &mut script);
            write_file(stdout, |out| out.write_all(&script)).map(|()| Status::Pass)
        }
        Some(Command::Man) => write_file(stdout, write_manual).map(|()| Status::Pass),
    };
    project::child::remove_scratch_folders();
    let status = outcome.unwrap_or_else(|error| {
        complain(&error);
        Status::BadInput
    });
    ExitCode::from(status as u8)
}

/// Prints to standard error, which may be closed.
fn tell(message: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable(message));
}

fn complain(diagnostic: &Diagnostic) {
    let _ = write_diagnostic(&mut std::io::stderr(), diagnostic, takes_colour(std::io::stderr()));
}

fn takes_colour(stream: impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn write_lanes(out: &mut dyn Write) -> std::io::Result<()> {
    engine::LANES.iter().try_for_each(|(name, meaning)| writeln!(out, "{name:<16} {meaning}"))
}

/// One page, with the options of `check` in it.
fn write_manual(out: &mut dyn Write) -> std::io::Result<()> {
    let command = Arguments::command();
    let check = command.find_subcommand("check").into_iter().flat_map(clap::Command::get_arguments);
    let own =
        check.filter(|argument| command.get_arguments().all(|shared| shared.get_id() != argument.get_id()));
    let own: Vec<_> = own.map(|argument| argument.clone().help_heading("Options of check")).collect();
    clap_mangen::Man::new(command.args(own)).render(out)
}
