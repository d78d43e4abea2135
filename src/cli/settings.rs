//! Lays the command line over the configuration.

use std::path::PathBuf;
use std::time::Duration;

use circuit::Auto;
use compare::{Against, Baseline};
use diagnostic::{Code, Result, ensure};
use engine::{Cores, LANES, Options, Strategy};
use project::{ManifestOptions, Preset, Target, VerilogOptions, Waiver};
use workspace::{Cache, Project, Watch};

use super::args::{CheckArguments, DesignArguments, ReportArguments};
use super::config::{Config, List, TargetKey, WaiverKey};

const DEFAULT_CACHE_SIZE: u64 = 512 << 20;
const DEFAULT_POLL: Duration = Duration::from_millis(500);
const SHORTEST_POLL: Duration = Duration::from_millis(10);

/// The project as `check` runs it.
pub fn project(arguments: &DesignArguments, config: &Config) -> Result<Project> {
    let paths = |given: &[PathBuf], list: &List| {
        if given.is_empty() { list.0.iter().map(|path| config.path(path)).collect() } else { given.to_vec() }
    };
    let patterns =
        |given: &[String], list: &List| if given.is_empty() { list.0.clone() } else { given.to_vec() };
    let files = paths(&arguments.files, &config.design);
    ensure!(
        !files.is_empty(),
        Usage,
        "no design: name its files, or set `design` in firstfail.yaml. To look around first, run `firstfail demo`."
    );
    let defines =
        config.define.iter().map(|(name, value)| (name.clone(), value.clone().unwrap_or("1".into())));
    let verilog = VerilogOptions {
        top: arguments.top.clone().or(config.top.clone()),
        defines: overlaid(defines, &arguments.define),
        includes: [arguments.include.clone(), paths(&[], &config.include)].concat(),
        parameters: overlaid(config.param.clone(), &arguments.param),
        undefines: [arguments.undefine.clone(), config.undefine.0.clone()].concat(),
        reset: config.reset.clone().map(Into::into).filter(|_| arguments.reset.is_empty()),
        multiclock: config.multiclock,
        start: patterns(&arguments.reset, &config.reset_expression),
        black_boxes: patterns(&arguments.blackbox, &config.blackbox),
        cutpoints: patterns(&arguments.cutpoint, &config.cutpoint),
        frontend: arguments.frontend.unwrap_or(config.frontend),
        auto: Auto::ALL.into_iter().filter(|kind| wants(kind, arguments, config)).collect(),
        compares: false,
    };
    ensure!(
        verilog.reset.is_none() || verilog.start.is_empty(),
        BadConfiguration,
        "set either `reset` or `reset_expression`, not both"
    );
    let target = Target {
        files,
        verilog,
        manifest: ManifestOptions {
            targets: patterns(&arguments.target, &config.target),
            roots: paths(&arguments.cores_root, &config.cores_root),
            without: [arguments.without.clone(), config.without.0.clone()].concat(),
            presets: config.targets.iter().map(preset).collect(),
        },
        task: arguments.task.clone().or(config.task.clone()),
        as_sby: arguments.as_sby || config.as_sby,
        frozen: None,
        build: config.build.clone().map(|command| (command, config.path("."))),
        tools: config.tools(),
    };
    let defaults = Options::default();
    let options = Options {
        strategy: arguments.strategy.unwrap_or(config.strategy),
        lifting: arguments.lifting.unwrap_or(config.lifting),
        reuse: !arguments.no_reuse && config.reuse != Some(false),
        global: arguments.global || config.global,
        cores: arguments.jobs.or(config.jobs).map_or_else(Cores::default, |jobs| Cores::new(jobs.into())),
        property_timeout: arguments.property_timeout.or(config.property_timeout),
        depth: arguments.depth.or(config.depth).map(|depth| depth as usize),
        needs_triggers: arguments.fail_vacuous || config.fail_vacuous,
        lanes: patterns(&arguments.lanes, &config.lanes),
        ..defaults
    };
    if let Some(name) = options.lanes.iter().find(|name| LANES.iter().all(|(own, _)| own != name)) {
        return Err(Code::Usage.error(format!("--lanes `{name}` is no method; `--lanes list` names them")));
    }
    ensure!(
        options.lanes.is_empty() || options.strategy == Strategy::Auto,
        Usage,
        "--lanes chooses among the methods of --strategy auto"
    );
    let cache_folder = dirs::cache_dir().filter(|_| !arguments.no_cache && config.cache != Some(false));
    let mut project = Project {
        target,
        options,
        expect_fail: patterns(&arguments.expect_fail, &config.expect_fail),
        only: patterns(&arguments.only, &config.only),
        why: Vec::new(),
        shard: None,
        cache: cache_folder.map(|folder| Cache {
            folder: folder.join("firstfail"),
            max_bytes: config.cache_size.unwrap_or(DEFAULT_CACHE_SIZE),
        }),
        certify: arguments.certify || config.certify == Some(true),
        memory_limit: arguments.memory_limit.or(config.memory_limit).map(|bytes| bytes as usize),
        watch: None,
        tells_stats: arguments.stats || config.stats,
        coverage: None,
        fail_under: None,
        waivers: config.waive.iter().map(|key| waiver(key, config)).collect::<Result<_>>()?,
        against: against(arguments, config)?.map(Baseline::new),
        waived_ports: [arguments.waive_port.clone(), config.waive_port.0.clone()].concat(),
    };
    let compares = project.against.is_some();
    ensure!(
        !(compares && project.target.as_sby),
        Usage,
        "--as-sby is about a task's assertions, which a comparison does not run"
    );
    if arguments.coverage || config.coverage && !compares {
        cover(&mut project)?;
    }
    Ok(project)
}

