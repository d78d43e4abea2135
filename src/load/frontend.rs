//! Chooses between slang and Yosys, and says when it falls back.

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::slang::{self, Failure, Walker};
use super::stage::Stage;
use super::{LoadError, Recipe, Sources, find_yosys};
use crate::circuit::Design;
use crate::lower::{self, Blueprint, Netlist, Settings};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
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
    pub recipe: &'a Recipe,
    pub sources: Sources,
    pub should_stop: &'a dyn Fn() -> bool,
    /// The front end that has read it.
    pub frontend: Option<Frontend>,
    /// Started early, so that Python is ready by the time that the plan is.
    pub walker: Option<Walker>,
    pub blueprint: Option<Blueprint>,
}

impl Loading<'_> {
    pub fn start_walker(&mut self) {
        if self.recipe.verilog.frontend != Frontend::Yosys {
            self.walker = Walker::start(self.recipe.python.as_deref()).ok();
        }
    }

    /// `plan` is an error that tells why, if only Yosys can read the design. The files of a plan are on
    /// the stage, if there is one.
    pub fn design(
        &mut self,
        plan: Result<&Plan, LoadError>,
        stage: Option<&Stage>,
        settings: &Settings,
        through_yosys: &dyn Fn(&mut Self) -> Result<Netlist, LoadError>,
    ) -> Result<Design, LoadError> {
        let choice = self.recipe.verilog.frontend;
        let (frontend, netlist) = match plan {
            _ if choice == Frontend::Yosys => (Frontend::Yosys, self.yosys(through_yosys)?),
            Err(reason) if choice == Frontend::Slang => return Err(reason),
            Err(reason) => (Frontend::Yosys, self.fall_back(through_yosys, &reason)?),
            Ok(plan) => self.either(plan, stage, settings, through_yosys)?,
        };
        self.frontend = Some(frontend);
        lower::model(netlist, settings).map_err(|refusal| LoadError::from(refusal).with_line(&self.sources))
    }

    fn either(
        &mut self,
        plan: &Plan,
        stage: Option<&Stage>,
        settings: &Settings,
        through_yosys: &dyn Fn(&mut Self) -> Result<Netlist, LoadError>,
    ) -> Result<(Frontend, Netlist), LoadError> {
        let may_fall_back = self.recipe.verilog.frontend == Frontend::Auto
            && find_yosys(self.recipe.yosys.as_deref()).is_ok();
        let (error, is_doubtful) = match slang::read(self, plan, stage, settings, true) {
            Ok(netlist) => return Ok((Frontend::Slang, netlist)),
            Err(Failure::Missing) if may_fall_back => {
                let reason = LoadError::new("pyslang is not installed; `firstfail setup` installs it");
                return Ok((Frontend::Yosys, self.fall_back(through_yosys, &reason)?));
            }
            Err(Failure::Missing) => return Err(LoadError::no_front_end()),
            Err(Failure::Refused(error)) => return Err(error),
            Err(Failure::Wrong(error)) => (error, false),
            Err(Failure::Doubtful(error)) => (error, true),
        };
        // Yosys skips what is fenced off from synthesis, and takes a name that it does not know for a free wire.
        if may_fall_back
            && is_doubtful
            && !self.sources.mention("translate_off")
            && let Ok(netlist) = self.fall_back(through_yosys, &error)
            && !netlist.warnings.iter().any(|warning| warning.contains("implicitly declared"))
        {
            return Ok((Frontend::Yosys, netlist));
        }
        match self
            .sources
            .mention(slang::YOSYS_MACRO)
            .then(|| slang::read(self, plan, stage, settings, false))
        {
            Some(Ok(netlist)) => Ok((Frontend::Slang, netlist)),
            // What the sources say without the macro is the better guide, if they get further that way.
            Some(Err(Failure::Refused(other) | Failure::Wrong(other))) if is_doubtful => Err(other),
            _ => Err(error),
        }
    }

    fn fall_back(
        &mut self,
        through_yosys: &dyn Fn(&mut Self) -> Result<Netlist, LoadError>,
        reason: &LoadError,
    ) -> Result<Netlist, LoadError> {
        self.walker = None;
        if let Err(missing) = find_yosys(self.recipe.yosys.as_deref()) {
            return Err(LoadError {
                cause: format!("{}. {}", reason.cause, missing.cause),
                ..reason.clone()
            });
        }
        let (reason, mut netlist) = (reason.to_string(), self.yosys(through_yosys)?);
        netlist
            .warnings
            .insert(0, format!("read through Yosys: {}", reason.lines().next().unwrap_or_default()));
        Ok(netlist)
    }

    fn yosys(
        &mut self,
        through_yosys: &dyn Fn(&mut Self) -> Result<Netlist, LoadError>,
    ) -> Result<Netlist, LoadError> {
        let options = &self.recipe.verilog;
        let given = [("--blackbox", &options.black_boxes), ("--cutpoint", &options.cutpoints)];
        if let Some((option, _)) = given.iter().find(|(_, values)| !values.is_empty()) {
            return Err(LoadError::new(format!(
                "{option} needs the slang front end, and this design is read through Yosys"
            )));
        }
        let mut netlist = through_yosys(self)?;
        if let Some(expression) = &options.start {
            let name = expression.trim().trim_start_matches(['!', '~']);
            let wire = netlist.wires.iter().find(|wire| wire.name == name.trim() && wire.bits.len() == 1);
            let wire = wire.ok_or_else(|| {
                LoadError::new(format!(
                    "--reset `{expression}`: through Yosys it must be a one-bit signal or its inverse"
                ))
            })?;
            netlist.start = Some(wire.bits[0] ^ ((expression.trim().len() - name.len()) % 2 == 1));
        }
        Ok(netlist)
    }
}
