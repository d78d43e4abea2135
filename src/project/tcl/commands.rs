//! What each command of a script does to the set-up. One that is not known could change a verdict.

use diagnostic::{Code, Diagnostic};
use wildmatch::WildMatch;

use super::interpreter::{TclCommand, unknown};
use super::setup::Setup;
use crate::recipe::{Recipe, Step};
use crate::{Sources, file_list};

/// Commands that only steer engines or print reports.
const IGNORED: &str = "report report_* visualize save save_* sanity_check check_assumptions check_cov check_loop check_return \
    set_engine* set_prove_* set_proofgrid* set_proofmaster* set_max_trace_length set_min_trace_length set_trace_* \
    set_first_* set_per_property_* set_word_level_* set_message set_visualize_* set_cache_* \
    set_task_compile_time_limit set_elaborate_single_run_mode set_capture_elaborated_design set_parallel_* \
    set_sst_* set_stop_on_cex_limit set_current_gui set_clean_logs echo";
/// Options of `elaborate` that keep the design whole, with how many values each has.
const HARMLESS: [(&str, usize); 12] = [
    ("-disable_auto_bbox", 0),
    ("-no_preconditions", 0),
    ("-lrm_cover_property", 0),
    ("-quiet", 0),
    ("-bbox", 1),
    ("-bbox_a", 1),
    ("-bbox_mul", 1),
    ("-bbox_div", 1),
    ("-bbox_mod", 1),
    ("-bbox_pow", 1),
    ("-loop_limit", 1),
    ("-create_related_covers", 1),
];

/// What the prelude records for a `glob` that finds nothing.
const UNMATCHED: &str = "firstfail::unmatched";

impl Setup {
    pub fn take(
        &mut self,
        words: &[&str],
        command: &TclCommand,
        sources: &mut Sources,
    ) -> Result<(), String> {
        let Some((&name, rest)) = words.split_first() else { return Ok(()) };
        if ["analyze", "elaborate", "clock", "reset", "stopat", "abstract", "assume", "clear"].contains(&name)
            && rest != ["-analyze"]
        {
            self.refuse_after_proof(name)?;
        }
        match name {
            UNMATCHED => Ok(()),
            "analyze" => self.analyze(rest, command, sources),
            "elaborate" => self.elaborate(rest),
            "clock" => self.clock(rest, command),
            "reset" => self.reset(rest, command),
            "stopat" => self.stopat(rest),
            "abstract" => self.unset(rest, command),
            "assert" if matches!(rest, ["-set_helper", ..]) => Ok(()),
            "assert" | "assume" | "cover" => self.property(name, rest, command),
            _ if name.starts_with("get_") => {
                let text = sources
                    .text(&command.place.file)
                    .and_then(|text| text.lines().nth(command.place.line - 1));
                let is_printed = text
                    .and_then(|line| line.split_whitespace().next())
                    .is_some_and(|first| [name, "puts"].contains(&first));
                (is_printed || self.has_proved)
                    .then_some(())
                    .ok_or(format!("the value of `{name}` is not known here, for `{}`", words.join(" ")))
            }
            _ if IGNORED.split_whitespace().any(|pattern| WildMatch::new(pattern).matches(name)) => Ok(()),
            _ => Err(format!("the command `{name}` is not known, and could change a verdict")),
        }
    }

    pub fn refuse_after_proof(&self, name: &str) -> Result<(), String> {
        let cause =
            || format!("`{name}` after `prove` would make a second set-up, and a task can have only one");
        (!self.has_proved).then_some(()).ok_or_else(cause)
    }

