//! Writes a card's files without harm to anything else, and with nothing private beside them.

use std::{
    collections::HashSet,
    fs, io,
    path::{Path, PathBuf},
};

use panda_base::error::{Error, Result};
use panda_verifier::{format::Kind, statement::quote};

use super::{COMMITMENT, PAGE, text::GENERATOR};
use crate::{Output, create_folder, kind_of};

/// What an earlier card, or its host, may have put in the folder.
const CARD_ENDINGS: [&str; 9] = [".cert", ".css", ".html", ".js", ".md", ".svg", ".wasm", "CNAME", "LICENSE"];

/// Further endings may follow, as those of a backup do.
const PRIVATE_ENDINGS: [&str; 3] = ["onnx", "opening", "secret"];
/// Of the plot that `check` draws. It tells of the weights.
pub const PLOT_TITLE: &str = "Certified accuracy against radius";

/// Files that are already right stay untouched.
pub(super) fn write(folder: &Path, files: &[(&str, &[u8])]) -> Result<Vec<PathBuf>> {
    create_folder(folder)?;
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
        if let Some(private) = private_file(&path, &mut HashSet::new()).map_err(unreadable)? {
            let name = private.strip_prefix(folder).unwrap_or(&private).to_string_lossy();
            return Err(refusal(folder, &name, "which must never be published"));
        }
        let cause = match name.as_str() {
            _ if unchanged || name.starts_with('.') || name == "README.md" => continue,
            COMMITMENT => "which is of another model",
            _ if is_card && path.is_file() && is_of_a_card(&name) => continue,
            _ if is_card => "which is no part of a card",
            _ => "and is not an earlier card",
        };
        return Err(refusal(folder, &name, cause));
    }
    Ok(())
}

fn is_of_a_card(name: &str) -> bool {
    CARD_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

fn refusal(folder: &Path, name: &str, cause: &str) -> Error {
    Error::in_file(folder, format_args!("holds {}, {cause}; choose a new or empty folder", quote(name)))
}

/// A model, a secret, an opening or a plot of radii, at this path or anywhere below it. Hosts may follow links.
fn private_file(path: &Path, seen: &mut HashSet<PathBuf>) -> io::Result<Option<PathBuf>> {
    if path.is_dir() && !path.ends_with(".git") && seen.insert(path.canonicalize()?) {
        for entry in fs::read_dir(path)? {
            if let Some(found) = private_file(&entry?.path(), seen)? {
                return Ok(Some(found));
            }
        }
    }
    let is_private = path.is_file()
        && (has_private_ending(path)
            || has_private_ending(&path.canonicalize()?)
            || matches!(kind_of(path)?, Some(Kind::Secret | Kind::Opening))
            || path.extension().is_some_and(|ending| ending == "svg")
                && String::from_utf8_lossy(&fs::read(path)?).contains(PLOT_TITLE));
    Ok(is_private.then(|| path.to_owned()))
}

/// A certificate and its badge may well be called after `model.onnx`.
fn has_private_ending(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_private =
        |part: &str| PRIVATE_ENDINGS.contains(&part.trim_end_matches('~').trim_end_matches("_data"));
    !is_of_a_card(&name) && name.split('.').skip(1).any(is_private)
}
