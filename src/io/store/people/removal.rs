//! Deleting a person: all that Kinetone wrote for them goes, or none of it.

use std::path::PathBuf;

use anyhow::Result;

use super::People;
use super::journal::Plan;

impl People {
    /// Gives their folder if it remains, because it holds something else.
    pub fn delete(&self, name: &str) -> Result<Option<PathBuf>> {
        let _lock = self.begin_change(&[name])?;
        let files = self.files_of(name)?;
        let deleted = files.deleted();
        let plan = Plan::new(format!("deleting {name}")).changing(&deleted).clearing(&files.folders);
        plan.carry_out(&self.journals(), |plan| {
            for file in &deleted {
                plan.stage_old(file)?;
            }
            Ok(())
        })?;
        Ok(files.folders.into_iter().find(|folder| folder.is_dir()))
    }
}
