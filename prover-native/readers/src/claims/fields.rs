//! A table as people keep it, with text and empty cells, and the model's inputs that its rows become.

use std::{collections::HashMap, path::Path};

use panda_base::error::{Error, Result};
use panda_verifier::statement::{CodedColumn, Coding, ColumnIndex, Model, Number};

use super::categories::has_numbers;
use crate::{
    message::{Reading, excerpt, list},
    names::MISSING,
    number::{from_decimal, from_truth},
    samples::{self, Content, ImageOptions, Request, Role, Sample, Samples},
};

/// The table's columns, in the order of their first inputs.
pub struct Fields<'a> {
    names: Vec<String>,
    contents: Vec<Content>,
    each: Vec<Field<'a>>,
    inputs: usize,
}

struct Field<'a> {
    first_input: usize,
    coded: Option<Categories<'a>>,
}

impl<'a> Fields<'a> {
    /// `None` if each column is one input.
    pub fn new(model: &'a Model) -> Option<Self> {
        let features = model.features.as_ref().filter(|_| !model.columns.is_empty())?;
        let index = ColumnIndex::new(model).ok()?;
        let firsts: HashMap<_, _> =
            model.columns.iter().filter_map(|column| Some((*column.inputs().first()?, column))).collect();
        let mut fields =
            Self { names: Vec::new(), contents: Vec::new(), each: Vec::new(), inputs: features.len() };
        for (input, name) in features.iter().enumerate() {
            let column = firsts.get(&input).copied();
            if column.is_none() && index.of_input(input).is_some() {
                continue;
            }
            fields.names.push(column.map_or(name, |column| &column.name).clone());
            fields.contents.push(match column.map(|column| &column.coding) {
                None => Content::Number,
                Some(Coding::Optional { .. }) => Content::NumberOrMissing,
                Some(_) => Content::Text,
            });
            fields.each.push(Field { first_input: input, coded: column.map(Categories::new) });
        }
        Some(fields)
    }

    /// Reads a file with these columns or, failing that, with the model's inputs themselves. Tells if it was the latter.
    pub(super) fn read(&self, path: &Path, plain: &Request) -> Result<(Samples, bool)> {
        if *plain.image != ImageOptions::default() {
            return Err(Error::new(
                "the pixel options do not apply to a model with categories or missing values",
            ));
        }
        let (input_shape, features) = (&[self.names.len()], Some(&self.names[..]));
        let words = self.coded().flat_map(|column| &column.categories).map(String::as_str);
        let mentioned: Vec<_> = plain.mentioned.iter().copied().chain(words).collect();
        let request =
            Request { input_shape, features, mentioned: &mentioned, contents: &self.contents, ..*plain };
        let encode = |file| self.encode(file, plain).map_err(|cause| Error::in_file(path, cause));
        let cause = match samples::read(path, &request).and_then(encode) {
            Ok(file) => return Ok((file, false)),
            Err(cause) => cause,
        };
        // Where categories are numbers, one that is unknown must not pass for a code.
        if self.coded().any(|column| matches!(column.coding, Coding::Ordinal { .. }) && has_numbers(column)) {
            return Err(cause);
        }
        let mut file = samples::read(path, plain).map_err(|_| cause)?;
        file.notes
            .push("holds no categories by name, so it is read as the model's inputs, already encoded".into());
        Ok((file, true))
    }

