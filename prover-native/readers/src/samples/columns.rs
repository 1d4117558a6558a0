//! Decides which columns of a table are inputs, and which hold classes.

use std::{
    collections::{HashMap, HashSet},
    fmt,
};

use panda_verifier::statement::MAX_NAME_BYTES;

use super::{Request, Sample, Samples};
use crate::{
    message::{Reading, count, excerpt, list},
    names::{Names, fold},
    text::UNKNOWN,
};

/// A leading column of such a name is never an input.
const INDEX_NAMES: [&str; 4] = ["", "#", "id", "index"];
/// One of such a name is an index only if there is a column too many.
const LIKELY_INDEX_NAMES: [&str; 9] = ["no", "no.", "nr", "nr.", "row", "idx", "row_id", "level_0", "...1"];
const ENCODING_REMEDY: &str = "the file is not Unicode: name its code page with --encoding";

/// What became of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// This input of the model.
    Input(usize),
    Label,
    Target,
    Index,
    /// Named by `--ignore-columns`.
    Ignored,
    /// Not among the inputs' names.
    Unused,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    /// From 0.
    pub position: usize,
    /// `None` without a header, or where the header only numbers the inputs.
    pub name: Option<String>,
    pub role: Role,
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name.as_deref() {
            None | Some("") => write!(f, "column {}", self.position + 1),
            Some(name) => write!(f, "the column {}", excerpt(name)),
        }
    }
}

/// Positions in a row.
#[derive(Default)]
pub struct Columns {
    pub inputs: Vec<usize>,
    pub label: Option<usize>,
    pub target: Option<usize>,
    /// The header's names for the inputs, or why they cannot serve. `None` if none are needed or given.
    pub features: Option<Reading<Vec<String>>>,
    notes: Vec<String>,
    index: Vec<usize>,
    is_numbered: bool,
    roles: Vec<Column>,
}

pub fn is_index(name: &str) -> bool {
    let name = fold(name);
    INDEX_NAMES.contains(&name.as_str()) || name.starts_with("unnamed:") || name.starts_with("_index_level_")
}

pub fn is_likely_index(name: &str) -> bool {
    LIKELY_INDEX_NAMES.contains(&fold(name).as_str())
}

/// Whether a cell with this text suggests a header.
pub fn is_reserved(name: &str) -> bool {
    ["label", "target", "index", "id"].iter().any(|reserved| name.eq_ignore_ascii_case(reserved))
}

/// Whether the names are just `0, 1, 2`, as pandas writes for columns that have none.
pub fn are_positions<'a>(names: impl IntoIterator<Item = &'a str>) -> bool {
    names.into_iter().enumerate().all(|(position, name)| name == position.to_string())
}

impl Columns {
    pub fn is_unused(&self, position: usize) -> bool {
        self.roles.iter().any(|column| column.position == position && column.role == Role::Unused)
    }

    /// `free` lists the columns that hold anything. `header` has a name for each of them.
    pub fn assign(header: Option<&[String]>, mut free: Vec<usize>, request: &Request) -> Reading<Self> {
        let names = Names::new(header.unwrap_or_default());
        let all = free.clone();
        let choose = |option, column: &String| {
            chosen(column, header, &names, &all).map_err(|cause| format!("{option}: {cause}"))
        };
        let label =
            request.table.label_column.as_ref().map(|name| choose("--label-column", name)).transpose()?;
        let ignored = request.table.ignore_columns.iter().map(|name| choose("--ignore-columns", name));
        let ignored = ignored.collect::<Reading<HashSet<_>>>()?;
        free.retain(|column| !ignored.contains(column) && Some(*column) != label);

        let mut columns = Self { label, ..Self::default() };
        match header {
            Some(header) => columns.assign_by_name(header, &names, free, request)?,
            None if free.len() == request.inputs() => columns.inputs = free,
            None => return Err(wrong_count(free.len(), None, request.inputs())),
        }
        columns.roles = columns.roles(header, &all, &ignored);
        Ok(columns)
    }

    fn roles(&self, header: Option<&[String]>, all: &[usize], ignored: &HashSet<usize>) -> Vec<Column> {
        let inputs: HashMap<_, _> = self.inputs.iter().zip(0..).collect();
        let column = |&position: &usize| {
            let role = match inputs.get(&position) {
                Some(&input) => Role::Input(input),
                None if self.label == Some(position) => Role::Label,
                None if self.target == Some(position) => Role::Target,
                None if ignored.contains(&position) => Role::Ignored,
                None if self.index.binary_search(&position).is_ok() => Role::Index,
                None => Role::Unused,
            };
            let header = header.filter(|_| !(self.is_numbered && matches!(role, Role::Input(_))));
            Column { position, name: header.map(|header| header[position].clone()), role }
        };
        all.iter().map(column).collect()
    }

