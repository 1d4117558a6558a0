//! Reads NumPy's `.npz` archives: an array of inputs, and perhaps one of labels.

use super::{Column, Listing, Request, Role, Samples, TableOptions, archive::Archive, npy};
use crate::{
    message::{Reading, count, excerpt, list},
    names::{Names, fold},
};

const LABEL_NAMES: [&str; 3] = ["y", "label", "labels"];

pub fn has_arrays(archive: &Archive) -> bool {
    !arrays(archive).is_empty()
}

fn arrays(archive: &Archive) -> Vec<String> {
    archive.names.iter().filter_map(|name| name.strip_suffix(".npy")).map(String::from).collect()
}

pub fn parse(mut archive: Archive, request: &Request) -> Reading<Samples> {
    let names = arrays(&archive);
    let (inputs, labels) = chosen_arrays(&names, request.table)?;
    let mut samples = with_array(&mut archive, &names[inputs], |array| array.samples(request))?;
    if let Some(position) = labels {
        let name = &names[position];
        let classes = with_array(&mut archive, name, |array| array.labels())?;
        if classes.len() != samples.rows.len() {
            let (labels, rows) = (count(classes.len(), "label"), count(samples.rows.len(), "row"));
            return Err(format!(
                "{} has {labels}, but {} has {rows}",
                excerpt(name),
                excerpt(&names[inputs])
            ));
        }
        for (row, class) in samples.rows.iter_mut().zip(classes) {
            if row.label.replace(class).is_some() {
                return Err(format!("both {} and --label-column give the labels", excerpt(name)));
            }
        }
        samples.columns.push(Column { position, name: Some(name.clone()), role: Role::Label });
    }
    let unused = (0..names.len()).filter(|&at| at != inputs && Some(at) != labels);
    let unused: Vec<_> = unused.map(|at| &names[at]).collect();
    if request.table.arrays.is_empty() && !unused.is_empty() {
        let taken = excerpt(&names[inputs]);
        samples
            .notes
            .push(format!("took the inputs from {taken} and skipped {}; --arrays chooses", list(&unused)));
    }
    Ok(samples)
}

/// Those of the inputs' array.
pub fn axes(mut archive: Archive, table: &TableOptions) -> Reading<Vec<usize>> {
    let names = arrays(&archive);
    with_array(&mut archive, &names[chosen_arrays(&names, table)?.0], |array| Ok(array.axes().to_vec()))
}

/// The places of the inputs and of the labels.
fn chosen_arrays(names: &[String], table: &TableOptions) -> Reading<(usize, Option<usize>)> {
    match &table.arrays[..] {
        [] => usual_arrays(names),
        [inputs] => Ok((named(inputs, names)?, None)),
        [inputs, labels] => Ok((named(inputs, names)?, Some(named(labels, names)?))),
        _ => Err("--arrays takes the inputs' array and at most one more, the labels'".into()),
    }
}

/// The only array, or the one that is called as labels are.
pub fn labels(mut archive: Archive) -> Reading<Listing> {
    let names = arrays(&archive);
    let usual: Vec<_> = names.iter().filter(|name| names.len() == 1 || is_labels(name)).collect();
    let [name] = usual[..] else {
        return Err(format!("holds the arrays {}; save the labels alone, or as `y`", list(&names)));
    };
    let labels = with_array(&mut archive, name, |array| array.labels())?;
    Ok(Listing { header: Some(vec![name.clone()]), ..Listing::plain(labels) })
}

fn with_array<T>(
    archive: &mut Archive,
    name: &str,
    read: impl FnOnce(npy::Array) -> Reading<T>,
) -> Reading<T> {
    let bytes = archive.read(&format!("{name}.npy"))?;
    let array = if bytes.starts_with(npy::MAGIC) { npy::open(&bytes) } else { Err("is no npy array".into()) };
    array.and_then(read).map_err(|cause| format!("under {}: {cause}", excerpt(name)))
}

fn is_labels(name: &str) -> bool {
    LABEL_NAMES.contains(&fold(name).as_str())
}

/// The inputs are `x`, or the only array that does not hold labels.
fn usual_arrays(names: &[String]) -> Reading<(usize, Option<usize>)> {
    let (labels, mut inputs): (Vec<_>, Vec<_>) = (0..names.len()).partition(|&at| is_labels(&names[at]));
    if inputs.len() > 1 {
        inputs.retain(|&at| fold(&names[at]) == "x");
    }
    match (&inputs[..], &labels[..]) {
        (&[inputs], [] | [_]) => Ok((inputs, labels.first().copied())),
        _ => Err(format!(
            "holds the arrays {}; name those of the inputs and the labels, as in --arrays x_test,y_test",
            list(names)
        )),
    }
}

fn named(name: &str, names: &[String]) -> Reading<usize> {
    match Names::new(names).find(name) {
        &[only] => Ok(only),
        _ => Err(format!("--arrays: there is no array {}; the arrays are {}", excerpt(name), list(names))),
    }
}
