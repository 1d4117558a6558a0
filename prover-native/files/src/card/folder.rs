//! Writes a card's files without harm to anything else, and with nothing private beside them.

use std::{
    fs,
    path::{Path, PathBuf},
};

use panda_base::error::{Error, Result};
use panda_verifier::{format::Kind, statement::quote};

use super::{COMMITMENT, PAGE, text::GENERATOR};
use crate::{Output, kind_of};

/// What an earlier card, or its host, may have put in the folder.
const CARD_ENDINGS: [&str; 9] = [".cert", ".css", ".html", ".js", ".md", ".svg", ".wasm", "CNAME", "LICENSE"];

/// Files that are already right stay untouched.
pub(super) fn write(folder: &Path, files: &[(&str, &[u8])]) -> Result<Vec<PathBuf>> {
    fs::create_dir_all(folder)
        .map_err(|cause| Error::in_file(folder, format_args!("cannot be created: {cause}")))?;
    check_is_ours(folder, files)?;
    let paths: Vec<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
    for (path, (_, bytes)) in paths.iter().zip(files) {
        if !holds(path, bytes) {
            Output::replacing(path, &[])?.write(bytes)?;
        }
    }
    Ok(paths)
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    path.metadata().is_ok_and(|found| found.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|found| found == bytes)
}

/// The whole folder gets published, so it must not be the one with the model and its secret.
fn check_is_ours(folder: &Path, files: &[(&str, &[u8])]) -> Result<()> {
    let unreadable = |cause| Error::in_file(folder, format_args!("cannot be listed: {cause}"));
    let is_card = fs::read_to_string(folder.join(PAGE)).is_ok_and(|page| page.contains(GENERATOR));
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let name = entry.map_err(unreadable)?.file_name().to_string_lossy().into_owned();
        let unchanged = files.iter().any(|&(ours, bytes)| ours == name && holds(&folder.join(ours), bytes));
        let path = folder.join(&name);
        let kind = if path.is_file() { kind_of(&path).map_err(unreadable)? } else { None };
        let is_of_a_card = path.is_file() && CARD_ENDINGS.iter().any(|ending| name.ends_with(ending));
        let cause = match name.as_str() {
            _ if name.ends_with(".secret")
                || name.ends_with(".opening")
                || matches!(kind, Some(Kind::Secret | Kind::Opening)) =>
            {
                "which must never be published"
            }
            _ if unchanged || name.starts_with('.') || name == "README.md" => continue,
            COMMITMENT => "which is of another model",
            _ if is_card && is_of_a_card => continue,
            _ if is_card => "which is no part of a card",
            _ => "and is not an earlier card",
        };
        return Err(Error::in_file(
            folder,
            format_args!("holds {}, {cause}; choose a new or empty folder", quote(&name)),
        ));
    }
    Ok(())
}
