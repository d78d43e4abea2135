//! The kinds of diagnostic. `docs/check.md` says what each means. Scripts rely on their names.

use serde::{Deserialize, Serialize};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, strum::Display, strum::VariantNames,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum Code {
    // What the user asks for.
    Usage,
    BadConfiguration,
    NoTask,
    NoTop,
    NoMatch,
    NoEffect,
    // Files.
    Unreadable,
    BadAiger,
    BadWitness,
    BadFileList,
    BadSby,
    BadTcl,
    BadManifest,
    MissingDependency,
    BadReport,
    ReportsDiffer,
    Unwritable,
    OutputLeftOut,
    // Other programs.
    NeedsSetup,
    NeedsSlang,
    NeedsYosys,
    MissingTool,
    ToolFailed,
    ScriptFailed,
    SlowStart,
    ReadThroughYosys,
    YosysMisreads,
    YosysMacro,
    SbyDiffers,
    LostShard,
    // The design.
    Syntax,
    Elaboration,
    Unsupported,
    Limit,
    TwoDrivers,
    CombinationalLoop,
    ImplicitNet,
    LikelySlip,
    SimulatorDiffers,
    SeveralClocks,
    PortsDiffer,
    NoReset,
    FoundReset,
    ResetPolarity,
    NoProperty,
    NotChecked,
    CannotBeChecked,
    // The run.
    DeadEnd,
    PartialTrace,
    Timeout,
    Interrupted,
    OutOfMemory,
    System,
    Internal,
    #[serde(other)]
    Unclassified,
}

#[cfg(test)]
#[test]
fn the_manual_lists_each_code_by_its_name_in_json() {
    use serde::de::{IntoDeserializer, value::Error};
    let table =
        include_str!("../../docs/check.md").split_once("| code | meaning |\n| --- | --- |\n").unwrap().1;
    let listed =
        Vec::from_iter(table.lines().map_while(|row| Some(row.strip_prefix("| `")?.split_once('`')?.0)));
    assert_eq!(listed, <Code as strum::VariantNames>::VARIANTS);
    for name in listed {
        assert_eq!(
            Code::deserialize(IntoDeserializer::<Error>::into_deserializer(name)).unwrap().to_string(),
            name
        );
    }
}
