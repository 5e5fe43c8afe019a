//! `analyze`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::arguments::Analyze;
use super::results::{Results, print, print_json};
use crate::base::piped;
use crate::hearing::analysis::{self, Analysis, Options};
use crate::hearing::audio_file::AudioFile;
use crate::io::store::check_distinct;

#[derive(serde::Serialize)]
struct Json<'a> {
    files: &'a [Analysis],
}

pub fn run(arguments: &Analyze) -> Result<()> {
    let sounds: Vec<&Path> = arguments.sounds.iter().map(PathBuf::as_path).collect();
    check_distinct(arguments.output.as_deref().as_slice(), &sounds)?;
    let results = Results::create(arguments.output.as_deref())?;
    // A wrong name is found before an hour of sound has been measured. A pipe can be read only once.
    for path in &sounds {
        if !piped::is_pipe(path) {
            AudioFile::open(path)?;
        }
    }

    let options = Options { full_scale_db: arguments.full_scale, field: arguments.field, segment_s: arguments.segment };
    let mut files =
        sounds.iter().map(|path| Analysis::of_file(path, arguments.spl, options)).collect::<Result<Vec<_>>>()?;
    analysis::rank(&mut files);
    results.write(|as_csv| if as_csv { Ok(analysis::to_csv(&files)) } else { analysis::to_html(&files) })?;
    if arguments.format.json { print_json(&Json { files: &files }) } else { print(analysis::to_text(&files)) }
}
