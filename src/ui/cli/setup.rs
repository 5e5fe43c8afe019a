//! From `--preset` and `--set` to the settings in force.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use super::arguments::Shared;
use super::results::{print, print_json};
use super::wrong_call;
use crate::base::text;
use crate::io::store::{self, ConfigFolder, ConfigKind, People};
use crate::settings::{Settings, presets};
use crate::sound::engine::Patch;

impl Shared {
    /// Lays the preset over `settings`, then the profile, and then each `--set`.
    pub(super) fn over(&self, settings: Settings) -> Result<Settings> {
        let mut settings = self.preset_over(settings)?;
        if let Some(name) = &self.profile {
            let people = People::of_user();
            // A profile takes what it leaves out from the preset that is named with it.
            if let Some(path) = people.config.find(ConfigKind::Profiles, name).filter(|_| self.preset.is_none()) {
                store::apply_saved(&mut settings, &path)?;
            }
            people.apply_profile(&mut settings, name)?;
        }
        self.assignments_over(settings)
    }

    pub(super) fn preset_over(&self, mut settings: Settings) -> Result<Settings> {
        match (&self.preset, self.preset_file()) {
            (_, Some(path)) => store::apply_saved(&mut settings, &path)?,
            (Some(name), None) if text::look_up(name, presets::BUILT_IN).is_none() => {
                let known = text::names(presets::BUILT_IN);
                return Err(wrong_call(anyhow!(
                    "there is no preset or file {}; the built-in presets are {known}",
                    text::quoted(name)
                )));
            }
            (Some(name), None) => presets::apply_built_in(&mut settings, name)?,
            (None, None) => {}
        }
        Ok(settings)
    }

    pub(super) fn assignments_over(&self, mut settings: Settings) -> Result<Settings> {
        for assignment in &self.set {
            settings.assign(assignment).map_err(wrong_call)?;
        }
        settings.check().map_err(|error| if self.set.is_empty() { error } else { wrong_call(error) })?;
        Ok(settings)
    }

    pub(super) fn settings(&self) -> Result<Settings> {
        self.over(Settings::default())
    }

    /// A built-in name always means the built-in preset. Then comes a file, then a name saved from the panel.
    fn preset_file(&self) -> Option<PathBuf> {
        let name = self.preset.as_deref().filter(|name| text::look_up(name, presets::BUILT_IN).is_none())?;
        let is_path = Path::new(name).is_file() || name.contains(['/', '\\']) || name.to_lowercase().ends_with(".toml");
        if is_path { Some(name.into()) } else { ConfigFolder::of_user().find(ConfigKind::Presets, name) }
    }

    /// Whether `--preset` names this very file.
    pub(super) fn is_the_preset(&self, path: &Path) -> bool {
        self.preset_file().is_some_and(|preset| same_file::is_same_file(preset, path).unwrap_or(false))
    }

    /// Refuses outputs that would replace each other, `inputs`, or a file that the settings came from or name.
    pub(super) fn check_outputs(&self, settings: &Settings, outputs: &[Option<&Path>], inputs: &[&Path]) -> Result<()> {
        let files: Vec<PathBuf> = settings.files().into_iter().chain(self.preset_file()).collect();
        let inputs: Vec<&Path> = files.iter().map(PathBuf::as_path).chain(inputs.iter().copied()).collect();
        store::check_distinct(&outputs.iter().flatten().copied().collect::<Vec<_>>(), &inputs)
    }
}

pub fn print_settings(arguments: &Shared) -> Result<()> {
    let settings = arguments.settings()?;
    // What is printed is known to work.
    Patch::new(&settings)?;
    if arguments.format.json { print_json(&settings.to_table()) } else { print(settings.to_toml().trim_end()) }
}
