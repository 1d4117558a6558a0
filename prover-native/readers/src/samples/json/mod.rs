//! Reads JSON and JSON Lines: arrays, records, and the tables that pandas writes.

mod array;
mod ezkl;
mod labels;
mod table;
mod value;
mod wrapper;

pub use labels::labels;
use value::{Fields, Json, unquote};

use super::{Request, Samples};
use crate::message::Reading;

const OTHER_KEYS: &str = "its keys differ from the first row's";

/// Tells JSON, even under a comment that it may not have, from a table that starts like `[mm]`.
pub fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let starts_a_value = |inside: &str| {
        let words = ["true", "false", "null", "NaN"];
        !inside.starts_with(char::is_alphabetic) || words.iter().any(|word| inside.starts_with(word))
    };
    ["//", "/*", "```json"].iter().any(|start| text.starts_with(start))
        || text.strip_prefix(['[', '{']).map(str::trim_start).is_some_and(starts_a_value)
}

pub fn parse(text: &str, request: &Request) -> Reading<Samples> {
    let json = Json::parse(text)?;
    let Json::Object(whole) = json else { return samples(json, request, 0) };
    let (mut fields, mut regrouped) = (whole.fields(request)?, String::new());
    let notes = ezkl::unwrap(&mut fields, &mut regrouped, request)?;
    let mut samples = object(fields, request, 0)?;
    samples.notes.extend(notes);
    Ok(Samples { is_cut: !regrouped.is_empty(), ..samples })
}

/// The texts in an object's list under `key`, if the JSON has that form.
pub fn texts_under<'a>(text: &'a str, key: &str) -> Option<impl Iterator<Item = String> + use<'a>> {
    let Json::Object(whole) = Json::parse(text).ok()? else { return None };
    let (_, Json::List(list)) = whole.entries().find(|(name, _)| name == key)? else { return None };
    Some(list.items().filter_map(|item| if let Json::Text(text) = item { Some(unquote(text)) } else { None }))
}

/// `earlier` rows of the file have been read, and count towards the limit.
fn samples(json: Json, request: &Request, earlier: usize) -> Reading<Samples> {
    match json {
        Json::Object(whole) => object(whole.fields(request)?, request, earlier),
        Json::List(list) if matches!(list.first(), Some(Json::Object(_))) => {
            request.check_rows(earlier + list.count())?;
            records(&Vec::from_iter(list.items()), request, earlier)
        }
        other => array::read(other, request),
    }
}

fn object(fields: Fields, request: &Request, earlier: usize) -> Reading<Samples> {
    let has = |name: &str| fields.iter().any(|(key, _)| key == name);
    if has("columns") && has("data") && fields.len() == 2 + usize::from(has("index")) {
        return table::split(&fields, request);
    }
    if !fields.iter().any(|(_, value)| value.is_nested()) {
        return table::one_record(fields, request);
    }
    if wrapper::is_wrapper(&fields, request) {
        return wrapper::read(fields, request, earlier);
    }
    if !fields.iter().all(|(key, _)| is_row_number(key)) {
        return table::by_columns(fields, request);
    }
    let rows: Vec<_> = fields.into_iter().map(|(_, row)| row).collect();
    let is_record =
        |row: &Json| matches!(row, Json::Object(row) if !row.keys().all(|key| is_row_number(&key)));
    if !rows.iter().all(is_record) {
        return Err("its numbered keys may be rows or columns; save a list of rows".into());
    }
    request.check_rows(earlier + rows.len())?;
    records(&rows, request, earlier)
}

/// Objects, which are rows with named values or wrappers.
fn records(rows: &[Json], request: &Request, earlier: usize) -> Reading<Samples> {
    let mut are_wrappers = true;
    for (at, &row) in rows.iter().enumerate() {
        are_wrappers = wrapper::is_wrapper(&record(row, request).map_err(in_row(at))?, request);
        if !are_wrappers {
            break;
        }
    }
    if are_wrappers { wrapper::read_all(rows, request, earlier) } else { table::records(rows, request) }
}

fn record<'a>(row: Json<'a>, request: &Request) -> Reading<Fields<'a>> {
    match row {
        Json::Object(row) => row.fields(request),
        _ => Err("expected an object, like the first".into()),
    }
}

fn is_row_number(key: &str) -> bool {
    key.parse::<i64>().is_ok()
}

fn in_row(index: usize) -> impl Fn(String) -> String {
    move |cause| format!("row {}: {cause}", index + 1)
}
