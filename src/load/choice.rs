//! Chooses between slang and Yosys, and says when it falls back.

use circuit::Design;
use lower::{Blueprint, Netlist, Settings};
use serde::{Deserialize, Serialize};

use super::recipe::Recipe;
use super::slang::{self, Failure, Walker};
use super::stage::Stage;
use super::{LoadError, Sources, Target, Task, find_yosys, hazards};
use crate::yosys::is_rtlil;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Frontend {
    /// slang where it can, and otherwise Yosys
    #[default]
    Auto,
    Slang,
    Yosys,
}

/// One load of a design.
pub struct Loading<'a> {
    pub target: &'a Target,
    pub sources: Sources,
    pub should_stop: &'a dyn Fn() -> bool,
    /// The front end that has read it.
    pub frontend: Option<Frontend>,
    pub task: Option<Task>,
    /// Started early, so that Python is ready by the time that the recipe is.
    pub walker: Option<Walker>,
    pub blueprint: Option<Blueprint>,
}

/// The ways to read one design.
pub struct Reading<'a> {
    /// Where only Yosys can read it, as much of it as slang can.
    pub recipe: &'a Recipe,
    /// Why only Yosys can.
    pub needs_yosys: Option<LoadError>,
    /// Where the files of the recipe are, unless they are the user's own.
    pub stage: Option<&'a Stage>,
    pub settings: Settings,
    pub through_yosys: &'a dyn Fn(&mut Loading) -> Result<Imported, LoadError>,
}

/// What Yosys has made.
pub struct Imported {
    pub netlist: Netlist,
    /// The arrays that it has kept as memories, by their own names.
    pub memories: Vec<String>,
}

impl Loading<'_> {
    pub fn start_walker(&mut self) {
        self.walker = Walker::start(self.target.python.as_deref()).ok();
    }

    pub fn design(&mut self, reading: &Reading) -> Result<Design, LoadError> {
        let (frontend, netlist) = match (&reading.needs_yosys, self.target.verilog.frontend) {
            (_, Frontend::Yosys) => (Frontend::Yosys, self.yosys(reading)?),
            (Some(reason), Frontend::Slang) => return Err(reason.clone()),
            (Some(reason), _) => (Frontend::Yosys, self.fall_back(reading, reason)?),
            (None, _) => self.either(reading)?,
        };
        self.frontend = Some(frontend);
        self.blueprint.take_if(|_| frontend == Frontend::Yosys);
        lower::model(netlist, &reading.settings)
            .map_err(|refusal| LoadError::from(refusal).with_line(&self.sources))
    }

    fn either(&mut self, reading: &Reading) -> Result<(Frontend, Netlist), LoadError> {
        let Reading { recipe, stage, ref settings, .. } = *reading;
        let may_fall_back = self.target.verilog.frontend == Frontend::Auto
            && find_yosys(self.target.yosys.as_deref()).is_ok();
        let (error, is_doubtful) = match slang::read(self, recipe, stage, settings, true) {
            Ok(netlist) => return Ok((Frontend::Slang, netlist)),
            Err(Failure::Missing) if may_fall_back => {
                let reason = LoadError::new("pyslang is not installed; `firstfail setup` installs it");
                return Ok((Frontend::Yosys, self.fall_back(reading, &reason)?));
            }
            Err(Failure::Missing) => return Err(LoadError::no_front_end()),
            Err(Failure::Refused(error) | Failure::Fatal(error)) => return Err(error),
            Err(Failure::Wrong(error)) => (error, false),
            Err(Failure::Doubtful(error)) => (error, true),
        };
        // Yosys skips most of what is fenced off from synthesis.
        if may_fall_back
            && is_doubtful
            && !self.sources.mention("translate_off")
            && let Ok(netlist) = self.fall_back(reading, &error)
            && !netlist.warnings.iter().any(|warning| warning.contains("implicitly declared"))
        {
            return Ok((Frontend::Yosys, netlist));
        }
        match self
            .sources
            .mention(slang::YOSYS_MACRO)
            .then(|| slang::read(self, recipe, stage, settings, false))
        {
            Some(Ok(netlist)) => Ok((Frontend::Slang, netlist)),
            // What the sources say without the macro is the better guide, if they get further that way.
            Some(Err(Failure::Refused(other) | Failure::Wrong(other))) if is_doubtful => Err(other),
            _ => Err(error),
        }
    }

    fn fall_back(&mut self, reading: &Reading, reason: &LoadError) -> Result<Netlist, LoadError> {
        if let Err(missing) = find_yosys(self.target.yosys.as_deref()) {
            return Err(LoadError {
                cause: format!("{}. {}", reason.cause, missing.cause),
                ..reason.clone()
            });
        }
        let (reason, mut netlist) = (reason.to_string(), self.yosys(reading)?);
        netlist
            .warnings
            .insert(0, format!("read through Yosys: {}", reason.lines().next().unwrap_or_default()));
        Ok(netlist)
    }

    /// Looks in what slang has read for what Yosys misreads. Gives a warning for what slang cannot rule out.
    fn refuse_hazards(
        &self,
        reading: &Reading,
        by_slang: Result<Netlist, Failure>,
        memories: &[String],
    ) -> Result<Vec<String>, LoadError> {
        let cause = match by_slang {
            Ok(netlist) => {
                return hazards::judge(netlist, &reading.settings, memories)
                    .map_err(|refusal| LoadError::from(refusal).with_line(&self.sources));
            }
            Err(Failure::Missing) => "`firstfail setup` lets slang rule that out",
            Err(_) => "slang cannot read these sources to rule that out",
        };
        let doubts = [
            ("[", "Yosys may wrap an array index, or drop the sign of a value for a part-select"),
            ("$isunknown", "Yosys takes every value for known, and may be wrong"),
        ];
        let has_verilog = reading.recipe.files().any(|file| !is_rtlil(file));
        let doubts = doubts.iter().filter(|(sign, _)| has_verilog && self.sources.mention(sign));
        Ok(doubts.map(|(_, doubt)| format!("{doubt}; {cause}")).collect())
    }

    fn yosys(&mut self, reading: &Reading) -> Result<Netlist, LoadError> {
        let options = &self.target.verilog;
        let given = [("--blackbox", &options.black_boxes), ("--cutpoint", &options.cutpoints)];
        if let Some((option, _)) = given.iter().find(|(_, values)| !values.is_empty()) {
            return Err(LoadError::new(format!(
                "{option} needs the slang front end, and this design is read through Yosys"
            )));
        }
        let by_slang = match slang::read(self, reading.recipe, reading.stage, &reading.settings, true) {
            Err(Failure::Fatal(error)) => return Err(error),
            other => other,
        };
        let Imported { mut netlist, memories } = (reading.through_yosys)(self)?;
        netlist.warnings.extend(self.refuse_hazards(reading, by_slang, &memories)?);
        for expression in &options.start {
            let name = expression.trim().trim_start_matches(['!', '~']);
            let wire = netlist.wires.iter().find(|wire| wire.name == name.trim() && wire.bits.len() == 1);
            let wire = wire.ok_or_else(|| {
                LoadError::new(format!(
                    "--reset `{expression}`: through Yosys it must be a one-bit signal or its inverse"
                ))
            })?;
            netlist.start.push(wire.bits[0] ^ ((expression.trim().len() - name.len()) % 2 == 1));
        }
        Ok(netlist)
    }
}
