//! Keeps each project's choice of signals from one start to the next, in a file of JSON beside the cache.

use serde::{Deserialize, Serialize};
use workspace::{Cache, Project};

use crate::state::rows::Choices;

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct File {
    format: u32,
    #[serde(flatten)]
    choices: Choices,
}

pub struct Lists {
    cache: Option<Cache>,
    key: String,
    /// What the file has, as far as is known.
    pub stored: Choices,
}

impl Lists {
    pub fn of(project: &Project) -> Self {
        let (cache, key) = (project.cache.clone(), project.key());
        let stored = cache.as_ref().and_then(|cache| decode(&cache.read_signals(&key)?)).unwrap_or_default();
        Self { cache, key, stored }
    }

    /// Writes only what has changed, so that a failure is told once.
    pub fn keep(&mut self, choices: &Choices) -> std::io::Result<()> {
        let Some(cache) = self.cache.as_ref().filter(|_| *choices != self.stored) else { return Ok(()) };
        self.stored = choices.clone();
        cache.write_signals(&self.key, &encode(choices.clone())?)
    }
}

fn encode(choices: Choices) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec_pretty(&File { format: FORMAT, choices })
}

fn decode(bytes: &[u8]) -> Option<Choices> {
    serde_json::from_slice::<File>(bytes).ok().filter(|file| file.format == FORMAT).map(|file| file.choices)
}

#[cfg(test)]
#[test]
fn a_file_in_format_1_opens_whole() {
    let stored = include_str!("../../../tests/formats/signals-1.json").trim_end().as_bytes();
    assert_eq!(encode(decode(stored).unwrap()).unwrap(), stored);
}