fn preset((pattern, key): (&String, &TargetKey)) -> Preset {
    let defines = key.define.iter().map(|(name, value)| (name.clone(), value.clone().unwrap_or("1".into())));
    let options = VerilogOptions {
        top: key.top.clone(),
        defines: defines.collect(),
        undefines: key.undefine.0.clone(),
        parameters: key.param.clone().into_iter().collect(),
        start: key.reset_expression.0.clone(),
        ..VerilogOptions::default()
    };
    Preset { pattern: pattern.clone(), options }
}

fn wants(kind: &Auto, arguments: &DesignArguments, config: &Config) -> bool {
    arguments
        .auto
        .as_ref()
        .map_or(config.auto.contains(kind), |given| given.is_empty() || given.contains(kind))
}

fn against(arguments: &DesignArguments, config: &Config) -> Result<Option<Against>> {
    let of = |files: Vec<PathBuf>, revision: &Option<String>| {
        revision.clone().map(Against::Revision).or((!files.is_empty()).then_some(Against::Files(files)))
    };
    ensure!(
        config.against.0.is_empty() || config.against_rev.is_none(),
        BadConfiguration,
        "set either `against` or `against_rev`, not both"
    );
    let configured = of(config.against.0.iter().map(|path| config.path(path)).collect(), &config.against_rev);
    Ok(of(arguments.against.clone(), &arguments.against_rev).or(configured))
}

fn cover(project: &mut Project) -> Result<()> {
    ensure!(
        project.against.is_none(),
        Usage,
        "coverage is about the design's assertions, which a comparison does not run"
    );
    project.cover();
    Ok(())
}

/// The same with what only `check` has options for.
pub fn checked_project(arguments: &CheckArguments, config: &Config) -> Result<Project> {
    let (fail_under, suggests) =
        (arguments.fail_under.or(config.fail_under), arguments.suggest || config.suggest);
    let mut project = Project { shard: arguments.shard, fail_under, ..project(&arguments.design, config)? };
    project.why = if arguments.why.is_empty() { config.why.0.clone() } else { arguments.why.clone() };
    let is_asked = arguments.fail_under.is_some() || arguments.suggest || arguments.outputs.lcov.is_some();
    if project.against.is_some() && !is_asked {
        // What the configuration says of coverage is for the runs that have assertions.
        project.fail_under = None;
    } else if fail_under.is_some() || suggests || outputs(&arguments.outputs, config).lcov.is_some() {
        cover(&mut project)?;
    }
    if let Some(coverage) = &mut project.coverage {
        let given = project.options.property_timeout.or(arguments.timeout).or(config.timeout);
        (coverage.patience, coverage.suggests) = (given.unwrap_or(coverage.patience), suggests);
    }
    Ok(project)
}

fn waiver(WaiverKey { check, file, line, reason }: &WaiverKey, config: &Config) -> Result<Waiver> {
    let (check, shown) = (check.clone().unwrap_or(coverage::CHECK.into()), file.display());
    ensure!(
        [coverage::CHECK, compare::CHECK, workspace::ASSERTION]
            .into_iter()
            .chain(Auto::ALL.map(Auto::name))
            .any(|own| own == check),
        BadConfiguration,
        "the waiver for {shown} names no check that there is: `{check}`"
    );
    ensure!(!reason.trim().is_empty(), BadConfiguration, "the waiver for {shown} needs a reason");
    let file = Some(config.path(file)).filter(|beside| beside.exists()).unwrap_or(file.clone());
    Ok(Waiver { check, file, lines: line.clone().unwrap_or(1..=usize::MAX), reason: reason.clone() })
}

/// The project as the interface runs it: watched, and with time to spare for the extras.
pub fn interactive_project(arguments: &DesignArguments, config: &Config) -> Result<Project> {
    let mut project = project(arguments, config)?;
    let folder = glob::Pattern::escape(&config.folder.to_string_lossy());
    let globs: Vec<String> = config
        .watch
        .0
        .iter()
        .map(|pattern| PathBuf::from(&folder).join(pattern).to_string_lossy().into())
        .collect();
    for pattern in &globs {
        glob::Pattern::new(pattern)
            .map_err(Code::BadConfiguration.because(format!("bad `watch` pattern `{pattern}`")))?;
    }
    ensure!(
        config.build.is_none() || !globs.is_empty(),
        BadConfiguration,
        "with `build`, set `watch` to the files that the build reads"
    );
    project.watch = Some(Watch { globs, poll: config.poll.unwrap_or(DEFAULT_POLL).max(SHORTEST_POLL) });
    project.certify |= config.certify != Some(false);
    project.options = Options { global: true, patience: 10, ..project.options };
    Ok(project)
}

pub fn outputs(arguments: &ReportArguments, config: &Config) -> ReportArguments {
    let path = |given: &Option<PathBuf>, configured: &Option<PathBuf>| {
        given.clone().or(configured.as_ref().map(|path| config.path(path)))
    };
    ReportArguments {
        json: path(&arguments.json, &config.json),
        junit: path(&arguments.junit, &config.junit),
        lcov: path(&arguments.lcov, &config.lcov),
        sarif: path(&arguments.sarif, &config.sarif),
        traces: path(&arguments.traces, &config.traces),
    }
}

fn overlaid(
    configured: impl IntoIterator<Item = (String, String)>,
    given: &[(String, String)],
) -> Vec<(String, String)> {
    configured
        .into_iter()
        .chain(given.iter().cloned())
        .collect::<indexmap::IndexMap<_, _>>()
        .into_iter()
        .collect()
}
