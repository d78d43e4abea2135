//! What a diagnostic holds, how one is made, and its plain words.

use std::fmt::{self, Display};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use crate::{Code, Excerpt, Place, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

/// It is serialised as the JSON report has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    /// One line, without the place.
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "lossy")]
    pub file: Option<Arc<Path>>,
    #[serde(flatten)]
    pub position: Option<Position>,
    #[serde(flatten)]
    pub excerpt: Option<Box<Excerpt>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// Its name in slang, or in our walker of slang's tree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slang: Option<Box<str>>,
}

fn lossy<S: Serializer>(file: &Option<Arc<Path>>, serializer: S) -> Result<S::Ok, S::Error> {
    file.as_deref().map(Path::to_string_lossy).serialize(serializer)
}

impl Code {
    /// What follows the first line, such as another program's output, becomes a note.
    pub fn error(self, text: impl ToString) -> Diagnostic {
        let text = text.to_string();
        let (message, rest) = text.split_once('\n').unwrap_or((&text, ""));
        let notes = Vec::from_iter((!rest.is_empty()).then(|| rest.into()));
        let (file, position, excerpt, slang) = Default::default();
        Diagnostic {
            code: self,
            severity: Severity::Error,
            message: message.into(),
            file,
            position,
            excerpt,
            notes,
            slang,
        }
    }

    pub fn warning(self, text: impl ToString) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..self.error(text) }
    }

    /// For `map_err`: says what has failed, and then why.
    pub fn because<E: Display>(self, what: impl Display) -> impl FnOnce(E) -> Diagnostic {
        move |error| self.error(format!("{what}: {error}"))
    }
}

impl Diagnostic {
    pub fn at(self, position: Position) -> Self {
        Self { position: Some(position), ..self }
    }

    pub fn at_line(self, line: usize) -> Self {
        self.at(Position::Line(line))
    }

    /// Names the file, unless a more exact one is named already.
    pub fn in_file(self, file: &Path) -> Self {
        Self { file: self.file.or_else(|| Some(file.into())), ..self }
    }

    pub fn in_place(self, place: Option<&Place>) -> Self {
        match place {
            Some(place) => Self { file: Some(place.file.clone()), ..self.at_line(place.line) },
            None => self,
        }
    }

    pub fn with_note(mut self, note: impl ToString) -> Self {
        self.notes.push(note.to_string());
        self
    }

    /// Takes its line from the text of its file, unless it has a closer excerpt.
    pub fn quote(&mut self, text: &str) {
        if let (None, Some(Position::Line(line))) = (&self.excerpt, self.position) {
            self.excerpt = Excerpt::of_line(text, line).map(Box::new);
        }
    }

    /// A warning in place of an error that has turned out not to matter, with more words to say why.
    pub fn excused(&self, why: &str) -> Self {
        Self {
            severity: Severity::Warning,
            message: self.message.clone() + why,
            notes: Vec::new(),
            ..self.clone()
        }
    }

    pub fn place(&self) -> Option<Place> {
        let Position::Line(line) = self.position? else { return None };
        Some(Place { file: self.file.clone()?, line })
    }

    /// The place and the message. Reports have always spelled the line of a warning otherwise than that of an error.
    pub fn headline(&self) -> String {
        let file = self.file.as_ref().map(|file| format!("{}: ", file.display())).unwrap_or_default();
        let place = match (self.position, self.place()) {
            (_, Some(place)) if self.severity == Severity::Warning => format!("{place}: "),
            (Some(Position::Line(line)), _) => format!("{file}line {line}: "),
            (Some(Position::Byte(byte)), _) => format!("{file}byte {byte}: "),
            (None, _) => file,
        };
        place + &self.message
    }
}

/// The headline, and below it the notes.
impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        self.notes.iter().try_for_each(|note| write!(f, "\n{note}"))
    }
}

impl From<std::io::Error> for Diagnostic {
    fn from(error: std::io::Error) -> Self {
        Code::System.error(error)
    }
}