    fn coded(&self) -> impl Iterator<Item = &'a CodedColumn> {
        self.each.iter().filter_map(|field| Some(field.coded.as_ref()?.column))
    }

    fn encode(&self, mut file: Samples, plain: &Request) -> Reading<Samples> {
        plain.check_rows(file.rows.len())?;
        for (index, row) in file.rows.iter_mut().enumerate() {
            row.centre = self.inputs_of(row).map_err(|cause| format!("{}: {cause}", row.place(index)))?;
            row.texts = Vec::new();
        }
        for column in &mut file.columns {
            if let Role::Input(field) = &mut column.role {
                *field = self.each[*field].first_input;
            }
        }
        Ok(file)
    }

    fn inputs_of(&self, row: &Sample) -> Reading<Vec<Number>> {
        let (mut inputs, mut texts) = (vec![Number::ZERO; self.inputs], row.texts.iter().peekable());
        for (position, (field, &number)) in self.each.iter().zip(&row.centre).enumerate() {
            let text = texts.next_if(|(at, _)| *at == position).map(|(_, text)| text.clone());
            let Some(categories) = &field.coded else {
                inputs[field.first_input] = number;
                continue;
            };
            let category = || categories.find(&text.clone().unwrap_or_else(|| number.to_string()));
            match &categories.column.coding {
                Coding::Optional { flag, .. } if text.is_some() => inputs[*flag] = Number::ONE,
                Coding::Optional { input, .. } => inputs[*input] = number,
                Coding::Ordinal { input } => inputs[*input] = Number::from(category()? as i32),
                Coding::OneHot { inputs: members } => {
                    if let Some(input) = members[category()?] {
                        inputs[input] = Number::ONE;
                    }
                }
            }
        }
        Ok(inputs)
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The position of the column whose first input this is.
    pub(super) fn starting_with(&self, input: usize) -> Option<usize> {
        self.each.iter().position(|field| field.first_input == input)
    }

    /// The cells of a point, if its inputs spell a value in each column.
    pub fn cells(&self, point: &[Number]) -> Option<Vec<Cell<'a>>> {
        let cell = |field: &Field<'a>| match field.coded.as_ref().map(|categories| categories.column) {
            Some(column) if column.is_missing(point) => {
                (point[field.first_input] == Number::ZERO).then_some(Cell::Text(""))
            }
            Some(column) if !column.categories.is_empty() => {
                Some(Cell::Text(&column.categories[column.category(point)?]))
            }
            _ => point.get(field.first_input).copied().map(Cell::Number),
        };
        self.each.iter().map(cell).collect()
    }
}

pub enum Cell<'a> {
    Number(Number),
    Text(&'a str),
}

/// Finds a column's categories. Letter case counts, as it does for an encoder.
pub struct Categories<'a> {
    column: &'a CodedColumn,
    by_name: HashMap<&'a str, usize>,
    /// `None` where two categories are the same number.
    by_number: HashMap<(i64, i16, u32), Option<usize>>,
}

/// Tables write the category 1 as `1.0` too, and true in any letter case.
fn numeral(text: &str) -> Option<(i64, i16, u32)> {
    from_decimal(text).or(from_truth(text).map(Number::from)).map(Number::parts)
}

impl<'a> Categories<'a> {
    pub fn new(column: &'a CodedColumn) -> Self {
        let mut by_number = HashMap::new();
        for (category, name) in column.categories.iter().enumerate() {
            if let Some(number) = numeral(name) {
                by_number.entry(number).and_modify(|found| *found = None).or_insert(Some(category));
            }
        }
        Self { column, by_name: column.categories.iter().map(String::as_str).zip(0..).collect(), by_number }
    }

    pub fn find(&self, text: &str) -> Reading<usize> {
        let text = text.trim();
        let is_missing = text == MISSING || text.eq_ignore_ascii_case("nan");
        let by_name = self.by_name.get(text).or_else(|| self.by_name.get("").filter(|_| is_missing)).copied();
        by_name.or_else(|| *self.by_number.get(&numeral(text)?)?).ok_or_else(|| {
            let known: Vec<_> = self
                .column
                .categories
                .iter()
                .map(|name| if name.is_empty() { MISSING } else { name })
                .collect();
            let found = if text.is_empty() { "an empty cell".into() } else { excerpt(text) };
            format!("{found} is no category of {}; they are {}", excerpt(&self.column.name), list(&known))
        })
    }
}
