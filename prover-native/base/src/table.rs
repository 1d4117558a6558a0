//! A private table, as a seal is made from it.

use panda_verifier::statement::{CodedColumn, InputNames, Number};

/// Like its rows, it has no `Debug`, so that they cannot reach a log or a message.
pub struct Table {
    pub input_shape: Vec<usize>,
    pub features: Option<Vec<String>>,
    pub columns: Vec<CodedColumn>,
    /// With them, a label is a class's number.
    pub classes: Option<Vec<String>>,
    /// The names of the columns that were read beside the inputs and the label.
    pub attributes: Vec<String>,
    pub rows: Vec<TableRow>,
}

#[derive(Clone)]
pub struct TableRow {
    /// Such as a file and a row's number. Only those who hold the rows see it.
    pub name: String,
    pub inputs: Vec<Number>,
    /// All rows of a table have one, or none does.
    pub label: Option<Number>,
    pub attributes: Vec<String>,
}

impl Table {
    pub fn input_names(&self) -> InputNames<'_> {
        let count = self.input_shape.iter().product();
        InputNames { count, features: self.features.as_deref(), columns: &self.columns }
    }
}
