//! Gives each row or image its label from a second file.

use std::{collections::HashMap, path::Path, sync::Arc};

use panda_base::error::{Error, Result};

use super::{
    ClaimOptions,
    classes::Classes,
    gather::{Gathered, Place},
    note_on,
};
use crate::{
    message::{Reading, count, excerpt},
    number::from_decimal,
    samples::{Listing, Role},
};

const IMAGE_ENDINGS: [&str; 3] = [".png", ".jpg", ".jpeg"];

/// The options, where a `--label` that names a file and no class has become `--labels`, and a note on that.
pub fn settle(options: &ClaimOptions, classes: &Classes) -> Result<(ClaimOptions, Option<String>)> {
    let mut options = options.clone();
    if options.label.is_some() && options.labels.is_some() {
        return Err(Error::new("--label gives all rows one class, and --labels each its own; give only one"));
    }
    let is_file = |text: &mut String| classes.find(text).is_err() && names_a_file(text);
    let Some(file) = options.label.take_if(is_file) else { return Ok((options, None)) };
    let note = format!("--label {} names a file and no class, so it is read as --labels", excerpt(&file));
    Ok((ClaimOptions { labels: Some(file.into()), ..options }, Some(note)))
}

pub fn names_a_file(label: &str) -> bool {
    from_decimal(label).is_none() && Path::new(label).is_file()
}

/// `stated` is `--label-column`.
pub fn attach(path: &Path, listing: Listing, stated: Option<&str>, all: &mut Gathered) -> Result<()> {
    let note = assign(path, &listing, stated, all).map_err(|cause| Error::in_file(path, cause))?;
    all.notes.extend(listing.notes.iter().chain([&note]).map(|note| note_on(path, note)));
    for source in &mut all.sources {
        for column in source.form.columns.iter_mut().filter(|column| column.role == Role::Label) {
            all.notes.push(note_on(&source.files[0], &format!("--labels takes the place of {column}")));
            column.role = Role::Ignored;
        }
    }
    Ok(())
}

/// Returns the note that says how labels and inputs were paired.
fn assign(path: &Path, listing: &Listing, stated: Option<&str>, all: &mut Gathered) -> Reading<String> {
    let are_images = all.sources.iter().all(|source| source.form.is_image);
    let keyed = if are_images { by_file_name(listing, stated, &all.places)? } else { None };
    let column = listing.label_column(stated, keyed.as_ref().map(|(key, _)| *key))?;
    let labels = listing.columns[column].as_ref()?;
    let (wanted, noun) = (all.samples.len(), if are_images { "image" } else { "row" });
    let (rows, manner) = match keyed {
        Some((key, rows)) => {
            let spare = labels.len().saturating_sub(wanted);
            let spare = if spare > 0 {
                format!(", and skipped {}", count(spare, "other row"))
            } else {
                String::new()
            };
            (rows, format!("by the file names in {}{spare}", listing.describe(key)))
        }
        None if labels.len() == wanted => {
            let images = if are_images {
                ", which in a folder is that of their names (10.png before 2.png)"
            } else {
                ""
            };
            ((0..wanted).collect(), format!("in the order of the {noun}s{images}"))
        }
        None => return Err(wrong_count(listing, labels, wanted, noun)),
    };
    // A header of numbers only counts the columns.
    let header = listing.header.as_ref().and_then(|header| header.get(column));
    for source in &mut all.sources {
        source.form.labels_header = header.filter(|name| from_decimal(name).is_none()).cloned();
    }
    let path: Arc<Path> = path.into();
    for ((sample, place), row) in all.samples.iter_mut().zip(&mut all.places).zip(rows) {
        sample.label = Some(labels[row].clone());
        place.label = Some((path.clone(), format!("{}: ", listing.place(row))));
    }
    let source =
        if listing.columns.len() > 1 { format!(" from {}", listing.describe(column)) } else { String::new() };
    Ok(format!("took {}{source}, {manner}", count(wanted, "label")))
}

/// Shows both ends and what was skipped, since a stray line is the usual cause.
fn wrong_count(listing: &Listing, labels: &[String], wanted: usize, noun: &str) -> String {
    let mut cause = format!("has {}", count(labels.len(), "label"));
    if let [first, .., last] = labels {
        cause += &format!(", from {} to {}", excerpt(first), excerpt(last));
    }
    cause += &format!(", but --input has {}", count(wanted, noun));
    if labels.len() == wanted + 1 && listing.header.is_none() && !listing.lines.is_empty() {
        cause += "; if its first line is a header, call the column `label`";
    }
    listing.notes.iter().fold(cause, |cause, note| format!("{cause}; {note}"))
}

/// The column that names the images, if there is one, and each image's row.
fn by_file_name(
    listing: &Listing,
    stated: Option<&str>,
    images: &[Place],
) -> Reading<Option<(usize, Vec<usize>)>> {
    let labels = listing.label_column(stated, None).ok();
    let mut best = None;
    for (column, cells) in listing.columns.iter().enumerate().filter(|&(column, _)| Some(column) != labels) {
        let Ok(cells) = cells else { continue };
        let rows = rows_of(images, cells);
        if cells.iter().any(|cell| IMAGE_ENDINGS.iter().any(|end| cell.to_lowercase().ends_with(end))) {
            return rows
                .map(|rows| Some((column, rows)))
                .map_err(|cause| format!("{} {cause}", listing.describe(column)));
        }
        // Names without their endings count only if they fit every image.
        best = best.or(rows.ok().map(|rows| (column, rows)));
    }
    Ok(best)
}

/// A cell may give an image's folder and name, its name, or that without the ending.
fn rows_of(images: &[Place], cells: &[String]) -> Reading<Vec<usize>> {
    let mut rows: HashMap<String, Vec<usize>> = HashMap::new();
    for (row, cell) in cells.iter().enumerate() {
        let mut parts = cell.rsplit(['/', '\\']);
        let name = parts.next().unwrap_or_default();
        for key in [Some(name.to_owned()), parts.next().map(|folder| format!("{folder}/{name}"))]
            .into_iter()
            .flatten()
        {
            rows.entry(key).or_default().push(row);
        }
    }
    let mut owners = HashMap::new();
    let row_of = |image: &Place| {
        let text = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
        let (name, folder) =
            (text(image.path.file_name()), text(image.path.parent().and_then(Path::file_name)));
        let keys = [format!("{folder}/{name}"), name, text(image.path.file_stem())];
        match keys.iter().find_map(|key| rows.get(key)).map(Vec::as_slice) {
            Some(&[row]) if *owners.entry(row).or_insert_with(|| image.path.clone()) == image.path => Ok(row),
            Some([_]) => Err(format!("has one row for several images, such as {}", excerpt(&image.tag))),
            Some(_) => Err(format!("names the image {} more than once", excerpt(&image.tag))),
            None => Err(format!("does not name the image {}", excerpt(&image.tag))),
        }
    };
    images.iter().map(row_of).collect()
}
