//! What is public about each row beside its inputs. No proof covers it: it is the word of whoever made the file.

use alloc::{collections::BTreeSet, string::String, vec::Vec};

use super::error::{Result, require};
use super::{InputNames, MAX_NAME_BYTES, Number, quote};

/// The name by which rows are grouped by their labels.
pub const LABEL_COLUMN: &str = "label";
/// Most columns that one file makes public beside the inputs, and most that a seal makes public of its inputs.
pub const MAX_PUBLIC_COLUMNS: usize = 32;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Annotations {
    /// Each row's true class or value.
    pub labels: Option<Vec<Number>>,
    pub attributes: Vec<Attribute>,
}

/// A column that the model does not read, such as a hospital's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: String,
    /// Sorted, so that they tell nothing of the rows' order.
    pub values: Vec<String>,
    /// For each row, the place of its value.
    pub rows: Vec<usize>,
}

impl Attribute {
    /// From each row's text.
    pub fn new(name: String, cells: &[&str]) -> Self {
        let values: Vec<&str> = BTreeSet::from_iter(cells.iter().copied()).into_iter().collect();
        let rows = cells.iter().map(|cell| values.partition_point(|value| value < cell)).collect();
        Self { name, values: values.into_iter().map(String::from).collect(), rows }
    }
}

impl Annotations {
    /// An attribute must not pass for one of the inputs, whose values are proved.
    pub(super) fn validate(&self, rows: usize, inputs: InputNames<'_>) -> Result<()> {
        require!(self.labels.iter().all(|labels| labels.len() == rows), "each row needs one true label");
        require!(
            self.attributes.len() <= MAX_PUBLIC_COLUMNS,
            "at most {MAX_PUBLIC_COLUMNS} columns can be public"
        );
        let mut seen = BTreeSet::from([String::from(LABEL_COLUMN)]);
        for Attribute { name, values, rows: places } in &self.attributes {
            let shown = quote(name);
            let fits = |text: &String| text.len() <= MAX_NAME_BYTES && text.trim() == text;
            require!(
                !name.is_empty() && values.iter().chain([name]).all(fits),
                "the name or a value of the column {shown} has space around it, or is over {MAX_NAME_BYTES} bytes long"
            );
            let is_new = seen.insert(name.to_ascii_lowercase()) && inputs.find(name).is_none();
            require!(is_new, "the column {shown} has the name of another column");
            let used = BTreeSet::from_iter(places.iter().copied());
            require!(
                places.len() == rows
                    && values.is_sorted_by(|a, b| a < b)
                    && used.into_iter().eq(0..values.len()),
                "the column {shown} needs a value for each row, and a sorted list of just those"
            );
        }
        Ok(())
    }
}