    fn assign_by_name(
        &mut self,
        header: &[String],
        names: &Names,
        mut free: Vec<usize>,
        request: &Request,
    ) -> Reading<()> {
        let is_feature = |name: &str| request.features.into_iter().flatten().any(|known| fold(known) == name);
        for (role, name) in [(&mut self.label, "label"), (&mut self.target, "target")] {
            if role.is_none() && !is_feature(name) {
                let named: Vec<_> = free.extract_if(.., |column| fold(&header[*column]) == name).collect();
                if named.len() > 1 {
                    return Err(format!("{} are called `{name}`", count(named.len(), "column")));
                }
                *role = named.first().copied();
            }
        }
        let names_of = |columns: &[usize]| columns.iter().map(|&at| header[at].clone()).collect::<Vec<_>>();
        let index_columns = free.iter().enumerate().take_while(|&(at, &column)| {
            is_index(&header[column])
                || free.len() - at > request.inputs() && is_likely_index(&header[column])
        });
        let (index, candidates) = free.split_at(index_columns.count());
        self.index = index.to_vec();
        let is_unnamed = are_positions(candidates.iter().map(|&column| header[column].as_str()));

        if let Some(features) = request.features.filter(|_| !is_unnamed || candidates.is_empty()) {
            self.inputs = match_features(features, header, names, &free)?;
        } else if candidates.len() == request.inputs() {
            (self.inputs, self.is_numbered) = (candidates.to_vec(), is_unnamed);
            self.features = (!is_unnamed).then(|| usable(names_of(candidates)));
        } else {
            return Err(wrong_count(candidates.len(), Some(&names_of(candidates)), request.inputs()));
        }
        Ok(())
    }

    /// The file's samples, with the names to carry with the claims, and the notes.
    pub fn finish(mut self, rows: Vec<Sample>) -> Samples {
        if let Some(Err(cause)) = &self.features {
            self.notes.push(format!("the columns are taken in order, without their names, since {cause}"));
        }
        let index = self.roles.iter().filter(|column| column.role == Role::Index);
        let index: Vec<_> = index.map(Column::to_string).collect();
        if !index.is_empty() {
            self.notes.push(format!("skipped as an index: {}", index.join(", ")));
        }
        let features = self.features.and_then(Result::ok);
        Samples { features, rows, columns: self.roles, notes: self.notes, ..Samples::default() }
    }
}

/// The column that an option names.
fn chosen(column: &str, header: Option<&[String]>, names: &Names, all: &[usize]) -> Reading<usize> {
    let position = match (names.find(column), fold(column).as_str()) {
        ([only], _) => Some(only),
        ([], "first") => all.first(),
        ([], "last") => all.last(),
        ([], number) => all.iter().find(|&&at| number.parse() == Ok(at + 1)),
        _ => return Err(format!("several columns are called {}; give a position", excerpt(column))),
    };
    position.copied().ok_or_else(|| match header {
        Some(header) => format!("there is no column {}; the columns are {}", excerpt(column), list(header)),
        None => format!("there is no column {}; use `first`, `last` or a position from 1", excerpt(column)),
    })
}

fn match_features(
    features: &[String],
    header: &[String],
    names: &Names,
    free: &[usize],
) -> Reading<Vec<usize>> {
    let is_set_aside = |feature: &str| names.find(feature).iter().any(|at| free.binary_search(at).is_err());
    let mut taken = HashSet::new();
    let (mut inputs, mut missing) = (Vec::new(), Vec::new());
    for feature in features {
        let matches: Vec<_> =
            names.find(feature).iter().filter(|at| free.binary_search(at).is_ok()).collect();
        match matches[..] {
            [&column] if taken.insert(column) => inputs.push(column),
            [] | [_] => missing.push(feature),
            _ => return Err(format!("several columns are called {}", excerpt(feature))),
        }
    }
    if missing.is_empty() {
        return Ok(inputs);
    }
    if let Some(feature) = missing.iter().find(|feature| is_set_aside(feature)) {
        let feature = excerpt(feature);
        return Err(format!(
            "the model takes {feature} as an input, but --label-column or --ignore-columns names it"
        ));
    }
    let is_garbled = header.iter().any(|name| name.contains(UNKNOWN));
    let remedy = if is_garbled { format!("; {ENCODING_REMEDY}") } else { String::new() };
    Err(format!("no column for the model's {}; the columns are {}{remedy}", list(&missing), list(header)))
}

fn usable(names: Vec<String>) -> Reading<Vec<String>> {
    let mut seen = HashSet::new();
    for (input, name) in names.iter().enumerate() {
        if name.contains(UNKNOWN) {
            return Err(format!("the name {} cannot be read ({ENCODING_REMEDY})", excerpt(name)));
        } else if name.is_empty() {
            return Err(format!("input {input} has no name"));
        } else if name.len() > MAX_NAME_BYTES {
            return Err(format!("the name {} is longer than {MAX_NAME_BYTES} bytes", excerpt(name)));
        } else if !seen.insert(name) {
            return Err(format!("several columns are called {}", excerpt(name)));
        }
    }
    Ok(names)
}

fn wrong_count(found: usize, names: Option<&[String]>, inputs: usize) -> String {
    let names = names.filter(|names| !names.is_empty()).map(|names| format!(" ({})", list(names)));
    let remedy = "; say which is the class with --label-column, or leave some out with --ignore-columns";
    format!(
        "has {} for inputs{}, but the model has {}{}",
        count(found, "column"),
        names.unwrap_or_default(),
        count(inputs, "input"),
        if found > inputs { remedy } else { "" }
    )
}
