//! Reads every file of `--input`, and keeps where each sample came from and how its file was read.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use panda_base::error::{Error, Result};
use panda_verifier::statement::Model;

use super::{
    ClaimOptions,
    fields::Fields,
    labels, note_on,
    paths::{self, Entry},
};
use crate::{
    message::count,
    samples::{self, Column, Request, Role, Sample, Scale},
};

/// Where a sample came from.
pub struct Place {
    pub path: PathBuf,
    /// Such as `line 7: `, or nothing for an image.
    within: String,
    pub tag: String,
    /// Where its label stands, if not with it: a file or folder, and such as `row 7: `.
    pub label: Option<(Arc<Path>, String)>,
}

impl Place {
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::in_file(&self.path, format_args!("{}{cause}", self.within))
    }

    /// `role` is `label` or `target`.
    pub fn class_error(&self, role: &str, cause: impl std::fmt::Display) -> Error {
        match self.label.as_ref().filter(|_| role == "label") {
            Some((path, within)) => Error::in_file(path, format_args!("{within}{role}: {cause}")),
            None => self.error(format_args!("{role}: {cause}")),
        }
    }
}

/// Files that follow each other and were read in the same way.
pub struct Source {
    /// At least one.
    pub files: Vec<PathBuf>,
    pub rows: usize,
    pub form: Form,
}

#[derive(PartialEq)]
pub struct Form {
    pub columns: Vec<Column>,
    pub scale: Option<Scale>,
    pub is_image: bool,
    pub holds_bytes: bool,
    /// Whether it holds codes, though the model has categories.
    pub is_encoded: bool,
    pub is_cut: bool,
    /// The name of the column that `--labels` took its labels from.
    pub labels_header: Option<String>,
}

impl Source {
    /// Of the columns that nothing reads, apart from those that are `kept`.
    pub fn unused_names(&self, kept: &[String]) -> Vec<String> {
        let names = self.columns_as(Role::Unused).filter_map(|column| column.name.clone());
        names.filter(|name| !kept.contains(name)).collect()
    }

    pub fn first_file(&self) -> &Path {
        &self.files[0]
    }

    pub fn input_columns(&self) -> impl Iterator<Item = &Column> {
        self.form.columns.iter().filter(|column| matches!(column.role, Role::Input(_)))
    }

    /// The columns that a commitment's names could make inputs, and their names, which may be empty.
    pub fn possible_inputs(&self) -> (Vec<&Column>, Vec<String>) {
        let is_free = |column: &&Column| matches!(column.role, Role::Input(_) | Role::Unused);
        let columns = self.form.columns.iter().filter(is_free);
        columns.map(|column| (column, column.name.clone().unwrap_or_default())).unzip()
    }

    pub fn columns_as(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.form.columns.iter().filter(move |column| column.role == role)
    }

    pub fn names_its_inputs(&self) -> bool {
        self.input_columns().any(|column| column.name.is_some())
    }
}

#[derive(Default)]
pub struct Gathered {
    pub samples: Vec<Sample>,
    pub places: Vec<Place>,
    pub sources: Vec<Source>,
    /// The names that came with the files, where the commitment binds none.
    pub features: Option<Vec<String>>,
    /// Whether the tags hold the files' names.
    pub names_files: bool,
    pub notes: Vec<String>,
}

pub fn gather(options: &ClaimOptions, model: &Model) -> Result<Gathered> {
    let (table, image) = (&options.table, &options.image);
    let named = options.eps.iter().chain(&options.sensitive).flat_map(|text| text.split([',', '=', '+']));
    let whole = model.classes.iter().flatten().chain(&table.label_column).chain(&table.ignore_columns);
    let mentioned: Vec<_> = named.chain(whole.map(String::as_str)).map(str::trim).collect();

    // With a file of labels, --label-column names a column of that file.
    let mut own = table.clone();
    own.label_column.take_if(|_| options.labels.is_some());

    let fields = Fields::new(model);
    let (mut all, mut jpegs) = (Gathered::default(), 0);
    let entries = paths::with_folders_listed(&options.input, &mut all.notes)?;
    let files: Vec<_> = entries.iter().map(|entry| entry.path.clone()).collect();
    for (Entry { path, class }, file_tag) in entries.iter().zip(paths::tags(&files)) {
        // One file's names order the columns of the next.
        let features = model.features.as_deref().or(all.features.as_deref());
        let request = Request {
            input_shape: &model.input_shape,
            features,
            mentioned: &mentioned,
            contents: &[],
            table: &own,
            image,
        };
        let (mut file, is_encoded) = match &fields {
            Some(fields) => fields.read(path, &request)?,
            None => (samples::read(path, &request)?, false),
        };
        jpegs += usize::from(file.is_jpeg);
        all.names_files |= file.is_image || files.len() > 1;
        let rows = file.rows.len();
        request.check_rows(all.samples.len() + rows).map_err(|cause| Error::in_file(path, cause))?;
        for (index, sample) in file.rows.iter_mut().enumerate() {
            let (row, within) = (format!("row {}", index + 1), format!("{}: ", sample.place(index)));
            let (within, tag) = match (file.is_image, files.len()) {
                (true, _) => (String::new(), file_tag.clone()),
                (false, 1) => (within, row),
                (false, _) => (within, format!("{file_tag} {row}")),
            };
            let mut place = Place { path: path.clone(), within, tag, label: None };
            if let Some((class, folder)) = class.as_ref().zip(path.parent()) {
                sample.label = Some(class.clone());
                place.label = Some((folder.into(), "the folder's name as the ".into()));
            }
            all.places.push(place);
        }
        all.samples.extend(file.rows);
        all.features = all.features.or(file.features);
        all.notes.extend(file.notes.iter().map(|note| note_on(path, note)));
        let (is_image, holds_bytes, is_cut) = (file.is_image, file.holds_bytes, file.is_cut);
        let form = Form {
            columns: file.columns,
            scale: file.scale,
            is_image,
            holds_bytes,
            is_encoded,
            is_cut,
            labels_header: None,
        };
        match all.sources.last_mut().filter(|source| source.form == form) {
            Some(source) => {
                source.files.push(path.clone());
                source.rows += rows;
            }
            None => all.sources.push(Source { files: vec![path.clone()], rows, form }),
        }
    }
    if jpegs > 0 {
        all.notes.push(format!(
            "read {} as every copy of PANDA does; other programs may decode pixels a few levels apart, which \
             PNG avoids",
            count(jpegs, "JPEG image")
        ));
    }
    if entries.iter().any(|entry| entry.class.is_some()) {
        let option =
            options.label.as_ref().map(|_| "--label").or(options.labels.as_ref().map(|_| "--labels"));
        all.notes.extend(option.map(|option| format!("{option} takes the place of the subfolders' names")));
    }
    if let Some(path) = &options.labels {
        let request =
            Request { input_shape: &[1], features: None, mentioned: &mentioned, contents: &[], table, image };
        let listing = samples::read_labels(path, model.classes.as_deref().unwrap_or_default(), &request)?;
        labels::attach(path, listing, table.label_column.as_deref(), &mut all)?;
    }
    Ok(all)
}
