//! From a private table to a seal and its opening, and back.

use std::collections::BTreeMap;

use panda_base::{
    error::{Error, Result},
    table::{Table, TableRow},
    timing::phase,
};
use panda_verifier::{
    algebra::encode_point,
    statement::{
        Annotations, Attribute, LABEL_COLUMN, Number, PublicInputs, Seal, SealedTable, quote, sealed_cell,
    },
};
use rand::{SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha20Rng;

use super::Progress;
use crate::{
    engine::{SealedCells, fresh_seed},
    records::Opening,
};

/// With fewer rows that share their public values, those can point to a person.
const SMALLEST_CROWD: usize = 5;

/// Shuffles the rows and commits to them. `public` names columns of inputs, or the label. The table's attributes
/// all become public.
pub fn seal(mut table: Table, public: &[String], progress: &dyn Progress) -> Result<Opening> {
    progress.begin("Sealing", 1);
    for TableRow { name, inputs, label, .. } in &table.rows {
        if let Some(place) = inputs.iter().chain(label).position(|&number| sealed_cell(number).is_none()) {
            let what = match &table.features {
                _ if place == inputs.len() => "the label".to_owned(),
                Some(names) => quote(&names[place]),
                None => format!("input {place}"),
            };
            return Err(Error::new(format!(
                "{}: {what} is beyond a seal's limit of 2^31 in magnitude",
                quote(name)
            )));
        }
    }
    table.rows.shuffle(&mut ChaCha20Rng::from_seed(**fresh_seed()?));
    let (described, seed) = (describe(&table, public)?, fresh_seed()?);
    described.validate().map_err(|cause| Error::new(cause.to_string()))?;
    let proof = phase("seal", || SealedCells { table: &described, rows: &table.rows, seed: &seed }.prove())?;
    Ok(Opening {
        seed,
        seal: Seal { table: described, proof },
        input_shape: table.input_shape,
        rows: table.rows,
    })
}

/// What a seal of the rows, in their order, says in the open.
fn describe(table: &Table, public: &[String]) -> Result<SealedTable> {
    let (names, rows) = (table.input_names(), &table.rows);
    let labels: Option<Vec<Number>> = rows.iter().map(|row| row.label).collect();
    let (mut public_inputs, mut shows_labels) = (Vec::<PublicInputs>::new(), false);
    for name in public.iter().filter(|name| !table.attributes.contains(name)) {
        let is_label = name.eq_ignore_ascii_case(LABEL_COLUMN) && labels.is_some();
        match names.find(name).filter(|_| !is_label) {
            Some(column) if public_inputs.iter().any(|earlier| earlier.name == column.name) => {}
            Some(column) => {
                let values = rows.iter().flat_map(|row| column.inputs.iter().map(|&input| row.inputs[input]));
                let values: Vec<Number> = values.collect();
                if !values.chunks(column.inputs.len()).all(|cells| column.is_one_column(cells)) {
                    return Err(Error::new(format!(
                        "--public: the inputs whose names start with {} are no one-hot group; name each that is to be public",
                        quote(name)
                    )));
                }
                public_inputs.push(PublicInputs { values, name: column.name });
            }
            None if is_label => shows_labels = true,
            None => return Err(Error::new(format!("--public: the rows have no column {}", quote(name)))),
        }
    }
    let attribute = |(column, name): (usize, &String)| {
        Attribute::new(name.clone(), &Vec::from_iter(rows.iter().map(|row| row.attributes[column].as_str())))
    };
    Ok(SealedTable {
        rows: rows.len(),
        inputs: names.count,
        features: table.features.clone(),
        columns: table.columns.clone(),
        classes: table.classes.clone().filter(|_| labels.is_some()),
        hides_labels: labels.is_some() && !shows_labels,
        public_inputs,
        annotations: Annotations {
            labels: labels.filter(|_| shows_labels),
            attributes: table.attributes.iter().enumerate().map(attribute).collect(),
        },
    })
}

/// What the holder of the rows should know before publishing the seal.
pub fn privacy_warnings(opening: &Opening) -> Vec<String> {
    let (table, repeats) = (&opening.seal.table, opening.repeats());
    let mut warnings = Vec::new();
    if repeats > 0 {
        warnings.push(format!(
            "{repeats} of the {} rows repeat another's inputs; each counts in a certificate, and readers cannot tell",
            table.rows
        ));
    }
    let mut crowds = BTreeMap::<Vec<String>, usize>::new();
    (0..table.rows).for_each(|row| *crowds.entry(public_values(table, row)).or_default() += 1);
    let small: Vec<_> =
        crowds.iter().filter(|&(values, &count)| !values.is_empty() && count < SMALLEST_CROWD).collect();
    if let Some((values, count)) = small.iter().min_by_key(|(_, count)| **count) {
        warnings.push(format!(
            "{} rows share their public values with fewer than {} others, so these may point to a person, along with \
             all that certificates show of the row; only {count} {} {}",
            small.iter().map(|(_, count)| **count).sum::<usize>(),
            SMALLEST_CROWD - 1,
            if **count == 1 { "has" } else { "have" },
            values.join(", ")
        ));
    }
    warnings
}

/// Each as `"name" "value"`.
fn public_values(table: &SealedTable, row: usize) -> Vec<String> {
    let mut values = Vec::new();
    for PublicInputs { name, values: all } in &table.public_inputs {
        if let Some(column) = table.input_names().find(name) {
            values.push((
                name.as_str(),
                column.value(&all[row * column.inputs.len()..][..column.inputs.len()]),
            ));
        }
    }
    let Annotations { labels, attributes } = &table.annotations;
    values.extend(
        attributes.iter().map(|column| (column.name.as_str(), column.values[column.rows[row]].clone())),
    );
    let class_name = |label: Number| table.classes.as_ref()?.get(label.as_index()?).cloned();
    let label =
        labels.as_ref().map(|labels| class_name(labels[row]).unwrap_or_else(|| labels[row].to_string()));
    values.extend(label.map(|label| (LABEL_COLUMN, label)));
    values.into_iter().map(|(name, value)| format!("{} {}", quote(name), quote(&value))).collect()
}

/// Why the opening's seal does not hold exactly the table's rows, in whichever order, or `None` if it does. The table must
/// have the seal's attributes. The rest of the opening is trusted in nothing.
pub fn compare_with_seal(mut table: Table, opening: &Opening) -> Result<Option<String>> {
    let (seal, sealed) = (&opening.seal, &opening.seal.table);
    if table.rows.len() != sealed.rows {
        return Ok(Some(format!("it holds {} rows, and you gave {}", sealed.rows, table.rows.len())));
    }
    let mut places = BTreeMap::<_, Vec<usize>>::new();
    for (place, row) in opening.rows.iter().enumerate() {
        let attributes =
            sealed.annotations.attributes.iter().map(|column| column.values[column.rows[place]].clone());
        places.entry((&row.inputs, row.label, Vec::from_iter(attributes))).or_default().push(place);
    }
    let mut placed = Vec::new();
    for row in &table.rows {
        match places.get_mut(&(&row.inputs, row.label, row.attributes.clone())).and_then(Vec::pop) {
            Some(place) => placed.push((place, row.clone())),
            None => {
                return Ok(Some(format!(
                    "it lacks {}, or has other values or another label there",
                    quote(&row.name)
                )));
            }
        }
    }
    placed.sort_by_key(|&(place, _)| place);
    table.rows = placed.into_iter().map(|(_, row)| row).collect();

    let inputs = sealed.public_inputs.iter().map(|column| column.name.clone());
    let public: Vec<_> =
        inputs.chain(sealed.annotations.labels.as_ref().map(|_| LABEL_COLUMN.into())).collect();
    if describe(&table, &public)? != *sealed {
        return Ok(Some("its names or its public columns are not those of your rows".into()));
    }
    let points = SealedCells { table: sealed, rows: &table.rows, seed: &opening.seed }.points()?;
    let holds_rows = seal.proof.starts_with(&Vec::from_iter(points.iter().flat_map(encode_point)));
    Ok((!holds_rows).then(|| "it commits to other rows than its opening lists".into()))
}
