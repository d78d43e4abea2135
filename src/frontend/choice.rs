//! Chooses between slang and Yosys, and says when it falls back.

use diagnostic::{Code, Diagnostic, Result};
use lower::{Blueprint, Netlist};
use project::{Frontend, Recipe, Sources, Tools, is_rtlil};

use crate::hazards;
use crate::slang::{Failure, Slang, YOSYS_MACRO};
use crate::yosys::{self, Imported, find_yosys};

/// Only slang gives a blueprint.
type Read = (Netlist, Option<Blueprint>);

pub struct Frontends<'a> {
    pub recipe: &'a Recipe,
    pub tools: &'a Tools,
    pub slang: Slang<'a>,
    pub sources: &'a mut Sources,
    pub should_stop: &'a dyn Fn() -> bool,
}

impl Frontends<'_> {
    pub fn read(mut self) -> Result<Read> {
        match (&self.recipe.needs_yosys, self.recipe.frontend) {
            (_, Frontend::Yosys) => Ok((self.yosys()?, None)),
            (Some(reason), Frontend::Slang) => Err(reason.clone()),
            (Some(reason), _) => Ok((self.fall_back(reason)?, None)),
            (None, _) => self.either(),
        }
    }

    fn slang(&mut self, as_yosys: bool) -> Result<Read, Failure> {
        self.slang
            .read(self.recipe, as_yosys, self.sources)
            .map(|(netlist, blueprint)| (netlist, Some(blueprint)))
    }

    fn either(&mut self) -> Result<Read> {
        let may_fall_back =
            self.recipe.frontend == Frontend::Auto && find_yosys(self.tools.yosys.as_deref()).is_ok();
        let (error, is_doubtful) = match self.slang(true) {
            Ok(read) => return Ok(read),
            Err(Failure::Missing) if may_fall_back => {
                let reason =
                    Code::NeedsSetup.error("pyslang is not installed; `firstfail setup` installs it");
                return Ok((self.fall_back(&reason)?, None));
            }
            Err(failure @ (Failure::Missing | Failure::Refused(_) | Failure::Fatal(_))) => {
                return Err(failure.into());
            }
            Err(Failure::Wrong(error)) => (error, false),
            Err(Failure::Doubtful(error)) => (error, true),
        };
        // Yosys skips most of what is fenced off from synthesis.
        if may_fall_back
            && is_doubtful
            && !self.sources.mention("translate_off")
            && let Ok(netlist) = self.fall_back(&error)
            && !netlist.warnings.iter().any(|warning| warning.code == Code::ImplicitNet)
        {
            return Ok((netlist, None));
        }
        match self.sources.mention(YOSYS_MACRO).then(|| self.slang(false)) {
            Some(Ok(read)) => Ok(read),
            // What the sources say without the macro is the better guide, if they get further that way.
            Some(Err(Failure::Refused(other) | Failure::Wrong(other))) if is_doubtful => Err(other),
            Some(Err(Failure::Doubtful(other)))
                if error.code == Code::Syntax && other.code != Code::Syntax =>
            {
                Err(other)
            }
            _ => Err(error),
        }
    }

    fn fall_back(&mut self, reason: &Diagnostic) -> Result<Netlist> {
        if let Err(missing) = find_yosys(self.tools.yosys.as_deref()) {
            let message = format!("{}. {}", reason.message, missing.message);
            return Err(Diagnostic { message, notes: missing.notes, ..reason.clone() });
        }
        let mut netlist = self.yosys()?;
        netlist
            .warnings
            .insert(0, Code::ReadThroughYosys.warning(format!("read through Yosys: {}", reason.headline())));
        Ok(netlist)
    }

    /// Looks in what slang has read for what Yosys misreads. Gives a warning for what slang cannot rule out.
    fn refuse_hazards(
        &self,
        by_slang: Result<Netlist, Failure>,
        memories: &[String],
    ) -> Result<Vec<Diagnostic>> {
        let cause = match by_slang {
            Ok(netlist) => return hazards::judge(netlist, &self.recipe.settings, memories),
            Err(Failure::Missing) => "`firstfail setup` lets slang rule that out",
            Err(_) => "slang cannot read these sources to rule that out",
        };
        let doubts = [
            ("[", "Yosys may wrap an array index, or drop the sign of a value for a part-select"),
            ("$isunknown", "Yosys takes every value for known, and may be wrong"),
        ];
        let has_verilog = self.recipe.files().any(|file| !is_rtlil(file));
        let doubts = doubts.iter().filter(|(sign, _)| has_verilog && self.sources.mention(sign));
        Ok(doubts.map(|(_, doubt)| Code::YosysMisreads.warning(format!("{doubt}; {cause}"))).collect())
    }

    fn yosys(&mut self) -> Result<Netlist> {
        let recipe = self.recipe;
        let given = [
            ("--blackbox", recipe.black_boxes.len()),
            ("--cutpoint", recipe.cutpoints.len()),
            ("--auto", recipe.settings.auto.len()),
        ];
        if let Some((option, _)) = given.iter().find(|(_, count)| *count > 0) {
            return Err(Code::NeedsSlang.error(format!(
                "{option} needs the slang front end, and this design is read through Yosys"
            )));
        }
        let by_slang = match self.slang(true) {
            Err(Failure::Fatal(error)) => return Err(error),
            other => other.map(|(netlist, _)| netlist),
        };
        let Imported { mut netlist, memories } =
            yosys::read(recipe, self.tools.yosys.as_deref(), self.sources, self.should_stop)?;
        netlist.warnings.extend(self.refuse_hazards(by_slang, &memories)?);
        for expression in &recipe.start {
            let name = expression.trim().trim_start_matches(['!', '~']);
            let wire = netlist.wires.iter().find(|wire| wire.name == name.trim() && wire.bits.len() == 1);
            let wire = wire.ok_or_else(|| {
                Code::NeedsSlang.error(format!(
                    "--reset `{expression}`: through Yosys it must be a one-bit signal or its inverse"
                ))
            })?;
            netlist.start.push(wire.bits[0] ^ ((expression.trim().len() - name.len()) % 2 == 1));
        }
        Ok(netlist)
    }
}