    fn analyze(&mut self, words: &[&str], command: &TclCommand, sources: &mut Sources) -> Result<(), String> {
        if words == ["-clear"] {
            self.recipe = Recipe::default();
            return Ok(());
        }
        // A variable that holds several files is passed as one word.
        let split = |word: &'_ str| match command.places(word).iter().any(|place| place.exists())
            || word.starts_with("+define+")
        {
            true => vec![word.to_owned()],
            false => word.split_whitespace().map(String::from).collect(),
        };
        let mut words: Vec<String> = words.iter().flat_map(|word| split(word)).collect();
        words.retain(|word| !["-v2k", "-v95", "-verilog"].contains(&word.as_str()));
        words
            .iter_mut()
            .filter(|word| *word == "-f_relative_to_file_location")
            .for_each(|word| *word = "-F".into());
        let earlier = std::mem::take(&mut self.recipe.steps);
        file_list::read_words(words, &|name| command.places(name), &mut self.recipe, sources)?;
        // Its macros come before its files, wherever they stand.
        self.recipe.steps.sort_by_key(|step| matches!(step, Step::Read(_)));
        self.recipe.steps.splice(..0, earlier);
        Ok(())
    }

    fn elaborate(&mut self, mut words: &[&str]) -> Result<(), String> {
        let list = |names: &str| names.split_whitespace().map(String::from).collect::<Vec<_>>();
        while let Some(option) = words.first() {
            let values = match words {
                ["-top", top, ..] => {
                    self.recipe.top = Some((*top).into());
                    1
                }
                ["-parameter", name, value, ..] => {
                    self.recipe.set_parameter(name, value);
                    2
                }
                ["-bbox_m", modules, ..] => {
                    self.black_boxes.extend(list(modules));
                    1
                }
                ["-bbox_i", instances, ..] => {
                    self.recipe.boxed_instances.extend(list(instances));
                    1
                }
                _ => {
                    HARMLESS
                        .iter()
                        .find(|known| known.0 == *option)
                        .ok_or_else(|| unknown("elaborate", option))?
                        .1
                }
            };
            words = words.get(1 + values..).ok_or(format!("`{option}` needs a value"))?;
        }
        Ok(())
    }

    fn reset(&mut self, words: &[&str], command: &TclCommand) -> Result<(), String> {
        let expressions = match words {
            ["-analyze", ..] => return Ok(()),
            ["-none" | "-clear"] => &[],
            ["-expression", rest @ ..] | rest => rest,
        };
        if let Some(option) = expressions.iter().find(|word| word.starts_with('-')) {
            return Err(unknown("reset", option));
        }
        self.resets =
            expressions.iter().map(|&expression| (expression.into(), command.place.clone())).collect();
        Ok(())
    }

    fn unset(&mut self, words: &[&str], command: &TclCommand) -> Result<(), String> {
        let ["-reset" | "-reset_value" | "-init_value", names @ ..] = words else {
            return Err(unknown("abstract", words.first().unwrap_or(&"")));
        };
        for name in names.iter().flat_map(|word| word.split_whitespace()) {
            if name.starts_with('-') {
                return Err(unknown("abstract", name));
            }
            self.unreset.push((name.into(), command.place.clone()));
        }
        Ok(())
    }

    fn stopat(&mut self, words: &[&str]) -> Result<(), String> {
        for word in words.iter().flat_map(|word| word.split_whitespace()).filter(|&word| word != "-env") {
            if word.starts_with('-') {
                return Err(unknown("stopat", word));
            }
            self.cutpoints.push(word.into());
        }
        Ok(())
    }
}

/// What the user should know of a command that is taken, but does not do what it says.
pub fn idle(command: &TclCommand) -> Option<Diagnostic> {
    let (name, rest) = command.words.split_first()?;
    let narrows = |word: &&String| ["-property", "-instance"].contains(&word.as_str());
    let remark = match name.as_str() {
        UNMATCHED => format!("the pattern `{}` matches no file", rest.join(" ")),
        "prove" => format!("`prove {}` has no effect: every property is checked", rest.iter().find(narrows)?),
        _ => return None,
    };
    Some(Code::NoEffect.warning(remark).in_place(Some(&command.place)))
}
