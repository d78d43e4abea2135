//! Which place in the source the screen shows.

use explain::{Extent, Guide, Mention, Reading, Side};

use super::app::{App, Pane};
use super::list::Entry;
use super::source::Sight;
use super::why::Reply;

impl App {
    /// Where the pane that has the focus points.
    pub fn look(&self) -> Option<Sight> {
        let error = self.view.error.as_ref().and_then(|error| error.place());
        match self.focus {
            Pane::Source if self.source.sight.is_some() => self.source.sight.clone(),
            _ if error.is_some() => error.map(Sight::from),
            Pane::Suspects => self.suspects.current().map(|suspect| Sight::text_of(suspect.spot.clone())),
            Pane::Trace => self.look_at_question().or_else(|| self.look_at_row()),
            Pane::List | Pane::Source => self.covered_line().map(|line| {
                let own = line.worst();
                Sight { place: own.place.clone(), instance: own.instance, extent: None }
            }),
        }
        .or_else(|| self.look_at_entry())
    }

    fn look_at_question(&self) -> Option<Sight> {
        let (question, wave) = self.questions.last().zip(self.wave.as_ref())?;
        match (question.point(), &question.reply) {
            (Some(point), _) => {
                let extent =
                    point.reason.and_then(|reason| reason.spot.as_ref()).map(|spot| spot.extent.clone());
                Some(Sight { extent, ..Sight::line_of(point.clause.spot.clone()?) })
            }
            (None, Reply::Statements((side, subject), _)) => {
                wave.analysis.catalog.guide(*side)?.home(subject).map(Sight::line_of)
            }
            (None, Reply::Gates(_)) => question.row?.place(wave.design()).cloned().map(Sight::from),
        }
    }

    /// The assignment that gave the selected row its value at the cursor.
    fn look_at_row(&self) -> Option<Sight> {
        let wave = self.wave.as_ref()?;
        let (row, catalog) = (wave.selected(), &wave.analysis.catalog);
        let spot = row.subject(catalog).and_then(|subject| {
            let won =
                row.signal().and_then(|_| wave.reading(row.side(catalog))?.winner(&subject, wave.cursor));
            won.or_else(|| catalog.guide(row.side(catalog))?.home(&subject))
        });
        spot.map(Sight::line_of).or_else(|| row.place(wave.design()).cloned().map(Sight::from))
    }

    fn look_at_entry(&self) -> Option<Sight> {
        let design = &self.results()?.findings.design;
        let parting = self.wave.as_ref().and_then(|wave| wave.analysis.parting.as_ref());
        if let (Some(line), None) =
            (parting.and_then(|parting| parting.lines[0].clone()), self.list.selected_other)
        {
            return Some(line.into());
        }
        let (name, place) = match self.list.selected_other {
            Some(Entry::Assumption(index)) => {
                design.assumptions().nth(index).map(|one| (&one.name, &one.place))?
            }
            _ => design.properties.get(self.list.selected?).map(|one| (&one.name, &one.place))?,
        };
        let home = self
            .catalog
            .as_ref()
            .and_then(|catalog| catalog.guide(Side::New))
            .and_then(|guide| guide.home(&guide.claim(name)?));
        Some(Sight { instance: home.map_or(0, |spot| spot.instance), ..place.clone()?.into() })
    }

    /// The text of the file in sight, as the revision that it belongs to read it.
    pub fn source_text(&self) -> Option<&str> {
        let sources =
            if self.shows_broken_source() { &self.view.broken_sources } else { &self.results()?.sources };
        sources.text(&self.source.sight.as_ref()?.place.file)
    }

    pub fn shows_broken_source(&self) -> bool {
        self.view.error.as_ref().is_some_and(|error| error.place().is_some())
    }

    /// The version that has the file in sight.
    pub fn side(&self) -> Side {
        let both = self.catalog.as_ref().zip(self.source.sight.as_ref());
        both.map_or(Side::New, |(catalog, sight)| catalog.base.guides.side_of(&sight.place.file))
    }

    /// That of the file in sight.
    pub fn guide(&self) -> Option<&Guide> {
        self.catalog.as_ref()?.guide(self.side()).filter(|_| !self.shows_broken_source())
    }

    /// The trace in the terms of that file, and the cursor.
    pub fn reading(&self) -> Option<(Reading<'_>, usize)> {
        let wave = self.wave.as_ref().filter(|_| !self.shows_broken_source())?;
        Some((wave.reading(self.side())?, wave.cursor))
    }

    /// The names on some lines of that file, with their values at the cursor.
    pub fn mentions(&self, lines: std::ops::RangeInclusive<usize>) -> Vec<Mention> {
        let Some((guide, sight)) = self.guide().zip(self.source.sight.as_ref()) else { return Vec::new() };
        let reading = self.reading();
        guide.mentions(
            &sight.place.file,
            lines,
            sight.instance,
            reading.as_ref().map(|(reading, cycle)| (reading, *cycle)),
        )
    }

    /// The name that the keys act on: the one that is meant, or else the first on the line.
    pub fn selected_name(&self) -> Option<Mention> {
        let sight = self.source.sight.as_ref()?;
        let names = self.mentions(sight.place.line..=sight.place.line);
        let meant = |extent: &Extent| {
            let within = || names.iter().find(|name| extent.contains(&name.extent.start));
            names.iter().find(|name| name.extent == *extent).or_else(within)
        };
        sight.extent.as_ref().and_then(meant).or(names.first()).cloned()
    }
}
